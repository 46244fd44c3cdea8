//! The points that the search has reached, the moves between them, and the runs that they spell.

use cltl_syntax::Literal;
use counter_system::{Repeat, Run, Segment};

use super::cycle::Move;
use super::terrain::{Point, Terrain};
use crate::Table;
use crate::product::fairness::{Arcs, fair_components, fair_cycle};

pub(super) struct Link {
    pub(super) source: usize,
    pub(super) target: usize,
    pub(super) taken: Move,
}

/// How a point was first reached.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    /// An index into the terrain's starts.
    Start(usize),
    Link(usize),
}

pub(super) struct Graph {
    pub(super) terrain: Terrain,
    pub(super) points: Table<Point>,
    /// By point.
    pub(super) origins: Vec<Origin>,
    pub(super) links: Vec<Link>,
}

impl Graph {
    /// The links by which `point` was first reached, last first.
    pub(super) fn way_back(&self, point: usize) -> impl Iterator<Item = &Link> {
        let into = |point: usize| match self.origins[point] {
            Origin::Start(_) => None,
            Origin::Link(link) => Some(&self.links[link]),
        };
        std::iter::successors(into(point), move |link| into(link.source))
    }

    /// The run that leads to `point`, and then takes the last loop if there is one.
    pub(super) fn run(&self, point: usize, last_loop: Option<Segment>) -> Run {
        let mut stem: Vec<_> = self.way_back(point).collect();
        stem.reverse();
        let Origin::Start(start) = self.origins[stem.first().map_or(point, |it| it.source)] else {
            unreachable!("the way back ends at a start");
        };
        let segments = stem.iter().map(|link| link.taken.segment(&self.terrain)).chain(last_loop);
        self.terrain.starts[start].0.with_segments(segments.collect())
    }

    /// A lasso into each of the nearest fair components.
    pub(super) fn lassos(&self, most: usize) -> Vec<Run> {
        let lasso = |inner: &Vec<u32>| {
            let links = fair_cycle(self, inner)?.into_iter().map(|it| &self.links[it as usize]);
            let round = links.map(|link| link.taken.segment(&self.terrain));
            Some(self.run(self.ends(inner[0]).0, Some(Segment::of_parts(round, Repeat::Forever))))
        };
        let components = fair_components(self, 0..self.links.len() as u32);
        components.iter().take(most).filter_map(lasso).collect()
    }
}

impl Arcs for Graph {
    fn nodes(&self) -> usize {
        self.points.len()
    }

    fn ends(&self, arc: u32) -> (usize, usize) {
        let link = &self.links[arc as usize];
        (link.source, link.target)
    }

    fn postponed(&self, arc: u32) -> &[Literal] {
        self.links[arc as usize].taken.postponed(&self.terrain)
    }
}
