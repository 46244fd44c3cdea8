//! What stands in brackets after an operator: a counting constraint, a frequency, or steps.

use super::atoms::Place;
use super::cursor::Sums;
use super::formula::{Parsed, Parser};
use crate::lexer::Token;
use crate::words::starts_operand;
use crate::{
    Comparison, Counting, Int, Node, NodeId, Relation, Span, SyntaxCause, SyntaxError, limits,
};

/// An operator that can have a bound, with its left operand.
#[derive(Clone, Copy)]
pub(super) enum Temporal {
    Eventually,
    Always,
    Until(NodeId),
    Release(NodeId),
    WeakUntil(NodeId),
}

impl Temporal {
    fn node(self, counting: Option<Counting>, right: NodeId) -> Node {
        match self {
            Self::Eventually => Node::Eventually(counting, right),
            Self::Always => Node::Always(counting, right),
            Self::Until(left) => Node::Until(left, counting, right),
            Self::Release(left) => Node::Release(left, counting, right),
            Self::WeakUntil(left) => Node::WeakUntil(left, counting, right),
        }
    }
}

pub(super) enum Bound {
    None,
    /// With the factor of the `?`, if it has that.
    Counting(Counting, Option<i8>),
    Range(Steps, RangeEnd),
}

/// A number of steps to be written out, and the brackets in which it stands.
pub(super) struct Steps {
    count: Int,
    brackets: Span,
}

pub(super) enum RangeEnd {
    At(Int),
    Hole,
    Never,
}

