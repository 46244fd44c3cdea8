//! The rules for `X` and `U`.

use super::Rewriter;
use super::implication::implies;
use crate::Literal;
use crate::normal::builder::MERGED_OPERANDS;

impl Rewriter {
    pub(super) fn next(&mut self, operand: Literal) -> Literal {
        if self.shapes.is_timeless(operand) {
            return operand;
        }
        self.shapes.build(|builder| builder.next(operand))
    }

    pub(super) fn until(&mut self, hold: Literal, goal: Literal) -> Literal {
        if self.shapes.is_eventual(goal) || implies(&self.shapes, hold, goal) {
            return goal;
        }
        // If `hold` is true wherever the goal is not, it asks for nothing.
        let hold = if implies(&self.shapes, !goal, hold) { Literal::TRUE } else { hold };
        self.without_inner_until(hold, goal)
            .or_else(|| self.with_next_outside(hold, goal))
            .or_else(|| self.with_timeless_outside(hold, goal))
            .unwrap_or_else(|| self.shapes.build(|builder| builder.until(hold, None, goal)))
    }

    /// Of the holds in `a U (b U c)` the weaker one suffices. And `(a U c) U c` is `a U c`.
    fn without_inner_until(&mut self, hold: Literal, goal: Literal) -> Option<Literal> {
        if self.shapes.as_until(hold).is_some_and(|(_, inner_goal)| inner_goal == goal) {
            return Some(hold);
        }
        let (inner_hold, inner_goal) = self.shapes.as_until(goal)?;
        if implies(&self.shapes, hold, inner_hold) {
            Some(goal)
        } else if implies(&self.shapes, inner_hold, hold) {
            self.nested(2, |this| this.until(hold, inner_goal))
        } else {
            None
        }
    }

    /// `X a U X b` is `X (a U b)`. A timeless hold, such as that of `F`, is its own `X`.
    fn with_next_outside(&mut self, hold: Literal, goal: Literal) -> Option<Literal> {
        let goal = self.shapes.as_next(goal)?;
        let hold = if self.shapes.is_timeless(hold) { hold } else { self.shapes.as_next(hold)? };
        let until = self.nested(2, |this| this.until(hold, goal))?;
        Some(self.next(until))
    }

    /// `a U (b & G F c)` is `(a U b) & G F c`.
    fn with_timeless_outside(&mut self, hold: Literal, goal: Literal) -> Option<Literal> {
        let conjuncts = self.shapes.as_and(goal).filter(|it| it.len() <= MERGED_OPERANDS)?;
        let (mut outside, inside): (Vec<_>, Vec<_>) =
            conjuncts.iter().partition(|&&it| self.shapes.is_timeless(it));
        if outside.is_empty() {
            return None;
        }
        self.nested(conjuncts.len(), |this| {
            let goal = this.and(inside);
            outside.push(this.until(hold, goal));
            this.and(outside)
        })
    }
}
