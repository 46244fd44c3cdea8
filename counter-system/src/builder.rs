//! Building a system in code.

use cltl_syntax::canonical_name;

use crate::graph::Adjacency;
use crate::system::{EdgeLabels, Place, State, Table, sorted};
use crate::{Action, ActionId, CounterId, Edge, EdgeId, LabelId, PropId, Start, StateId, System};

/// Builds a [`System`]. The ids that it takes must be ones that it gave.
///
/// ```
/// use cltl_syntax::{Constraint, Int};
/// use counter_system::{Action, Change, Guard, SystemBuilder};
///
/// let mut builder = SystemBuilder::new();
/// let (x, full) = (builder.counter("x"), builder.proposition("full"));
/// let (filling, done) = (builder.state("filling", []), builder.state("done", [full]));
/// let enough = Guard::any([vec![Constraint { terms: vec![(Int::ONE, x)], bound: 10.into() }]]);
/// builder.start(filling, Action::default());
/// builder.edge(filling, filling, Action::default().with_update(x, Change::Add(Int::ONE)));
/// builder.edge(filling, done, Action::default().with_guard(enough));
/// assert!(builder.build().is_flat());
/// ```
#[derive(Clone, Debug, Default)]
pub struct SystemBuilder {
    pub(crate) system: System,
}

impl SystemBuilder {
    /// A builder with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// A builder with the kind, the counters and the propositions of `system`, under the same ids.
    pub fn with_names_of(system: &System) -> Self {
        let (counters, propositions) = (system.counters.clone(), system.propositions.clone());
        let (kind, aliases) = (system.kind, system.aliases.clone());
        Self { system: System { kind, counters, propositions, aliases, ..System::default() } }
    }

    /// The counter with this name, declared if it is new.
    pub fn counter(&mut self, name: &str) -> CounterId {
        CounterId::new(intern(&mut self.system.counters, &canonical_name(name)))
    }

    /// The proposition with this name, declared if it is new.
    pub fn proposition(&mut self, name: &str) -> PropId {
        PropId::new(intern(&mut self.system.propositions, &canonical_name(name)))
    }

    /// Adds a state.
    pub fn state(&mut self, name: &str, props: impl IntoIterator<Item = PropId>) -> StateId {
        self.placed_state(name, props.into_iter().collect(), Place::default())
    }

    /// Lets a run begin at `state`, with the values that `action` makes of counters of 0.
    pub fn start(&mut self, state: StateId, action: Action) {
        self.start_with_parameters(state, [], action);
    }

    /// Like [`start`](Self::start), but the `parameters` begin as any integers with which the
    /// action's guards hold.
    pub fn start_with_parameters(
        &mut self,
        state: StateId,
        parameters: impl IntoIterator<Item = CounterId>,
        action: Action,
    ) {
        let (action, parameters) = (self.action(action), sorted(parameters.into_iter().collect()));
        self.system.starts.push(Start { state, action, number: None, parameters });
    }

    /// Adds an edge. Edges are numbered in the order in which they are added.
    pub fn edge(&mut self, source: StateId, target: StateId, action: Action) -> EdgeId {
        let (action, number) = (self.action(action), self.system.edges.len());
        self.link(source, target, action, Some(number), Place::default())
    }

    /// Adds an edge whose `props` hold at the position that it leaves.
    pub fn labelled_edge(
        &mut self,
        source: StateId,
        target: StateId,
        action: Action,
        props: impl IntoIterator<Item = PropId>,
    ) -> EdgeId {
        let edge = self.edge(source, target, action);
        self.label_edge(edge, props.into_iter().collect());
        edge
    }

    /// The finished system.
    pub fn build(self) -> System {
        let mut system = self.system;
        let sources = system.edges.iter().enumerate();
        let pairs = sources.map(|(id, edge)| (edge.source.index(), EdgeId::new(id)));
        system.outgoing = Adjacency::new(system.states.len(), pairs);
        system
    }

    pub(crate) fn placed_state(&mut self, name: &str, props: Vec<PropId>, place: Place) -> StateId {
        let name = intern(&mut self.system.names, name) as u32;
        let label = self.label(props);
        self.system.states.push(State { name, label, place });
        StateId::new(self.system.states.len() - 1)
    }

    pub(crate) fn label(&mut self, props: Vec<PropId>) -> LabelId {
        LabelId::new(self.system.labels.insert_full(sorted(props).into()).0)
    }

    /// Gives an edge its propositions. Its source must have its own by now.
    pub(crate) fn label_edge(&mut self, edge: EdgeId, props: Vec<PropId>) {
        if !props.is_empty() {
            let all = [self.system.props(self.system.edge(edge).source), &props].concat();
            let labels = EdgeLabels { own: self.label(props), position: self.label(all) };
            self.system.edges[edge.index()].labels = Some(labels);
        }
    }

    pub(crate) fn action(&mut self, action: Action) -> ActionId {
        ActionId::new(self.system.actions.insert_full(action).0)
    }

    pub(crate) fn link(
        &mut self,
        source: StateId,
        target: StateId,
        action: ActionId,
        number: Option<usize>,
        place: Place,
    ) -> EdgeId {
        let number = number.map(|number| number as u32);
        self.system.edges.push(Edge {
            source,
            target,
            action,
            number,
            place,
            labels: None,
            deadlock: false,
        });
        EdgeId::new(self.system.edges.len() - 1)
    }
}

fn intern(table: &mut Table<Box<str>>, name: &str) -> usize {
    table.get_index_of(name).unwrap_or_else(|| table.insert_full(name.into()).0)
}
