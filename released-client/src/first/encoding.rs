//! `aps-encoding` as released.

use std::fmt::Debug;
use std::hash::Hash;
use std::ops::Range;
use std::sync::Arc;

use aps_encoding::{
    EncodeError, Encoder, Encoding, Loop, Model, Position, Query, Schema, Sort, Term, TermId,
    Usage, Value, Variable, limits,
};
use cltl_syntax::{Constraint, Int, Literal, NormalForm};
use counter_system::{EdgeId, PropId, Repeat, Run, StateId, System};

use crate::AutoTraits;

constants!(limits { DEPTH: usize, QUERY_SIZE: usize });

implements!(EncodeError: Clone, Eq, std::error::Error, AutoTraits);
some_variants!(EncodeError { Depth, TooLarge, Stopped });

implements!(Encoder: Clone, Debug, AutoTraits);
functions!(Encoder {
    fn new(system: impl Into<Arc<System>>, formula: NormalForm) -> Encoder;
    fn restricted(this: Encoder, usage: impl Fn(EdgeId) -> Usage) -> Encoder;
    fn least_depth(this: &Encoder) -> Option<usize>;
    fn encode(this: &Encoder, depth: usize) -> Result<Encoding, EncodeError>;
    fn encode_until(
        this: &Encoder, depth: usize, stop: &dyn Fn(usize) -> bool
    ) -> Result<Encoding, EncodeError>;
});

implements!(Encoding: Clone, Debug, AutoTraits);
functions!(Encoding {
    fn query(this: &Encoding) -> &Query;
    fn decode(this: &Encoding, model: &Model) -> Option<Schema>;
});

implements!(Model: Clone, Debug, Default, Eq, FromIterator<Value>, AutoTraits);
functions!(Model {
    fn value(this: &Model, variable: Variable) -> Option<&Value>;
});

implements!(Query: Clone, Debug, Default, AutoTraits);
functions!(Query {
    fn is_satisfied_by(this: &Query, model: &Model) -> bool;
    fn to_smtlib(this: &Query) -> String;
    fn variables(this: &Query) -> impl ExactSizeIterator<Item = (Variable, Sort)>;
    fn name(this: &Query, variable: Variable) -> String;
    fn terms(this: &Query) -> impl ExactSizeIterator<Item = &Term>;
    fn assertions(this: &Query) -> &[TermId];
    fn size(this: &Query) -> usize;
    fn boolean(this: &mut Query) -> TermId;
    fn integer(this: &mut Query) -> Variable;
    fn not(this: &mut Query, term: TermId) -> TermId;
    fn and(this: &mut Query, operands: impl IntoIterator<Item = TermId>) -> TermId;
    fn or(this: &mut Query, operands: impl IntoIterator<Item = TermId>) -> TermId;
    fn at_least(this: &mut Query, constraint: Constraint<Variable>) -> TermId;
    fn assert(this: &mut Query, term: TermId);
});

implements!(Sort: Copy, Debug, Eq, Hash, AutoTraits);
all_variants!(Sort { Bool, Int });

implements!(Term: Clone, Debug, Eq, Hash, AutoTraits);
all_variants!(Term {
    Constant(bool), Variable(Variable), Not(TermId), And(Vec<TermId>), Or(Vec<TermId>),
    AtLeast(Constraint<Variable>),
});

implements!(TermId: Copy, Debug, Hash, Ord, AutoTraits);
constants!(TermId { FALSE: TermId, TRUE: TermId });
functions!(TermId {
    fn index(this: TermId) -> usize;
});

implements!(Value: Clone, Debug, Eq, AutoTraits);
all_variants!(Value { Bool(bool), Int(Int) });
implements!(Model: FromIterator<Value>);

implements!(Variable: Copy, Debug, Hash, Ord, AutoTraits);
functions!(Variable {
    fn index(this: Variable) -> usize;
});

implements!(Loop: Clone, Debug, Eq, AutoTraits);
some_fields!(Loop { positions: Range<usize>, backward: EdgeId, visits: Repeat });

implements!(Position: Clone, Debug, Eq, AutoTraits);
some_fields!(Position {
    state: StateId, forward: Option<EdgeId>, labels: Vec<Literal>, chosen: Vec<PropId>,
});

implements!(Schema: Clone, Debug, Eq, AutoTraits);
some_fields!(Schema { start: usize, positions: Vec<Position>, loops: Vec<Loop> });
functions!(Schema {
    fn describe(this: &Schema, system: &System, formula: &NormalForm) -> Vec<String>;
    fn run(this: &Schema) -> Run;
});

implements!(Usage: Copy, Debug, Ord, AutoTraits);
all_variants!(Usage { Never, Finite, Any });
