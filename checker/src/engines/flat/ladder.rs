//! The depths that are worth a query, given what is refuted and what is found.

use crate::engine::Standings;

/// Each open depth gets this much of the share of the one before it.
const DECAY: f64 = 0.5;
const FIRST_RUNG: usize = 6;

/// The open depths, most promising first, each with its share of the time. `fixed` is the depth that
/// the user asked for, if any.
pub(super) fn depths(standings: &Standings, fixed: Option<usize>) -> Vec<(usize, f64)> {
    let Standings { ceiling, refuted, .. } = *standings;
    let mut depths = match (standings.found, standings.least) {
        (_, None) => Vec::new(),
        // Only the depth just below the witness can show that it is the least.
        (Some(found), _) => vec![found - 1, (refuted + found).div_ceil(2)],
        (None, _) if fixed.is_some() => vec![ceiling],
        (None, Some(least)) => {
            let next =
                |&depth: &usize| (depth < ceiling).then(|| ceiling.min(depth + depth.div_ceil(2)));
            std::iter::successors(Some(least.max(FIRST_RUNG).min(ceiling)), next).collect()
        }
    };
    depths.dedup();
    let shares = std::iter::successors(Some(1.0), |share| Some(share * DECAY));
    depths.into_iter().filter(|&it| standings.is_open(it)).zip(shares).collect()
}
