//! The check that a certificate's automaton accepts every witness. It does not look at the model.
//!
//! The invariant of state 0 holds at position 0 of a witness. Wherever a state's invariant holds, some
//! transition is *justified*: its cube and its tests hold, its target's invariant holds at the next
//! position, and each until that it postpones is one position nearer to its end. So a witness has a path
//! of justified transitions, and that path postpones no until for ever.

use aps_encoding::{Query, Sum, TermId};
use cltl_syntax::{Constraint, Core, Int, Literal};
use counter_system::{Affine, Condition};

use crate::context::{below, missing};
use crate::format::{self, Number};
use crate::lemmas::goal_of_plain_until;
use crate::model::{Rule, all_satisfied, sum};
use crate::position::Position;
use crate::{Checked, Context, Problem, Rejection};

/// An automaton that has passed the check.
pub(crate) struct Automaton {
    /// For each balance, its counted until.
    pub(crate) balances: Vec<Literal>,
    pub(crate) transitions: Vec<Transition>,
    /// For each state, the transitions that leave it.
    pub(crate) outgoing: Vec<Vec<usize>>,
}

pub(crate) struct Transition {
    pub(crate) target: usize,
    pub(crate) cube: Vec<Literal>,
    /// Each test and each update is of one balance alone.
    pub(crate) rule: Rule,
    pub(crate) postponed: Vec<Literal>,
}

impl Automaton {
    /// The balances become the variables from `first_balance` on.
    pub(crate) fn check(
        problem: &Problem,
        given: &format::Automaton,
        first_balance: usize,
        context: &mut Context<'_>,
    ) -> Checked<Self> {
        let automaton = Self::read(problem, given, first_balance)?;
        let (goal, query) = (problem.goal(), &mut context.new_query());
        // An invariant at the next position may need the meaning of an operator there too.
        let last = Position::new(goal, None, query);
        let next = Position::new(goal, Some(&last), query);
        let here = Position::new(goal, Some(&next), query);
        let mut values = vec![Sum::ZERO; first_balance + automaton.balances.len()];
        let step = Justification { problem, given, automaton: &automaton, first_balance };

        let is_initial = step.invariant(0, &here, &values, query)?;
        let both = [here.holds(goal.root(), query), query.not(is_initial)];
        let counterexample = query.and(both);
        context.refute(
            query,
            counterexample,
            &[],
            "every witness begins in its automaton's state 0",
        )?;

        values[first_balance..].fill_with(|| query.integer().into());
        for (state, outgoing) in automaton.outgoing.iter().enumerate() {
            let mut all = vec![step.invariant(state, &here, &values, query)?];
            for &transition in outgoing {
                let transition = &automaton.transitions[transition];
                let is_justified = step.justifies(transition, [&here, &next], &values, query)?;
                all.push(query.not(is_justified));
            }
            let counterexample = query.and(all);
            let claim = format!("its automaton can follow every witness from state {state}");
            context.refute(query, counterexample, &[], &claim)?;
        }
        Ok(automaton)
    }

    fn read(problem: &Problem, given: &format::Automaton, first_balance: usize) -> Checked<Self> {
        let balances = problem.literals(&given.balances)?;
        for until in &balances {
            if !matches!(
                problem.goal().nodes()[until.node()],
                Core::Until { counting: Some(_), .. }
            ) {
                return Err(missing(format_args!("counted until {}", until.index())));
            }
        }
        let state = |number| below(number, given.states.len(), "state of the automaton");
        let variable = |balance| {
            Ok::<_, Rejection>(first_balance + below(balance, balances.len(), "balance")?)
        };
        state(0)?;
        let (mut transitions, mut outgoing) = (Vec::new(), vec![Vec::new(); given.states.len()]);
        for transition in &given.transitions {
            let (mut tests, mut updates) = (Vec::new(), Vec::new());
            for (sign, bounds) in [(1, &transition.at_least), (-1, &transition.at_most)] {
                for (balance, Number(bound)) in bounds {
                    let terms = vec![(Int::from(sign), variable(*balance)?)];
                    tests.push(Condition::from(Constraint { terms, bound: bound * sign }));
                }
            }
            for (balance, Number(amount)) in &transition.adds {
                let variable = variable(*balance)?;
                updates.push((variable, Affine::increment(variable, amount.clone())));
            }
            for (balance, Number(value)) in &transition.sets {
                updates.push((variable(*balance)?, value.clone().into()));
            }
            updates.sort();
            if updates.windows(2).any(|pair| pair[0].0 == pair[1].0) {
                return Err(Rejection::Malformed(
                    "a transition updates a balance twice".to_owned(),
                ));
            }
            outgoing[state(transition.source)?].push(transitions.len());
            transitions.push(Transition {
                target: state(transition.target)?,
                cube: problem.literals(&transition.cube)?,
                rule: Rule { guard: Condition::all(tests), updates },
                postponed: problem.literals(&transition.postpones)?,
            });
        }
        Ok(Self { balances, transitions, outgoing })
    }
}

