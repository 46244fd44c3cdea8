//! A guess at how far a position is from satisfying the formula, to direct a walk by.

use cltl_syntax::{Core, Literal};

use crate::product::atoms::{Atoms, Gate};
use crate::stepping::machine::Machine;

/// For each literal its distance: 0 if it holds. An until is as far as its goal.
#[derive(Default)]
pub(super) struct Distances(Vec<f32>);

impl Distances {
    /// The distance of the whole formula at a position with these `values`, which an edge of `class`
    /// leaves or has just left.
    pub(super) fn measure(
        &mut self,
        atoms: &Atoms,
        machine: &Machine,
        class: u32,
        values: &[i64],
    ) -> f32 {
        let formula = &atoms.formula;
        self.0.clear();
        for (index, (node, gate)) in formula.nodes().iter().zip(&atoms.gates).enumerate() {
            let of = |literal: Literal| self.0[literal.index()];
            let sides = match (node, gate) {
                (_, Gate::Comparison(comparison)) => {
                    let excess = machine.tests[machine.comparisons[*comparison] as usize]
                        .excess(values) as f32;
                    [(-excess).max(0.0), (excess + 1.0).max(0.0)]
                }
                (Core::Proposition(_), _) if !atoms.class_has(class, index) => [1.0, 0.0],
                (Core::And(operands), _) => {
                    let nearest_failure =
                        operands.iter().map(|&it| of(!it)).fold(f32::MAX, f32::min);
                    [operands.iter().map(|&it| of(it)).sum(), nearest_failure]
                }
                (Core::Next(operand), _) => [of(*operand), of(!*operand)],
                (Core::Until { counting, goal, .. }, _) => {
                    // A counted until is nearer for each counted formula that helps it here.
                    let (mut gained, mut missed) = (0.0, 0.0);
                    for (factor, counted) in counting.iter().flat_map(|it| &it.terms) {
                        let factor = factor.to_f32().value().clamp(-1e18, 1e18);
                        let helps = of(counted.negated_if(factor < 0.0)) == 0.0;
                        *(if helps { &mut gained } else { &mut missed }) += factor.abs();
                    }
                    [of(*goal) + missed, of(!*goal) + gained]
                }
                _ => [0.0, 1.0],
            };
            self.0.extend(sides);
        }
        self.0[formula.root().index()]
    }
}
