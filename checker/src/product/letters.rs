//! What a configuration tells the automaton about the atoms of a formula.

use std::sync::Arc;

use cltl_syntax::{Constraint, Core, Int, Literal, NormalForm};
use counter_system::{CounterId, Kind, PropId, System};

use crate::automaton::Automaton;
use crate::budget::{Bounded, Budget};
use crate::configurations::Configurations;

#[derive(Debug)]
enum Atom {
    /// Holds if one of these does.
    Props(Vec<PropId>),
    /// A proposition of a universal system, and the value that is always best for it, if one is.
    Free(Option<PropId>, Option<bool>),
    Constraint(Constraint<CounterId>),
}

#[derive(Debug)]
pub(super) struct Letters {
    system: Arc<System>,
    atoms: Vec<Atom>,
    /// Without constraints a letter depends on the state's label alone.
    by_label: bool,
    known: Vec<Option<u32>>,
    truths: Vec<Option<bool>>,
}

impl Letters {
    pub(super) fn new(system: &Arc<System>, formula: &NormalForm, atoms: &[usize]) -> Self {
        let occurs =
            if system.kind() == Kind::Universal { polarities(formula) } else { Vec::new() };
        let atom = |&node: &usize| match &formula.nodes()[node] {
            Core::Constraint(it) => Atom::Constraint(it.map(|name| system.counter(name))),
            Core::Proposition(pattern) if system.kind() == Kind::Universal => {
                let proposition = pattern.name().and_then(|name| system.proposition(name));
                let [positive, negative] =
                    [false, true].map(|it| occurs[Literal::positive(node).negated_if(it).index()]);
                Atom::Free(
                    proposition,
                    proposition.map_or(Some(false), |_| (positive != negative).then_some(positive)),
                )
            }
            Core::Proposition(pattern) => Atom::Props(system.matching(pattern)),
            _ => Atom::Props(Vec::new()),
        };
        let atoms: Vec<_> = atoms.iter().map(atom).collect();
        let by_label = !atoms.iter().any(|atom| matches!(atom, Atom::Constraint(_)));
        Self { system: Arc::clone(system), atoms, by_label, known: Vec::new(), truths: Vec::new() }
    }

    pub(super) fn of(
        &mut self,
        configuration: u32,
        all: &Configurations,
        automaton: &mut Automaton,
        budget: &Budget,
    ) -> Bounded<u32> {
        let state = all.state(configuration);
        let key =
            if self.by_label { self.system.label(state).index() } else { configuration as usize };
        if let Some(&Some(letter)) = self.known.get(key) {
            return Ok(letter);
        }
        budget.work(4 * self.atoms.len())?;
        let props = self.system.props(state);
        self.truths.clear();
        self.truths.extend(self.atoms.iter().map(|atom| match atom {
            Atom::Props(any) => Some(any.iter().any(|it| props.binary_search(it).is_ok())),
            Atom::Free(_, best) => *best,
            Atom::Constraint(constraint) => all.truth(configuration, constraint),
        }));
        let letter = automaton.letter(&self.truths, budget)?;
        self.known.resize(self.known.len().max(key + 1), None);
        self.known[key] = Some(letter);
        Ok(letter)
    }

    /// The free propositions that hold on a transition with these choices. `nodes` are the atoms.
    pub(super) fn chosen<'a>(
        &'a self,
        nodes: &'a [usize],
        choices: &'a [Literal],
    ) -> impl Iterator<Item = PropId> {
        self.atoms.iter().zip(nodes).filter_map(|(atom, &node)| match atom {
            Atom::Free(it, best)
                if best
                    .unwrap_or_else(|| choices.binary_search(&Literal::positive(node)).is_ok()) =>
            {
                *it
            }
            _ => None,
        })
    }
}

/// For each literal, whether making it true somewhere can help the formula to hold.
fn polarities(formula: &NormalForm) -> Vec<bool> {
    let mut helps = vec![false; 2 * formula.nodes().len()];
    helps[formula.root().index()] = true;
    for (index, node) in formula.nodes().iter().enumerate().rev() {
        let mut operands = node.operands();
        if let Core::Until { counting: Some(counting), .. } = node {
            let signs = counting.terms.iter().map(|(factor, _)| *factor < Int::ZERO);
            operands[2..]
                .iter_mut()
                .zip(signs)
                .for_each(|(it, negative)| *it = it.negated_if(negative));
        }
        for negated in [false, true] {
            if helps[Literal::positive(index).negated_if(negated).index()] {
                operands.iter().for_each(|it| helps[it.negated_if(negated).index()] = true);
            }
        }
    }
    helps
}
