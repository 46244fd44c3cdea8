//! A certificate as data. Nothing in it is believed before it has been checked.
//!
//! It has no names, only numbers:
//!
//! - A *literal* is twice the place of a node in the goal's [normal form](cltl_syntax::NormalForm),
//!   plus 1 if it is negated.
//! - *States* and *edges* are numbered as in the [`System`](counter_system::System).
//! - The *variables* are the [relevant counters](counter_system::System::relevant_counters), in order,
//!   and then the automaton's balances.

use std::fmt::Write;

use cltl_syntax::{Constraint, Int};
use serde::{Deserialize, Serialize};

use crate::Rejection;

/// The version of the format that this crate writes, and the latest that it reads.
pub const VERSION: u64 = 1;

/// Constants of an invariant can be products of a model's, so they may be longer than those.
const MOST_DIGITS: usize = 100 * cltl_syntax::limits::DIGITS;

/// A proof that a model has no witness for a formula.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    /// The version of its format.
    pub version: u64,
    /// Whether it is about the fair runs only. If not, it covers all runs.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub fair: bool,
    /// Why there is no witness.
    pub witnesses: Argument,
    /// For a PRISM model: why no run reaches a step that leaves a range or is undefined.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub faults: Option<Argument>,
}

/// Why no run satisfies a goal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Argument {
    /// No word satisfies it, whatever the model.
    Lemmas(Vec<Lemma>),
    /// The product of the configurations with an automaton is finite, and accepts nothing.
    Enumeration {
        /// It accepts every witness.
        automaton: Automaton,
        /// How its balances are followed.
        balances: Tracking,
    },
    /// Steps of reasoning leave nothing of the product of the control graph with an automaton.
    Deduction {
        /// It accepts every witness.
        automaton: Automaton,
        /// Whether the model is replaced by one state, in which every atom may have any truth.
        any_model: bool,
        /// In order.
        steps: Vec<Step>,
    },
}

/// No word satisfies all literals of any one of these sets.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lemma {
    /// A plain until that the sets need and put off for ever. Without one they fail within a step.
    pub until: Option<usize>,
    /// Sets of literals.
    pub sets: Vec<Vec<usize>>,
}

/// An automaton that begins in state 0, with all balances at 0. It accepts a run if it can read it
/// without postponing the same until at every step from some point on.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Automaton {
    /// For each balance, the literal of its counted until.
    pub balances: Vec<usize>,
    /// For each state, what is true of a witness whenever it is there.
    pub states: Vec<State>,
    /// The transitions.
    pub transitions: Vec<Transition>,
}

/// The invariant of one state of an [`Automaton`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct State {
    /// Literals that hold.
    pub holds: Vec<usize>,
    /// Balances whose literal holds if its count begins at the balance's value, and not at 0.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub open: Vec<usize>,
    /// Balances whose until holds whatever its bound.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub diverging: Vec<usize>,
}

/// One way for an [`Automaton`] to read a position.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Transition {
    /// The state that it leaves.
    pub source: usize,
    /// The state that it enters.
    pub target: usize,
    /// Literals that hold at the position.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cube: Vec<usize>,
    /// Balances, each with a value that it has at least.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub at_least: Vec<(usize, Number)>,
    /// Balances, each with a value that it has at most.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub at_most: Vec<(usize, Number)>,
    /// Balances, each with what is added to it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub adds: Vec<(usize, Number)>,
    /// Balances, each with its new value.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sets: Vec<(usize, Number)>,
    /// The literals of the untils that it postpones.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub postpones: Vec<usize>,
}

/// How an enumeration follows the balances. Every choice is sound.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Tracking {
    /// As part of each node: exactly while they are within this distance of 0.
    Within(Number),
    /// By the best value at each node. That is given up once it has improved so many times.
    Best(usize),
}

/// One step of a deduction.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Step {
    /// For each counter, an offset and a modulus: it is always that offset plus a multiple of that.
    Congruences(Vec<(Number, Number)>),
    /// These hold of the counters at every position.
    Facts(Vec<Inequality>),
    /// Between any two positions of a run, all inequalities of one of these lists hold.
    Law(Vec<Vec<Inequality>>),
    /// From now on, queries cut each stretch of a run where this test of a guard begins to hold.
    Threshold(Inequality),
    /// From now on, queries look at the position at which a stretch of a run first takes an edge.
    Probe {
        /// The edge.
        edge: usize,
        /// Whether it is the last time instead.
        last: bool,
    },
    /// No witness takes one of these arcs.
    Cut {
        /// The arcs.
        arcs: Vec<Arcs>,
        /// Through how many components the way to them is followed back.
        depth: usize,
        /// Whether the position after the arc is looked at too.
        ahead: bool,
    },
    /// No witness stays for ever in one fair component.
    NoCycle {
        /// The edge and the transition of one of its arcs.
        arc: (usize, usize),
        /// Through how many components the way to it is followed back.
        depth: usize,
        /// The literals of some untils that a cycle would have to meet.
        untils: Vec<usize>,
    },
    /// A witness goes from cell to cell by these moves, and cannot lower a rank for ever.
    Cells {
        /// The cells.
        cells: Vec<Cell>,
        /// The ways between them.
        moves: Vec<Move>,
        /// The ranking terms.
        rankings: Vec<Ranking>,
    },
}

