//! The syntax tree of a file.
//!
//! [`scope`](super::scope) builds commands and expressions of the same types again, with their
//! names looked up.

use std::sync::Arc;

use cltl_syntax::{Relation, Span};
use dashu_ratio::RBig;

use crate::formats::ContentCause;
use crate::formats::common::Read;
use crate::{CounterId, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Type {
    Bool,
    Int,
    Double,
}

/// The outermost operator of an expression.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Truth(bool),
    Number(RBig),
    /// Once the names are looked up, only a constant that lacks a value is left as one.
    Name(String),
    Counter(CounterId),
    Not,
    And,
    Or,
    Implies,
    Iff,
    Compare(Relation),
    /// `a ? b : c`
    Conditional,
    Negate,
    /// Of any number of operands. `a - b` is the sum of `a` and `-b`.
    Sum,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Floor,
    Ceil,
    Round,
    Mod,
    Log,
}

/// Expressions share their operands, as one formula may be used in many places.
pub(super) type Expression = Arc<Term>;

#[derive(Debug)]
pub(super) struct Term {
    pub(super) operator: Operator,
    pub(super) operands: Vec<Expression>,
    /// The parser knows it only for a literal.
    pub(super) kind: Type,
    pub(super) span: Span,
    /// Whether it reads no counter.
    pub(super) is_constant: bool,
    depth: usize,
}

impl Term {
    pub(super) fn leaf(operator: Operator, kind: Type, span: Span) -> Expression {
        let is_constant = !matches!(operator, Operator::Counter(_));
        Arc::new(Self { operator, operands: Vec::new(), kind, span, is_constant, depth: 0 })
    }

    pub(super) fn apply(
        operator: Operator,
        operands: Vec<Expression>,
        kind: Type,
        span: Span,
    ) -> Read<Expression> {
        let depth = 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
        if depth > limits::EXPRESSION_NESTING {
            return Err(ContentCause::TooDeep.at(span));
        }
        let is_constant = operands.iter().all(|operand| operand.is_constant);
        Ok(Arc::new(Self { operator, operands, kind, span, is_constant, depth }))
    }
}

#[derive(Clone, Debug)]
pub(super) struct Name {
    pub(super) text: String,
    pub(super) span: Span,
}

#[derive(Debug, Default)]
pub(super) struct File {
    /// The keyword for the type of the model, such as `mdp`.
    pub(super) model_type: Option<&'static str>,
    pub(super) constants: Vec<Constant>,
    pub(super) formulas: Vec<(Name, Expression)>,
    pub(super) labels: Vec<(Name, Expression)>,
    pub(super) globals: Vec<Declaration>,
    pub(super) modules: Vec<(Name, Body)>,
    pub(super) rewards: Vec<(Option<Name>, Vec<Reward>)>,
    /// What stands between `init` and `endinit`.
    pub(super) initial: Option<Expression>,
}

#[derive(Debug)]
pub(super) struct Constant {
    pub(super) name: Name,
    pub(super) kind: Type,
    pub(super) value: Option<Expression>,
}

/// The declaration of a variable.
#[derive(Debug)]
pub(super) struct Declaration {
    pub(super) name: Name,
    pub(super) kind: Type,
    pub(super) range: Option<[Expression; 2]>,
    pub(super) initial: Option<Expression>,
}

#[derive(Debug)]
pub(super) enum Body {
    Written(Module),
    Renamed { base: Name, pairs: Vec<(Name, Name)> },
}

#[derive(Debug, Default)]
pub(super) struct Module {
    pub(super) variables: Vec<Declaration>,
    pub(super) commands: Vec<Command<Name>>,
}

/// `V` is what stands for a variable on the left of an update.
#[derive(Debug)]
pub(super) struct Command<V> {
    pub(super) action: Option<String>,
    pub(super) guard: Expression,
    pub(super) outcomes: Vec<Outcome<V>>,
    pub(super) span: Span,
}

/// One branch of a command.
#[derive(Debug)]
pub(super) struct Outcome<V> {
    /// Its probability or rate. A lone branch may have none.
    pub(super) weight: Option<Expression>,
    pub(super) updates: Vec<Update<V>>,
}

#[derive(Debug)]
pub(super) struct Update<V> {
    pub(super) variable: V,
    pub(super) value: Expression,
    pub(super) span: Span,
}

/// One line of a reward structure.
#[derive(Debug)]
pub(super) struct Reward {
    pub(super) earner: Earner,
    pub(super) guard: Expression,
    pub(super) value: Expression,
}

/// The positions that can earn a reward.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Earner {
    Any,
    /// Those at which a command without an action fires.
    Unlabelled,
    Action(String),
}
