//! The states of the automaton, which are sets of obligations.

use cltl_syntax::{Core, Literal, NormalForm};
use rustc_hash::FxHashSet;

use super::alphabet::Alphabet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Obligation {
    /// The literal holds now.
    Now(Literal),
    /// A counted until that began earlier is still open, with a count so far in its balance.
    Carried(Literal, Tracking),
}

/// How an open counted until is followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Tracking {
    /// The balance has the count of the scope that is worst off.
    WorstScope,
    /// All scopes from here on succeed, as the count grows beyond all bounds. The balance has the
    /// count since the last checkpoint.
    Diverging,
}

/// The state with these obligations. Conjunctions are taken apart and `G a` brings `a` along, so that
/// `G F a` alone and together with `F a` are one state.
pub(super) fn closure(
    mut pending: Vec<Obligation>,
    formula: &NormalForm,
    alphabet: &Alphabet,
) -> Box<[Obligation]> {
    let (mut seen, mut all) = (FxHashSet::default(), Vec::new());
    while let Some(obligation) = pending.pop() {
        if !seen.insert(obligation) {
            continue;
        }
        if let Obligation::Now(literal) = obligation {
            if let Core::And(parts) = &formula.nodes()[literal.node()]
                && !literal.is_negated()
                && alphabet.place(literal.node()).is_none()
            {
                pending.extend(parts.iter().copied().map(Obligation::Now));
                continue;
            }
            pending.extend(always(literal, formula).map(Obligation::Now));
        }
        all.push(obligation);
    }
    all.sort_unstable();
    all.into()
}

/// The `a` of a literal `G a`.
pub(super) fn always(literal: Literal, formula: &NormalForm) -> Option<Literal> {
    match formula.nodes()[literal.node()] {
        Core::Until { hold: Literal::TRUE, counting: None, goal } if literal.is_negated() => {
            Some(!goal)
        }
        _ => None,
    }
}
