//! With which signs the subformulas of a formula stand in it.

use cltl_syntax::{Core, Int, Literal, NormalForm};

/// For each literal, by its index, whether making it true somewhere can help the formula to hold.
pub(super) fn helpful_literals(formula: &NormalForm) -> Vec<bool> {
    reachable_literals(formula, |factor, counted| vec![counted.negated_if(*factor < Int::ZERO)])
}

/// The counted untils that the automaton may have to follow, each with its sign, in order.
pub(super) fn counted_untils(formula: &NormalForm) -> Vec<Literal> {
    // To count a subformula, the automaton guesses its truth, and then has to confirm either guess.
    let occurs = reachable_literals(formula, |_, counted| vec![counted, !counted]);
    let mut untils = Vec::new();
    for (index, node) in formula.nodes().iter().enumerate() {
        if matches!(node, Core::Until { counting: Some(_), .. }) {
            let signs = [Literal::positive(index), !Literal::positive(index)];
            untils.extend(signs.into_iter().filter(|until| occurs[until.index()]));
        }
    }
    untils
}

fn reachable_literals(
    formula: &NormalForm,
    of_summand: impl Fn(&Int, Literal) -> Vec<Literal>,
) -> Vec<bool> {
    let mut occurs = vec![false; 2 * formula.nodes().len()];
    occurs[formula.root().index()] = true;
    for (index, node) in formula.nodes().iter().enumerate().rev() {
        let mut operands = node.operands();
        if let Core::Until { hold, counting: Some(counting), goal } = node {
            operands = vec![*hold, *goal];
            for (factor, counted) in &counting.terms {
                operands.extend(of_summand(factor, *counted));
            }
        }
        for negated in [false, true] {
            if occurs[Literal::positive(index).negated_if(negated).index()] {
                for operand in &operands {
                    occurs[operand.negated_if(negated).index()] = true;
                }
            }
        }
    }
    occurs
}
