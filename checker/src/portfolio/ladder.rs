//! The shapes that are worth a query, given what is refuted and what is found.

use aps_encoding::Shape;

use crate::checker::Settings;

/// Limits on inner loops, each with its share of the time. A query with few loops is often far
/// easier, but only one without a limit refutes its depth.
const LOOP_LIMITS: [(Option<usize>, f64); 2] = [(None, 1.0), (Some(2), 0.7)];
/// Each open rung gets this much of the share of the one below it.
const DECAY: f64 = 0.5;
const FIRST_RUNG: usize = 6;

/// A shape without a witness, and the backend that said so, unless the control graph did.
#[derive(Clone, Copy, Debug)]
pub(super) struct Refutation {
    pub(super) shape: Shape,
    pub(super) backend: Option<usize>,
}

#[derive(Debug)]
pub(super) struct Ladder {
    only: Option<usize>,
    /// The greatest depth that the user allows.
    pub(super) ceiling: usize,
    /// The least depth whose query was too large.
    pub(super) too_large: usize,
    /// The least depth with a witness so far.
    pub(super) found: Option<usize>,
    least: usize,
    inner_loops: bool,
    refutations: Vec<Refutation>,
}

/// Whether every schema of `small` is, with some steps unrolled, one of `large`.
fn covers(large: Shape, small: Shape) -> bool {
    let loops = |shape: Shape| shape.inner_loops.unwrap_or(usize::MAX);
    large.depth >= small.depth && loops(large) >= loops(small)
}

impl Ladder {
    pub(super) fn new(settings: &Settings, inner_loops: bool) -> Self {
        let limits = settings.depth.into_iter().chain(settings.max_depth);
        Self {
            only: settings.depth,
            ceiling: limits.fold(aps_encoding::limits::DEPTH, usize::min),
            too_large: usize::MAX,
            found: None,
            least: 1,
            inner_loops,
            refutations: Vec::new(),
        }
    }

    /// Takes note that the control graph allows no schema below `least`, or none at all.
    pub(super) fn start_at(&mut self, least: Option<usize>) {
        self.least = least.unwrap_or(usize::MAX).max(self.least);
        self.refute(Shape::new(self.ceiling.min(self.least - 1)), None);
    }

    pub(super) fn has_cycle(&self) -> bool {
        self.least < usize::MAX
    }

    pub(super) fn refute(&mut self, shape: Shape, backend: Option<usize>) {
        self.refutations.push(Refutation { shape, backend });
    }

    /// The deepest refutation that covers `shape`.
    pub(super) fn refutation(&self, shape: Shape) -> Option<Refutation> {
        let covering = self.refutations.iter().filter(|it| covers(it.shape, shape));
        covering.min_by_key(|it| std::cmp::Reverse(it.shape.depth)).copied()
    }

    pub(super) fn refuted_depth(&self) -> usize {
        self.refutation(Shape::new(0)).map_or(0, |it| it.shape.depth)
    }

    pub(super) fn is_open(&self, shape: Shape) -> bool {
        let below_witness = self.found.is_none_or(|found| shape.depth < found);
        below_witness && shape.depth < self.too_large && self.refutation(shape).is_none()
    }

    /// The open shapes that `usable` admits, each with its share of the time.
    pub(super) fn shapes(&self, usable: impl Fn(Shape) -> bool) -> Vec<(Shape, f64)> {
        let mut shapes = Vec::new();
        for (limit, share) in LOOP_LIMITS {
            // A limit that leaves out few schemas or none only repeats the query without it.
            let useful =
                |depth: &usize| limit.is_none_or(|most| self.inner_loops && *depth > 2 * most + 1);
            let shape = |depth| {
                limit.map_or(Shape::new(depth), |most| Shape::new(depth).with_inner_loops(most))
            };
            let open = self.depths().into_iter().filter(useful).map(shape);
            let share = if self.found.is_some() && limit.is_some() { share / 8.0 } else { share };
            let shares = std::iter::successors(Some(share), |share| Some(share * DECAY));
            shapes.extend(open.filter(|&it| self.is_open(it) && usable(it)).zip(shares));
        }
        shapes
    }

    /// The depths to try, most promising first.
    fn depths(&self) -> Vec<usize> {
        let mut depths = match (self.found, self.only) {
            // Only the depth just below the witness can show that it is the least.
            (Some(found), _) => vec![found - 1, (self.refuted_depth() + found).div_ceil(2)],
            (None, Some(_)) => vec![self.ceiling],
            (None, None) => {
                let first = self.least.max(FIRST_RUNG).min(self.ceiling);
                let next = |&depth: &usize| {
                    (depth < self.ceiling).then(|| self.ceiling.min(depth + depth.div_ceil(2)))
                };
                std::iter::successors(Some(first), next).collect()
            }
        };
        depths.dedup();
        depths
    }
}
