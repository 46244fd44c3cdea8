//! Removing cycles that cannot repeat for ever, because they lower a term that has a lower bound.

use cltl_syntax::Int;
use rustc_hash::{FxHashMap, FxHashSet};

use super::certify::{Descent, Refined};
use super::polyhedra::Cone;
use super::{LinearConstraint, Term};
use crate::budget::{Bounded, Budget};
use crate::product::fairness::{Arcs, fair_components};

const MOST_CANDIDATES: usize = 48;
/// How many terms are combined into one, and how often a combination is improved.
const MOST_COMBINED: usize = 8;
const MOST_ROUNDS: usize = 16;
/// Each ranking can split the work in two. After so many, what is left is kept as it is.
const MOST_RANKINGS: usize = 20_000;

/// A rank that no arc of a component raises: the term, less the offset of the cell.
pub(super) struct Ranked {
    pub(super) component: Vec<u32>,
    pub(super) term: Term,
    pub(super) offsets: Vec<(usize, Int)>,
    pub(super) descent: Descent,
}

/// The ones among `arcs` that a fair run may take infinitely often, and the ranks that ruled out
/// the others.
pub(super) fn recurrent_arcs(
    graph: &Refined<'_>,
    arcs: impl Iterator<Item = u32> + Clone,
    budget: &Budget,
) -> Bounded<(Vec<u32>, Vec<Ranked>)> {
    let (mut recurrent, mut ranks) = (Vec::new(), Vec::new());
    let (mut pending, mut seen) = (fair_components(graph, arcs), FxHashSet::default());
    while let Some(component) = pending.pop() {
        budget.keep(64 + 4 * component.len())?;
        if !seen.insert(component.clone()) {
            continue;
        }
        let search = Search { graph, arcs: &component, budget };
        match if seen.len() <= MOST_RANKINGS { search.ranking()? } else { None } {
            None => recurrent.extend(component),
            // A part that came back whole would be taken for one that was seen, and be lost.
            Some(ranked) if !ranked.descent.splits(&component) => recurrent.extend(component),
            Some(ranked) => {
                for finite in [&ranked.descent.falling, &ranked.descent.bounded] {
                    budget.work(graph.nodes())?;
                    let rest =
                        component.iter().copied().filter(|arc| finite.binary_search(arc).is_err());
                    pending.extend(fair_components(graph, rest));
                }
                budget.keep(8 * component.len() + 32 * ranked.offsets.len())?;
                ranks.push(ranked);
            }
        }
    }
    Ok((recurrent, ranks))
}

impl Descent {
    /// Whether each of its two cases does without some arc of the component.
    fn splits(&self, component: &[u32]) -> bool {
        let removes = |finite: &[u32]| component.iter().any(|it| finite.binary_search(it).is_ok());
        removes(&self.falling) && removes(&self.bounded)
    }
}

struct Search<'a> {
    graph: &'a Refined<'a>,
    /// One component, in order.
    arcs: &'a [u32],
    budget: &'a Budget,
}

enum Trial {
    Ranks(Ranked),
    /// The term can grow along these arcs, a cycle or a single one.
    Grows(Vec<u32>),
    Useless,
}

