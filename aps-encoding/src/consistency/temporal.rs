//! Labels for `X` and for the plain until. Neither needs arithmetic.

use cltl_syntax::Literal;

use super::Labeller;
use crate::cancellation::EncodeError;
use crate::query::TermId;

impl Labeller<'_> {
    pub(super) fn next(
        &mut self,
        operand: Literal,
        needed: usize,
    ) -> Result<Vec<TermId>, EncodeError> {
        let row = self.labels.rows[operand.index()].clone();
        let mut at_begin = TermId::FALSE;
        self.each(needed, |this, position| this.at_successors(&row, position, &mut at_begin))
    }

    /// For `negated`, `hold` and `goal` are the negated operands, and the labels say that the until
    /// fails.
    pub(super) fn plain_until(
        &mut self,
        hold: Literal,
        goal: Literal,
        negated: bool,
    ) -> Result<Vec<TermId>, EncodeError> {
        let depth = self.aps.slots.len();
        let row: Vec<_> = (0..depth).map(|position| self.query.flag("lbl", position)).collect();
        let mut at_begin = TermId::FALSE;
        for (position, &label) in row.iter().enumerate() {
            self.cancellation.check(self.query)?;
            let later = self.at_successors(&row, position, &mut at_begin);
            let (hold, goal) = (self.labels.at(hold, position), self.labels.at(goal, position));
            if negated {
                let holds = self.query.not(hold);
                self.query.imply(&[label], goal);
                self.query.imply(&[label, holds], later);
            } else {
                let pending = self.query.not(goal);
                self.query.imply(&[label, pending], hold);
                self.query.imply(&[label, pending], later);
            }
        }
        if !negated {
            // An inner loop is left in the end, but the last one must not put the goal off for ever.
            let reached = self.on_last_loop(|this, position| this.labels.at(goal, position));
            self.query.imply_any(&[row[depth - 1]], reached);
        }
        Ok(row)
    }

    /// For each position, the term that says that it is on the last loop and `holds` there.
    pub(super) fn on_last_loop(
        &mut self,
        holds: impl Fn(&mut Self, usize) -> TermId,
    ) -> Vec<TermId> {
        let depth = self.aps.slots.len();
        let both = |position: usize| {
            let parts = [self.aps.slots[position].last, holds(self, position)];
            self.query.and(parts)
        };
        (0..depth).map(both).collect()
    }

    /// Whether `row` holds at each successor of `position`. Called for the positions in order, as
    /// `at_begin`, the paper's `lblAtBeg`, is passed along each loop.
    fn at_successors(&mut self, row: &[TermId], position: usize, at_begin: &mut TermId) -> TermId {
        let slot = &self.aps.slots[position];
        *at_begin =
            self.query.branch(("lblAtBeg", position), slot.continued, *at_begin, row[position]);
        let again = self.query.implication(slot.ends, *at_begin);
        // Nothing is known of what follows the end of a finite run.
        let goes_on = self.query.not(slot.open);
        self.query.and(row.get(position + 1).copied().into_iter().chain([again, goes_on]))
    }
}
