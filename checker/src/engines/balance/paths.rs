//! The highest level at each node, by Bellman and Ford's algorithm, and paths that reach it.
//!
//! A cycle that gains is not gone round: it is *accelerated*, and the level jumps to where a cap stops it, or beyond all
//! bounds. So the time does not depend on the constants. The search ends only when no link can raise
//! a level, so whatever the accelerations do, no path reaches more than it says.

use std::collections::VecDeque;

use cltl_syntax::Int;
use counter_system::graph::Adjacency;

use super::effect::{Effect, Level, Need};
use crate::budget::{Bounded, Budget};
use crate::stepping::acceleration::{Move, rounds_until_flip};

#[derive(Clone, Copy, Debug)]
pub(super) struct WeightedArc<'a> {
    pub(super) source: usize,
    pub(super) target: usize,
    pub(super) effect: &'a Effect,
    /// The arc of the product that it stands for.
    pub(super) arc: u32,
}

pub(super) struct Path {
    /// The number that its first node was given in [`Paths::begin`].
    pub(super) source: usize,
    pub(super) moves: Vec<Move>,
}

/// A level that some path has at a node, and how that path ends.
struct Label {
    level: Level,
    origin: Origin,
    /// The label to the same node that this one beat.
    beaten: Option<usize>,
}

/// `before` is the label that it continues.
enum Origin {
    Source(usize),
    Step { link: usize, before: usize },
    Loop { cycle: Box<[usize]>, before: usize },
}

pub(super) struct Paths<'a> {
    links: Vec<WeightedArc<'a>>,
    outgoing: Adjacency<usize>,
    labels: Vec<Label>,
    /// For each node, its best label.
    best: Vec<Option<usize>>,
    /// The nodes whose level has risen since their links were last followed.
    risen: VecDeque<usize>,
    has_risen: Vec<bool>,
    /// For each node, the link by which a rise of another node is sure to raise it too.
    follows: Vec<Option<u32>>,
    budget: &'a Budget,
}