struct Justification<'a> {
    problem: &'a Problem,
    given: &'a format::Automaton,
    automaton: &'a Automaton,
    first_balance: usize,
}

impl Justification<'_> {
    fn invariant(
        &self,
        state: usize,
        position: &Position,
        values: &[Sum],
        query: &mut Query,
    ) -> Checked<TermId> {
        let (state, balances) = (&self.given.states[state], &self.automaton.balances);
        let mut all = vec![position.all_hold(&self.problem.literals(&state.holds)?, query)];
        for &balance in &state.open {
            let until = balances[below(balance, balances.len(), "balance")?];
            let count = &values[self.first_balance + balance];
            let succeeds = position.scopes[&until.node()].succeed(count, query);
            all.push(if until.is_negated() { query.not(succeeds) } else { succeeds });
        }
        for &balance in &state.diverging {
            let until = balances[below(balance, balances.len(), "balance")?];
            all.push(position.scopes[&until.node()].diverge);
        }
        Ok(query.and(all))
    }

    fn justifies(
        &self,
        transition: &Transition,
        [here, next]: [&Position; 2],
        before: &[Sum],
        query: &mut Query,
    ) -> Checked<TermId> {
        let mut after = before.to_vec();
        for (variable, value) in &transition.rule.updates {
            after[*variable] = sum(value, before);
        }
        let mut all = vec![
            here.all_hold(&transition.cube, query),
            all_satisfied(transition.rule.guard.constraints(), before, query),
            self.invariant(transition.target, next, &after, query)?,
        ];
        for &until in &transition.postponed {
            all.push(self.nears_its_end(until, here, [before, &after], query)?);
        }
        Ok(query.and(all))
    }

    /// A condition that cannot hold at all positions from some point on.
    fn nears_its_end(
        &self,
        until: Literal,
        here: &Position,
        [before, after]: [&[Sum]; 2],
        query: &mut Query,
    ) -> Checked<TermId> {
        if let Some(goal) = goal_of_plain_until(self.problem.goal(), until) {
            return Ok(here.all_hold(&[until, !goal], query));
        }
        let Some(balance) = self.automaton.balances.iter().position(|&known| known == until) else {
            return Err(missing(format_args!("until {} to postpone", until.index())));
        };
        let (scopes, variable) = (&here.scopes[&until.node()], self.first_balance + balance);
        // While `best_goes_on`, `hold` does, so the counts diverge at all these positions or at none.
        // If at none, the scope with the greatest count ends, and there `best_goes_on` fails. Otherwise
        // a balance that keeps counting passes every bound at some goal.
        let keeps_counting = query.eq(&after[variable], &(&before[variable] + &scopes.weight));
        let has_enough =
            query.ge(&before[variable], &Sum::constant(scopes.bound.clone().max(Int::ONE)));
        let could_end = query.and([scopes.goal, has_enough]);
        let must_wait = [keeps_counting, query.not(could_end)];
        let must_wait = query.and(must_wait);
        let if_diverging = query.implication(scopes.diverge, must_wait);
        Ok(query.and([scopes.best_goes_on, if_diverging]))
    }
}
