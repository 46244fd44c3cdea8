//! What a worker does with one slice of time.

use std::sync::Arc;
use std::time::Duration;

use aps_encoding::{EncodeError, Encoder, Usage};
use flatmc_backends::{Answer, Backend, BackendError, Cancel, Unknown};

use crate::budget::Halt;
use crate::exploration::{Decision, Explorer, Prospect};
use crate::pipeline::Problem;
use crate::proof::{Advance, Prover};
use crate::reduction::Reduced;
use crate::{CheckError, Origin, Proof, Witness};

/// What the jobs of one check share.
#[derive(Clone)]
pub(crate) struct Search {
    pub(crate) problem: Problem,
    pub(crate) reduced: Arc<Reduced>,
    pub(crate) encoder: Arc<Encoder>,
}

/// A method that needs no solver, and goes on where its last slice ended.
pub(super) enum Resumable {
    Explorer(Box<Explorer>),
    Prover(Box<Prover>),
}

impl Resumable {
    /// Its share of the time, against about three for all the flat jobs together.
    pub(super) fn share(&self) -> f64 {
        match self {
            Self::Explorer(explorer) if explorer.prospect == Prospect::Poor => 0.1,
            Self::Explorer(_) => 1.5,
            Self::Prover(_) => 3.0,
        }
    }
}

pub(super) enum Report {
    Witness(Witness),
    Proof(Proof),
    Refuted,
    /// The slice ended.
    Paused(Option<Resumable>),
    /// The prover goes on, and has an encoder with fewer edges to offer.
    Narrowed(Resumable, Arc<Encoder>),
    /// More time would not help this job.
    GaveUp,
    TooLarge,
    Failed(BackendError),
    Fatal(CheckError),
}

/// The time that a job may take, and the token that ends it early.
pub(super) struct Slice {
    pub(super) time: Duration,
    pub(super) stop: Cancel,
}

impl Search {
    pub(super) fn resume(&self, mut work: Resumable, Slice { time, stop }: &Slice) -> Report {
        let slice = stop.child(*time);
        let halt = match &mut work {
            Resumable::Explorer(explorer) => match explorer.resume(&slice) {
                Ok(Decision::Proof(proof)) => return Report::Proof(proof),
                Ok(Decision::Run(run)) => {
                    return Witness::accept(&self.problem, &run, None, stop)
                        .map_or_else(Report::Fatal, Report::Witness);
                }
                Err(halt) => halt,
            },
            Resumable::Prover(prover) => match prover.resume(&slice) {
                Ok(Advance::Proved(proof)) => return Report::Proof(proof),
                Ok(Advance::Narrowed(usage)) => {
                    let usage = self.reduced.on_merged_edges(usage, Usage::Never);
                    let encoder =
                        Encoder::clone(&self.encoder).restricted(|edge| usage[edge.index()]);
                    return Report::Narrowed(work, encoder.into());
                }
                Err(halt) => halt,
            },
        };
        if halt == Halt::Time { Report::Paused(Some(work)) } else { Report::GaveUp }
    }

    /// Also gives the size of the query, if it was built. The slice starts once it is.
    pub(super) fn solve(
        &self,
        depth: usize,
        (backend, configuration): (&dyn Backend, usize),
        largest: usize,
        Slice { time, stop }: &Slice,
    ) -> (Report, Option<usize>) {
        let encoding =
            match self.encoder.encode_until(depth, &|size| size > largest || stop.is_cancelled()) {
                Ok(encoding) => encoding,
                Err(EncodeError::Stopped) if stop.is_cancelled() => {
                    return (Report::Paused(None), None);
                }
                Err(_) => return (Report::TooLarge, None),
            };
        let slice = stop.child(*time);
        let report = match backend.check(encoding.query(), configuration, &slice) {
            Ok(Answer::Unsat) => Report::Refuted,
            Ok(Answer::Unknown(Unknown::Cancelled)) if slice.is_cancelled() => Report::Paused(None),
            Ok(Answer::Unknown(_)) => Report::GaveUp,
            Ok(Answer::Sat(model)) => match encoding.decode(&model) {
                None => Report::Failed(BackendError::Garbage(
                    "its model does not satisfy the query".to_owned(),
                )),
                Some(schema) => {
                    if tracing::enabled!(tracing::Level::TRACE) {
                        let lines = schema.describe(&self.reduced.merged, &self.problem.sought);
                        lines.iter().for_each(|line| tracing::trace!("schema: {line}"));
                    }
                    let origin = Origin { backend: backend.name(), depth };
                    let run = self.reduced.lift(schema.run());
                    run.ok_or_else(|| {
                        CheckError::Internal("a run does not map back to the model".to_owned())
                    })
                    .and_then(|run| Witness::accept(&self.problem, &run, Some(origin), stop))
                    .map_or_else(Report::Fatal, Report::Witness)
                }
            },
            Err(error) => Report::Failed(error),
        };
        (report, Some(encoding.query().size()))
    }
}

impl Report {
    pub(super) fn word(&self) -> &'static str {
        match self {
            Self::Witness(_) => "witness",
            Self::Proof(_) => "proved",
            Self::Refuted => "refuted",
            Self::Paused(_) => "paused",
            Self::Narrowed(..) => "narrowed the search",
            Self::GaveUp => "gave up",
            Self::TooLarge => "too large",
            Self::Failed(_) | Self::Fatal(_) => "failed",
        }
    }
}