/// Arcs of the product: one transition of the automaton, taken together with edges of the model.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Arcs {
    /// The transition.
    pub transition: usize,
    /// The edges; `None` for all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub edges: Option<Vec<usize>>,
}

/// A node of the product, together with something that is known of the variables.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cell {
    /// The state of the model, and that of the automaton.
    pub node: (usize, usize),
    /// What is known.
    pub invariant: Vec<Inequality>,
}

/// A way from one [`Cell`] to another.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Move {
    /// The cell that it leaves.
    pub source: usize,
    /// The cell that it enters.
    pub target: usize,
    /// Its edge and its transition.
    pub arc: (usize, usize),
    /// What holds before it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub when: Vec<Inequality>,
}

/// A *rank* that no move of a component raises. It is a term, less an offset for each cell.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ranking {
    /// The moves of the component, in order.
    pub component: Vec<usize>,
    /// The term, and the least value that it has before the `bounded` moves.
    pub term: Inequality,
    /// Cells with their offsets. The others have 0.
    pub offsets: Vec<(usize, Number)>,
    /// The moves that lower the rank.
    pub falling: Vec<usize>,
    /// The moves before which the term has its bound.
    pub bounded: Vec<usize>,
}

/// An integer of any size. In JSON it is a string.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Number(pub Int);

/// A linear inequality. In JSON it is a string such as `"2x0 -1y3 1n7 >= 4"`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Inequality(pub Constraint<Quantity>);

/// What an [`Inequality`] can speak of. Only a [law](Step::Law) may use the last two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Quantity {
    /// `x`: the value of a variable; in a law, at the later position.
    Value(usize),
    /// `y`: its value at the earlier position.
    Earlier(usize),
    /// `n`: how often an edge is taken between the two.
    Count(usize),
}

impl Certificate {
    /// Reads a certificate. The error says what is wrong with the text, or with its version.
    pub fn from_json(text: &str) -> Result<Self, Rejection> {
        #[derive(Deserialize)]
        #[serde(expecting = "a certificate, which is a JSON object")]
        struct Header {
            version: u64,
        }
        let malformed = |error: serde_json::Error| {
            let cause = error.to_string();
            let cause = cause.rsplit_once(" at line ").map_or(&*cause, |(cause, _)| cause);
            Rejection::Malformed(cause.to_owned())
        };
        let Header { version } = serde_json::from_str(text).map_err(malformed)?;
        if version != VERSION {
            return Err(Rejection::Version(version));
        }
        serde_json::from_str(text).map_err(malformed)
    }

    /// The certificate as one line of JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("a certificate has only lists, numbers and strings")
    }
}

impl Inequality {
    /// The inequality over the values of numbered variables.
    pub fn of_values(constraint: &Constraint<usize>) -> Self {
        Self(constraint.map(|&variable| Some(Quantity::Value(variable))))
    }

    /// The way back, if it speaks only of the values of the first so many `variables`.
    pub(crate) fn over_values(&self, variables: usize) -> Result<Constraint<usize>, Rejection> {
        let mut terms = Vec::new();
        for (factor, quantity) in &self.0.terms {
            match *quantity {
                Quantity::Value(variable) if variable < variables => {
                    terms.push((factor.clone(), variable));
                }
                _ => return Err(quantity.out_of_place()),
            }
        }
        Ok(Constraint { terms, bound: self.0.bound.clone() })
    }
}

impl Quantity {
    fn spelling(self) -> String {
        match self {
            Self::Value(variable) => format!("x{variable}"),
            Self::Earlier(variable) => format!("y{variable}"),
            Self::Count(edge) => format!("n{edge}"),
        }
    }

    pub(crate) fn out_of_place(self) -> Rejection {
        Rejection::Malformed(format!("`{}` means nothing where it stands", self.spelling()))
    }
}

fn integer(text: &str) -> Result<Int, &'static str> {
    if text.len() > MOST_DIGITS {
        return Err("a number has too many digits");
    }
    text.parse().map_err(|_| "expected a whole number")
}

impl TryFrom<String> for Number {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        integer(&text).map(Self)
    }
}

impl From<Number> for String {
    fn from(number: Number) -> Self {
        number.0.to_string()
    }
}

impl TryFrom<String> for Inequality {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        const EXPECTED: &str = "expected an inequality such as `2x0 -1y3 1n7 >= 4`";
        let (sum, bound) = text.split_once(">=").ok_or(EXPECTED)?;
        let mut terms = Vec::new();
        for summand in sum.split_whitespace() {
            let (factor, name) = summand.split_at(summand.find(['x', 'y', 'n']).ok_or(EXPECTED)?);
            let index = name[1..].parse().map_err(|_| EXPECTED)?;
            let quantity = match &name[..1] {
                "x" => Quantity::Value(index),
                "y" => Quantity::Earlier(index),
                _ => Quantity::Count(index),
            };
            terms.push((integer(factor)?, quantity));
        }
        Ok(Self(Constraint { terms, bound: integer(bound.trim())? }))
    }
}

impl From<Inequality> for String {
    fn from(Inequality(constraint): Inequality) -> Self {
        let mut text = Self::new();
        for (factor, quantity) in &constraint.terms {
            // Writing to a string does not fail.
            let _ = write!(text, "{factor}{} ", quantity.spelling());
        }
        text + ">= " + &constraint.bound.to_string()
    }
}
