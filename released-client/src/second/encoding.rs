//! What is new in `aps-encoding`.

use std::fmt::Debug;
use std::ops::{Add, AddAssign, Mul, Sub};

use aps_encoding::{
    EncodeError, Encoder, Guide, Model, Plan, Query, Schema, Sum, Sweeps, SweptRun, TermId,
    Variable, limits,
};
use cltl_syntax::{Int, NormalForm};
use counter_system::{CounterId, Run};

use crate::AutoTraits;

constants!(limits { SWEEPS: usize, STEPS_OF_A_LAST_SWEEP: usize });

some_variants!(EncodeError { Sweeps });

functions!(Encoder {
    fn without_finite_runs(this: Encoder) -> Encoder;
    fn formula(this: &Encoder) -> &NormalForm;
    fn size_per_position(this: &Encoder) -> usize;
    fn uses_arithmetic(this: &Encoder) -> bool;
    fn plan(this: &Encoder) -> Plan;
});

functions!(Model {
    fn sum(this: &Model, sum: &Sum) -> Int;
});

functions!(Query {
    fn flag(this: &mut Query, role: &'static str, position: usize) -> TermId;
    fn number(this: &mut Query, role: &'static str, position: usize) -> Sum;
    fn natural(this: &mut Query, role: &'static str, position: usize) -> Sum;
    fn ge(this: &mut Query, left: &Sum, right: &Sum) -> TermId;
    fn eq(this: &mut Query, left: &Sum, right: &Sum) -> TermId;
    fn implication(this: &mut Query, premise: TermId, conclusion: TermId) -> TermId;
    fn imply(this: &mut Query, premises: &[TermId], conclusion: TermId);
    fn imply_any(this: &mut Query, premises: &[TermId], conclusions: Vec<TermId>);
    fn imply_ge(this: &mut Query, premises: &[TermId], left: &Sum, right: &Sum);
    fn imply_eq(this: &mut Query, premises: &[TermId], left: &Sum, right: &Sum);
    fn select(
        this: &mut Query, role: &'static str, position: usize, cases: Vec<(TermId, Sum)>
    ) -> Sum;
    fn truths(this: &Query, model: &Model) -> Option<Vec<bool>>;
    fn evaluate(this: &Query, model: &Model) -> Option<Vec<bool>>;
});

implements!(Sum: Clone, Debug, Default, Eq, From<Variable>, std::iter::Sum, AutoTraits);
implements!(Sum: Add<&'static Sum, Output = Sum>, AddAssign<&'static Sum>);
implements!(&Sum: Add<Output = Sum>, Sub<Output = Sum>, Mul<&'static Int, Output = Sum>);
constants!(Sum { ZERO: Sum });
functions!(Sum {
    fn constant(constant: impl Into<Int>) -> Sum;
});

some_fields!(Schema { parameters: Vec<(CounterId, Int)> });

implements!(Guide: Debug, AutoTraits);
functions!(Guide {
    fn new(plan: Plan) -> Guide;
    fn grown_to(
        this: Guide, parts: usize, stop: &dyn Fn(usize) -> bool
    ) -> Result<Guide, EncodeError>;
    fn query(this: &Guide) -> &Query;
    fn goal(this: &Guide) -> TermId;
    fn suggest(this: &mut Guide, model: &Model) -> Option<Plan>;
});

implements!(Plan: Clone, Debug, AutoTraits);
functions!(Plan {
    fn with_bits(this: &Plan) -> Option<Plan>;
    fn moves(this: &Plan) -> usize;
});

implements!(Sweeps: Debug, AutoTraits);
functions!(Sweeps {
    fn new(plan: Plan) -> Sweeps;
    fn grown_to(
        this: Sweeps, sweeps: usize, stop: &dyn Fn(usize) -> bool
    ) -> Result<Sweeps, EncodeError>;
    fn query(this: &Sweeps) -> &Query;
    fn goal(this: &Sweeps) -> TermId;
    fn into_query(this: Sweeps) -> Query;
    fn decode(this: &Sweeps, model: &Model) -> Option<SweptRun>;
});

implements!(SweptRun: Clone, Debug, Eq, AutoTraits);
some_fields!(SweptRun { run: Run, depth: usize });
