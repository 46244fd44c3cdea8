//! Which point to go on from, and which leaps to make.
//!
//! Single steps can creep through a million values that are all alike. So points are sorted into
//! *kinds*, and the first few of each kind come before the later ones of any.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::sync::Arc;

use cltl_syntax::{Int, gcd};
use counter_system::{Repeat, Run};
use rustc_hash::FxHashMap;

use super::cycle::{Cycle, Move};
use super::graph::{Graph, Link, Origin};
use super::terrain::{Point, Terrain};
use crate::Table;
use crate::budget::{Bounded, Budget, Halt};

/// The moves of a cycle, and the cycles that are tried from one point.
const LONGEST_CYCLE: usize = 256;
const MOST_CYCLES: usize = 6;
/// Finite loops inside one another.
const DEEPEST_LEAP: usize = 3;
/// Points that took more leaps than this to reach are not told apart by that.
const MOST_LEAPS_OF_A_KIND: usize = 8;
/// The links before the first look for a lasso. Their number doubles between looks.
const FIRST_LOOK: usize = 32;
const LASSOS_PER_LOOK: usize = 8;

#[derive(PartialEq, Eq, Hash)]
struct Kind {
    node: usize,
    region: u64,
    /// A last loop is seen only once it has been gone round, through regions that are old by then.
    leaps: usize,
}

pub(super) struct Search {
    graph: Graph,
    /// By point: the leaps on the way to it.
    leaps: Vec<usize>,
    /// How many points there are of each kind.
    kinds: FxHashMap<Kind, usize>,
    /// Each point that is yet to be expanded, after its rank.
    waiting: BinaryHeap<Reverse<(usize, usize)>>,
    guesses: VecDeque<Run>,
    next_look: usize,
}

impl Search {
    pub(super) fn new(terrain: Terrain) -> Self {
        let starts: Vec<_> = terrain.starts.iter().map(|it| it.1.clone()).collect();
        let graph =
            Graph { terrain, points: Table::default(), origins: Vec::new(), links: Vec::new() };
        let (leaps, kinds, waiting, guesses) = Default::default();
        let mut search = Self { graph, leaps, kinds, waiting, guesses, next_look: FIRST_LOOK };
        for (index, point) in starts.into_iter().enumerate() {
            search.reach(point, Origin::Start(index), 0);
        }
        search
    }

    /// A run that the automaton accepts. That may be no witness, as it accepts too much where the
    /// scopes of a counted until overlap. After a halt for time this can be called again.
    pub(super) fn next_guess(&mut self, may_be_finite: bool, budget: &Budget) -> Bounded<Run> {
        loop {
            if let Some(guess) = self.guesses.pop_front() {
                return Ok(guess);
            }
            let known = self.graph.links.len();
            let Some(Reverse((_, point))) = self.waiting.pop() else {
                return Err(Halt::OutOfIdeas);
            };
            if may_be_finite && self.has_just_settled(point) {
                self.guesses.push_back(self.graph.run(point, None));
            }
            self.expand(point);
            let links = self.graph.links.len();
            if links >= self.next_look || self.waiting.is_empty() {
                self.guesses.extend(self.graph.lassos(LASSOS_PER_LOOK));
                self.next_look = 2 * links;
            }
            let variables = self.graph.terrain.program.names.len();
            budget.keep((links - known) * (250 + 50 * variables))?;
            budget.work(LONGEST_CYCLE)?;
        }
    }

    fn has_just_settled(&self, point: usize) -> bool {
        let is_settled = |point: usize| self.graph.terrain.is_settled(&self.graph.points[point]);
        is_settled(point)
            && self.graph.way_back(point).next().is_none_or(|it| !is_settled(it.source))
    }

    fn expand(&mut self, source: usize) {
        let Graph { terrain, points, .. } = &self.graph;
        let step = |&it: &u32| Some((Move::Step(it), terrain.after(&points[source], it)?));
        let steps: Vec<_> = terrain.outgoing(&points[source]).iter().filter_map(step).collect();
        for (taken, target) in steps {
            self.link(source, taken, target);
        }
        self.leap_less_far(source);
        let mut directions = Vec::new();
        for (entry, cycle) in self.cycles_into(source) {
            self.leap(entry, cycle, source, &mut directions);
        }
    }