impl<'a> Paths<'a> {
    pub(super) fn new(
        nodes: usize,
        links: Vec<WeightedArc<'a>>,
        budget: &'a Budget,
    ) -> Bounded<Self> {
        budget.keep(32 * nodes + (8 + size_of::<WeightedArc<'_>>()) * links.len())?;
        Ok(Self {
            outgoing: Adjacency::new(nodes, links.iter().map(|it| it.source).zip(0..)),
            links,
            labels: Vec::new(),
            best: vec![None; nodes],
            risen: VecDeque::new(),
            has_risen: vec![false; nodes],
            follows: vec![None; nodes],
            budget,
        })
    }

    /// `None` if no path reaches the node.
    pub(super) fn level(&self, node: usize) -> Option<&Level> {
        self.best[node].map(|label| &self.labels[label].level)
    }

    /// The highest level after a link; `None` if no path can take it.
    pub(super) fn level_after(&self, link: &WeightedArc<'_>) -> Option<Level> {
        link.effect.after(self.level(link.source)?)
    }

    /// Lets paths begin at a node.
    pub(super) fn begin(&mut self, node: usize, level: Level, number: usize) -> Bounded<()> {
        self.raise(node, level, Origin::Source(number))
    }

    /// From now on only those paths count that continue one of the present ones by a `wanted` link.
    pub(super) fn pass_through(
        &mut self,
        wanted: impl Fn(&WeightedArc<'_>) -> bool,
    ) -> Bounded<()> {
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
        let mut labels_at_last_look = self.labels.len();
        while !self.risen.is_empty() {
            while let Some(node) = self.risen.pop_front() {
                if std::mem::take(&mut self.has_risen[node]) {
                    self.scan(node)?;
                }
                // A look visits every node, so it is paid for by as many rises.
                if self.labels.len() - labels_at_last_look > self.best.len() {
                    self.accelerate_cycles()?;
                    labels_at_last_look = self.labels.len();
                }
            }
            // A proof rests on this pass alone: it ends the search only if no link raises a level.
            for node in 0..self.best.len() {
                self.scan(node)?;
            }
        }
        Ok(())
    }

    fn scan(&mut self, node: usize) -> Bounded<()> {
        let Some(before) = self.best[node] else { return Ok(()) };
        for place in 0..self.outgoing.of(node).len() {
            self.follow(self.outgoing.of(node)[place], before)?;
        }
        Ok(())
    }

    fn follow(&mut self, link: usize, before: usize) -> Bounded<()> {
        self.budget.work(4)?;
        let WeightedArc { target, effect, .. } = self.links[link];
        match effect.after(&self.labels[before].level) {
            Some(level) => self.raise(target, level, Origin::Step { link, before }),
            None => Ok(()),
        }
    }

    fn raise(&mut self, node: usize, level: Level, origin: Origin) -> Bounded<()> {
        if self.level(node).is_some_and(|known| *known >= level) {
            return Ok(());
        }
        self.budget.keep(size_of::<Label>())?;
        let beaten = self.best[node].replace(self.labels.len());
        self.labels.push(Label { level, origin, beaten });
        if beaten.is_some() {
            self.put_off_followers(node);
        }
        self.follows[node] = self.feeder(node).map(|link| link as u32);
        if !std::mem::replace(&mut self.has_risen[node], true) {
            self.risen.push_back(node);
        }
        Ok(())
    }

    /// The nodes whose levels came from `node` are about to rise as well, so to pass on their present
    /// levels would be wasted. This is Tarjan's subtree disassembly.
    fn put_off_followers(&mut self, node: usize) {
        self.follows[node] = None;
        let (mut pending, mut next) = (Vec::new(), Some(node));
        while let Some(source) = next {
            for &link in self.outgoing.of(source) {
                let target = self.links[link].target;
                if self.follows[target].take_if(|own| *own as usize == link).is_some() {
                    self.has_risen[target] = false;
                    pending.push(target);
                }
            }
            next = pending.pop();
        }
    }

    /// The link that gave a node its level, if more before that link would give more after it.
    fn feeder(&self, node: usize) -> Option<usize> {
        let Origin::Step { link, before } = self.labels[self.best[node]?].origin else {
            return None;
        };
        (!self.links[link].effect.forgets(&self.labels[before].level)).then_some(link)
    }

    /// While levels keep rising, their feeders form a cycle sooner or later, and it gains.
    fn accelerate_cycles(&mut self) -> Bounded<()> {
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
                self.accelerate(node, trail[entry..].iter().rev().copied().collect())?;
            }
        }
        Ok(())
    }

    fn accelerate(&mut self, node: usize, cycle: Box<[usize]>) -> Bounded<()> {
        let round = |level: &Level| {
            cycle.iter().try_fold(level.clone(), |level, &it| self.links[it].effect.after(&level))
        };
        // If one round gains, each further one is possible and gains as much, up to the caps.
        let gains = |&label: &usize| {
            round(&self.labels[label].level).is_some_and(|after| after > self.labels[label].level)
        };
        match self.best[node].filter(gains).zip(round(&Level::Unbounded)) {
            Some((before, limit)) => self.raise(node, limit, Origin::Loop { cycle, before }),
            None => Ok(()),
        }
    }

    /// A path that reaches `node` with what is needed. The node's level must be that high.
    pub(super) fn path_to(&self, node: usize, mut need: Need) -> Bounded<Path> {
        let mut label = self.best[node].expect("the node is reached");
        assert!(self.labels[label].level.reaches(&need), "the node's level is high enough");
        let mut moves = Vec::new();
        loop {
            // The first label that will do tends to be the shortest.
            while let Some(it) =
                self.labels[label].beaten.filter(|&it| self.labels[it].level.reaches(&need))
            {
                self.budget.work(1)?;
                label = it;
            }
            self.budget.keep(size_of::<Move>())?;
            match &self.labels[label].origin {
                Origin::Source(number) => {
                    moves.reverse();
                    return Ok(Path { source: *number, moves });
                }
                Origin::Step { link, before } => {
                    let WeightedArc { effect, arc, .. } = self.links[*link];
                    moves.push(Move::Step(arc));
                    (label, need) = (*before, effect.need_before(&need));
                }
                Origin::Loop { cycle, before } => {
                    let from =
                        self.labels[*before].level.finite().expect("a loop raises the level");
                    let links = || cycle.iter().map(|&it| &self.links[it]);
                    let gain: Int = links().filter_map(|it| it.effect.gain()).sum();
                    let excess = from - need.expect("the label before the loop was too low");
                    let rounds = rounds_until_flip(&excess, &gain).expect("the cycle gains");
                    moves.push(Move::Loop(
                        links().map(|link| Move::Step(link.arc)).collect(),
                        rounds,
                    ));
                    (label, need) = (*before, Some(from.clone()));
                }
            }
        }
    }
}
