//! Implications that the shapes of two formulas show.

use super::shapes::Shapes;
use crate::Literal;

/// Pairs of subformulas that one question may look at.
const MOST_PAIRS: usize = 24;

/// Whether `b` holds wherever `a` does. `false` only means that this was not seen.
pub(super) fn implies(shapes: &Shapes, a: Literal, b: Literal) -> bool {
    Question { shapes, pairs_left: MOST_PAIRS }.implies(a, b)
}

struct Question<'a> {
    shapes: &'a Shapes,
    pairs_left: usize,
}

impl Question<'_> {
    fn implies(&mut self, a: Literal, b: Literal) -> bool {
        if a == b || a == !Literal::TRUE || b == Literal::TRUE {
            return true;
        }
        if self.pairs_left == 0 {
            return false;
        }
        self.pairs_left -= 1;
        // The contrapositive gives the rules for disjunction and release.
        self.by_conjunction(a, b)
            || self.by_conjunction(!b, !a)
            || self.by_until(a, b)
            || self.by_until(!b, !a)
            || self.by_next(a, b)
    }

    fn by_conjunction(&mut self, a: Literal, b: Literal) -> bool {
        let shapes = self.shapes;
        if let Some(all) = shapes.as_and(b).filter(|it| it.len() <= MOST_PAIRS) {
            return all.iter().all(|&it| self.implies(a, it));
        }
        shapes.as_and(a).is_some_and(|any| {
            any.binary_search(&b).is_ok()
                || any.iter().take(MOST_PAIRS).any(|&it| self.implies(it, b))
        })
    }

    fn by_until(&mut self, a: Literal, b: Literal) -> bool {
        let (left, right) = (self.shapes.as_until(a), self.shapes.as_until(b));
        if right.is_some_and(|(_, goal)| self.implies(a, goal)) {
            return true;
        }
        let Some((hold, goal)) = left else { return false };
        if let Some((weaker_hold, weaker_goal)) = right
            && self.implies(hold, weaker_hold)
            && self.implies(goal, weaker_goal)
        {
            return true;
        }
        // The goal holds now or later, and if it is later then `hold` holds now.
        self.implies(goal, b) && (self.shapes.is_eventual(b) || self.implies(hold, b))
    }

    fn by_next(&mut self, a: Literal, b: Literal) -> bool {
        match (self.shapes.as_next(a), self.shapes.as_next(b)) {
            (Some(a), Some(b)) => self.implies(a, b),
            (Some(a), None) => self.shapes.is_eventual(b) && self.implies(a, b),
            (None, Some(b)) => self.shapes.is_universal(a) && self.implies(a, b),
            (None, None) => false,
        }
    }
}
