//! Reading a step of the automaton from a solution, with no more obligations than it needs.

use cltl_syntax::Literal;

use super::solver::Solver;
use super::tableau::{Gate, Obligations, Tableau};

#[derive(Debug)]
pub(super) struct Transition {
    /// The atoms that are true. All others are false.
    pub(super) letter: Vec<Literal>,
    pub(super) target: Obligations,
    /// The untils of the source whose goal holds.
    pub(super) met: Obligations,
}

/// The cost of a false gate.
const FALSE: u32 = u32::MAX;

impl Transition {
    /// The solver has just satisfied the obligations of `source`.
    pub(super) fn read(tableau: &Tableau, solver: &Solver, source: &[Literal]) -> Self {
        let costs = costs(tableau, solver);
        let is_met = |it: &Literal| tableau.goal_gate(*it).is_some_and(|goal| costs[goal] != FALSE);
        let met = source.iter().copied().filter(is_met).collect();
        let (mut letter, mut target) = (Vec::new(), Vec::new());
        let mut open: Vec<_> = source.iter().map(|&it| tableau.now_gate(it)).collect();
        let mut seen = vec![false; costs.len()];
        while let Some(id) = open.pop() {
            if std::mem::replace(&mut seen[id], true) {
                continue;
            }
            debug_assert_ne!(costs[id], FALSE);
            match &tableau.gates[id] {
                Gate::Atom(atom) => letter.extend((!atom.is_negated()).then_some(atom)),
                Gate::Later(obligation) => target.push(*obligation),
                Gate::Limit => unreachable!("a limit is no operand"),
                Gate::All(operands) => open.extend(operands),
                Gate::Any(operands) => open.extend(operands.iter().min_by_key(|&&it| costs[it])),
                Gate::Until { goal, put_off } => {
                    open.push(if costs[*goal] == FALSE { *put_off } else { *goal });
                }
            }
        }
        target.sort_unstable();
        Self { letter, target, met }
    }
}

/// For each gate, about how many obligations it takes to make it true, given the solution's letter
/// and next state. A gate that the solver set is true here too, as the gates are monotone.
fn costs(tableau: &Tableau, solver: &Solver) -> Vec<u32> {
    let mut costs = Vec::<u32>::with_capacity(tableau.gates.len());
    let both = |a: u32, b: u32| match a.max(b) {
        FALSE => FALSE,
        _ => a.saturating_add(b).min(FALSE - 1),
    };
    for (id, gate) in tableau.gates.iter().enumerate() {
        costs.push(match gate {
            Gate::Atom(_) | Gate::Later(_) if !solver.is_true(tableau.bit(id)) => FALSE,
            Gate::Atom(_) | Gate::Limit => 0,
            Gate::Later(_) => 1,
            Gate::All(operands) => operands.iter().map(|&it| costs[it]).fold(0, both),
            Gate::Any(operands) => operands.iter().map(|&it| costs[it]).min().unwrap_or(FALSE),
            Gate::Until { goal, put_off } if costs[*goal] == FALSE => costs[*put_off],
            Gate::Until { goal, .. } => costs[*goal],
        });
    }
    costs
}
