//! What is new in `flatmc-checker`.

use std::fmt::Debug;
use std::time::Duration;

use aps_encoding::Sweeps;
use cltl_syntax::{Formula, Int, NodeId, Template};
use counter_system::Pump;
use flatmc_checker::{
    Batch, Bound, Caveat, CheckError, Checker, Failure, Method, Mode, Outcome, Proof,
    UnknownEngine, Verdict, Witness, limits,
};

use crate::AutoTraits;

constants!(limits { MEMORY_BYTES: usize });

functions!(Batch {
    fn expect['a, 'f](this: &Batch<'a>, checks: impl IntoIterator<Item = (Mode, &'f Formula)>);
    fn bound['a](this: &Batch<'a>, template: &Template) -> Result<Bound, CheckError>;
    fn caveats['a](this: &Batch<'a>, formula: &Formula, outcome: &Outcome) -> Vec<Caveat>;
    fn encode_sweeps['a](
        this: &Batch<'a>, mode: Mode, formula: &Formula, sweeps: usize
    ) -> Result<Sweeps, CheckError>;
});

implements!(Bound: Send, Sync, Unpin, Clone, Debug);
some_fields!(Bound {
    verdict: Verdict, holds_at: Option<Int>, proof: Option<Proof>, fails_at: Option<Int>,
    witness: Option<Witness>, pump: Option<Pump>, elapsed: Duration, failures: Vec<Failure>,
});

implements!(Caveat: Copy, Debug, Eq, AutoTraits);
some_variants!(Caveat {
    PremiseNeverHolds(NodeId), PremiseNeverHoldsAtStart(NodeId), Irrelevant(NodeId),
});

functions!(Checker {
    fn engines(
        this: Checker, names: impl IntoIterator<Item = impl AsRef<str>>
    ) -> Result<Checker, UnknownEngine>;
    fn confirm(this: Checker, confirm: bool) -> Checker;
    fn reductions(this: Checker, reduces: bool) -> Checker;
    fn memory(this: Checker, bytes: usize) -> Checker;
});

some_variants!(CheckError { Unconfirmed { refuter: String, finder: String, .. } });

implements!(UnknownEngine: Clone, Eq, std::error::Error, AutoTraits);
some_fields!(UnknownEngine { name: String, known: Vec<&'static str> });

some_variants!(Method {
    Flow, Tableau { sets: usize, .. }, LongestPaths, Formula, FlatModel { depth: usize, .. },
});
functions!(Method {
    fn name(this: Method) -> &'static str;
});

some_fields!(Proof { proved_by: &'static str, solvers: Vec<String>, facts: Vec<String> });

some_variants!(Verdict { Bounded, Unbounded });

functions!(Witness {
    fn found_by(this: &Witness) -> &'static str;
});

functions!(flatmc_checker {
    fn engine_names() -> Vec<&'static str>;
});
