//! What is new in `counter-system`.

use std::fmt::Debug;
use std::hash::Hash;
use std::str::FromStr;
use std::sync::Arc;

use cltl_syntax::{Diagnostic, Formula, Int, NormalForm, Span, Template};
use counter_system::formats::{ContentCause, UnknownFormat};
use counter_system::{
    Action, CounterId, Document, Edge, EdgeId, Format, FormulaOddity, FormulaWarning, Guard,
    InnerLoop, Kind, ModelCause, ModelError, ModelProperty, NameCause, Oddity, ParameterError,
    PropId, Pump, Question, RefusedProperty, Repeat, Run, RunError, Segment, Start, StateId,
    System, SystemBuilder, Trace, formats, limits,
};

use crate::AutoTraits;

implements!(ContentCause: Clone, Eq, std::error::Error, AutoTraits);
some_variants!(ContentCause {
    Xml(String), Unsupported(String), Undeclared { kind: &'static str, name: String },
    DeclaredTwice(String), Missing { element: String, part: String }, Inconsistent(String), TooDeep,
    TooManyTerms, TooManyDigits, FormulaTooLarge,
});

implements!(Document: Clone, Debug, AutoTraits);
some_fields!(Document { system: System, properties: Vec<ModelProperty> });

implements!(ModelProperty: Clone, Debug, Eq, AutoTraits);
some_fields!(ModelProperty {
    name: String, description: Option<String>, text: String, question: Question, span: Option<Span>,
});

implements!(Question: Copy, Debug, Eq, AutoTraits);
some_variants!(Question { AsCommanded, AllRuns, SomeRun, Bound });

implements!(RefusedProperty: Clone, Debug, Eq, AutoTraits);
some_fields!(RefusedProperty { name: String, error: ModelError });

some_variants!(ModelCause { LateParameter(String), StrictKey, Content(ContentCause) });

implements!(Format: Copy, Debug, Default, Eq, Hash, FromStr<Err = UnknownFormat>, AutoTraits);
some_variants!(Format { Dot, Pnml, Spec, ThresholdAutomaton });
functions!(Format {
    fn of_extension(extension: &str) -> Option<Format>;
    fn name(this: Format) -> &'static str;
    fn read(this: Format, text: &str) -> Result<Document, ModelError>;
});

implements!(UnknownFormat: Clone, Eq, std::error::Error, AutoTraits);

functions!(formats {
    fn is_contest_xml(text: &str) -> bool;
    fn read_contest_properties(
        text: &str, system: &System
    ) -> Result<Vec<Result<ModelProperty, RefusedProperty>>, ModelError>;
});

constants!(limits { EXPRESSION_NESTING: usize, EXPANDED_TERMS: usize, LOOP_NESTING: usize });

functions!(SystemBuilder {
    fn start_with_parameters(
        this: &mut SystemBuilder, state: StateId, parameters: impl IntoIterator<Item = CounterId>,
        action: Action
    );
    fn labelled_edge(
        this: &mut SystemBuilder, source: StateId, target: StateId, action: Action,
        props: impl IntoIterator<Item = PropId>
    ) -> EdgeId;
});

some_variants!(RunError {
    MayGetStuck, InnerLoop { segment: usize }, Undecided { segment: usize, step: usize },
});

functions!(Trace {
    fn truth(this: &Trace<'_>, formula: &Formula) -> Option<bool>;
});

implements!(FormulaOddity: Clone, Eq, std::error::Error, AutoTraits);
some_variants!(FormulaOddity {
    ImpliesIff, SplitWord { word: String, reading: String }, WholeWord(String),
    InputAndOutput(String), SamePosition { input: String, output: String },
});
functions!(FormulaOddity {
    fn kind(this: &FormulaOddity) -> &'static str;
});

same_type!(FormulaWarning, Diagnostic<FormulaOddity>);

some_variants!(Oddity {
    UpdatedAndUnchanged(String), NameTaken { name: String, goes_by: String },
    UnclearMove { input: String, output: String },
    TwoMeanings { name: String, first: &'static str, second: &'static str }, Probabilities,
    DroppedEdge, SpaceInName(String),
});
functions!(Oddity {
    fn kind(this: &Oddity) -> &'static str;
});

some_variants!(NameCause { NoEdge(String) });

implements!(InnerLoop: Clone, Debug, Eq, Hash, AutoTraits);
some_fields!(InnerLoop { from: usize, to: usize, repeat: Int });
functions!(InnerLoop {
    fn new(from: usize, to: usize, repeat: Int) -> InnerLoop;
});

implements!(ParameterError: Clone, Eq, std::error::Error, AutoTraits);
some_variants!(ParameterError {
    Unknown { name: String, nearest: Option<String>, .. }, NotAllowed(String, Int),
});

implements!(Pump: Clone, Debug, Default, Eq, AutoTraits);
some_fields!(Pump { rounds: Vec<(usize, Int)>, parameters: Vec<(CounterId, Int)> });
functions!(Pump {
    fn new(rounds: Vec<(usize, Int)>, parameters: Vec<(CounterId, Int)>) -> Pump;
    fn applied(this: &Pump, run: &Run, times: &Int) -> Option<Run>;
    fn beats_every_value(this: &Pump, system: &System, run: &Run, template: &Template) -> bool;
});

some_fields!(Run { parameters: Vec<(CounterId, Int)> });
functions!(Run {
    fn is_flat(this: &Run) -> bool;
    fn flattened(this: &Run, most_steps: usize) -> Option<Run>;
    fn finite(start: usize, segments: Vec<Segment>) -> Run;
    fn with_parameters(this: Run, parameters: Vec<(CounterId, Int)>) -> Run;
    fn with_segments(this: &Run, segments: Vec<Segment>) -> Run;
    fn is_finite(this: &Run) -> bool;
});

some_fields!(Segment { inner: Vec<InnerLoop> });
functions!(Segment {
    fn with_inner(this: Segment, inner: impl IntoIterator<Item = InnerLoop>) -> Segment;
    fn of_parts(parts: impl IntoIterator<Item = Segment>, repeat: Repeat) -> Segment;
    fn parts(this: &Segment) -> Vec<Segment>;
    fn round_length(this: &Segment) -> Int;
});

functions!(Edge {
    fn is_deadlock(this: &Edge) -> bool;
});

some_variants!(Kind { Automaton });

some_fields!(Start { parameters: Vec<CounterId> });

functions!(System {
    fn without_enabledness(this: &Arc<System>, formula: &NormalForm) -> (Arc<System>, NormalForm);
    fn formula_warnings(this: &System, formula: &Formula) -> Vec<FormulaWarning>;
    fn resolve(this: &System, formula: &Formula) -> Formula;
    fn parameters(this: &System) -> Vec<CounterId>;
    fn first_values_with(
        this: &System, start: &Start, parameters: &[(CounterId, Int)]
    ) -> Option<Vec<Int>>;
    fn start_condition(this: &System, start: &Start) -> Guard;
    fn with_parameter(this: System, name: &str, value: &Int) -> Result<System, ParameterError>;
    fn with_stutter_all(this: System) -> System;
    fn stutters_when_blocked(this: &System) -> bool;
    fn deadlock_loop(this: &System, state: StateId) -> Option<EdgeId>;
    fn unguarded_edge(this: &System, state: StateId) -> Option<EdgeId>;
    fn is_never_stuck(this: &System) -> bool;
    fn edge_props(this: &System, edge: EdgeId) -> &[PropId];
    fn position_props(this: &System, edge: EdgeId) -> &[PropId];
});

functions!(counter_system {
    fn is_contest_xml(text: &str) -> bool;
    fn read_contest_properties(
        text: &str, system: &System
    ) -> Result<Vec<Result<ModelProperty, RefusedProperty>>, ModelError>;
});

same_type!(counter_system::formats::Document, Document);
same_type!(counter_system::formats::Format, Format);
same_type!(counter_system::formats::ModelCause, ModelCause);
same_type!(counter_system::formats::ModelError, ModelError);
same_type!(counter_system::formats::ModelProperty, ModelProperty);
same_type!(counter_system::formats::Question, Question);
same_type!(counter_system::formats::RefusedProperty, RefusedProperty);
