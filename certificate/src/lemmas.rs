//! Lemmas that no word satisfies some sets of literals, which end in the goal itself.

use aps_encoding::{Query, TermId};
use cltl_syntax::{Core, Literal, NormalForm};

use crate::context::missing;
use crate::format::Lemma;
use crate::position::Position;
use crate::{Checked, Context, Problem};

pub(crate) fn check(problem: &Problem, lemmas: &[Lemma], context: &mut Context<'_>) -> Checked {
    let (goal, query) = (problem.goal(), &mut context.new_query());
    let next = Position::new(goal, None, query);
    let here = Position::new(goal, Some(&next), query);
    let limits = limits(goal, &next, query);
    for (number, lemma) in lemmas.iter().enumerate() {
        let (mut sets, mut now, mut later) = (Vec::new(), Vec::new(), Vec::new());
        for set in &lemma.sets {
            let set = problem.literals(set)?;
            now.push(here.all_hold(&set, query));
            later.push(next.all_hold(&set, query));
            sets.push(set);
        }
        let (some_now, some_later) = (query.or(now), query.or(later));
        // If each set has the until without its goal, and leads to a set again, the goal never comes.
        let mut escapes = TermId::TRUE;
        if let Some(until) = lemma.until {
            let until = problem.literal(until)?;
            let Some(ending) = goal_of_plain_until(goal, until) else {
                return Err(missing(format_args!("plain until in lemma {number}")));
            };
            let ways =
                [here.holds(!until, query), here.holds(ending, query), query.not(some_later)];
            escapes = query.or(ways);
        }
        let counterexample = query.and([some_now, escapes]);
        context.refute(query, counterexample, &[], &format!("lemma {number} holds"))?;

        query.imply(&[some_now], TermId::FALSE);
        query.imply(&[some_later], TermId::FALSE);
        for set in &sets {
            // If each literal of a set holds from some point on, there is a position with all of them.
            let all: Option<Vec<_>> = set.iter().map(|literal| limits[literal.index()]).collect();
            if let Some(all) = all {
                query.imply(&all, TermId::FALSE);
            }
        }
    }
    let root = here.holds(goal.root(), query);
    context.refute(query, root, &[], "its lemmas rule out the formula")
}

pub(crate) fn goal_of_plain_until(formula: &NormalForm, until: Literal) -> Option<Literal> {
    match formula.nodes()[until.node()] {
        Core::Until { counting: None, goal, .. } if !until.is_negated() => Some(goal),
        _ => None,
    }
}

/// For some literals, a variable that says that it holds at some position. These are the literals that
/// then hold at all positions from some point on: `G a`, and an until whose goal is such a literal.
fn limits(formula: &NormalForm, position: &Position, query: &mut Query) -> Vec<Option<TermId>> {
    let mut limits = vec![None; 2 * formula.nodes().len()];
    for (node, core) in formula.nodes().iter().enumerate() {
        let Core::Until { hold, counting: None, goal } = core else { continue };
        let until = Literal::positive(node);
        limits[until.index()] = limits[goal.index()];
        limits[(!until).index()] = (*hold == Literal::TRUE).then(|| query.boolean());
        for literal in [until, !until] {
            if let Some(limit) = limits[literal.index()] {
                let holds = position.holds(literal, query);
                query.imply(&[holds], limit);
            }
        }
    }
    limits
}
