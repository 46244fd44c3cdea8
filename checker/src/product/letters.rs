//! What a configuration tells the automaton about the atoms of a formula.

use std::sync::Arc;

use cltl_syntax::{Constraint, Core, Int, Literal, NormalForm};
use counter_system::{CounterId, EdgeId, Kind, PropId, System};

use rustc_hash::FxHashMap;

use crate::Table;
use crate::budget::{Bounded, Budget};
use crate::product::automaton::Automaton;
use crate::product::configurations::Configurations;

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
    /// Sets of atoms that an edge makes true by its own propositions. The first is empty.
    classes: Table<Vec<usize>>,
    /// For each edge its class; empty if all have the first.
    edge_classes: Vec<u32>,
    /// For a letter and a class, the letter that has both.
    with_edges: FxHashMap<(u32, u32), u32>,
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
        let (classes, edge_classes) = edge_classes(system, &atoms);
        let (known, truths, with_edges) = Default::default();
        Self {
            system: Arc::clone(system),
            atoms,
            by_label,
            known,
            truths,
            classes,
            edge_classes,
            with_edges,
        }
    }

    /// Whether the letter of a position can depend on the edge that leaves it.
    pub(super) fn reads_edges(&self) -> bool {
        !self.edge_classes.is_empty()
    }

    /// Edges of one class give a position the same letter.
    pub(super) fn edge_class(&self, edge: EdgeId) -> u32 {
        self.edge_classes.get(edge.index()).copied().unwrap_or(0)
    }

    /// The letter of a position whose configuration has `letter`, and which `edge` leaves.
    pub(super) fn with_edge(
        &mut self,
        letter: u32,
        edge: EdgeId,
        automaton: &mut Automaton,
        budget: &Budget,
    ) -> Bounded<u32> {
        let class = self.edge_class(edge);
        if let Some(&known) = self.with_edges.get(&(letter, class)) {
            return Ok(known);
        }
        let mut truths = automaton.truths(letter).to_vec();
        self.classes[class as usize].iter().for_each(|&atom| truths[atom] = Some(true));
        budget.keep(24)?;
        let both = automaton.letter(&truths, budget)?;
        self.with_edges.insert((letter, class), both);
        Ok(both)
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

fn edge_classes(system: &System, atoms: &[Atom]) -> (Table<Vec<usize>>, Vec<u32>) {
    let mut classes = Table::from_iter([Vec::new()]);
    if system.edge_ids().all(|it| system.edge_props(it).is_empty()) {
        return (classes, Vec::new());
    }
    let mut atoms_of = vec![Vec::new(); system.propositions().len()];
    for (index, atom) in atoms.iter().enumerate() {
        if let Atom::Props(any) = atom {
            any.iter().for_each(|it| atoms_of[it.index()].push(index));
        }
    }
    let mut class = |edge| {
        let made_true = system.edge_props(edge).iter().flat_map(|it| &atoms_of[it.index()]);
        classes.insert_full(made_true.copied().collect()).0 as u32
    };
    let of_edges = system.edge_ids().map(&mut class).collect();
    if classes.len() == 1 { (classes, Vec::new()) } else { (classes, of_edges) }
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
