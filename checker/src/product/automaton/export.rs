//! The whole automaton, written as that of a certificate.

use cltl_syntax::Literal;
use flatmc_certificate::format::{self, Number};

use super::alphabet::Alphabet;
use super::obligation::{Obligation, Tracking};
use super::{Automaton, Transition};
use crate::budget::{Bounded, Budget, Halt};
use crate::product::rule::Update;
use crate::product::transition_system::TransitionSystem;

impl Automaton {
    /// The automaton of the same formula in which every condition is a test, so that it fits any model.
    pub(crate) fn export(
        &self,
        model: &TransitionSystem,
        budget: &Budget,
    ) -> Bounded<format::Automaton> {
        let mut whole =
            Self::with_alphabet(model, &self.atoms, Alphabet::of_conditions(&self.atoms));
        let (letter, mut states) = (whole.letter(None, budget)?, Vec::new());
        while states.len() < whole.states.len() {
            whole.transitions(states.len() as u32, letter, budget)?;
            states.push(whole.invariant(states.len()));
        }
        let transitions = whole
            .transitions
            .iter()
            .map(|transition| whole.written(transition, model.counters.len()));
        Ok(format::Automaton {
            balances: whole.balances.iter().map(|balance| balance.until.index()).collect(),
            transitions: transitions.collect::<Bounded<_>>()?,
            states,
        })
    }

    fn invariant(&self, state: usize) -> format::State {
        let mut invariant = format::State::default();
        let balance = |until| self.balances.partition_point(|balance| balance.until < until);
        for &obligation in &self.states[state] {
            match obligation {
                Obligation::Now(Literal::TRUE) => {}
                Obligation::Now(literal) => invariant.holds.push(literal.index()),
                Obligation::Carried(until, Tracking::WorstScope) => {
                    invariant.open.push(balance(until))
                }
                Obligation::Carried(until, Tracking::Diverging) => {
                    invariant.diverging.push(balance(until))
                }
            }
        }
        invariant
    }

    fn written(
        &self,
        transition: &Transition,
        first_balance: usize,
    ) -> Bounded<format::Transition> {
        let (source, target) = (transition.source as usize, transition.target as usize);
        let cube = transition.cube.iter().map(|literal| literal.index()).collect();
        let mut written = format::Transition { source, target, cube, ..Default::default() };
        for test in transition.rule.constraints() {
            match &test.terms[0] {
                (factor, variable) if factor.is_one() => {
                    written.at_least.push((variable - first_balance, Number(test.bound.clone())));
                }
                (_, variable) => {
                    written.at_most.push((variable - first_balance, Number(-&test.bound)))
                }
            }
        }
        for (variable, update) in &transition.rule.updates {
            match update {
                Update::Add(amount) => {
                    written.adds.push((variable - first_balance, Number(amount.clone())))
                }
                Update::Reset(value) => {
                    written.sets.push((variable - first_balance, Number(value.clone())))
                }
                Update::Assign(_) => return Err(Halt::Inapplicable),
            }
        }
        for &until in &transition.postponed {
            // The switch to that mode restarts the count, which the checker would not take for waiting.
            // It is on no cycle, so it need not postpone anything.
            let diverges = |state: usize| {
                self.states[state].contains(&Obligation::Carried(until, Tracking::Diverging))
            };
            if diverges(source) || !diverges(target) {
                written.postpones.push(until.index());
            }
        }
        Ok(written)
    }
}
