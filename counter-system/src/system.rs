//! The counter system and what can be looked up in it.

use std::sync::Arc;

use cltl_syntax::{Core, Formula, Int, Mention, NormalForm, Pattern, Span};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::formats::PrismModel;
use crate::graph::Adjacency;
use crate::{
    Action, ActionId, Condition, CounterId, EdgeId, LabelId, PropId, StateId, SystemBuilder,
    Warning,
};

pub(crate) type Table<T> = IndexSet<T, FxBuildHasher>;

/// What a system was made from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// States with propositions, and edges that use counters.
    #[default]
    Counters,
    /// A Mealy machine. Each move is an input position, named after the state that the move
    /// leaves, and then an output position, named after the state that it enters.
    Mealy,
    /// One state, at which any of the propositions may hold: see [`System::universal`].
    Universal,
    /// A Moore machine, a DFA or the like: its labels are the propositions of its edges and states.
    Automaton,
}

/// Where something stands in the DOT text. Small, as every edge has one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Place {
    start: u32,
    end: u32,
}

impl Place {
    pub(crate) fn new(span: Span) -> Self {
        Self { start: span.start as u32, end: span.end as u32 }
    }

    pub(crate) fn span(self) -> Span {
        self.start as usize..self.end as usize
    }

    fn known(self) -> Option<Span> {
        Some(self.span()).filter(|span| !span.is_empty())
    }
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub(crate) name: u32,
    pub(crate) label: LabelId,
    pub(crate) place: Place,
}

/// A transition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    /// The state that it leaves.
    pub source: StateId,
    /// The state that it enters.
    pub target: StateId,
    /// Its updates and guards.
    pub action: ActionId,
    pub(crate) number: Option<u32>,
    pub(crate) place: Place,
    pub(crate) labels: Option<EdgeLabels>,
    pub(crate) deadlock: bool,
}

/// The propositions of an edge that has some.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct EdgeLabels {
    pub(crate) own: LabelId,
    /// Together with those of the state that it leaves.
    pub(crate) position: LabelId,
}

impl Edge {
    /// Whether this is a loop of [`System::with_stutter_all`]. Its action does nothing, and it can
    /// be taken only if no other edge of its state can.
    #[inline]
    pub fn is_deadlock(&self) -> bool {
        self.deadlock
    }

    /// Its place among the edges of the file, start edges included, counted from 0. An edge that
    /// stands for none of them has no number: one that stutters, or leads to a Mealy input.
    pub fn number(&self) -> Option<usize> {
        self.number.map(|number| number as usize)
    }

    /// Where it stands in the DOT text.
    pub fn span(&self) -> Option<Span> {
        self.place.known()
    }
}

/// One way for a run to begin.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Start {
    /// The state at position 0.
    pub state: StateId,
    /// What is done to counters of 0 to get the first values.
    pub action: ActionId,
    /// The number of the start edge in the file, if there is one.
    pub number: Option<usize>,
    /// The counters that begin with any value that the action's guards allow, in order.
    pub parameters: Vec<CounterId>,
}

