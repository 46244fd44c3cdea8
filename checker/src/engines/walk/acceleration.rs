//! How often the last steps of a walk can be taken again, with the same reactions of the automaton.

use rustc_hash::FxHashMap;

use super::monitor::Monitor;
use super::path::Taken;
use crate::product::cursor::Layout;
use crate::product::machine::{Test, Update};

/// What further rounds of a cycle would do.
pub(super) struct Rounds {
    /// What each adds to the slots that move.
    pub(super) drift: FxHashMap<u32, i64>,
    /// How many are possible; `None` if any number is.
    pub(super) possible: Option<i128>,
    /// After how many the next guard of any edge flips, which is a good place to stop.
    pub(super) until_news: Option<i128>,
}

impl Rounds {
    /// `cycle` has just been taken, and has led to `values`. `None` if a value overflows.
    pub(super) fn of(
        cycle: &[Taken],
        values: &[i64],
        layout: &Layout,
        monitor: &Monitor,
    ) -> Option<Self> {
        let updates = |step: &Taken| {
            layout.effect(step.edge).updates.iter().chain(&monitor.reaction(step.reaction).updates)
        };
        let mut rounds = Self {
            drift: drift(cycle.iter().flat_map(updates))?,
            possible: None,
            until_news: None,
        };
        let machine = &layout.machine;
        let moving = rounds.drift.keys().filter(|&&slot| (slot as usize) < machine.counters.len());
        let concerned: Vec<_> = moving
            .flat_map(|&slot| machine.readers.of(slot as usize))
            .map(|&it| it as usize)
            .collect();

        let mut changed = FxHashMap::<u32, i64>::default();
        for step in cycle {
            let value = |slot: u32| changed.get(&slot).copied().unwrap_or(values[slot as usize]);
            let all = |tests: &mut dyn Iterator<Item = &Test>| {
                tests.map(|it| rounds.lasting(it, value, Some(true))).fold(None, fewer)
            };
            let alternatives = layout.effect(step.edge).alternatives.iter();
            let passable =
                alternatives.map(|it| all(&mut it.iter().map(|&id| &machine.tests[id as usize])));
            let mut possible = passable.max_by_key(|it| it.unwrap_or(i128::MAX))?;
            possible = fewer(possible, all(&mut monitor.reaction(step.reaction).tests.iter()));
            for &test in &concerned {
                let lasting = rounds.lasting(&machine.tests[test], value, None);
                if layout.in_formula[test] {
                    possible = fewer(possible, lasting);
                } else {
                    rounds.until_news = fewer(rounds.until_news, lasting.filter(|&it| it > 0));
                }
            }
            rounds.possible = fewer(rounds.possible, possible);
            if rounds.possible == Some(0) {
                break;
            }
            for &(slot, update) in updates(step) {
                let value = changed.entry(slot).or_insert(values[slot as usize]);
                *value = update.applied(*value)?;
            }
        }
        Some(rounds)
    }

    /// For how many rounds a test has the `wanted` truth, or else the one it had in the last round.
    fn lasting(
        &self,
        test: &Test,
        value: impl Fn(u32) -> i64,
        wanted: Option<bool>,
    ) -> Option<i128> {
        let excess = test.sum(value) - i128::from(test.bound);
        let slope = test.sum(|slot| self.drift.get(&slot).copied().unwrap_or(0));
        // By how much it is on the wanted side, and how that moves.
        let (margin, slope) =
            if wanted.unwrap_or(excess >= slope) { (excess, slope) } else { (-excess - 1, -slope) };
        if margin < 0 { Some(0) } else { (slope < 0).then(|| margin / -slope + 1) }
    }
}

/// A slot that a cycle resets has the same values in each further round.
fn drift<'a>(
    updates: impl Iterator<Item = &'a (u32, Update)> + Clone,
) -> Option<FxHashMap<u32, i64>> {
    let mut drift = FxHashMap::default();
    for &(slot, update) in updates.clone() {
        let sum = drift.entry(slot).or_insert(0);
        *sum = update.applied(*sum)?;
    }
    for (slot, _) in updates.filter(|it| matches!(it.1, Update::Reset(_))) {
        drift.remove(slot);
    }
    drift.retain(|_, amount| *amount != 0);
    Some(drift)
}

fn fewer(a: Option<i128>, b: Option<i128>) -> Option<i128> {
    a.into_iter().chain(b).min()
}
