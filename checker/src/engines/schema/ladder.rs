//! The depths that are worth a query, given what is refuted and what is found.

use aps_encoding::Encoder;

use crate::engine::SharedState;
use crate::settings::Settings;
use crate::shares;

const FIRST_RUNG: usize = 6;
/// A query without arithmetic costs little more than starting a solver, so its ladder begins higher.
const FIRST_PROPOSITIONAL_RUNG: usize = 14;
/// Each rung is this part higher than the one below. For the least depth they are closer, as a query
/// far above it costs much and tells little.
const STRIDE: usize = 2;
const STRIDE_TO_THE_LEAST: usize = 4;

pub(super) struct Ladder {
    /// Whether the ceiling is the only depth to try.
    is_fixed: bool,
    first_rung: usize,
    stride: usize,
}

impl Ladder {
    pub(super) fn new(settings: &Settings, encoder: &Encoder) -> Self {
        Self {
            is_fixed: settings.depth.is_some(),
            first_rung: if encoder.uses_arithmetic() || settings.minimal {
                FIRST_RUNG
            } else {
                FIRST_PROPOSITIONAL_RUNG
            },
            stride: if settings.minimal { STRIDE_TO_THE_LEAST } else { STRIDE },
        }
    }

    /// The open depths, most promising first, each with its weight.
    pub(super) fn depths(&self, state: &SharedState) -> Vec<(usize, f64)> {
        let SharedState { ceiling, refuted, .. } = *state;
        let Some(least) = state.least else { return Vec::new() };
        let first = if self.is_fixed { ceiling } else { least.max(self.first_rung).min(ceiling) };
        let next = |&depth: &usize| {
            (depth < ceiling).then(|| ceiling.min(depth + depth.div_ceil(self.stride)))
        };
        let rungs = std::iter::successors(Some(first), next);
        let mut depths: Vec<_> = rungs.filter(|&it| state.is_open(it)).collect();
        if let Some(found) = state.found {
            // Halve the gap above the rungs. Only the depth just below the witness can close it.
            let highest = depths.last().copied().unwrap_or(refuted);
            depths.extend([(highest + found) / 2, found - 1]);
            depths.retain(|&it| state.is_open(it));
            depths.dedup();
        }
        depths
            .into_iter()
            .zip(std::iter::successors(Some(1.0), |weight| {
                Some(weight * shares::weight::SCHEMA_NEXT_DEPTH)
            }))
            .collect()
    }
}
