//! Guesses at a witness whose loops have fewer rounds.

use cltl_syntax::Int;
use counter_system::{Repeat, Run};

use super::Shrinker;

impl Shrinker<'_> {
    /// Lowers one count, or else two or three by the same amount, as one loop often undoes another.
    pub(super) fn lower_counts(&mut self) -> Option<bool> {
        let segments = &self.best.segments;
        let loops: Vec<_> = (0..segments.len())
            .filter(|&it| segments[it].repeat.times().is_some_and(|it| !it.is_one()))
            .collect();
        let mut groups: Vec<Vec<usize>> = vec![Vec::new()];
        for _ in 0..3 {
            self.work_left = self.work_left.checked_sub(groups.len() * loops.len())?;
            let grow = |group: &Vec<usize>| {
                let later = loops.iter().filter(|&it| Some(it) > group.last());
                later.map(|&it| [&group[..], &[it]].concat()).collect::<Vec<_>>()
            };
            groups = groups.iter().flat_map(grow).collect();
            for group in &groups {
                if self.lower(group)? {
                    return Some(true);
                }
            }
        }
        Some(false)
    }

    fn lower(&mut self, group: &[usize]) -> Option<bool> {
        let old = self.best.clone();
        let less = |saving: &Int| {
            let mut run = old.clone();
            for &index in group {
                if let Repeat::Times(count) = &mut run.segments[index].repeat {
                    *count -= saving;
                }
            }
            run
        };
        let least = group.iter().filter_map(|&it| old.segments[it].repeat.times()).min()?;
        let saving = self.greatest_saving(least.clone(), less)?;
        Some(!saving.is_zero() && self.offer(less(&saving).segments)?)
    }

    /// Bisection finds the greatest saving below `fails` if all smaller ones work, and otherwise some
    /// that does.
    pub(super) fn greatest_saving(
        &mut self,
        mut fails: Int,
        less: impl Fn(&Int) -> Run,
    ) -> Option<Int> {
        // Most counts are forced, which the first guess shows.
        let (mut works, mut guess) = (Int::ZERO, Int::ONE);
        while works < guess && guess < fails {
            *(if self.passes(&less(&guess))? { &mut works } else { &mut fails }) = guess.clone();
            guess = (&works + &fails) / 2;
        }
        Some(works)
    }
}
