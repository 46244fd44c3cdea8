//! What the moves of one stretch mean for the local literals.

use std::collections::BTreeMap;

use cltl_syntax::{Int, Literal};
use counter_system::{EdgeId, Kind, PropId};

use super::boundary::Boundary;
use crate::query::{Query, Sum, TermId};
use crate::sweep::demands::{Demand, Form};
use crate::sweep::firing::{Count, Firing};
use crate::sweep::plan::{Changes, Plan, Style};

/// A promise about a proposition, on its way to the first move that is taken.
struct Pending {
    literal: Literal,
    promised: TermId,
    /// The moves since then that would have kept it.
    keepers: Vec<TermId>,
}

impl Pending {
    /// Asserts that the promise, unless it has been kept, implies `conclusion`.
    fn hand_on(&mut self, conclusion: TermId, query: &mut Query) {
        self.keepers.push(conclusion);
        query.imply_any(&[self.promised], std::mem::take(&mut self.keepers));
        self.promised = conclusion;
    }
}

pub(in crate::sweep) struct Stretch<'a> {
    plan: &'a Plan,
    sweep: usize,
    /// The counts of its moves, each with the length of a round.
    counts: Vec<(Count, usize)>,
    pending: Vec<Pending>,
    /// By literal: its label over the stretch. Those that are not local come at the end.
    pub(super) over: Vec<TermId>,
    /// By literal: whether it holds at the latest step, in every round.
    truths: Vec<TermId>,
    /// By literal: whether that term differs from the one at the step before.
    is_new: Vec<bool>,
    /// For each local literal that is counted, at how many positions it surely holds.
    pub(super) tallies: BTreeMap<Literal, Sum>,
    /// The quantities whose terms may differ from those at the latest step; `None` before the first.
    touched: Option<Vec<usize>>,
}

impl<'a> Stretch<'a> {
    pub(super) fn new(plan: &'a Plan, start: &Boundary, sweep: usize, query: &mut Query) -> Self {
        let demands = &plan.shared.demands;
        let mut this = Self {
            plan,
            sweep,
            counts: Vec::new(),
            pending: Vec::new(),
            over: vec![TermId::FALSE; demands.len()],
            truths: vec![TermId::FALSE; demands.len()],
            is_new: vec![true; demands.len()],
            tallies: BTreeMap::new(),
            touched: None,
        };
        for demand in demands.iter().filter(|it| it.is_read()) {
            let literal = demand.literal;
            match &demand.form {
                Form::Proposition if demand.at_boundaries => {
                    this.pending.push(Pending {
                        literal,
                        promised: start.at(literal),
                        keepers: Vec::new(),
                    });
                }
                Form::Counted(counted) => {
                    let local = counted.summands().filter(|(_, it)| demands[it.index()].is_local);
                    this.tallies.extend(local.map(|(_, it)| (it, Sum::ZERO)));
                }
                _ => {}
            }
            if demand.is_local && demand.over_stretches {
                this.over[literal.index()] = match demand.form {
                    Form::Constant(value) => TermId::of(value),
                    _ => query.flag("over", sweep),
                };
            }
        }
        this
    }

    /// Reads the steps of a move. In a universal system it gives the propositions that they choose.
    pub(in crate::sweep) fn read(
        &mut self,
        firing: &mut Firing<'_>,
        query: &mut Query,
    ) -> Vec<(PropId, TermId)> {
        let shared = &self.plan.shared;
        let (action, count) = (firing.action, firing.count.clone());
        let free = shared
            .instance
            .system
            .propositions()
            .filter(|_| shared.instance.system.kind() == Kind::Universal);
        let chosen: Vec<_> = free.map(|it| (it, query.flag("prop", self.sweep))).collect();
        for index in 0..self.pending.len() {
            let holds =
                self.proposition(self.pending[index].literal, action.edges[0], &chosen, query);
            let pending = &mut self.pending[index];
            if holds != TermId::TRUE {
                if !pending.keepers.is_empty() {
                    pending.hand_on(query.flag("lbl", self.sweep), query);
                }
                query.imply(&[pending.promised, count.taken], holds);
            }
            pending.keepers.extend((holds != TermId::FALSE).then_some(count.taken));
        }
        let mut so_far = Changes::default();
        for &edge in &action.edges {
            self.read_step(firing, edge, &so_far, &chosen, query);
            self.note_step(&count, query);
            so_far.append(&shared.quantities.updates[shared.instance.effect_index(edge)]);
        }
        self.counts.push((count, action.edges.len()));
        chosen
    }

