//! The depths that are worth a query, given what is refuted and what is found.

use aps_encoding::Encoder;

use crate::engine::SharedState;
use crate::settings::Settings;
use crate::shares;

const FIRST_DEPTH: usize = 6;
/// A query without arithmetic costs little more than starting a solver, so its depths begin higher.
const FIRST_PROPOSITIONAL_DEPTH: usize = 14;
/// Each depth is this part greater than the one before. For the least depth they are closer, as a
/// query far above it costs much and tells little.
const STRIDE: usize = 2;
const STRIDE_TO_THE_LEAST: usize = 4;

pub(super) struct DepthSchedule {
    /// Whether the ceiling is the only depth to try.
    is_fixed: bool,
    first_depth: usize,
    stride: usize,
}

impl DepthSchedule {
    pub(super) fn new(settings: &Settings, encoder: &Encoder) -> Self {
        Self {
            is_fixed: settings.depth.is_some(),
            first_depth: if encoder.uses_arithmetic() || settings.minimal {
                FIRST_DEPTH
            } else {
                FIRST_PROPOSITIONAL_DEPTH
            },
            stride: if settings.minimal { STRIDE_TO_THE_LEAST } else { STRIDE },
        }
    }

    /// The open depths, most promising first, each with its weight.
    pub(super) fn depths(&self, state: &SharedState) -> Vec<(usize, f64)> {
        let SharedState { ceiling, refuted, .. } = *state;
        let Some(least) = state.least else { return Vec::new() };
        let first = if self.is_fixed { ceiling } else { least.max(self.first_depth).min(ceiling) };
        let (mut depths, mut depth) = (vec![first], first);
        while depth < ceiling {
            depth = ceiling.min(depth + depth.div_ceil(self.stride));
            depths.push(depth);
        }
        depths.retain(|&depth| state.is_open(depth));
        if let Some(found) = state.found {
            // Halve the gap above those. Only the depth just below the witness can close it.
            let highest = depths.last().copied().unwrap_or(refuted);
            depths.extend([(highest + found) / 2, found - 1]);
            depths.retain(|&it| state.is_open(it));
            depths.dedup();
        }
        let (mut weighted, mut weight) = (Vec::new(), 1.0);
        for depth in depths {
            weighted.push((depth, weight));
            weight *= shares::weight::SCHEMA_NEXT_DEPTH;
        }
        weighted
    }
}
