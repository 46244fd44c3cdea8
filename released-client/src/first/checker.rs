//! `flatmc-checker` as released.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::sync::Arc;
use std::time::Duration;

use aps_encoding::{EncodeError, Encoding};
use cltl_syntax::Formula;
use counter_system::{NameError, Run, System, Trace, Warning};
use flatmc_backends::{Backend, BackendError, Cancel};
use flatmc_checker::{
    Batch, CheckError, Checker, Engine, Evidence, Failure, Invariant, Method, Mode, Origin,
    Outcome, Progress, Proof, Reason, Undecided, Vacuity, Verdict, Witness, limits,
};

use crate::AutoTraits;

constants!(limits { PRODUCT_BYTES: usize, SEARCH_QUERY_SIZE: usize, JOBS: usize });

implements!(Batch<'static>: Send, Sync, Unpin, Debug);
functions!(Batch {
    fn find['a](this: &Batch<'a>, formula: &Formula) -> Result<Outcome, CheckError>;
    fn verify['a](this: &Batch<'a>, formula: &Formula) -> Result<Outcome, CheckError>;
    fn check['a](this: &Batch<'a>, mode: Mode, formula: &Formula) -> Result<Outcome, CheckError>;
    fn encode['a](
        this: &Batch<'a>, mode: Mode, formula: &Formula, depth: usize
    ) -> Result<Encoding, CheckError>;
    fn warnings['a](this: &Batch<'a>) -> Vec<Warning>;
    fn deep_dead_end['a](this: &Batch<'a>) -> Option<Warning>;
});

implements!(Checker: Send, Sync, Unpin, Default, Debug);
functions!(Checker {
    fn new() -> Checker;
    fn engine(this: Checker, engine: Engine) -> Checker;
    fn depth(this: Checker, depth: usize) -> Checker;
    fn max_depth(this: Checker, depth: usize) -> Checker;
    fn minimal(this: Checker, minimal: bool) -> Checker;
    fn timeout(this: Checker, timeout: Duration) -> Checker;
    fn jobs(this: Checker, jobs: usize) -> Checker;
    fn backends(this: Checker, backends: impl IntoIterator<Item = Arc<dyn Backend>>) -> Checker;
    fn cancel_token(this: Checker, cancel: Cancel) -> Checker;
    fn on_progress(this: Checker, report: impl Fn(&Progress) + Send + Sync + 'static) -> Checker;
    fn allow_unknown(this: Checker, allow: bool) -> Checker;
    fn batch(this: &Checker, system: impl Into<Arc<System>>) -> Batch<'_>;
    fn sat(this: &Checker, formula: &Formula) -> Result<Outcome, CheckError>;
});

implements!(Engine: Copy, Debug, Default, Eq, AutoTraits);
some_variants!(Engine { Auto, Flat });

implements!(Progress: Clone, Debug, Default, Eq, AutoTraits);
some_fields!(Progress { depths: Vec<usize>, proving: bool, refuted_depth: usize });

implements!(CheckError: Send, Sync, Unpin, Clone, std::error::Error);
implements!(CheckError: From<NameError>, From<EncodeError>);
some_variants!(CheckError {
    Name(NameError), Encode(EncodeError), NoBackend(Vec<Failure>),
    Contradiction { refuter: String, refuted: usize, finder: String, found: usize, .. },
    Threads(String), Internal(String),
});

implements!(Failure: Send, Sync, Unpin, Clone, std::error::Error);
some_fields!(Failure { backend: String, error: Arc<BackendError> });

implements!(Evidence: Clone, Debug, AutoTraits);
all_variants!(Evidence { Witness(Witness), Proof(Proof), Undecided(Undecided) });

implements!(Invariant: Clone, Debug, Eq, AutoTraits);
some_fields!(Invariant { state: String, cases: Vec<Vec<String>> });

implements!(Method: Copy, Debug, Eq, AutoTraits);
some_variants!(Method { Exhaustive { configurations: usize, .. }, ControlGraph, Invariants });

implements!(Mode: Copy, Debug, Eq, AutoTraits);
some_variants!(Mode { Find, Verify });

implements!(Outcome: Send, Sync, Unpin, Clone, Debug);
some_fields!(Outcome {
    verdict: Verdict, evidence: Evidence, elapsed: Duration, failures: Vec<Failure>,
});

implements!(Proof: Clone, Debug, Eq, Display, AutoTraits);
some_fields!(Proof {
    method: Method, invariants: Vec<Invariant>, rankings: Vec<String>, vacuity: Vacuity,
});

implements!(Reason: Copy, Debug, Eq, Display, AutoTraits);
some_variants!(Reason { Timeout, Cancelled, Depth, Size, NoCycle, GaveUp });

implements!(Undecided: Clone, Debug, Eq, AutoTraits);
some_fields!(Undecided { reason: Reason, refuted_depth: usize });

implements!(Vacuity: Copy, Debug, Eq, AutoTraits);
some_variants!(Vacuity { HasRun, NoRun, Open });

implements!(Verdict: Copy, Debug, Hash, Ord, Display, AutoTraits);
some_variants!(Verdict { Found, None, Holds, Violated, Unknown });

implements!(Origin: Clone, Debug, Eq, AutoTraits);
some_fields!(Origin { backend: String, depth: usize });

implements!(Witness: Clone, Debug, AutoTraits);
functions!(Witness {
    fn system(this: &Witness) -> &System;
    fn run(this: &Witness) -> &Run;
    fn trace(this: &Witness) -> Trace<'_>;
    fn origin(this: &Witness) -> Option<&Origin>;
    fn is_least(this: &Witness) -> Option<bool>;
});

same_type!(flatmc_checker::Cancel, Cancel);
same_type!(flatmc_checker::Formula, Formula);
same_type!(flatmc_checker::System, System);
same_type!(flatmc_checker::backends::Cancel, Cancel);
same_type!(flatmc_checker::encoding::Encoding, Encoding);
same_type!(flatmc_checker::model::System, System);
same_type!(flatmc_checker::syntax::Formula, Formula);
