//! A short accepting run of the explored part of a product.

use counter_system::{Repeat, Run, Segment, Step};

use super::graph::{Product, ProductArc};
use crate::product::fairness::{Arcs, fair_cycle};

impl Product {
    /// A shortest finite run after which the automaton has no obligation left.
    pub(crate) fn settling_prefix(&self) -> Option<Run> {
        let settles = |arc: &&ProductArc| self.automaton.transition(arc.transition).settles;
        let (beginning, stem) = self.stem(self.arcs.iter().find(settles)?.target as usize)?;
        let row = Segment::new(stem.into_iter().map(|arc| self.step(arc)), Repeat::ONCE);
        Some(
            beginning
                .with_segments(Some(row).filter(|it| !it.steps.is_empty()).into_iter().collect()),
        )
    }

    /// A way to begin, and a shortest path from it to `node`. Nodes are numbered breadth first, so the
    /// first arc into each is on such a path.
    fn stem(&self, node: usize) -> Option<(&Run, Vec<u32>)> {
        let mut found_by = vec![None; node + 1];
        let earlier = self.arcs_from(node).start;
        for arc in (0..earlier).rev().filter(|&arc| self.ends(arc).1 <= node) {
            found_by[self.ends(arc).1] = Some(arc);
        }
        for &(_, initial) in self.initial.iter().filter(|it| it.1 as usize <= node) {
            found_by[initial as usize] = None;
        }
        let mut stem: Vec<_> =
            std::iter::successors(found_by[node], |&arc| found_by[self.ends(arc).0]).collect();
        stem.reverse();
        let first = stem.first().map_or(node, |&arc| self.ends(arc).0);
        Some((&self.initial.iter().find(|it| it.1 as usize == first)?.0, stem))
    }

    /// A shortest path to the fair component with these `inner` arcs, and a cycle in it.
    pub(crate) fn lasso(&self, inner: &[u32]) -> Option<Run> {
        let (beginning, stem) = self.stem(self.ends(inner[0]).0)?;
        let cycle = fair_cycle(self, inner)?;
        let steps = |arcs: Vec<u32>| arcs.into_iter().map(|arc| self.step(arc));
        let row = (!stem.is_empty()).then(|| Segment::new(steps(stem), Repeat::ONCE));
        Some(beginning.with_segments(
            row.into_iter().chain([Segment::new(steps(cycle), Repeat::Forever)]).collect(),
        ))
    }

    pub(crate) fn step(&self, arc: u32) -> Step {
        let arc = &self.arcs[arc as usize];
        Step::choosing(arc.edge, self.automaton.chosen(arc.transition))
    }
}