impl Search<'_> {
    /// Tries each term that some arc bounds from below, and then their combinations.
    fn ranking(&self) -> Bounded<Option<Ranked>> {
        let constraints =
            self.arcs.iter().flat_map(|&arc| &self.graph.arcs[arc as usize].condition);
        let distinct: FxHashSet<_> = constraints
            .map(|constraint| &constraint.terms)
            .filter(|terms| !terms.is_empty())
            .collect();
        let mut candidates: Vec<_> = distinct.into_iter().collect();
        candidates.sort_unstable_by_key(|&terms| (terms.len(), terms));
        candidates.truncate(MOST_CANDIDATES);
        let mut growing = Vec::new();
        for &term in &candidates {
            match self.trial(term)? {
                Trial::Ranks(ranked) => return Ok(Some(ranked)),
                Trial::Grows(_) => growing.push(term),
                Trial::Useless => {}
            }
        }
        if growing.len() < 2 {
            return Ok(None);
        }
        candidates.truncate(MOST_COMBINED);
        self.combination(&candidates)
    }

    /// The weights that no cycle seen so far speaks against form a cone; a point inside it is tried.
    fn combination(&self, terms: &[&Term]) -> Bounded<Option<Ranked>> {
        let unit =
            |axis, sign: i8| (0..terms.len()).map(|it| Int::from(it == axis) * sign).collect();
        let mut weights =
            Cone { lines: Vec::new(), rays: (0..terms.len()).map(|axis| unit(axis, 1)).collect() };
        for _ in 0..MOST_ROUNDS {
            let corners = weights.dual(terms.len(), self.budget)?.rays;
            let weighted = corners.iter().flat_map(|corner| corner.iter().zip(terms));
            let sum =
                weighted.flat_map(|(weight, term)| term.iter().map(move |(a, v)| (a * weight, *v)));
            let term =
                LinearConstraint { terms: sum.collect(), bound: Int::ZERO }.simplified().terms;
            let cycle = match self.trial(&term)? {
                Trial::Ranks(ranked) => return Ok(Some(ranked)),
                Trial::Grows(cycle) => cycle,
                Trial::Useless => break,
            };
            let mut losses = Vec::new();
            for (axis, term) in terms.iter().enumerate() {
                let growths = cycle.iter().map(|&arc| self.graph.growth(term, arc, self.budget));
                let growth = growths.sum::<Bounded<Option<Int>>>()?;
                weights.rays.extend(growth.is_none().then(|| unit(axis, -1)));
                losses.push(-growth.unwrap_or_default());
            }
            weights.rays.push(losses);
        }
        Ok(None)
    }

    /// Looks for an offset for each cell that absorbs the term's growth within a cycle: the longest
    /// paths, by Bellman and Ford.
    fn trial(&self, term: &Term) -> Bounded<Trial> {
        let mut growths = Vec::new();
        for &arc in self.arcs {
            let Some(growth) = self.graph.growth(term, arc, self.budget)? else {
                return Ok(Trial::Grows(vec![arc]));
            };
            growths.push(growth);
        }
        let mut longest: FxHashMap<usize, (Int, u32)> = FxHashMap::default();
        let length = |longest: &FxHashMap<_, (Int, _)>, cell| {
            longest.get(&cell).map_or(Int::ZERO, |it| it.0.clone())
        };
        loop {
            self.budget.work(8 * self.arcs.len())?;
            let mut changed = None;
            for (&arc, growth) in self.arcs.iter().zip(&growths) {
                let (source, target) = self.graph.ends(arc);
                let through = length(&longest, source) + growth;
                if through > length(&longest, target) {
                    longest.insert(target, (through, arc));
                    changed = Some(target);
                }
            }
            let Some(cell) = changed else { break };
            if let Some(cycle) = self.cycle_behind(cell, &longest) {
                return Ok(Trial::Grows(cycle));
            }
        }
        let descent = self.graph.check_ranking(
            term,
            |cell| length(&longest, cell),
            self.arcs,
            self.budget,
        )?;
        let helps = |it: &Descent| !it.falling.is_empty() && !it.bounded.is_empty();
        let Some(descent) = descent.filter(helps) else { return Ok(Trial::Useless) };
        let offsets = longest.into_iter().map(|(cell, (length, _))| (cell, length)).collect();
        Ok(Trial::Ranks(Ranked {
            component: self.arcs.to_vec(),
            term: term.clone(),
            offsets,
            descent,
        }))
    }

    /// If the best paths to `cell` go round in a cycle, that cycle gains.
    fn cycle_behind(
        &self,
        mut cell: usize,
        longest: &FxHashMap<usize, (Int, u32)>,
    ) -> Option<Vec<u32>> {
        let (mut path, mut places) = (Vec::new(), FxHashMap::default());
        loop {
            if let Some(place) = places.insert(cell, path.len()) {
                return Some(path.split_off(place));
            }
            let arc = longest.get(&cell)?.1;
            path.push(arc);
            cell = self.graph.ends(arc).0;
        }
    }
}
