//! The highest level at each node, by Bellman and Ford's algorithm, and paths that reach it.
//!
//! A cycle that gains is not gone round: the level *leaps* to where a cap stops it, or beyond all
//! bounds. So the time does not depend on the constants. The search ends only when no link can raise
//! a level, so whatever the leaps do, no path reaches more than it says.

use std::collections::VecDeque;

use cltl_syntax::Int;
use counter_system::graph::Adjacency;

use super::effect::{Effect, Level, Need};
use crate::budget::{Bounded, Budget};

#[derive(Clone, Copy, Debug)]
pub(super) struct Link<'a> {
    pub(super) source: usize,
    pub(super) target: usize,
    pub(super) effect: &'a Effect,
    /// The arc of the product that it stands for.
    pub(super) arc: u32,
}

/// Arcs of the product, taken so many times in a row.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub(super) arcs: Vec<u32>,
    pub(super) rounds: Int,
}

impl Piece {
    pub(super) fn once(arcs: Vec<u32>) -> Self {
        Self { arcs, rounds: Int::ONE }
    }
}

pub(super) struct Path {
    /// The number that its first node was given in [`Paths::begin`].
    pub(super) beginning: usize,
    pub(super) pieces: Vec<Piece>,
}

/// One way to reach a level at a node.
struct Way {
    level: Level,
    origin: Origin,
    /// The way to the same node that this one beat.
    beaten: Option<usize>,
}

/// `before` is the way that it continues.
enum Origin {
    Beginning(usize),
    Step { link: usize, before: usize },
    Leap { cycle: Box<[usize]>, before: usize },
}

pub(super) struct Paths<'a> {
    links: Vec<Link<'a>>,
    outgoing: Adjacency<usize>,
    ways: Vec<Way>,
    /// For each node, its best way.
    best: Vec<Option<usize>>,
    /// The nodes whose level has risen since their links were last followed.
    risen: VecDeque<usize>,
    has_risen: Vec<bool>,
    budget: &'a Budget,
}

impl<'a> Paths<'a> {
    pub(super) fn new(nodes: usize, links: Vec<Link<'a>>, budget: &'a Budget) -> Self {
        Self {
            outgoing: Adjacency::new(nodes, links.iter().map(|it| it.source).zip(0..)),
            links,
            ways: Vec::new(),
            best: vec![None; nodes],
            risen: VecDeque::new(),
            has_risen: vec![false; nodes],
            budget,
        }
    }

    /// `None` if no path reaches the node.
    pub(super) fn level(&self, node: usize) -> Option<&Level> {
        self.best[node].map(|way| &self.ways[way].level)
    }

    /// The highest level after a link; `None` if no path can take it.
    pub(super) fn level_after(&self, link: &Link<'_>) -> Option<Level> {
        link.effect.after(self.level(link.source)?)
    }

    /// Lets paths begin at a node.
    pub(super) fn begin(&mut self, node: usize, level: Level, number: usize) -> Bounded<()> {
        self.raise(node, level, Origin::Beginning(number))
    }

