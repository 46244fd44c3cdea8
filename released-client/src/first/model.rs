//! `counter-system` as released.

use std::fmt::Debug;
use std::hash::Hash;

use cltl_syntax::{Constraint, Formula, Int, NodeId, NormalForm, Pattern, Span, SyntaxCause};
use counter_system::graph::Adjacency;
use counter_system::{
    Action, ActionId, Change, CounterId, Edge, EdgeId, Finding, Guard, Kind, LabelId, ModelCause,
    ModelError, NameCause, NameError, Oddity, PropId, Repeat, Run, RunError, Scope, Segment,
    SegmentValues, Start, StateId, Step, System, SystemBuilder, Trace, Warning, graph, limits,
};

use crate::AutoTraits;

implements!(Adjacency<u8>: Clone, Debug, Default, AutoTraits);
functions!(Adjacency {
    fn new[T: Copy](nodes: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Adjacency<T>;
    fn of[T: Copy](this: &Adjacency<T>, node: usize) -> &[T];
});

functions!(graph {
    fn components[I: Iterator<Item = usize>](
        nodes: usize, successors: impl Fn(usize) -> I
    ) -> Vec<u32>;
    fn distances[I: Iterator<Item = usize>](
        nodes: usize, sources: impl IntoIterator<Item = usize>, successors: impl Fn(usize) -> I
    ) -> Vec<Option<u32>>;
});

constants!(limits {
    FILE_BYTES: usize,
    EDGES: usize,
    SUBGRAPH_NESTING: usize,
    ALTERNATIVES: usize,
    COMPARISONS: usize,
});

implements!(Action: Clone, Debug, Eq, Hash, Default, AutoTraits);
functions!(Action {
    fn with_update(this: Action, counter: CounterId, change: Change) -> Action;
    fn with_when(this: Action, when: Guard) -> Action;
    fn with_guard(this: Action, guard: Guard) -> Action;
    fn when(this: &Action) -> &Guard;
    fn updates(this: &Action) -> &[(CounterId, Change)];
    fn guard(this: &Action) -> &Guard;
    fn change(this: &Action, counter: CounterId) -> Option<&Change>;
    fn fire(this: &Action, values: &mut [Int]) -> bool;
    fn precondition(this: &Action) -> Guard;
});

implements!(Change: Clone, Debug, Eq, Hash, AutoTraits);
all_variants!(Change { Add(Int), Reset(Int) });
functions!(Change {
    fn apply(this: &Change, value: &mut Int);
});

implements!(Guard: Clone, Debug, Eq, Hash, AutoTraits);
constants!(Guard { ALWAYS: Guard });
functions!(Guard {
    fn any(alternatives: impl IntoIterator<Item = Vec<Constraint<CounterId>>>) -> Guard;
    fn alternatives(this: &Guard) -> &[Vec<Constraint<CounterId>>];
    fn holds(this: &Guard, values: &[Int]) -> bool;
    fn counters(this: &Guard) -> impl Iterator<Item = CounterId>;
});

implements!(SystemBuilder: Clone, Debug, Default, AutoTraits);
functions!(SystemBuilder {
    fn new() -> SystemBuilder;
    fn with_names_of(system: &System) -> SystemBuilder;
    fn counter(this: &mut SystemBuilder, name: &str) -> CounterId;
    fn proposition(this: &mut SystemBuilder, name: &str) -> PropId;
    fn state(
        this: &mut SystemBuilder, name: &str, props: impl IntoIterator<Item = PropId>
    ) -> StateId;
    fn start(this: &mut SystemBuilder, state: StateId, action: Action);
    fn edge(this: &mut SystemBuilder, source: StateId, target: StateId, action: Action) -> EdgeId;
    fn build(this: SystemBuilder) -> System;
});

implements!(ModelCause: Clone, Eq, std::error::Error, AutoTraits);
some_variants!(ModelCause {
    Unexpected { expected: &'static str, found: String }, Unclosed(&'static str), Undirected,
    Attribute { attribute: &'static str, cause: SyntaxCause }, NearMiss(String),
    Misplaced { attribute: &'static str, owner: &'static str }, RepeatedAttribute(&'static str),
    UpdatedTwice(String), NoInitialState, UnknownInitialState(String), StartIsNoState(String),
    MixedKinds(&'static str), NoMove, TooLarge, TooManyEdges, TooDeep, TooManyAlternatives,
});

implements!(Finding: Clone, Debug, Eq, AutoTraits);
some_fields!(Finding { node: NodeId, position: Int, holds: bool, scope: Option<Scope>, met: bool });

implements!(RunError: Clone, Eq, std::error::Error, AutoTraits);
some_variants!(RunError {
    Shape, Start, Foreign { segment: usize, step: usize },
    Disconnected { segment: usize, step: usize },
    Guard { segment: usize, step: usize, round: Int },
});

implements!(Scope: Clone, Debug, Eq, AutoTraits);
some_fields!(Scope { end: Int, value: Int });

implements!(SegmentValues: Clone, Debug, Eq, AutoTraits);
some_fields!(SegmentValues {
    position: Int, entry: Vec<Int>, second: Vec<Int>, drift: Vec<Int>, exit: Option<Vec<Int>>,
});

implements!(Trace<'static>: Clone, Debug, AutoTraits);
functions!(Trace {
    fn explain(this: &Trace<'_>, formula: &Formula) -> Vec<Finding>;
    fn new['a](system: &'a System, run: &'a Run) -> Result<Trace<'a>, RunError>;
    fn segment_values['s, 'a](this: &'s Trace<'a>) -> &'s [SegmentValues];
    fn values_at['a](this: &Trace<'a>, position: &Int) -> Vec<Int>;
    fn satisfies(this: &Trace<'_>, formula: &Formula) -> bool;
});

implements!(ActionId: Copy, Debug, Hash, Ord, AutoTraits);
functions!(ActionId {
    fn index(this: ActionId) -> usize;
});

implements!(CounterId: Copy, Debug, Hash, Ord, AutoTraits);
functions!(CounterId {
    fn index(this: CounterId) -> usize;
});

implements!(EdgeId: Copy, Debug, Hash, Ord, AutoTraits);
implements!(Step: From<EdgeId>);
functions!(EdgeId {
    fn index(this: EdgeId) -> usize;
});

implements!(LabelId: Copy, Debug, Hash, Ord, AutoTraits);
functions!(LabelId {
    fn index(this: LabelId) -> usize;
});

implements!(PropId: Copy, Debug, Hash, Ord, AutoTraits);
functions!(PropId {
    fn index(this: PropId) -> usize;
});

implements!(StateId: Copy, Debug, Hash, Ord, AutoTraits);
functions!(StateId {
    fn index(this: StateId) -> usize;
});

implements!(Oddity: Clone, Eq, std::error::Error, AutoTraits);
some_variants!(Oddity {
    DeadEnd(String), Blocked { state: String, values: String },
    GuardAfterReset { from: String, to: String, counter: String }, NeverUpdated(String),
    Replaced(&'static str), Unreachable(String), MissingComma(String),
});

implements!(NameCause: Clone, Eq, std::error::Error, AutoTraits);
some_variants!(NameCause {
    Proposition(String), Pattern(String), Counter(String), Split(String), NeedsModel(String),
});

implements!(Repeat: Clone, Debug, Eq, Hash, AutoTraits);
all_variants!(Repeat { Times(Int), Forever });
constants!(Repeat { ONCE: Repeat });
functions!(Repeat {
    fn times(this: &Repeat) -> Option<&Int>;
});

implements!(Run: Clone, Debug, Eq, Hash, AutoTraits);
some_fields!(Run { start: usize, segments: Vec<Segment> });
functions!(Run {
    fn folded(this: &Run, system: &System) -> Run;
    fn new(start: usize, segments: Vec<Segment>) -> Run;
    fn prefix_length(this: &Run) -> Int;
    fn written_steps(this: &Run) -> usize;
});

implements!(Segment: Clone, Debug, Eq, Hash, AutoTraits);
some_fields!(Segment { steps: Vec<Step>, repeat: Repeat });
functions!(Segment {
    fn new(steps: impl IntoIterator<Item = impl Into<Step>>, repeat: Repeat) -> Segment;
});

implements!(Step: Clone, Debug, Eq, Hash, From<EdgeId>, AutoTraits);
some_fields!(Step { edge: EdgeId, chosen: Box<[PropId]> });
functions!(Step {
    fn choosing(edge: EdgeId, chosen: impl IntoIterator<Item = PropId>) -> Step;
    fn props['a](this: &'a Step, system: &'a System) -> &'a [PropId];
});

implements!(Edge: Clone, Debug, Eq, AutoTraits);
some_fields!(Edge { source: StateId, target: StateId, action: ActionId });
functions!(Edge {
    fn number(this: &Edge) -> Option<usize>;
    fn span(this: &Edge) -> Option<Span>;
});

implements!(Kind: Copy, Debug, Default, Eq, AutoTraits);
some_variants!(Kind { Counters, Mealy, Universal });

implements!(Start: Clone, Debug, Eq, AutoTraits);
some_fields!(Start { state: StateId, action: ActionId, number: Option<usize> });

implements!(System: Clone, Debug, Default, AutoTraits);
functions!(System {
    fn from_dot(text: &str) -> Result<System, ModelError>;
    fn from_dot_starting_at(text: &str, initial: &str) -> Result<System, ModelError>;
    fn warnings(this: &System) -> Vec<Warning>;
    fn unknown_names(this: &System, formula: &Formula, declared: &[String]) -> Vec<NameError>;
    fn reachable(this: &System) -> Vec<bool>;
    fn dead_ends(this: &System) -> Vec<StateId>;
    fn state_on_two_loops(this: &System) -> Option<StateId>;
    fn is_flat(this: &System) -> bool;
    fn universal(formula: &Formula) -> System;
    fn with_stutter(this: System) -> System;
    fn kind(this: &System) -> Kind;
    fn states(this: &System) -> impl ExactSizeIterator<Item = StateId> + use<>;
    fn state_name(this: &System, state: StateId) -> &str;
    fn state_span(this: &System, state: StateId) -> Option<Span>;
    fn label(this: &System, state: StateId) -> LabelId;
    fn props(this: &System, state: StateId) -> &[PropId];
    fn propositions(this: &System) -> impl ExactSizeIterator<Item = PropId> + use<>;
    fn proposition_name(this: &System, proposition: PropId) -> &str;
    fn proposition(this: &System, name: &str) -> Option<PropId>;
    fn matching(this: &System, pattern: &Pattern) -> Vec<PropId>;
    fn counters(this: &System) -> impl ExactSizeIterator<Item = CounterId> + use<>;
    fn counter_name(this: &System, counter: CounterId) -> &str;
    fn counter(this: &System, name: &str) -> Option<CounterId>;
    fn compared_counters(this: &System, formula: &NormalForm) -> Vec<CounterId>;
    fn relevant_counters(this: &System, formula: &NormalForm) -> Vec<CounterId>;
    fn edge_ids(this: &System) -> impl ExactSizeIterator<Item = EdgeId> + use<>;
    fn edge(this: &System, edge: EdgeId) -> &Edge;
    fn outgoing(this: &System, state: StateId) -> &[EdgeId];
    fn actions(this: &System) -> impl ExactSizeIterator<Item = &Action>;
    fn action(this: &System, action: ActionId) -> &Action;
    fn starts(this: &System) -> &[Start];
    fn first_values(this: &System, start: &Start) -> Option<Vec<Int>>;
});

functions!(counter_system {
    fn nearest['a](name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str>;
});

same_type!(counter_system::ModelError, cltl_syntax::Diagnostic<ModelCause>);
same_type!(counter_system::NameError, cltl_syntax::Diagnostic<NameCause>);
same_type!(counter_system::Warning, cltl_syntax::Diagnostic<Oddity>);
