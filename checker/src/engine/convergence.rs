//! How much time a search through the configurations deserves, by how near it seems to its end.
//!
//! Such a search answers exactly if it ends, and is worthless if it does not. So it gets a thread of
//! its own while an end is in sight, and the usual small weight otherwise.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::reduction::{Reduced, Size};
use crate::shares::weight;

/// A model with so few counters is given the benefit of the doubt for so many nodes. Nets with more are
/// mostly far too large, and the other engines should not wait for that to show.
const FEW_COUNTERS: usize = 48;
const NODES_OF_A_TRIAL: usize = 1_000_000;
/// A breadth-first search that still branches has more than this part of its nodes waiting.
const WIDE_FRONTIER: usize = 5;

#[derive(Debug)]
pub(crate) struct Convergence {
    size: Size,
    variables: usize,
    expanded: AtomicUsize,
    waiting: AtomicUsize,
}

impl Convergence {
    pub(crate) fn new(reduced: &Reduced) -> Self {
        let variables = reduced.simplified.model().counters.len();
        Self { size: reduced.size, variables, expanded: 0.into(), waiting: 0.into() }
    }

    /// Takes note of how many nodes have been expanded, and how many are waiting for that.
    pub(crate) fn record(&self, (expanded, waiting): (usize, usize)) {
        self.expanded.store(expanded, Ordering::Relaxed);
        self.waiting.store(waiting, Ordering::Relaxed);
    }

    /// The scheduling weight, which is `otherwise` if no end is in sight.
    pub(crate) fn weight(&self, otherwise: f64) -> f64 {
        let [expanded, waiting] =
            [&self.expanded, &self.waiting].map(|it| it.load(Ordering::Relaxed));
        let is_on_trial = self.variables <= FEW_COUNTERS && expanded + waiting < NODES_OF_A_TRIAL;
        match self.size {
            size if size.is_small() => weight::SEARCH_SURE_TO_END,
            Size::Bits(_) if is_on_trial || waiting * WIDE_FRONTIER < expanded => {
                weight::SEARCH_LIKELY_TO_END
            }
            _ => otherwise,
        }
    }
}