/// A counter system: states labelled with propositions, and edges that update and test counters.
///
/// Methods that take an id panic if it is out of range, as one from another system may be.
#[derive(Clone, Debug, Default)]
pub struct System {
    pub(crate) kind: Kind,
    pub(crate) names: Table<Box<str>>,
    pub(crate) propositions: Table<Box<str>>,
    pub(crate) counters: Table<Box<str>>,
    pub(crate) labels: Table<Box<[PropId]>>,
    pub(crate) actions: Table<Action>,
    pub(crate) states: Vec<State>,
    pub(crate) edges: Vec<Edge>,
    pub(crate) starts: Vec<Start>,
    pub(crate) outgoing: Adjacency<EdgeId>,
    pub(crate) stutters_when_blocked: bool,
    /// Attributes of the DOT text that took the place of earlier ones.
    pub(crate) replacements: Vec<(&'static str, Place)>,
    /// What the reader of its file found odd.
    pub(crate) remarks: Vec<Warning>,
    pub(crate) aliases: Aliases,
    /// Whether its file names each proposition by itself, not in lists that can lack a comma.
    pub(crate) names_stand_alone: bool,
    /// The propositions to which runs must be weakly fair, in order.
    pub(crate) fair: Vec<PropId>,
    /// For some of those, where no edge with it can be taken, in a form that is easier to check.
    pub(crate) disabled: FxHashMap<PropId, Condition>,
    pub(crate) prism: Option<Arc<PrismModel>>,
}

/// Second names, which formulas may use: the ids of a net's nodes that have names of their own.
#[derive(Clone, Debug, Default)]
pub(crate) struct Aliases {
    pub(crate) counters: FxHashMap<Box<str>, CounterId>,
    pub(crate) propositions: FxHashMap<Box<str>, PropId>,
    /// Names that stand for several propositions, in order. Any other bearer of one goes first.
    pub(crate) shared: FxHashMap<Box<str>, Vec<PropId>>,
    /// Spellings that only saved results have. No pattern matches them.
    pub(crate) former_counters: FxHashMap<Box<str>, CounterId>,
    pub(crate) former_propositions: FxHashMap<Box<str>, PropId>,
}

impl System {
    /// The system whose runs are all words over the propositions that `formula` names.
    pub fn universal(formula: &Formula) -> Self {
        let mut builder = SystemBuilder::new();
        builder.system.kind = Kind::Universal;
        for (mention, _) in formula.mentions() {
            if let Mention::Proposition(pattern) = mention {
                pattern.name().map(|name| builder.proposition(name));
            }
        }
        let only = builder.state("0", []);
        builder.start(only, Action::default());
        builder.edge(only, only, Action::default());
        builder.build()
    }

    /// What the system was made from.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// Every state.
    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + use<> {
        (0..self.states.len()).map(StateId::new)
    }

    /// The user's name for a state.
    pub fn state_name(&self, state: StateId) -> &str {
        &self.names[self.states[state.index()].name as usize]
    }

    /// Where a state is first named in the DOT text.
    pub fn state_span(&self, state: StateId) -> Option<Span> {
        self.states[state.index()].place.known()
    }

    /// The set of propositions at a state, as a key for caches.
    #[inline]
    pub fn label(&self, state: StateId) -> LabelId {
        self.states[state.index()].label
    }

    /// The propositions that hold at a state, in order.
    pub fn props(&self, state: StateId) -> &[PropId] {
        &self.labels[self.label(state).index()]
    }

    /// The propositions of an edge itself, in order.
    pub fn edge_props(&self, edge: EdgeId) -> &[PropId] {
        self.edge(edge).labels.map_or(&[], |it| &self.labels[it.own.index()])
    }

    /// The set of [`position_props`](Self::position_props), as a key for caches.
    #[inline]
    pub fn position_label(&self, edge: EdgeId) -> LabelId {
        let edge = self.edge(edge);
        edge.labels.map_or_else(|| self.label(edge.source), |it| it.position)
    }

    /// The propositions of a position that `edge` leaves, in order: its own and its source's.
    pub fn position_props(&self, edge: EdgeId) -> &[PropId] {
        &self.labels[self.position_label(edge).index()]
    }

    /// Every proposition.
    pub fn propositions(&self) -> impl ExactSizeIterator<Item = PropId> + use<> {
        (0..self.propositions.len()).map(PropId::new)
    }

    /// The name of a proposition.
    pub fn proposition_name(&self, proposition: PropId) -> &str {
        &self.propositions[proposition.index()]
    }

    /// The proposition with this name. A transition of a net is also found by its id.
    pub fn proposition(&self, name: &str) -> Option<PropId> {
        let named = self.propositions.get_index_of(name).map(PropId::new);
        let aliases = [&self.aliases.propositions, &self.aliases.former_propositions];
        named.or_else(|| aliases.iter().find_map(|table| table.get(name).copied()))
    }