    /// The steps after a leap may add to what it has counted, so it may have to end a little sooner.
    fn leap_less_far(&mut self, point: usize) {
        let link = self.graph.way_back(point).next();
        let Some(Link { source, taken: Move::Leap(cycle, rounds), .. }) = link else { return };
        if *rounds > Int::from(2) {
            let mut target = self.graph.points[point].clone();
            cycle.advance(&mut target.values, &Int::NEG_ONE);
            self.link(*source, Move::Leap(Arc::clone(cycle), rounds - 1), target);
        }
    }

    /// The shortest cycles with which the way to `point` ends, each with the point where it began.
    fn cycles_into(&self, point: usize) -> Vec<(usize, Cycle)> {
        let Graph { terrain, points, .. } = &self.graph;
        let way: Vec<_> = self.graph.way_back(point).take(LONGEST_CYCLE).collect();
        let closes = |&first: &usize| points[way[first].source].node == points[point].node;
        let is_new = |&first: &usize| first > 0 || matches!(way[0].taken, Move::Step(_));
        let cycle = |first: usize| {
            let moves = way[..=first].iter().rev().map(|link| link.taken.clone()).collect();
            (way[first].source, Cycle::new(moves, terrain))
        };
        (0..way.len()).filter(closes).filter(is_new).take(MOST_CYCLES).map(cycle).collect()
    }

    /// One round of `cycle` leads from `entry` to `exit`. Shorter cycles have gone in the `directions`.
    fn leap(&mut self, entry: usize, cycle: Cycle, exit: usize, directions: &mut Vec<Vec<Int>>) {
        let (terrain, exit) = (&self.graph.terrain, self.graph.points[exit].clone());
        let most = cycle.further_rounds(&exit.values, terrain);
        if most.is_none() && cycle.postponed.is_empty() {
            let last_loop = cycle.segment(Repeat::Forever, terrain);
            self.guesses.push_back(self.graph.run(entry, Some(last_loop)));
        }
        let Some(direction) = direction(&cycle.drift) else { return };
        if cycle.depth > DEEPEST_LEAP || directions.contains(&direction) {
            return;
        }
        let stops = terrain.landmarks.stops(&exit.values, &cycle.drift, most.as_ref());
        directions.extend((!stops.is_empty()).then_some(direction));
        let cycle = Arc::new(cycle);
        for further in stops {
            let mut target = exit.clone();
            cycle.advance(&mut target.values, &further);
            self.link(entry, Move::Leap(Arc::clone(&cycle), further + 1), target);
        }
    }

    fn link(&mut self, source: usize, taken: Move, target: Point) {
        let leaps = self.leaps[source] + usize::from(matches!(taken, Move::Leap(..)));
        let target = self.reach(target, Origin::Link(self.graph.links.len()), leaps);
        self.graph.links.push(Link { source, target, taken });
    }

    fn reach(&mut self, point: Point, origin: Origin, leaps: usize) -> usize {
        let (index, is_new) = self.graph.points.insert_full(point);
        if is_new {
            let Point { node, values } = &self.graph.points[index];
            let region = self.graph.terrain.landmarks.region(values);
            let kind = Kind { node: *node, region, leaps: leaps.min(MOST_LEAPS_OF_A_KIND) };
            let earlier = self.kinds.entry(kind).or_default();
            self.waiting.push(Reverse((*earlier + leaps, index)));
            *earlier += 1;
            self.graph.origins.push(origin);
            self.leaps.push(leaps);
        }
        index
    }
}

/// The shortest whole vector that points as `drift` does, unless that is 0.
fn direction(drift: &[Int]) -> Option<Vec<Int>> {
    let divisor = drift.iter().fold(Int::ZERO, |divisor, it| gcd(&divisor, it));
    (!divisor.is_zero()).then(|| drift.iter().map(|it| it / &divisor).collect())
}
