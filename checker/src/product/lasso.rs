//! A short accepting run of the explored part of a product.

use std::collections::VecDeque;

use counter_system::graph::Adjacency;
use counter_system::{Repeat, Run, Segment, Step};

use super::Product;
use crate::fairness::Arcs;

impl Product {
    /// A shortest path to the fair component with these `inner` arcs, and a cycle in it.
    pub(crate) fn lasso(&self, inner: &[u32]) -> Option<Run> {
        let entry = self.ends(inner[0]).0;

        let mut found_by = vec![None; entry + 1];
        for arc in (0..inner[0]).rev().filter(|&arc| self.ends(arc).1 <= entry) {
            found_by[self.ends(arc).1] = Some(arc);
        }
        self.initial
            .iter()
            .filter(|it| it.1 as usize <= entry)
            .for_each(|it| found_by[it.1 as usize] = None);
        let mut stem: Vec<_> =
            std::iter::successors(found_by[entry], |&arc| found_by[self.ends(arc).0]).collect();
        stem.reverse();
        let first = stem.first().map_or(entry, |&arc| self.ends(arc).0);
        let &(start, _) = self.initial.iter().find(|it| it.1 as usize == first)?;

        let outgoing = self.outgoing(inner.iter().copied());
        let (mut cycle, mut node) = (Vec::new(), entry);
        let mut pending: Vec<_> =
            inner.iter().flat_map(|&arc| self.postponed(arc)).copied().collect();
        pending.sort_unstable();
        pending.dedup();
        while !pending.is_empty() || cycle.is_empty() || node != entry {
            let helps = |arc| match pending[..] {
                [] => self.ends(arc).1 == entry,
                _ => pending.iter().any(|until| self.postponed(arc).binary_search(until).is_err()),
            };
            for arc in self.path(&outgoing, node, helps)? {
                pending.retain(|until| self.postponed(arc).binary_search(until).is_ok());
                node = self.ends(arc).1;
                cycle.push(arc);
            }
        }

        let steps = |arcs: Vec<u32>| arcs.into_iter().map(|arc| self.step(arc));
        let row = (!stem.is_empty()).then(|| Segment::new(steps(stem), Repeat::ONCE));
        Some(Run::new(
            start,
            row.into_iter().chain([Segment::new(steps(cycle), Repeat::Forever)]).collect(),
        ))
    }

    /// A shortest path from `from` whose last arc is `wanted`.
    fn path(
        &self,
        outgoing: &Adjacency<u32>,
        from: usize,
        wanted: impl Fn(u32) -> bool,
    ) -> Option<Vec<u32>> {
        let mut reached_by = vec![None; self.nodes()];
        let mut queue = VecDeque::from([from]);
        while let Some(node) = queue.pop_front() {
            for &arc in outgoing.of(node) {
                if wanted(arc) {
                    let earlier = |&arc: &u32| reached_by[self.ends(arc).0];
                    let mut path: Vec<_> = std::iter::successors(Some(arc), earlier).collect();
                    path.reverse();
                    return Some(path);
                }
                let target = self.ends(arc).1;
                if target != from && reached_by[target].is_none() {
                    reached_by[target] = Some(arc);
                    queue.push_back(target);
                }
            }
        }
        None
    }

    fn step(&self, arc: u32) -> Step {
        let arc = &self.arcs[arc as usize];
        let choices = &self.automaton.transition(arc.transition).choices;
        Step::choosing(arc.edge, self.letters.chosen(self.automaton.atoms(), choices))
    }
}
