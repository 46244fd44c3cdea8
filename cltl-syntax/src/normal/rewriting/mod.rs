//! Rewriting a formula by equivalences of LTL, operands first.
//!
//! Negation is a sign, so each rule is stated once and its dual comes with it: the rule for
//! `G a & G b` is also the one for `F a | F b`. No rule looks into a counted until or moves one
//! apart from its operands; to the rules it is an atom.

mod conjunction;
mod implication;
mod shapes;
mod temporal;

use super::{Core, Literal, NormalForm};
use shapes::Shapes;

/// A rule builds its result by the rules again, up to this depth.
const MOST_DEPTH: usize = 16;

/// Operands that such nested uses of the rules may handle, for each operand in the formula.
const NESTED_WORK_PER_OPERAND: usize = 32;

pub(super) fn rewrite(formula: &NormalForm) -> NormalForm {
    let size: usize = formula.nodes.iter().map(|node| 1 + node.operands().len()).sum();
    let mut rewriter =
        Rewriter { shapes: Shapes::new(), depth: 0, work_left: NESTED_WORK_PER_OPERAND * size };
    let is_inner = inner_conjunctions(formula);
    let mut images = Vec::<Literal>::with_capacity(formula.nodes.len());
    for (place, node) in formula.nodes.iter().enumerate() {
        let image = |old: Literal| images[old.node()].negated_if(old.is_negated());
        let new = match node {
            // Nothing reads this image: the conjunction around it takes the operands themselves.
            Core::And(_) if is_inner[place] => Literal::TRUE,
            Core::And(operands) => {
                let conjuncts = flattened(formula, operands, &is_inner);
                rewriter.and(conjuncts.into_iter().map(image).collect())
            }
            Core::Next(operand) => rewriter.next(image(*operand)),
            Core::Until { hold, counting: None, goal } => {
                rewriter.until(image(*hold), image(*goal))
            }
            _ => rewriter.shapes.build(|builder| builder.copy(node, image)),
        };
        images.push(new);
    }
    rewriter.shapes.finish(images[formula.root.node()].negated_if(formula.root.is_negated()))
}

struct Rewriter {
    shapes: Shapes,
    depth: usize,
    work_left: usize,
}

impl Rewriter {
    /// Applies a rule that uses the rules again on so many `operands`. `None` if that would take
    /// too much stack or time.
    fn nested<T>(&mut self, operands: usize, rule: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.work_left =
            self.work_left.checked_sub(operands).filter(|_| self.depth < MOST_DEPTH)?;
        self.depth += 1;
        let result = rule(self);
        self.depth -= 1;
        Some(result)
    }
}

/// For each node, whether it is a conjunction whose only use is as an operand of another.
fn inner_conjunctions(formula: &NormalForm) -> Vec<bool> {
    let mut uses = vec![0_usize; formula.nodes.len()];
    let mut is_conjunct = vec![false; formula.nodes.len()];
    uses[formula.root.node()] += 1;
    for node in &formula.nodes {
        for operand in node.operands() {
            uses[operand.node()] += 1;
            is_conjunct[operand.node()] = matches!(node, Core::And(_)) && !operand.is_negated();
        }
    }
    let is_inner = |(place, node): (usize, &Core)| {
        matches!(node, Core::And(_)) && uses[place] == 1 && is_conjunct[place]
    };
    formula.nodes.iter().enumerate().map(is_inner).collect()
}

fn flattened(formula: &NormalForm, operands: &[Literal], is_inner: &[bool]) -> Vec<Literal> {
    let (mut open, mut conjuncts) = (operands.to_vec(), Vec::new());
    while let Some(operand) = open.pop() {
        match &formula.nodes[operand.node()] {
            Core::And(inner) if is_inner[operand.node()] => open.extend(inner),
            _ => conjuncts.push(operand),
        }
    }
    conjuncts
}
