//! Formulas reduced to the paper's grammar, with negation as a sign on references.

mod builder;
mod rewriting;

use std::ops::Not;

use crate::{Constraint, Formula, Pattern};
pub use builder::NormalFormBuilder;

/// A subformula of a [`NormalForm`], or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal(u32);

impl Literal {
    /// The constant `true`, in every normal form. `!Literal::TRUE` is `false`.
    pub const TRUE: Self = Self(0);

    /// The literal that says that the subformula at `node` holds.
    pub fn positive(node: usize) -> Self {
        Self(2 * node as u32)
    }

    /// The subformula's place in [`NormalForm::nodes`].
    #[inline]
    pub fn node(self) -> usize {
        self.0 as usize / 2
    }

    /// Whether this says that the subformula fails.
    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    /// The negation if `negate`, otherwise the literal itself.
    #[must_use]
    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    /// A number below twice the count of nodes, different for each literal.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// An operator of the paper's grammar. The list is closed: the grammar defines the logic.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Core {
    /// `true`
    True,
    /// A proposition.
    Proposition(Pattern),
    /// A constraint on counters.
    Constraint(Constraint<String>),
    /// A conjunction of two or more.
    And(Vec<Literal>),
    /// `X a`
    Next(Literal),
    /// `hold U[counting] goal`
    Until {
        /// What holds up to the goal.
        hold: Literal,
        /// The constraint on the positions before the goal; `None` for a plain until.
        counting: Option<Constraint<Literal>>,
        /// What ends the scope.
        goal: Literal,
    },
}

impl Core {
    /// The direct subformulas, counted ones included.
    pub fn operands(&self) -> Vec<Literal> {
        match self {
            Self::True | Self::Proposition(_) | Self::Constraint(_) => Vec::new(),
            Self::And(operands) => operands.clone(),
            Self::Next(operand) => vec![*operand],
            Self::Until { hold, counting, goal } => {
                let counted = counting.iter().flat_map(|it| &it.terms).map(|term| term.1);
                [*hold, *goal].into_iter().chain(counted).collect()
            }
        }
    }
}

/// A formula built from [`Core`] operators alone, with constants folded away.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NormalForm {
    nodes: Vec<Core>,
    root: Literal,
}

impl NormalForm {
    pub(crate) fn of(formula: &Formula) -> Self {
        let (mut builder, mut translated) = (NormalFormBuilder::new(), Vec::new());
        for node in formula.nodes() {
            translated.push(builder.translate(node, &translated));
        }
        builder.finish(translated[formula.root().index()])
    }

    /// The formula with some subformulas replaced, and constants folded anew. `replace` is asked of
    /// each node, by its place and operands first; `None` keeps the operator.
    #[must_use]
    pub fn substituted(
        &self,
        mut replace: impl FnMut(&mut NormalFormBuilder, usize) -> Option<Literal>,
    ) -> Self {
        let (mut builder, mut images) = (NormalFormBuilder::new(), Vec::<Literal>::new());
        let image =
            |images: &[Literal], old: Literal| images[old.node()].negated_if(old.is_negated());
        for (index, node) in self.nodes.iter().enumerate() {
            let new = replace(&mut builder, index);
            images.push(new.unwrap_or_else(|| builder.copy(node, |it| image(&images, it))));
        }
        builder.finish(image(&images, self.root))
    }

    /// An equivalent formula that as a rule has fewer temporal operators, made in near-linear time.
    /// Counted untils stay as they are, but for their operands.
    ///
    /// ```
    /// use cltl_syntax::Formula;
    ///
    /// let size = |text| Formula::parse(text).unwrap().normal_form().rewritten().nodes().len();
    /// assert_eq!(size("F G a & F G b"), size("F G (a & b)"));
    /// ```
    #[must_use]
    pub fn rewritten(&self) -> Self {
        rewriting::rewrite(self)
    }

    fn without_unused_nodes(self) -> Self {
        let mut used = vec![false; self.nodes.len()];
        (used[0], used[self.root.node()]) = (true, true);
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if used[index] {
                node.operands().iter().for_each(|operand| used[operand.node()] = true);
            }
        }
        let mut kept = Self { nodes: Vec::new(), root: self.root };
        let mut places = Vec::new();
        let moved = |places: &[usize], old: &mut Literal| {
            *old = Literal::positive(places[old.node()]).negated_if(old.is_negated());
        };
        for (mut node, used) in self.nodes.into_iter().zip(used) {
            places.push(kept.nodes.len());
            if !used {
                continue;
            }
            match &mut node {
                Core::True | Core::Proposition(_) | Core::Constraint(_) => {}
                Core::And(operands) => operands.iter_mut().for_each(|it| moved(&places, it)),
                Core::Next(operand) => moved(&places, operand),
                Core::Until { hold, counting, goal } => {
                    let counted = counting.iter_mut().flat_map(|it| &mut it.terms);
                    let operands = counted.map(|term| &mut term.1).chain([hold, goal]);
                    operands.for_each(|it| moved(&places, it));
                }
            }
            kept.nodes.push(node);
        }
        moved(&places, &mut kept.root);
        kept
    }

    /// Every subformula once, operands before their operator. The first is [`Core::True`].
    pub fn nodes(&self) -> &[Core] {
        &self.nodes
    }

    /// The whole formula.
    pub fn root(&self) -> Literal {
        self.root
    }

    /// The normal form of the negation.
    #[must_use]
    pub fn negated(self) -> Self {
        Self { root: !self.root, ..self }
    }

    /// Whether any until has a counting constraint; if none has, this is plain LTL.
    pub fn counts(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node, Core::Until { counting: Some(_), .. }))
    }
}
