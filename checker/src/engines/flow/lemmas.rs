//! Laws that the steps of every stretch obey, and that their counts alone need not.
//!
//! Each is true of any set of places, or any test. So the search that picks one need not be trusted.

use aps_encoding::{Model, Query, Sum};
use cltl_syntax::Int;

use super::equation::{Point, Stretch};
use super::graph::Graph;
use crate::product::rule::LinearConstraint;
use crate::product::rule::{Rule, Update};

/// If `premise` is positive, then so is `conclusion`.
pub(super) struct Lemma {
    premise: Sum,
    conclusion: Sum,
}

impl Lemma {
    pub(super) fn is_broken_by(&self, model: &Model) -> bool {
        model.sum(&self.premise) > Int::ZERO && model.sum(&self.conclusion) <= Int::ZERO
    }

    pub(super) fn assert(&self, query: &mut Query) {
        let premise = query.ge(&self.premise, &Sum::constant(1));
        query.imply_ge(&[premise], &self.conclusion, &Sum::constant(1));
    }
}

/// A *place* is a variable that is never negative; it is *marked* while it is positive. The bounds
/// of the two ends together cover every node between them.
pub(super) fn is_place(variable: usize, stretch: &Stretch) -> bool {
    stretch.entry.bounds[variable].is_natural() && stretch.exit.bounds[variable].is_natural()
}

impl Rule {
    /// The variables that are positive whenever it is taken.
    pub(super) fn needed(&self) -> impl Iterator<Item = usize> {
        self.constraints().iter().filter_map(|constraint| match &constraint.terms[..] {
            [(factor, variable)] if factor.is_one() && constraint.bound > Int::ZERO => {
                Some(*variable)
            }
            _ => None,
        })
    }

    /// The variables that it may raise, if they were 0. Of an assignment anything is expected.
    pub(super) fn fed(&self) -> impl Iterator<Item = usize> {
        self.updates.iter().filter(|(_, update)| is_positive(update) != Some(false)).map(|it| it.0)
    }

    /// The places that it may leave unmarked, if they were marked.
    pub(crate) fn drained(&self) -> impl Iterator<Item = usize> {
        self.updates.iter().filter(|(_, update)| is_positive(update) != Some(true)).map(|it| it.0)
    }

    /// The places that are sure to be marked after it.
    pub(crate) fn marked(&self) -> impl Iterator<Item = usize> {
        let keeps_some = |&variable: &usize| match self.update(variable) {
            Some(Update::Add(amount)) => {
                self.least(variable).is_some_and(|it| it + amount > Int::ZERO)
            }
            Some(Update::Reset(_) | Update::Assign(_)) => false,
            None => true,
        };
        let filled = self.updates.iter().filter(|(_, update)| is_positive(update) == Some(true));
        filled.map(|it| it.0).chain(self.needed().filter(keeps_some))
    }
}

/// Whether the number that an update adds or sets is positive, if that is a constant.
fn is_positive(update: &Update) -> Option<bool> {
    match update {
        Update::Add(number) | Update::Reset(number) => Some(*number > Int::ZERO),
        Update::Assign(_) => None,
    }
}

pub(super) struct Laws<'a> {
    pub(super) graph: &'a Graph,
    pub(super) stretch: &'a Stretch,
}

impl Laws<'_> {
    /// Once one of `places` is marked, some stay so, but for a step that drains them and marks none.
    pub(super) fn trap(&self, places: &[usize]) -> Option<Lemma> {
        let marks = |rule: &Rule| meets(rule.marked(), places);
        let leaks = |rule: &Rule| meets(rule.drained(), places) && !marks(rule);
        Some(Lemma {
            premise: self.tokens(&self.stretch.entry, places)? + &self.count(marks),
            conclusion: self.tokens(&self.stretch.exit, places)? + &self.count(leaks),
        })
    }

    /// The first step that needs one of `places` finds it marked from the outset, or by a step that
    /// needs none.
    pub(super) fn siphon(&self, places: &[usize]) -> Option<Lemma> {
        let needs = |rule: &Rule| meets(rule.needed(), places);
        let supplies = |rule: &Rule| meets(rule.fed(), places) && !needs(rule);
        Some(Lemma {
            premise: self.count(needs),
            conclusion: self.tokens(&self.stretch.entry, places)? + &self.count(supplies),
        })
    }

    /// A test holds at the first step that has it in its guard, and at the last. Before the first come
    /// at best all the gains of the other steps. Before the last come at best all gains, and at least
    /// the losses of the other guarded steps. `touching` are the firings, by their index, that include
    /// all which read or change the test's variables.
    pub(super) fn first_and_last_use(
        &self,
        test: &LinearConstraint,
        touching: &[usize],
    ) -> Option<[Lemma; 2]> {
        let slack = self.stretch.entry.sum(test) + &Sum::constant(1 - &test.bound);
        let (mut uses, mut at_first, mut at_last, mut steepest) =
            (Sum::ZERO, slack.clone(), slack, Int::ZERO);
        for firings in touching.iter().map(|&it| &self.stretch.firings[it]) {
            let rule = &self.graph.rules[firings.rule];
            let (slope, is_guarded) = (rule.slope(test)?, rule.constraints().contains(test));
            let (gains, effect) = (slope > Int::ZERO, &firings.count * &slope);
            if is_guarded {
                uses += &firings.count;
                steepest = steepest.max(-slope);
            } else if gains {
                at_first += &effect;
            }
            if is_guarded || gains {
                at_last += &effect;
            }
        }
        at_last += &Sum::constant(steepest);
        Some([at_first, at_last].map(|conclusion| Lemma { premise: uses.clone(), conclusion }))
    }

    /// `None` unless they all are places.
    fn tokens(&self, point: &Point, places: &[usize]) -> Option<Sum> {
        debug_assert!(places.is_sorted());
        places.iter().map(|&it| is_place(it, self.stretch).then(|| point.values[it].clone())).sum()
    }

    fn count(&self, chosen: impl Fn(&Rule) -> bool) -> Sum {
        let firings = self.stretch.firings.iter().filter(|it| chosen(&self.graph.rules[it.rule]));
        firings.map(|it| it.count.clone()).sum()
    }
}

fn meets(mut some: impl Iterator<Item = usize>, places: &[usize]) -> bool {
    some.any(|it| places.binary_search(&it).is_ok())
}
