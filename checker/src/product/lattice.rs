//! Divisibility, which polyhedra cannot see: a counter that starts at 1 and moves by 2 stays odd.

use cltl_syntax::{Constraint, Int, div_ceil, gcd};
use counter_system::{Change, CounterId, System};

/// Each counter is always its offset plus a multiple of its stride.
pub(super) struct Lattice(Vec<Residue>);

#[derive(Clone, Default)]
struct Residue {
    offset: Option<Int>,
    stride: Int,
}

impl Lattice {
    pub(super) fn of(system: &System) -> Self {
        let mut residues = vec![Residue::default(); system.counters().len()];
        let mut admit = |counter: usize, change: &Change| {
            let Residue { offset, stride } = &mut residues[counter];
            *stride = match change {
                Change::Add(amount) => gcd(stride, amount),
                Change::Reset(value) => {
                    gcd(stride, &(value - &*offset.get_or_insert_with(|| value.clone())))
                }
            };
        };
        let mut seen = vec![false; system.actions().len()];
        for start in system.starts() {
            // A parameter can be any integer.
            start.parameters.iter().for_each(|it| admit(it.index(), &Change::Add(Int::ONE)));
            if !std::mem::replace(&mut seen[start.action.index()], true) {
                for counter in system.counters() {
                    let mut value = Int::ZERO;
                    system.action(start.action).change(counter).inspect(|it| it.apply(&mut value));
                    admit(counter.index(), &Change::Reset(value));
                }
            }
        }
        seen.fill(false);
        for action in system.edge_ids().map(|edge| system.edge(edge).action) {
            if !std::mem::replace(&mut seen[action.index()], true) {
                system
                    .action(action)
                    .updates()
                    .iter()
                    .for_each(|(c, change)| admit(c.index(), change));
            }
        }
        Self(residues)
    }

    /// Raises the bound to the next value that the term can take.
    pub(super) fn tighten(&self, constraint: &Constraint<CounterId>) -> Constraint<CounterId> {
        let (mut offset, mut stride) = (Int::ZERO, Int::ZERO);
        for (factor, counter) in &constraint.terms {
            let residue = &self.0[counter.index()];
            offset += factor * residue.offset.clone().unwrap_or_default();
            stride = gcd(&stride, &(factor * &residue.stride));
        }
        let mut tightened = constraint.clone();
        if !stride.is_zero() {
            tightened.bound = div_ceil(&(&constraint.bound - &offset), &stride) * stride + offset;
        }
        tightened
    }
}
