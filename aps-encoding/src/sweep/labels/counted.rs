//! How a stretch keeps a claim about a counted until.
//!
//! Claims are lower bounds: on the term over some scope, or over all scopes if the until is negated
//! and its constraint dual. A scope that begins or ends inside a stretch is taken to meet all that
//! the stretch takes from the term and nothing that it adds.

use cltl_syntax::{Int, Literal};

use super::boundary::Boundary;
use super::stretch::Stretch;
use crate::query::{Query, Sum, TermId};
use crate::sweep::demands::Counted;

/// A stretch between its two boundaries.
pub(super) struct Passage<'a, 'p> {
    pub(super) start: &'a Boundary,
    pub(super) stretch: Stretch<'p>,
    pub(super) end: &'a Boundary,
    pub(super) is_empty: TermId,
    /// Implies that the stretch has at most one position.
    pub(super) is_short: TermId,
    pub(super) in_loop: TermId,
    pub(super) sweep: usize,
}

/// What the stretches so far that are on the last loop mean for one counted until.
#[derive(Debug)]
pub(super) struct Round {
    /// A lower bound on what they add to the term.
    pub(super) gain: Sum,
    /// Implies that the goal holds at one of their starts.
    pub(super) has_goal: TermId,
    /// Implies that a claim at one of their starts rests on the empty scope.
    pub(super) is_grounded: TermId,
    /// For a universal one: implies that no scope ends on them.
    pub(super) has_no_end: TermId,
}

impl Round {
    pub(super) const EMPTY: Self = Self {
        gain: Sum::ZERO,
        has_goal: TermId::FALSE,
        is_grounded: TermId::FALSE,
        has_no_end: TermId::TRUE,
    };
}

/// Lower bounds on what the whole of a stretch adds to the term, and on what any part of it does.
struct Gains {
    whole: Sum,
    any_part: Sum,
}

impl Passage<'_, '_> {
    pub(super) fn over(&self, literal: Literal) -> TermId {
        self.stretch.over[literal.index()]
    }

    /// A term that implies `earlier`, or that this stretch is on the last loop and `now` holds.
    pub(super) fn or_on_loop(&self, earlier: TermId, now: TermId, query: &mut Query) -> TermId {
        let on_loop = query.and([self.in_loop, now]);
        let either = query.or([earlier, on_loop]);
        query.one_sided("onLoop", self.sweep, either)
    }

    /// Asserts what keeps the claim at the start. Gives a term that implies that the literal holds
    /// throughout the stretch.
    pub(super) fn counted(
        &self,
        literal: Literal,
        counted: &Counted,
        round: &mut Round,
        query: &mut Query,
    ) -> TermId {
        let gains = self.gains(counted, query);
        let throughout = if counted.is_universal {
            self.all_scopes(literal, counted, &gains, round, query)
        } else {
            self.some_scope(literal, counted, &gains, round, query)
        };
        let at_only_position = query.and([self.is_short, self.start.at(literal)]);
        query.or([throughout, at_only_position])
    }

    fn some_scope(
        &self,
        literal: Literal,
        counted: &Counted,
        gains: &Gains,
        round: &mut Round,
        query: &mut Query,
    ) -> TermId {
        let (claim, later) = (&self.start.claims[&literal], &self.end.claims[&literal]);
        let (hold, goal) = (self.over(counted.hold), self.start.at(counted.goal));
        let nothing_is_enough = query.ge(&Sum::ZERO, &claim.value);
        let by_empty_scope = query.and([goal, nothing_is_enough]);
        let covered = later.covers(&gains.whole, &claim.value, query);
        let by_longer_scope = query.and([hold, covered]);
        query.imply_any(&[claim.made], vec![by_empty_scope, by_longer_scope]);

        let grounded = query.and([claim.made, by_empty_scope]);
        round.is_grounded = self.or_on_loop(round.is_grounded, grounded, query);
        round.has_goal = self.or_on_loop(round.has_goal, goal, query);
        round.gain += &query.gated("gain", self.sweep, self.in_loop, &gains.whole);

        let bound = &counted.counting.bound;
        let by_empty_scopes = query.and([self.over(counted.goal), TermId::of(*bound <= Int::ZERO)]);
        let covered = later.covers(&gains.any_part, &Sum::constant(bound.clone()), query);
        let by_longer_scopes = query.and([hold, covered]);
        query.or([by_empty_scopes, by_longer_scopes])
    }

    /// Here `hold` says that no scope goes on from a position, and `goal` that none ends at it.
    fn all_scopes(
        &self,
        literal: Literal,
        counted: &Counted,
        gains: &Gains,
        round: &mut Round,
        query: &mut Query,
    ) -> TermId {
        let (claim, later) = (&self.start.claims[&literal], &self.end.claims[&literal]);
        let none_ends_inside = self.over(counted.goal);
        let nothing_is_enough = query.ge(&Sum::ZERO, &claim.value);
        query.imply_any(&[claim.made], vec![self.start.at(counted.goal), nothing_is_enough]);
        let goes_on = query.not(self.start.at(counted.hold));
        let any_part_is_enough = query.ge(&gains.any_part, &claim.value);
        query.imply_any(
            &[claim.made, goes_on],
            vec![none_ends_inside, self.is_short, any_part_is_enough],
        );
        let covered = later.covers(&gains.whole, &claim.value, query);
        query.imply(&[claim.made, goes_on], covered);

        let none_here = query.implication(self.in_loop, none_ends_inside);
        let none_so_far = query.and([round.has_no_end, none_here]);
        round.has_no_end = query.one_sided("onLoop", self.sweep, none_so_far);

        let bound = Sum::constant(counted.counting.bound.clone());
        let [empty_scopes_do, inner_scopes_do] = [&Sum::ZERO, &gains.any_part].map(|least| {
            let enough = query.ge(least, &bound);
            query.or([none_ends_inside, enough])
        });
        let longer_scopes_do = later.covers(&gains.any_part, &bound, query);
        let cases = [
            query.and([self.over(counted.hold), empty_scopes_do]),
            query.and([inner_scopes_do, longer_scopes_do]),
        ];
        query.or(cases)
    }

    /// A formula with a positive factor counts where it surely holds; one with a negative factor,
    /// unless it surely fails.
    fn gains(&self, counted: &Counted, query: &mut Query) -> Gains {
        let (length, mut added, mut taken) = (self.stretch.length(), Sum::ZERO, Sum::ZERO);
        for (factor, summand) in counted.summands() {
            let surely = match self.stretch.tallies.get(&summand) {
                Some(tally) => tally.clone(),
                None => query.gated("tally", self.sweep, self.over(summand), &length),
            };
            if *factor > Int::ZERO {
                added += &(&surely * factor);
            } else {
                taken += &(&(&length - &surely) * factor);
            }
        }
        Gains { whole: added + &taken, any_part: taken }
    }
}
