//! Which queries are worth asking. The time to refute one grows fast with its depth, and a single
//! conjunct of the formula often needs far less than the whole.

use cltl_syntax::{Core, Literal, NormalForm};

use super::depth::sufficient_depth;
use crate::reduction::{Reduced, View};

/// Solvers do not refute depths beyond this.
const GREATEST_DEPTH: usize = 2_000;
const MOST_CONJUNCTS: usize = 6;

/// Whether some run of the view's system satisfies `formula`, which every witness does.
pub(super) struct Subproblem {
    pub(super) view: View,
    pub(super) formula: NormalForm,
    /// Whether the formula is the view's own.
    pub(super) is_whole: bool,
    pub(super) depth: usize,
}

/// None unless some view is flat.
pub(super) fn subproblems(reduced: &Reduced, depth_limit: Option<usize>) -> Vec<Subproblem> {
    let ask = |view: &View, formula: NormalForm, is_whole| {
        let depth = sufficient_depth(&view.system, &formula)?;
        Some(Subproblem { view: view.clone(), formula, is_whole, depth })
    };
    let views = [&reduced.merged, &reduced.folded, &reduced.simplified];
    let wholes = views.into_iter().filter_map(|it| ask(it, NormalForm::clone(&it.goal), true));
    let Some(whole) = wholes.min_by_key(|it| it.depth) else { return Vec::new() };
    let parts = conjuncts(&whole.formula).into_iter().filter_map(|it| ask(&whole.view, it, false));
    let mut all: Vec<_> = parts.filter(|part| part.depth < whole.depth).collect();
    all.push(whole);
    all.retain(|it| it.depth <= depth_limit.unwrap_or(usize::MAX).min(GREATEST_DEPTH));
    all
}

/// For each conjunct of the root, the formula without the others.
fn conjuncts(formula: &NormalForm) -> Vec<NormalForm> {
    let root = formula.root();
    let parts = match &formula.nodes()[root.node()] {
        Core::And(parts) if !root.is_negated() && parts.len() <= MOST_CONJUNCTS => parts,
        _ => return Vec::new(),
    };
    // One that is also an operand elsewhere must stay, as it could be negated there.
    let operands = || formula.nodes().iter().flat_map(Core::operands);
    let occurs_once =
        |part: &Literal| operands().filter(|it| it.node() == part.node()).count() == 1;
    let alone = |kept: &Literal| {
        formula.substituted(|_, node| {
            let dropped =
                parts.iter().find(|&it| it.node() == node && it != kept && occurs_once(it))?;
            Some(Literal::TRUE.negated_if(dropped.is_negated()))
        })
    };
    parts.iter().map(alone).collect()
}