    /// The propositions that a pattern stands for, in order. Even a plain name can stand for several,
    /// as transitions of a net may share one.
    pub fn matching(&self, pattern: &Pattern) -> Vec<PropId> {
        match pattern.name() {
            Some(name) => match self.proposition(name) {
                Some(only) => vec![only],
                None => self.aliases.shared.get(name).cloned().unwrap_or_default(),
            },
            None => {
                let named = self.propositions().map(|it| (self.proposition_name(it), it));
                let aliased = self.aliases.propositions.iter().map(|(alias, &it)| (&**alias, it));
                let matching = named.chain(aliased).filter(|(name, _)| pattern.matches(name));
                let shared = self.aliases.shared.iter().filter(|(name, _)| pattern.matches(name));
                let bearers = shared.flat_map(|(_, bearers)| bearers).copied();
                sorted(matching.map(|(_, it)| it).chain(bearers).collect())
            }
        }
    }

    /// Every counter.
    pub fn counters(&self) -> impl ExactSizeIterator<Item = CounterId> + use<> {
        (0..self.counters.len()).map(CounterId::new)
    }

    /// The name of a counter.
    pub fn counter_name(&self, counter: CounterId) -> &str {
        &self.counters[counter.index()]
    }

    /// The counter with this name. A place of a net is also found by its id.
    pub fn counter(&self, name: &str) -> Option<CounterId> {
        let named = self.counters.get_index_of(name).map(CounterId::new);
        let aliases = [&self.aliases.counters, &self.aliases.former_counters];
        named.or_else(|| aliases.iter().find_map(|table| table.get(name).copied()))
    }

    /// The counters that `formula` compares, in order.
    pub fn compared_counters(&self, formula: &NormalForm) -> Vec<CounterId> {
        let terms = formula.nodes().iter().flat_map(|node| match node {
            Core::Constraint(constraint) => constraint.terms.as_slice(),
            _ => &[],
        });
        sorted(terms.filter_map(|(_, name)| self.counter(name)).collect())
    }

    /// The counters that a guard or `formula` reads, or that are assigned to one of those, in order.
    /// The others change no verdict.
    pub fn relevant_counters(&self, formula: &NormalForm) -> Vec<CounterId> {
        let mut pending = self.compared_counters(formula);
        let mut sources = vec![Vec::new(); self.counters.len()];
        for action in &self.actions {
            pending.extend(action.when().counters().chain(action.guard().counters()));
            for (counter, term) in action.general_assignments() {
                sources[counter.index()].extend(term.variables().copied());
            }
        }
        let mut is_relevant = vec![false; self.counters.len()];
        while let Some(counter) = pending.pop() {
            is_relevant[counter.index()] = true;
            pending.append(&mut sources[counter.index()]);
        }
        self.counters().filter(|counter| is_relevant[counter.index()]).collect()
    }

    /// Every edge.
    pub fn edge_ids(&self) -> impl ExactSizeIterator<Item = EdgeId> + use<> {
        (0..self.edges.len()).map(EdgeId::new)
    }

    /// One edge.
    #[inline]
    pub fn edge(&self, edge: EdgeId) -> &Edge {
        &self.edges[edge.index()]
    }

    /// The edges that leave a state.
    #[inline]
    pub fn outgoing(&self, state: StateId) -> &[EdgeId] {
        self.outgoing.of(state.index())
    }

    /// Every action, in the order of their ids.
    pub fn actions(&self) -> impl ExactSizeIterator<Item = &Action> {
        self.actions.iter()
    }

    /// Whether some action has a [general assignment](Action::general_assignments).
    pub fn has_general_assignments(&self) -> bool {
        self.actions.iter().any(|action| !action.general_assignments().is_empty())
    }

    /// One action.
    #[inline]
    pub fn action(&self, action: ActionId) -> &Action {
        &self.actions[action.index()]
    }

    /// The ways for a run to begin.
    pub fn starts(&self) -> &[Start] {
        &self.starts
    }

    /// The counters' values at position 0, unless a guard of the start edge rejects them. Each
    /// parameter is taken as 0; [`first_values_with`](Self::first_values_with) takes others.
    pub fn first_values(&self, start: &Start) -> Option<Vec<Int>> {
        self.first_values_with(start, &[])
    }
}

pub(crate) fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}
