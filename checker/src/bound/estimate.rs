//! Asking the engines how far a witness can go.

use std::sync::Arc;
use std::sync::mpsc::channel;
use std::time::Duration;

use cltl_syntax::{Constraint, Int, Node, Template, div_ceil, gcd};
use flatmc_backends::Cancel;

use crate::checker::Checker;
use crate::engine::{Excess, Objective, Task};
use crate::engines;
use crate::error::CheckError;
use crate::pool::receive;
use crate::problem::Problem;

/// A guess at the greatest level that fails. `problem` is the one at `level`, which does.
pub(super) fn last_failing_level(
    checker: &Checker,
    problem: &Problem,
    template: &Template,
    level: &Int,
    cancel: &Cancel,
) -> Result<Option<Int>, CheckError> {
    let node = |level: &Int| {
        let formula = template.instantiate(&template.weakens().at(level));
        let part = problem.system.resolve(&formula.subformula(template.node()));
        part.nodes()[part.root().index()].clone()
    };
    // A witness needs the constraint that gets harder to meet from one level to the next.
    let (objective, unit, rounding) = match (node(level), node(&(level + 1))) {
        (Node::Comparison(here), Node::Comparison(next)) => {
            let [here, next] =
                [here, next].map(|it| it.alternatives().swap_remove(0).swap_remove(0));
            (
                Objective::Comparison(if next.bound > here.bound { here } else { here.dual() }),
                Int::ONE,
                Int::ZERO,
            )
        }
        (here, next) => match [here, next].map(|it| it.counting().map(|it| it.constraint())) {
            [Some(Constraint { terms, bound }), Some(next)] => {
                // The normal form divides the term by this, and rounds the bound up.
                let unit = terms
                    .iter()
                    .fold(Int::ZERO, |all, (factor, _)| gcd(&all, factor))
                    .max(Int::ONE);
                let to_next_multiple = div_ceil(&bound, &unit) * &unit - &bound;
                let rounding = if next.bound > bound {
                    to_next_multiple
                } else {
                    &unit - 1 - to_next_multiple
                };
                (Objective::Balance, unit, rounding)
            }
            _ => return Ok(None),
        },
    };
    let (problem, settings, patience) = (problem.clone(), checker.settings.clone(), cancel.clone());
    let reduce = move || {
        let reduced = problem.reduce(&problem.unreduced(), &patience)?;
        Some(Task::new(&problem, Arc::new(reduced), &settings))
    };
    let Some(task) = checker.pool.run(cancel, reduce)?.flatten() else { return Ok(None) };
    Ok(match first_estimate(checker, &task, &objective, cancel)? {
        Some(Excess::AtMost(excess)) => Some(level + excess * unit + rounding),
        Some(Excess::Unbounded) | None => None,
    })
}

/// The engines race for it. Those that explore come first in their list but may take long, so on one
/// thread they start last.
fn first_estimate(
    checker: &Checker,
    task: &Arc<Task>,
    objective: &Objective,
    cancel: &Cancel,
) -> Result<Option<Excess>, CheckError> {
    let ((sender, estimates), stop) = (channel(), cancel.child(Duration::MAX));
    let engines: Vec<_> = engines::chosen(&task.settings).collect();
    for engine in engines.into_iter().rev() {
        let (task, objective, stop) = (Arc::clone(task), objective.clone(), stop.clone());
        checker.pool.spawn(&sender, (), move || (engine.estimate)(&task, &objective, &stop))?;
    }
    drop(sender);
    let mut first = Ok(None);
    while first == Ok(None) {
        let Some(((), estimate)) = receive(&estimates, cancel) else { break };
        first = estimate;
    }
    stop.cancel();
    first.map_err(CheckError::Internal)
}
