//! Steps that follow the path of a witness through the components of the graph, by the flow equation.

use std::collections::{BTreeMap, BTreeSet};

use cltl_syntax::Literal;

use super::Derivation;
use super::encoder::{Encoder, Point};
use crate::model::weighted;
use crate::{Checked, Context};

/// Describes what a witness does from a point on, at which it takes one of the given arcs.
type Ending<'a> = &'a dyn Fn(&mut Encoder<'_>, &Point, &[usize]);

impl Derivation {
    /// If a witness takes one of the `arcs`, there is a first time. Before that it takes only others.
    pub(super) fn check_cut(
        &self,
        arcs: &[usize],
        depth: usize,
        looks_ahead: bool,
        context: &mut Context<'_>,
    ) -> Checked {
        let mut others = self.graph.live();
        others.retain(|arc| arcs.binary_search(arc).is_err());
        let ending: Ending<'_> = &|encoder, point, arcs| {
            if looks_ahead {
                encoder.step(point, arcs);
            } else {
                encoder.leave(point, arcs);
            }
        };
        self.refute_routes(
            &others,
            arcs,
            depth,
            ending,
            context,
            "no witness takes the arcs of a cut",
        )
    }

    /// A witness that stays in a fair component meets each until there infinitely often, and the first of
    /// them infinitely often at one node. The term of each fact is bounded from below. So by Dickson's
    /// lemma there are two such positions, as far apart as one likes, between which none of those falls.
    pub(super) fn check_no_cycle(
        &self,
        component: &[usize],
        depth: usize,
        untils: &[Literal],
        context: &mut Context<'_>,
    ) -> Checked {
        let mut meetings = Vec::new();
        for until in untils {
            let mut meeting = component.to_vec();
            meeting.retain(|&arc| !self.transition(arc).postponed.contains(until));
            meetings.push(meeting);
        }
        if meetings.is_empty() {
            meetings.push(component.to_vec());
        }
        let ending: Ending<'_> = &|encoder, first, _| {
            let mut last = None;
            for (index, meeting) in meetings.iter().enumerate() {
                let after = encoder.step(last.as_ref().unwrap_or(first), meeting);
                let next = &meetings[(index + 1) % meetings.len()];
                last = Some(encoder.stretch(&after, component, &self.sources(next)));
            }
            let Some(last) = last else { return };
            for (node, is_here) in &first.nodes {
                encoder.query.imply_eq(&[], is_here, &last.nodes[node]);
            }
            for fact in &self.facts {
                let [before, after] =
                    [first, &last].map(|point| weighted(&fact.terms, &point.values));
                encoder.query.imply_ge(&[], &after, &before);
            }
        };
        let claim = "no witness stays in a component for ever";
        self.refute_routes(&self.graph.live(), &meetings[0], depth, ending, context, claim)
    }

    fn sources(&self, arcs: &[usize]) -> BTreeSet<usize> {
        arcs.iter().map(|&arc| self.graph.arcs[arc].source).collect()
    }

    /// Shows that no witness goes by the `earlier` arcs to where it takes one of the `last`, and then
    /// does what `ending` says. The components that it passes on the way are its *route*. Each route gets
    /// a query, but of a long one only the last `depth` changes of component are told apart.
    fn refute_routes(
        &self,
        earlier: &[usize],
        last: &[usize],
        depth: usize,
        ending: Ending<'_>,
        context: &mut Context<'_>,
        claim: &str,
    ) -> Checked {
        let graph = &self.graph;
        let component = if depth == 0 { vec![0; graph.nodes] } else { graph.components(earlier) };
        // By the component that they enter, and then by the one that they leave.
        let mut between = BTreeMap::<(u32, u32), Vec<usize>>::new();
        for &arc in earlier {
            let ends = (component[graph.arcs[arc].target], component[graph.arcs[arc].source]);
            between.entry(ends).or_default().push(arc);
        }
        let mut leaving = BTreeMap::<u32, Vec<usize>>::new();
        for &arc in last {
            leaving.entry(component[graph.arcs[arc].source]).or_default().push(arc);
        }
        // A route is written backwards: each component, with the arcs by which it is left.
        let mut pending: Vec<_> =
            leaving.iter().map(|(&here, arcs)| vec![(here, &arcs[..])]).collect();
        while let Some(route) = pending.pop() {
            context.poll(0)?;
            let (earliest, is_cut_short) = (route[route.len() - 1].0, route.len() > depth);
            for (&(_, before), arcs) in between.range((earliest, 0)..=(earliest, u32::MAX)) {
                if before != earliest && !is_cut_short {
                    pending.push([&route[..], &[(before, &arcs[..])]].concat());
                }
            }
            for (start, &node) in graph.initial.iter().enumerate() {
                if component[node] != earliest && !is_cut_short {
                    continue;
                }
                let mut encoder = Encoder::new(self, context);
                let mut point = encoder.first_point(start);
                for (place, &(here, exits)) in route.iter().enumerate().rev() {
                    context.poll(0)?;
                    let inner = between.get(&(here, here)).map_or(&[][..], Vec::as_slice);
                    let arcs = if here == earliest && is_cut_short { earlier } else { inner };
                    point = encoder.stretch(&point, arcs, &self.sources(exits));
                    if place > 0 {
                        point = encoder.step(&point, exits);
                    } else {
                        ending(&mut encoder, &point, exits);
                    }
                }
                encoder.refute(context, claim)?;
            }
        }
        Ok(())
    }
}