    /// From now on only those paths count that continue one of the present ones by a `wanted` link.
    pub(super) fn pass_through(&mut self, wanted: impl Fn(&Link<'_>) -> bool) -> Bounded<()> {
        let nodes = self.best.len();
        let earlier = std::mem::replace(&mut self.best, vec![None; nodes]);
        for link in 0..self.links.len() {
            let taken = &self.links[link];
            if let Some(before) = earlier[taken.source].filter(|_| wanted(taken)) {
                self.follow(link, before)?;
            }
        }
        self.spread()
    }

    /// Raises the levels until no link can.
    pub(super) fn spread(&mut self) -> Bounded<()> {
        let mut ways_at_last_look = self.ways.len();
        while let Some(node) = self.risen.pop_front() {
            self.has_risen[node] = false;
            let before = self.best[node].expect("a node that has risen has a way");
            for place in 0..self.outgoing.of(node).len() {
                self.follow(self.outgoing.of(node)[place], before)?;
            }
            // A look visits every node, so it is paid for by as many rises.
            if self.ways.len() - ways_at_last_look > self.best.len() {
                self.leap_over_cycles()?;
                ways_at_last_look = self.ways.len();
            }
        }
        Ok(())
    }

    fn follow(&mut self, link: usize, before: usize) -> Bounded<()> {
        self.budget.work(4)?;
        let Link { target, effect, .. } = self.links[link];
        match effect.after(&self.ways[before].level) {
            Some(level) => self.raise(target, level, Origin::Step { link, before }),
            None => Ok(()),
        }
    }

    fn raise(&mut self, node: usize, level: Level, origin: Origin) -> Bounded<()> {
        if self.level(node).is_some_and(|known| *known >= level) {
            return Ok(());
        }
        self.budget.keep(size_of::<Way>())?;
        let beaten = self.best[node].replace(self.ways.len());
        self.ways.push(Way { level, origin, beaten });
        if !std::mem::replace(&mut self.has_risen[node], true) {
            self.risen.push_back(node);
        }
        Ok(())
    }

    /// The link that gave a node its level, if more before that link would give more after it.
    fn feeder(&self, node: usize) -> Option<usize> {
        let Origin::Step { link, before } = self.ways[self.best[node]?].origin else { return None };
        (!self.links[link].effect.forgets(&self.ways[before].level)).then_some(link)
    }

    /// While levels keep rising, their feeders form a cycle sooner or later, and it gains.
    fn leap_over_cycles(&mut self) -> Bounded<()> {
        let mut met_from = vec![None; self.best.len()];
        for first in 0..self.best.len() {
            let (mut node, mut trail) = (first, Vec::new());
            while met_from[node].is_none() {
                met_from[node] = Some(first);
                let Some(link) = self.feeder(node) else { break };
                trail.push(link);
                node = self.links[link].source;
            }
            if let Some(entry) = trail.iter().position(|&it| self.links[it].target == node) {
                self.leap(node, trail[entry..].iter().rev().copied().collect())?;
            }
        }
        Ok(())
    }

    fn leap(&mut self, node: usize, cycle: Box<[usize]>) -> Bounded<()> {
        let round = |level: &Level| {
            cycle.iter().try_fold(level.clone(), |level, &it| self.links[it].effect.after(&level))
        };
        // If one round gains, each further one is possible and gains as much, up to the caps.
        let gains = |&way: &usize| {
            round(&self.ways[way].level).is_some_and(|after| after > self.ways[way].level)
        };
        match self.best[node].filter(gains).zip(round(&Level::Unbounded)) {
            Some((before, limit)) => self.raise(node, limit, Origin::Leap { cycle, before }),
            None => Ok(()),
        }
    }

    /// A path that reaches `node` with what is needed. The node's level must be that high.
    pub(super) fn path_to(&self, node: usize, mut need: Need) -> Bounded<Path> {
        let mut way = self.best[node].expect("the node is reached");
        assert!(self.ways[way].level.reaches(&need), "the node's level is high enough");
        let mut pieces = Vec::new();
        loop {
            // The first way that will do tends to be the shortest.
            while let Some(it) =
                self.ways[way].beaten.filter(|&it| self.ways[it].level.reaches(&need))
            {
                self.budget.work(1)?;
                way = it;
            }
            self.budget.keep(size_of::<Piece>())?;
            match &self.ways[way].origin {
                Origin::Beginning(number) => {
                    pieces.reverse();
                    return Ok(Path { beginning: *number, pieces });
                }
                Origin::Step { link, before } => {
                    let Link { effect, arc, .. } = self.links[*link];
                    pieces.push(Piece::once(vec![arc]));
                    (way, need) = (*before, effect.need_before(&need));
                }
                Origin::Leap { cycle, before } => {
                    let from = self.ways[*before].level.finite().expect("a leap raises the level");
                    let links = || cycle.iter().map(|&it| &self.links[it]);
                    let gain: Int = links().filter_map(|it| it.effect.gain()).sum();
                    let missing = need.expect("the way before the leap was too low") - from;
                    let rounds = (missing + &gain - 1) / gain;
                    pieces.push(Piece { arcs: links().map(|it| it.arc).collect(), rounds });
                    (way, need) = (*before, Some(from.clone()));
                }
            }
        }
    }
}
