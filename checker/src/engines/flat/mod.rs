//! The paper's flat search: one query for all path schemas of a depth, raced over depth × solver.

mod ladder;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use aps_encoding::{EncodeError, Encoder, Encoding, Usage};
use cltl_syntax::NormalForm;
use flatmc_backends::{Answer, BackendError, Model, Unknown};

use crate::engine::{Bid, Engine, Entry, Job, Pace, Report, Slice, Solver, Standings, Task, lock};
use crate::evidence::Origin;
use crate::limits;

pub(super) const ENTRY: Entry = Entry { is_flat: true, ..Entry::new("schema", Flat::start) };

const FIRST_SLICE: Duration = Duration::from_millis(100);
/// What a solver needs just to read and simplify a query.
const TIME_PER_TERM: Duration = Duration::from_micros(8);
/// Below a witness few depths are open, and most must be refuted, which takes longer than finding.
const REFUTING_FACTOR: u32 = 4;

struct Flat {
    task: Arc<Task>,
    encoder: Mutex<Narrowed>,
    terms_per_position: AtomicUsize,
}

/// An encoder, and the usage of the edges that it keeps to.
struct Narrowed {
    encoder: Arc<Encoder>,
    usage: Option<Arc<[Usage]>>,
}

impl Flat {
    fn start(task: &Arc<Task>) -> Arc<dyn Engine> {
        let merged = &task.reduced.merged;
        let encoder = Encoder::new(Arc::clone(&merged.system), NormalForm::clone(&merged.sought));
        task.standings().start_at(encoder.least_depth());
        let encoder = Narrowed { encoder: encoder.into(), usage: None }.into();
        Arc::new(Self { task: Arc::clone(task), encoder, terms_per_position: 100.into() })
    }

    /// The encoder, without what the proof attempts have ruled out by now.
    fn encoder(&self) -> Arc<Encoder> {
        let (mut narrowed, latest) = (lock(&self.encoder), self.task.standings().usage.clone());
        if let Some(usage) = latest.filter(|it| narrowed.usage.as_ref() != Some(it)) {
            let merged = self.task.reduced.on_merged_edges(&usage, Usage::Never);
            let encoder = Encoder::clone(&narrowed.encoder).restricted(|edge| merged[edge.index()]);
            self.task.standings().start_at(encoder.least_depth());
            *narrowed = Narrowed { encoder: encoder.into(), usage: Some(usage) };
        }
        Arc::clone(&narrowed.encoder)
    }

    fn encode(&self, depth: usize, slice: &Slice) -> Result<Encoding, Report> {
        let is_fixed = self.task.settings.depth.is_some();
        let stop =
            |size| !is_fixed && size > limits::SEARCH_QUERY_SIZE || slice.stop.is_cancelled();
        self.encoder().encode_until(depth, &stop).map_err(|error| match error {
            EncodeError::Stopped if slice.stop.is_cancelled() => Report::Paused,
            _ if is_fixed => Report::Fatal(EncodeError::TooLarge.into()),
            _ => {
                let mut standings = self.task.standings();
                standings.too_large = standings.too_large.min(depth);
                Report::GaveUp
            }
        })
    }

    fn witness(&self, encoding: &Encoding, model: &Model, origin: Origin, slice: &Slice) -> Report {
        let Some(schema) = encoding.decode(model) else {
            return Report::Failed(BackendError::Garbage(
                "its model does not satisfy the query".to_owned(),
            ));
        };
        let merged = &self.task.reduced.merged;
        if tracing::enabled!(tracing::Level::TRACE) {
            let lines = schema.describe(&merged.system, &merged.sought);
            lines.iter().for_each(|line| tracing::trace!("schema: {line}"));
        }
        self.task.offer(merged, schema.run(), Some(origin), &slice.stop).unwrap_or(Report::GaveUp)
    }

    fn solve(&self, depth: usize, solver: Solver, slice: &Slice) -> Report {
        let encoding = match self.encode(depth, slice) {
            Ok(encoding) => encoding,
            Err(report) => return report,
        };
        self.terms_per_position.store(encoding.query().size() / depth, Ordering::Relaxed);
        let (backend, clock) = (self.task.backend(solver), slice.begin());
        match backend.check(encoding.query(), solver.configuration, &clock) {
            Ok(Answer::Unsat) => {
                self.task.standings().refute(depth, Some(solver.backend));
                Report::Advanced
            }
            Ok(Answer::Unknown(Unknown::Cancelled)) if clock.is_cancelled() => Report::Paused,
            Ok(Answer::Unknown(_)) => Report::GaveUp,
            Ok(Answer::Sat(model)) => {
                self.witness(&encoding, &model, Origin { backend: backend.name(), depth }, slice)
            }
            Err(error) => Report::Failed(error),
        }
    }
}

impl Engine for Flat {
    fn bids(&self, standings: &Standings) -> Vec<Bid> {
        let mut bids = Vec::new();
        for (depth, depth_share) in ladder::depths(standings, self.task.settings.depth) {
            let terms = depth.saturating_mul(self.terms_per_position.load(Ordering::Relaxed));
            let first = FIRST_SLICE + TIME_PER_TERM * u32::try_from(terms).unwrap_or(u32::MAX);
            let pace = Pace::Restarts(first * standings.found.map_or(1, |_| REFUTING_FACTOR));
            bids.extend(standings.solvers.iter().map(|&(solver, share)| Bid {
                job: Job { number: depth, solver: Some(solver) },
                pace,
                depth: Some(depth),
                ..Bid::new(depth_share * share)
            }));
        }
        bids
    }

    fn work(&self, job: Job, slice: &Slice) -> Report {
        job.solver.map_or(Report::GaveUp, |solver| self.solve(job.number, solver, slice))
    }

    fn serves_least_depth(&self) -> bool {
        true
    }

    fn needs_solver(&self) -> bool {
        true
    }
}
