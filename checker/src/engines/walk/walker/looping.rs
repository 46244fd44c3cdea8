//! Taking the last steps of a walk many more times, with the same transitions of the automaton.

use std::collections::BTreeMap;

use cltl_syntax::Int;
use counter_system::Run;

use super::Walker;
use crate::stepping::acceleration::{Acceleration, Move, fewer, rounds_until_flip};
use crate::stepping::machine::Machine;

const LONGEST_CYCLE: usize = 48;

/// What further rounds of a cycle would do.
struct Rounds {
    drift: Vec<(usize, Int)>,
    /// How many are possible; `None` if any number is.
    possible: Option<Int>,
    /// After how many the next guard of any edge flips, which is a good place to stop.
    until_news: Option<Int>,
}

impl Walker {
    /// Takes the steps from `from` on many more times, if they are a cycle. Gives the run that takes
    /// them for ever, if nothing speaks against it.
    pub(super) fn accelerate(&mut self, machine: &Machine, from: usize) -> Option<Run> {
        let cycle = self.path.steps.get(from..)?;
        let first = cycle.first()?;
        let is_cycle = first.obligations == self.obligations
            && machine.model.system.edge(first.edge).source == self.state(machine);
        if !is_cycle || cycle.len() > LONGEST_CYCLE || from < self.path.last_row() {
            return None;
        }
        self.steps_left = self.steps_left.saturating_sub(cycle.len());
        let Rounds { drift, possible, until_news } = self.further_rounds(machine, from)?;
        if possible.is_none() && self.postponed(from).0 == 0 {
            return Some(self.path.lasso(&self.beginning, from));
        }
        let most = possible.or(until_news.clone()).filter(|most| *most > Int::ONE)?;
        let rounds = match self.rng.u8(..8) {
            0 => self.rng.i64(1..=i64::try_from(&most).ok()?).into(),
            1 => fewer(until_news, Some(most))?,
            _ => most,
        };
        let mut after = Vec::new();
        for (variable, amount) in drift {
            after.push((
                variable as u32,
                i64::try_from(amount * &rounds + self.now.values()[variable]).ok()?,
            ));
        }
        let in_all = i64::try_from(rounds + 1).ok()?;
        self.set_all(machine, &after);
        self.path.repeat(from, in_all);
        None
    }

    fn further_rounds(&self, machine: &Machine, from: usize) -> Option<Rounds> {
        let mut round = Vec::new();
        for step in &self.path.steps[from..] {
            let on_balances = &self.reader.automaton.transition(step.transition).rule;
            if !self.reader.automaton.balances.is_empty() {
                round.push(Move::Step(on_balances));
            }
            // A blocked configuration stays blocked, and its guard is as large as the whole model.
            if !machine.model.system.edge(step.edge).is_deadlock() {
                round.push(Move::Step(machine.model.rule(step.edge)));
            }
        }
        let value = |variable: usize| Int::from(self.now.values()[variable]);
        let acceleration = Acceleration::new(&round, &|rule| rule, &value)?;

        let mut slopes = BTreeMap::<usize, i128>::new();
        for (variable, amount) in acceleration.drift.iter().filter(|it| it.0 < machine.variables())
        {
            let amount = i64::try_from(amount).ok()?;
            for &(test, factor) in machine.readers.of(*variable) {
                *slopes.entry(test as usize).or_default() +=
                    i128::from(factor) * i128::from(amount);
            }
        }
        let (mut in_formula, mut until_news) = (Vec::new(), None);
        for (test, slope) in slopes.into_iter().filter(|(_, slope)| *slope != 0) {
            if machine.is_in_formula[test] {
                in_formula.push(machine.tests[test].constraint());
            } else {
                let excess = machine.tests[test].excess(self.now.values());
                until_news = fewer(until_news, rounds_until_flip(&excess.into(), &slope.into()));
            }
        }
        let mut possible = acceleration.rounds.clone();
        for (excess, slope) in acceleration.trends(&in_formula) {
            // Counted from the round that has been taken, whose truths the automaton has read.
            possible =
                fewer(possible, rounds_until_flip(&(excess - &slope), &slope).map(|it| it - 1));
        }
        Some(Rounds { drift: acceleration.drift, possible, until_news })
    }
}