impl Parser<'_> {
    pub(super) fn bound(&mut self) -> Parsed<Bound> {
        let start = self.cursor.span().start;
        if !self.cursor.eat(&Token::OpenBracket) {
            return Ok(Bound::None);
        }
        match (self.cursor.peek(), self.cursor.ahead(1)) {
            (Token::Hole, Token::Slash) => {
                Err(self.cursor.error(SyntaxCause::MisplacedHole("part of a frequency")))
            }
            (_, Token::Slash) => Err(self.cursor.error(SyntaxCause::Frequency)),
            (_, Token::Dots | Token::Comma | Token::Colon) => self.range(start),
            (Token::Number(_) | Token::Hole, Token::CloseBracket) => {
                self.cursor.advance();
                let help = "within 5 steps is `F[0..5] a`, and after exactly 5 is `X[5] a`";
                Err(self.cursor.unexpected("`..` or a relation").with_help(help))
            }
            _ => self.counting(start),
        }
    }

    fn counting(&mut self, start: usize) -> Parsed<Bound> {
        let counted = |this: &mut Self| this.prefixed(Place::CountingTerm);
        let comparison = self.nested(|this| this.comparison(starts_operand, counted))?;
        if matches!(comparison.relation, Relation::Equal | Relation::Unequal) {
            let help = "use `<`, `<=`, `>=` or `>`; for an exact count, keep it in a counter of \
                        the model and compare that";
            let error = SyntaxError::new(SyntaxCause::CountedEquality).with_help(help);
            return Err(error.at(start..self.cursor.span().end));
        }
        self.cursor.expect(&Token::CloseBracket, "`]`")?;
        Ok(Bound::Counting(Counting(comparison), self.hole_factor.take()))
    }

    fn range(&mut self, start: usize) -> Parsed<Bound> {
        let cursor = &mut self.cursor;
        if *cursor.peek() == Token::Hole {
            let error = cursor.error(SyntaxCause::MisplacedHole("the start of a range"));
            return Err(error.with_help("after at least that many steps is `F[true >= ?] a`"));
        }
        let help = "a range of steps looks like `F[2..5] a`, or `F[2..] a` if it has no end";
        let count = cursor.number().ok_or_else(|| cursor.unexpected("a number").with_help(help))?;
        cursor.advance();
        let end = match cursor.number() {
            Some(last) => RangeEnd::At(last),
            None if cursor.eat(&Token::Hole) => RangeEnd::Hole,
            None => RangeEnd::Never,
        };
        let brackets = start..cursor.span().end;
        let help = match cursor.peek() {
            Token::Name(_) => {
                "a range ends at a number; for a model's constant, write `F[true <= N] a`"
            }
            _ => help,
        };
        cursor.expect(&Token::CloseBracket, "`]`").map_err(|error| error.with_help(help))?;
        if matches!(&end, RangeEnd::At(last) if *last < count) {
            let error = SyntaxError::new(SyntaxCause::EmptyRange).at(brackets);
            return Err(error.with_help("the smaller number comes first"));
        }
        Ok(Bound::Range(Steps { count, brackets }, end))
    }

    /// The `[n]` of `X[n]`.
    pub(super) fn next_steps(&mut self) -> Parsed<Option<Steps>> {
        let (start, cursor) = (self.cursor.span().start, &mut self.cursor);
        if !cursor.eat(&Token::OpenBracket) {
            return Ok(None);
        }
        let help = "`X[3] a` is `X X X a`; at some step of a range is `F[1..3] a`";
        if *cursor.peek() == Token::Hole {
            let cause =
                SyntaxCause::NotMonotone("`X[?]` speaks of another position for each value");
            return Err(cursor.error(cause).with_help("within that many steps is `F[0..?] a`"));
        }
        let count = cursor.number().ok_or_else(|| cursor.unexpected("a number").with_help(help))?;
        let brackets = start..cursor.span().end;
        cursor.expect(&Token::CloseBracket, "`]`").map_err(|error| error.with_help(help))?;
        Ok(Some(Steps { count, brackets }))
    }

    pub(super) fn bounded(&mut self, operator: Temporal, bound: Bound, right: NodeId) -> Parsed {
        match bound {
            Bound::None => Ok(self.add(operator.node(None, right))),
            Bound::Counting(counting, hole) => {
                Ok(self.add_with_hole(operator.node(Some(counting), right), hole))
            }
            Bound::Range(first, end) => {
                let at_first = self.rest_of_range(operator, &first, end, right);
                // Before the range, an until must hold on, and a release may be released.
                self.delayed(at_first, &first, |this, later| match operator {
                    Temporal::Eventually | Temporal::Always => later,
                    Temporal::Until(left) | Temporal::WeakUntil(left) => {
                        this.add(Node::And(vec![left, later]))
                    }
                    Temporal::Release(left) => this.add(Node::Or(vec![left, later])),
                })
            }
        }
    }

    /// What an operator asks at the first step of its range. An until has only one bound, so that
    /// is the end of the range, and the steps before the range are written out.
    fn rest_of_range(
        &mut self,
        operator: Temporal,
        first: &Steps,
        end: RangeEnd,
        right: NodeId,
    ) -> NodeId {
        let is_weak = matches!(operator, Temporal::WeakUntil(_));
        let (last, hole) = match end {
            RangeEnd::Never => return self.add(operator.node(None, right)),
            RangeEnd::At(last) if last == first.count && !is_weak => return right,
            RangeEnd::At(last) => (last, None),
            RangeEnd::Hole => (Int::ZERO, Some(1)),
        };
        let terms = vec![(Int::ONE, self.add(Node::Constant(true)))];
        let length = Comparison { terms, relation: Relation::AtMost, bound: last - &first.count };
        let node = self.add_with_hole(operator.node(Some(Counting(length)), right), hole);
        if let Some(hole) = self.hole.as_mut().filter(|it| it.node == node) {
            hole.range = Some((first.count.clone(), first.brackets.clone()));
        }
        node
    }

    /// `formula` under one `X` for each step. `each` adds to that what else the step asks.
    pub(super) fn delayed(
        &mut self,
        mut formula: NodeId,
        steps: &Steps,
        each: impl Fn(&mut Self, NodeId) -> NodeId,
    ) -> Parsed {
        let too_many = || {
            SyntaxError::new(SyntaxCause::TooManySteps)
                .at(steps.brackets.clone())
                .with_help("a single bound can be of any size: `F[0..n] a`, or `F[true >= m] a`")
        };
        let count = usize::try_from(&steps.count).ok().filter(|&it| it <= limits::STEPS);
        for _ in 0..count.ok_or_else(too_many)? {
            let known = self.node_count();
            let later = self.add(Node::Next(formula));
            formula = each(self, later);
            self.steps += usize::from(self.node_count() > known);
        }
        if self.steps > limits::STEPS { Err(too_many()) } else { Ok(formula) }
    }

    /// Whether the `U` at the cursor has a frequency.
    pub(super) fn at_frequency(&self) -> bool {
        *self.cursor.ahead(3) == Token::Slash
    }

    /// `a U[n/d] b` is `F[d·a - n·true >= 0] b`.
    pub(super) fn frequency(&mut self, counted: NodeId) -> Parsed {
        let cursor = &mut self.cursor;
        cursor.advance();
        cursor.expect(&Token::OpenBracket, "`[`")?;
        let start = cursor.span().start;
        let numerator = cursor.number().ok_or_else(|| cursor.unexpected("a number"))?;
        cursor.advance();
        let fraction = start..cursor.span().end;
        let denominator = cursor.number().ok_or_else(|| cursor.unexpected("a number"))?;
        if denominator.is_zero() || numerator > denominator {
            return Err(SyntaxError::new(SyntaxCause::Frequency).at(fraction));
        }
        cursor.expect(&Token::CloseBracket, "`]`")?;
        let terms = vec![(denominator, counted), (-numerator, self.add(Node::Constant(true)))];
        let counting =
            Counting(Comparison { terms, relation: Relation::AtLeast, bound: Int::ZERO });
        let goal = self.nested(Self::temporal)?;
        Ok(self.add(Node::Eventually(Some(counting), goal)))
    }
}