    /// Brings `truths` up to date. Only what reads a quantity that has moved is written anew.
    fn read_step(
        &mut self,
        firing: &mut Firing<'_>,
        edge: EdgeId,
        so_far: &Changes,
        chosen: &[(PropId, TermId)],
        query: &mut Query,
    ) {
        let shared = &self.plan.shared;
        let moving: Vec<_> = firing.action.round.0.keys().chain(so_far.0.keys()).copied().collect();
        let moved = self.touched.replace(moving.clone());
        for Demand { literal, form, .. } in shared.demands.iter().filter(|it| it.at_steps) {
            let (index, old) = (literal.index(), self.truths[literal.index()]);
            let any_new = |parts: &[Literal]| {
                moved.is_none() || parts.iter().any(|it| self.is_new[it.index()])
            };
            let truth = |part: &Literal| self.truths[part.index()];
            self.truths[index] = match form {
                Form::Constant(value) => TermId::of(*value),
                Form::Proposition => self.proposition(*literal, edge, chosen, query),
                Form::Comparison if self.plan.style == Style::Flow => TermId::TRUE,
                Form::Comparison => {
                    let test = &shared.quantities.comparisons[&index];
                    let reads =
                        |these: &[usize]| test.terms.iter().any(|(_, it)| these.contains(it));
                    let is_stale = reads(&moving) || moved.as_deref().is_none_or(reads);
                    if is_stale { firing.always(&so_far.before(test), query) } else { old }
                }
                Form::All(parts) if any_new(parts) => query.and(parts.iter().map(truth)),
                Form::Any(parts) if any_new(parts) => query.or(parts.iter().map(truth)),
                _ => old,
            };
            self.is_new[index] = self.truths[index] != old;
        }
    }

    fn note_step(&mut self, count: &Count, query: &mut Query) {
        for demand in self.plan.shared.demands.iter().filter(|it| it.is_local && it.over_stretches)
        {
            let index = demand.literal.index();
            let [unlabelled, skipped] = [self.over[index], count.taken].map(|it| query.not(it));
            let clause = query.or([unlabelled, skipped, self.truths[index]]);
            query.assert(clause);
        }
        for (literal, tally) in &mut self.tallies {
            let rounds =
                count.rounds.as_ref().expect("where a formula counts, each move has a number");
            *tally += &query.gated("tally", self.sweep, self.truths[literal.index()], rounds);
        }
    }

    fn proposition(
        &self,
        literal: Literal,
        edge: EdgeId,
        chosen: &[(PropId, TermId)],
        query: &mut Query,
    ) -> TermId {
        let (instance, node) = (&self.plan.shared.instance, literal.node());
        let fixed = instance.effect(edge).has(node)
            || instance.state_has(instance.system.edge(edge).source, node);
        let free = instance.matching[node].iter().filter_map(|it| Some(chosen.get(it.index())?.1));
        let holds = query.or(free.chain([TermId::of(fixed)]));
        if literal.is_negated() { query.not(holds) } else { holds }
    }

    /// Hands the promises that no move has met on to the boundary at the end.
    pub(super) fn hand_on(&mut self, end: &Boundary, query: &mut Query) {
        self.pending.iter_mut().for_each(|it| it.hand_on(end.at(it.literal), query));
    }

    /// Exactly whether the stretch has no position.
    pub(super) fn is_empty(&self, query: &mut Query) -> TermId {
        let any = query.or(self.counts.iter().map(|(count, _)| count.taken));
        query.not(any)
    }

    /// A term that implies that the stretch has at most one position.
    pub(super) fn is_short(&self, query: &mut Query) -> TermId {
        if self.plan.style == Style::Flow {
            return TermId::TRUE;
        }
        let short = query.flag("short", self.sweep);
        let mut earlier = TermId::FALSE;
        for (count, length) in &self.counts {
            let is_long = if *length > 1 { count.taken } else { count.repeated };
            query.imply(&[short, is_long], TermId::FALSE);
            query.imply(&[short, earlier, count.taken], TermId::FALSE);
            let before = std::mem::replace(&mut earlier, query.flag("seen", self.sweep));
            query.imply(&[before], earlier);
            query.imply(&[count.taken], earlier);
        }
        short
    }

    /// The number of positions, without those of the moves whose count is no number.
    pub(in crate::sweep) fn length(&self) -> Sum {
        self.counts
            .iter()
            .filter_map(|(count, length)| Some(count.rounds.as_ref()? * &Int::from(*length)))
            .sum()
    }
}
