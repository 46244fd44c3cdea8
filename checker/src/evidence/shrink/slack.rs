//! How far each counter could be off at some point of a run without harm to the rest of it.

use cltl_syntax::{Constraint, Core, Int, Literal};
use counter_system::{Action, Condition, CounterId, System};

use super::increments;
use crate::problem::Problem;

/// For each counter, how much lower and how much higher it may be; `None` is any amount.
pub(super) struct Slack(Vec<[Option<Int>; 2]>);

const LOWER: usize = 0;
const HIGHER: usize = 1;

impl Slack {
    pub(super) fn new(system: &System) -> Self {
        Self(vec![[None, None]; system.counters().len()])
    }

    /// Keeps the comparisons from flipping to which the formula's parts owe their truth at `values`.
    pub(super) fn keep_formula(&mut self, problem: &Problem, values: &[Int]) {
        let (system, formula) = problem.system.without_enabledness(&problem.goal());
        let bound = |it: &Constraint<String>| it.map(|name| system.counter(name));
        let mut truths: Vec<Option<bool>> = Vec::new();
        let truth = |truths: &[Option<bool>], it: &Literal| {
            truths[it.node()].map(|truth| truth != it.is_negated())
        };
        for node in formula.nodes() {
            truths.push(match node {
                Core::Constraint(it) => Some(bound(it).holds(|counter| &values[counter.index()])),
                Core::And(all) if all.iter().any(|it| truth(&truths, it) == Some(false)) => {
                    Some(false)
                }
                Core::And(all) => {
                    all.iter().all(|it| truth(&truths, it) == Some(true)).then_some(true)
                }
                _ => None,
            });
        }
        let mut matters = vec![false; truths.len()];
        matters[formula.root().node()] = true;
        for (index, node) in formula.nodes().iter().enumerate().rev() {
            let mut reasons = node.operands();
            match (node, truths[index]) {
                _ if !matters[index] => continue,
                (Core::Constraint(it), Some(holds)) => {
                    let kept = if holds { bound(it) } else { bound(it).dual() };
                    self.keep(&kept, kept.sum(|counter| &values[counter.index()]) - &kept.bound);
                }
                (_, Some(false)) => {
                    reasons = reasons
                        .into_iter()
                        .find(|it| truth(&truths, it) == Some(false))
                        .into_iter()
                        .collect()
                }
                _ => {}
            }
            reasons.iter().for_each(|it| matters[it.node()] = true);
        }
    }

    /// Keeps an action possible for so many rounds from `values`; `None` if no one choice in its guard does.
    pub(super) fn keep_guard(
        &mut self,
        action: &Action,
        values: &[Int],
        rounds: &Int,
    ) -> Option<()> {
        let least_excess = |it: &Constraint<CounterId>| {
            it.sum(|counter| &values[counter.index()]) - &it.bound
                + slope(it, action).min(Int::ZERO) * (rounds - 1)
        };
        let guard = action.precondition();
        let all = sufficient(guard.condition(), &|leaf| least_excess(leaf) >= Int::ZERO)?;
        all.iter().for_each(|it| self.keep(it, least_excess(it)));
        Some(())
    }

    /// Leaves out as many of so many rounds of an action as the slack allows, and tells how many.
    pub(super) fn leave_out(&mut self, action: &Action, rounds: &Int) -> Int {
        let increments = increments(action).unwrap_or_default();
        let amounts = || {
            let moving = increments.iter().filter(|(_, amount)| !amount.is_zero());
            moving.map(|(counter, amount)| (counter.index(), amount))
        };
        let allowed = amounts().filter_map(|(counter, amount)| {
            let (side, size) = side_and_size(amount);
            Some(self.0[counter][side].as_ref()? / size)
        });
        let rounds = allowed.fold(rounds.clone(), Int::min);
        for (counter, amount) in amounts() {
            let [lower, higher] = &mut self.0[counter];
            lower.iter_mut().for_each(|it| *it -= amount * &rounds);
            higher.iter_mut().for_each(|it| *it += amount * &rounds);
        }
        rounds
    }

    /// Shares the `excess` of a constraint out among its counters.
    fn keep(&mut self, constraint: &Constraint<CounterId>, excess: Int) {
        for (factor, counter) in &constraint.terms {
            let (side, size) = side_and_size(factor);
            let (share, known) =
                (&excess / (size * constraint.terms.len()), &mut self.0[counter.index()][side]);
            *known = known.take().into_iter().chain([share]).min();
        }
    }
}

/// Constraints that all `hold` and that together imply `condition`, if there are such.
fn sufficient<'c>(
    condition: &'c Condition,
    hold: &impl Fn(&Constraint<CounterId>) -> bool,
) -> Option<Vec<&'c Constraint<CounterId>>> {
    if !condition.constraints().iter().all(hold) {
        return None;
    }
    let mut all: Vec<_> = condition.constraints().iter().collect();
    for operands in condition.disjunctions() {
        all.extend(operands.iter().find_map(|operand| sufficient(operand, hold))?);
    }
    Some(all)
}

/// The side on which it hurts to lose `amount`, and its size.
fn side_and_size(amount: &Int) -> (usize, Int) {
    if *amount > Int::ZERO { (LOWER, amount.clone()) } else { (HIGHER, -amount) }
}

/// What an action that only adds constants adds to the term of a constraint.
pub(super) fn slope(constraint: &Constraint<CounterId>, action: &Action) -> Int {
    let mut slope = Int::ZERO;
    for (factor, counter) in &constraint.terms {
        if let Some(amount) = action.value_after(*counter).as_increment_of(counter) {
            slope += factor * amount;
        }
    }
    slope
}
