//! The grammar of operators, from the loosest to the tightest. Further notation is read as the
//! operators of [`Node`].

use super::atoms::Place;
use super::bounds::Temporal;
use super::formula::{Parsed, Parser};
use crate::lexer::Token;
use crate::{Grouping, Node, NodeId};

impl Parser<'_> {
    pub(super) fn equivalence(&mut self) -> Parsed {
        self.equivalence_after(&Token::Open)
    }

    /// `before` is the operator to the left, or else an opening parenthesis.
    fn equivalence_after(&mut self, before: &Token) -> Parsed {
        let first = self.disjunction()?;
        let is_implication = matches!(self.cursor.peek(), Token::Implies | Token::LeadsTo);
        if is_implication && *before == Token::Iff {
            self.note(Grouping::IffImplies);
        }
        let left = self.implication(first)?;
        if *self.cursor.peek() != Token::Iff {
            return Ok(left);
        }
        if is_implication {
            self.note(Grouping::ImpliesIff);
        }
        self.cursor.advance();
        let right = self.nested(|this| this.equivalence_after(&Token::Iff))?;
        Ok(self.add(Node::Iff(left, right)))
    }

    /// What follows from `left`, if an arrow stands next.
    fn implication(&mut self, left: NodeId) -> Parsed {
        let leads_to = self.cursor.eat(&Token::LeadsTo);
        if !leads_to && !self.cursor.eat(&Token::Implies) {
            return Ok(left);
        }
        let right = self.nested(|this| {
            let next = this.disjunction()?;
            if *this.cursor.peek() == Token::Implies {
                this.note(Grouping::ImpliesImplies);
            }
            this.implication(next)
        })?;
        if !leads_to {
            return Ok(self.add(Node::Implies(left, right)));
        }
        let answer = self.add(Node::Eventually(None, right));
        let response = self.add(Node::Implies(left, answer));
        Ok(self.add(Node::Always(None, response)))
    }

    fn disjunction(&mut self) -> Parsed {
        let first = self.conjunction()?;
        let mut operands = vec![self.exclusion(first)?];
        while self.cursor.eat(&Token::Or) {
            let next = self.conjunction()?;
            if *self.cursor.peek() == Token::Xor {
                self.note(Grouping::OrXor);
            }
            operands.push(self.exclusion(next)?);
        }
        Ok(self.chain(operands, Node::Or))
    }

    /// `a xor b` is `!(a <-> b)`. It is associative, so it may group to the right.
    fn exclusion(&mut self, left: NodeId) -> Parsed {
        if !self.cursor.eat(&Token::Xor) {
            return Ok(left);
        }
        let right = self.nested(|this| this.conjunction().and_then(|it| this.exclusion(it)))?;
        let same = self.add(Node::Iff(left, right));
        Ok(self.add(Node::Not(same)))
    }

    fn conjunction(&mut self) -> Parsed {
        let mut operands = vec![self.temporal()?];
        while self.cursor.eat(&Token::And) {
            operands.push(self.temporal()?);
        }
        Ok(self.chain(operands, Node::And))
    }

    fn chain(&mut self, operands: Vec<NodeId>, node: fn(Vec<NodeId>) -> Node) -> NodeId {
        if let [only] = operands[..] { only } else { self.add(node(operands)) }
    }

    pub(super) fn temporal(&mut self) -> Parsed {
        self.temporal_after(&Token::Open)
    }

    fn temporal_after(&mut self, before: &Token) -> Parsed {
        let left = self.prefixed(Place::Formula)?;
        let token = self.cursor.peek().clone();
        let operator = match token {
            Token::Until if self.at_frequency() => return self.frequency(left),
            Token::Until | Token::StrongRelease => Temporal::Until(left),
            Token::Release => Temporal::Release(left),
            Token::WeakUntil => Temporal::WeakUntil(left),
            _ => return Ok(left),
        };
        if *before == Token::Until {
            self.note(Grouping::UntilUntil);
        }
        self.cursor.advance();
        let bound = self.bound()?;
        let right = self.nested(|this| this.temporal_after(&Token::Until))?;
        if token != Token::StrongRelease {
            return self.bounded(operator, bound, right);
        }
        let both = self.add(Node::And(vec![left, right]));
        self.bounded(Temporal::Until(right), bound, both)
    }

    pub(super) fn prefixed(&mut self, place: Place) -> Parsed {
        let operand = |this: &mut Self| this.nested(|this| this.prefixed(place));
        let operator = match self.cursor.peek() {
            Token::Not => {
                self.cursor.advance();
                return operand(self).map(|it| self.add(Node::Not(it)));
            }
            Token::Next => {
                self.cursor.advance();
                let Some(steps) = self.next_steps()? else {
                    return operand(self).map(|it| self.add(Node::Next(it)));
                };
                return operand(self).and_then(|it| self.delayed(it, &steps, |_, later| later));
            }
            Token::Eventually => Temporal::Eventually,
            Token::Always => Temporal::Always,
            _ => return self.atom(place),
        };
        self.cursor.advance();
        let bound = self.bound()?;
        operand(self).and_then(|it| self.bounded(operator, bound, it))
    }
}
