//! What the automaton is told about one position.

use cltl_syntax::{Core, Literal};
use counter_system::{Kind, PropId, System};

use super::polarity::helpful_literals;
use crate::product::atoms::{Atoms, Gate, Truths};

/// The nodes of the formula whose truths make a *letter*.
#[derive(Debug)]
pub(super) struct Alphabet {
    /// In order.
    nodes: Vec<usize>,
    /// For each of them, whether it is a proposition that the run may choose, as under `sat`.
    free: Vec<Option<FreeProposition>>,
}

#[derive(Clone, Copy, Debug)]
struct FreeProposition {
    id: PropId,
    /// The value that is always best for it, if one is.
    best: Option<bool>,
}

impl Alphabet {
    pub(super) fn new(system: &System, atoms: &Atoms) -> Self {
        if system.kind() == Kind::Universal {
            return Self::of_free_propositions(system, atoms);
        }
        Self::of_conditions(atoms)
    }

    /// The largest subformulas that speak of one position.
    pub(super) fn of_conditions(atoms: &Atoms) -> Self {
        let formula = &atoms.formula;
        let mut nodes = vec![formula.root().node()];
        for (node, gate) in formula.nodes().iter().zip(&atoms.gates) {
            if matches!(gate, Gate::Temporal) {
                nodes.extend(node.operands().iter().map(|operand| operand.node()));
            }
        }
        nodes.retain(|&node| !matches!(atoms.gates[node], Gate::Temporal | Gate::True));
        nodes.sort_unstable();
        nodes.dedup();
        Self { free: vec![None; nodes.len()], nodes }
    }

    /// The automaton must choose values for these, so it has to look inside the conditions.
    fn of_free_propositions(system: &System, atoms: &Atoms) -> Self {
        let helps = helpful_literals(&atoms.formula);
        let mut alphabet = Self { nodes: Vec::new(), free: Vec::new() };
        for (index, node) in atoms.formula.nodes().iter().enumerate() {
            let id = match node {
                Core::Proposition(pattern) => {
                    pattern.name().and_then(|name| system.proposition(name))
                }
                Core::Constraint(_) => None,
                _ => continue,
            };
            let literal = Literal::positive(index);
            let (if_true, if_false) = (helps[literal.index()], helps[(!literal).index()]);
            let best = (if_true != if_false).then_some(if_true);
            alphabet.nodes.push(index);
            alphabet.free.push(id.map(|id| FreeProposition { id, best }));
        }
        alphabet
    }

    /// The place of a node in each letter, if it has one.
    pub(super) fn place(&self, node: usize) -> Option<usize> {
        self.nodes.binary_search(&node).ok()
    }

    pub(super) fn is_free(&self, node: usize) -> bool {
        self.place(node).is_some_and(|place| self.free[place].is_some())
    }

    /// The letter with these truths; without any, the one that leaves everything open.
    pub(super) fn letter(&self, truths: Option<&Truths>) -> Box<[Option<bool>]> {
        let truth = |(&node, free): (&usize, &Option<FreeProposition>)| match free {
            Some(free) => free.best,
            None => truths?.of(Literal::positive(node)),
        };
        self.nodes.iter().zip(&self.free).map(truth).collect()
    }

    /// The free propositions that hold on a transition which has made these `choices`.
    pub(super) fn chosen(&self, choices: &[Literal]) -> Vec<PropId> {
        let mut chosen = Vec::new();
        for (&node, free) in self.nodes.iter().zip(&self.free) {
            let is_chosen = || choices.binary_search(&Literal::positive(node)).is_ok();
            chosen.extend(
                free.filter(|free| free.best.unwrap_or_else(is_chosen)).map(|free| free.id),
            );
        }
        chosen
    }
}
