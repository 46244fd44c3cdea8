//! The depths that are worth a query, given what is refuted and what is found.

use crate::checker::Settings;

/// Each open depth gets this much of the share of the one before it.
const DECAY: f64 = 0.5;
const FIRST_RUNG: usize = 6;

#[derive(Debug)]
pub(super) struct Ladder {
    /// Whether the ceiling is the only depth to try.
    fixed: bool,
    /// The greatest depth that the user allows.
    pub(super) ceiling: usize,
    /// The least depth whose query was too large.
    pub(super) too_large: usize,
    /// The least depth with a witness so far.
    pub(super) found: Option<usize>,
    /// The greatest depth without one, and the backend that said so, unless the control graph did.
    pub(super) refuted: usize,
    pub(super) refuter: Option<usize>,
    least: usize,
}

impl Ladder {
    pub(super) fn new(settings: &Settings) -> Self {
        let limits = settings.depth.into_iter().chain(settings.max_depth);
        Self {
            fixed: settings.depth.is_some(),
            ceiling: limits.fold(aps_encoding::limits::DEPTH, usize::min),
            too_large: usize::MAX,
            found: None,
            refuted: 0,
            refuter: None,
            least: 1,
        }
    }

    /// Takes note that the control graph allows no schema below `least`, or none at all.
    pub(super) fn start_at(&mut self, least: Option<usize>) {
        self.least = least.unwrap_or(usize::MAX).max(self.least);
        self.refute(self.ceiling.min(self.least - 1), None);
    }

    pub(super) fn has_cycle(&self) -> bool {
        self.least < usize::MAX
    }

    pub(super) fn refute(&mut self, depth: usize, backend: Option<usize>) {
        if depth > self.refuted {
            (self.refuted, self.refuter) = (depth, backend);
        }
    }

    pub(super) fn is_open(&self, depth: usize) -> bool {
        self.refuted < depth && depth < self.too_large.min(self.found.unwrap_or(usize::MAX))
    }

    /// The open depths that `usable` admits, most promising first, each with its share of the time.
    pub(super) fn depths(&self, usable: impl Fn(usize) -> bool) -> Vec<(usize, f64)> {
        let mut depths = match self.found {
            // Only the depth just below the witness can show that it is the least.
            Some(found) => vec![found - 1, (self.refuted + found).div_ceil(2)],
            None if self.fixed => vec![self.ceiling],
            None => {
                let first = self.least.max(FIRST_RUNG).min(self.ceiling);
                let next = |&depth: &usize| {
                    (depth < self.ceiling).then(|| self.ceiling.min(depth + depth.div_ceil(2)))
                };
                std::iter::successors(Some(first), next).collect()
            }
        };
        depths.dedup();
        let shares = std::iter::successors(Some(1.0), |share| Some(share * DECAY));
        depths.into_iter().filter(|&it| self.is_open(it) && usable(it)).zip(shares).collect()
    }
}
