//! An encoder that follows what the race finds out about witnesses.

use std::sync::{Arc, Mutex};

use aps_encoding::{Encoder, Usage};
use cltl_syntax::NormalForm;

use crate::engine::{Task, lock};

pub(super) struct PrunedEncoder(Mutex<Current>);

/// An encoder, and what it keeps to.
struct Current {
    encoder: Arc<Encoder>,
    usage: Option<Arc<[Usage]>>,
    takes_finite_witnesses: bool,
}

impl PrunedEncoder {
    pub(super) fn new(task: &Task) -> Self {
        let merged = &task.reduced.merged;
        let encoder = Encoder::new(Arc::clone(&merged.system), NormalForm::clone(&merged.goal));
        task.state().start_at(encoder.least_depth());
        let takes_finite_witnesses = merged.system.stutters_when_blocked();
        Self(Current { encoder: encoder.into(), usage: None, takes_finite_witnesses }.into())
    }

    /// The encoder, without what has been ruled out by now. It is the same `Arc` until there is news.
    pub(super) fn encoder(&self, task: &Task) -> Arc<Encoder> {
        let (mut current, latest) = (lock(&self.0), task.state().usage.clone());
        if let Some(usage) = latest.filter(|it| current.usage.as_ref() != Some(it)) {
            let merged = task.reduced.on_merged_edges(&usage, Usage::Never);
            let encoder = Encoder::clone(&current.encoder).restricted(|edge| merged[edge.index()]);
            task.state().start_at(encoder.least_depth());
            (current.encoder, current.usage) = (encoder.into(), Some(usage));
        }
        if current.takes_finite_witnesses && !task.takes_finite_witnesses() {
            current.encoder = Encoder::clone(&current.encoder).without_finite_runs().into();
            current.takes_finite_witnesses = false;
        }
        Arc::clone(&current.encoder)
    }
}
