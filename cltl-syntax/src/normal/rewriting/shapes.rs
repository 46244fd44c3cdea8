//! The formula under construction, and what the rules may ask about its literals.

use crate::normal::{Core, Literal, NormalForm, NormalFormBuilder};

pub(super) struct Shapes {
    builder: NormalFormBuilder,
    /// For each literal `a`, whether `F a` is known to be equivalent to `a`.
    eventual: Vec<bool>,
}

impl Shapes {
    pub(super) fn new() -> Self {
        Self { builder: NormalFormBuilder::new(), eventual: vec![true, true] }
    }

    pub(super) fn finish(self, root: Literal) -> NormalForm {
        self.builder.finish(root)
    }

    /// Adds nodes as they are, by no rule.
    pub(super) fn build(&mut self, add: impl FnOnce(&mut NormalFormBuilder) -> Literal) -> Literal {
        let literal = add(&mut self.builder);
        while let Some(node) = self.builder.node(self.eventual.len() / 2) {
            let signs = self.eventual_signs(node);
            self.eventual.extend(signs);
        }
        literal
    }

    /// Whether the node is eventual, and whether its negation is.
    fn eventual_signs(&self, node: &Core) -> [bool; 2] {
        match node {
            Core::And(operands) => [
                operands.iter().all(|&it| self.is_eventual(it)),
                operands.iter().all(|&it| self.is_universal(it)),
            ],
            Core::Next(operand) => [self.is_eventual(*operand), self.is_universal(*operand)],
            // Before a universal goal the until still holds, and from then on the goal does.
            Core::Until { hold, counting: None, goal } => {
                [*hold == Literal::TRUE, self.is_universal(*goal)]
            }
            _ => [false, false],
        }
    }

    /// If it holds at a position, it holds at all earlier ones.
    pub(super) fn is_eventual(&self, literal: Literal) -> bool {
        self.eventual[literal.index()]
    }

    /// If it holds at a position, it holds at all later ones.
    pub(super) fn is_universal(&self, literal: Literal) -> bool {
        self.is_eventual(!literal)
    }

    /// It has the same truth at all positions of a run, as `G F a` has.
    pub(super) fn is_timeless(&self, literal: Literal) -> bool {
        self.is_eventual(literal) && self.is_universal(literal)
    }

    /// The operands, if the literal is a conjunction and not the negation of one.
    pub(super) fn as_and(&self, literal: Literal) -> Option<&[Literal]> {
        match self.builder.node(literal.node())? {
            Core::And(operands) if !literal.is_negated() => Some(operands),
            _ => None,
        }
    }

    /// `a`, if the literal is `X a`. That `!X a` is `X !a` is taken into account.
    pub(super) fn as_next(&self, literal: Literal) -> Option<Literal> {
        match self.builder.node(literal.node())? {
            Core::Next(operand) => Some(operand.negated_if(literal.is_negated())),
            _ => None,
        }
    }

    /// The hold and the goal, if the literal is an until that is neither negated nor counted.
    pub(super) fn as_until(&self, literal: Literal) -> Option<(Literal, Literal)> {
        match self.builder.node(literal.node())? {
            Core::Until { hold, counting: None, goal } if !literal.is_negated() => {
                Some((*hold, *goal))
            }
            _ => None,
        }
    }
}
