//! Which labels a formula needs in a sweep.
//!
//! A sweep is cut into *stretches* of moves. A literal can have two one-sided labels: *at* a
//! boundary, that it holds at the position there, and *over* a stretch, that it holds at all of the
//! stretch's positions. A literal without a temporal operator is *local*, and is read at each step.

use cltl_syntax::{Constraint, Core, Int, Literal, NormalForm};

/// A literal with its negation pushed into its operands.
#[derive(Clone, Debug)]
pub(super) enum Form {
    Constant(bool),
    Proposition,
    Comparison,
    All(Vec<Literal>),
    Any(Vec<Literal>),
    Next(Literal),
    Until {
        hold: Literal,
        goal: Literal,
    },
    /// `invariant` holds up to and including the first position with `release`, or for ever.
    Release {
        release: Literal,
        invariant: Literal,
    },
    Counted(Counted),
}

/// A counted until, or its negation.
#[derive(Clone, Debug)]
pub(super) struct Counted {
    /// Whether all scopes must meet `counting`, rather than some. That is the negation of an until;
    /// then `counting` is the dual of its constraint, and `hold` and `goal` are its negated operands.
    pub(super) is_universal: bool,
    pub(super) hold: Literal,
    pub(super) goal: Literal,
    pub(super) counting: Constraint<Literal>,
}

impl Counted {
    /// For each summand its factor, and the literal whose label makes the sum no smaller.
    pub(super) fn summands(&self) -> impl Iterator<Item = (&Int, Literal)> {
        self.counting.terms.iter().map(|(factor, it)| (factor, it.negated_if(*factor < Int::ZERO)))
    }
}

#[derive(Clone, Debug)]
pub(super) struct Demand {
    pub(super) literal: Literal,
    pub(super) form: Form,
    pub(super) is_local: bool,
    pub(super) at_start: bool,
    pub(super) at_boundaries: bool,
    pub(super) over_stretches: bool,
    pub(super) at_steps: bool,
}

impl Demand {
    pub(super) fn is_read(&self) -> bool {
        self.at_start || self.at_boundaries || self.over_stretches || self.at_steps
    }
}

/// The demand for each literal, by its index. Operands come before their operator.
pub(super) fn of(formula: &NormalForm) -> Vec<Demand> {
    let mut all: Vec<Demand> = Vec::new();
    for index in 0..2 * formula.nodes().len() {
        let literal = Literal::positive(index / 2).negated_if(index % 2 == 1);
        let form = form(formula, literal);
        let is_local = match &form {
            Form::Constant(_) | Form::Proposition | Form::Comparison => true,
            Form::All(operands) | Form::Any(operands) => {
                operands.iter().all(|it| all[it.index()].is_local)
            }
            _ => false,
        };
        let [at_start, at_boundaries, over_stretches, at_steps] = [false; 4];
        all.push(Demand {
            literal,
            form,
            is_local,
            at_start,
            at_boundaries,
            over_stretches,
            at_steps,
        });
    }
    all[formula.root().index()].at_start = true;
    for index in (0..all.len()).rev() {
        let (operands, rest) = all.split_at_mut(index);
        if rest[0].is_read() {
            pass_down(&mut rest[0], operands);
        }
    }
    all
}

fn pass_down(own: &mut Demand, operands: &mut [Demand]) {
    own.at_steps |= own.is_local && own.over_stretches;
    match &own.form {
        Form::Constant(_) | Form::Comparison => {}
        // Its label is handed on over the moves that are not taken.
        Form::Proposition => own.at_boundaries |= own.at_start,
        Form::All(parts) | Form::Any(parts) => {
            for part in parts {
                let part = &mut operands[part.index()];
                part.at_start |= own.at_start;
                part.at_boundaries |= own.at_boundaries;
                part.over_stretches |= own.over_stretches && !own.is_local;
                part.at_steps |= own.at_steps;
            }
        }
        Form::Next(operand) => {
            own.at_boundaries = true;
            operands[operand.index()].at_boundaries = true;
            operands[operand.index()].over_stretches |= own.over_stretches;
        }
        Form::Until { hold, goal } => {
            own.at_boundaries = true;
            operands[hold.index()].over_stretches = true;
            operands[goal.index()].at_boundaries = true;
            operands[goal.index()].over_stretches |= own.over_stretches;
        }
        Form::Release { release, invariant } => {
            own.at_boundaries = true;
            operands[release.index()].at_boundaries = true;
            operands[release.index()].over_stretches |= own.over_stretches;
            operands[invariant.index()].at_boundaries = true;
            operands[invariant.index()].over_stretches = true;
        }
        Form::Counted(counted) => {
            own.at_boundaries = true;
            for operand in [counted.hold, counted.goal] {
                operands[operand.index()].at_boundaries = true;
                operands[operand.index()].over_stretches = true;
            }
            for (_, summand) in counted.summands() {
                let summand = &mut operands[summand.index()];
                summand.at_boundaries = true;
                summand.at_steps |= summand.is_local;
                summand.over_stretches |= !summand.is_local;
            }
        }
    }
}

fn form(formula: &NormalForm, literal: Literal) -> Form {
    let negated = literal.is_negated();
    let signed = |operand: &Literal| operand.negated_if(negated);
    match &formula.nodes()[literal.node()] {
        Core::True => Form::Constant(!negated),
        Core::Proposition(_) => Form::Proposition,
        Core::Constraint(_) => Form::Comparison,
        Core::And(operands) if negated => Form::Any(operands.iter().map(signed).collect()),
        Core::And(operands) => Form::All(operands.clone()),
        Core::Next(operand) => Form::Next(signed(operand)),
        Core::Until { hold, counting: None, goal } if negated => {
            Form::Release { release: signed(hold), invariant: signed(goal) }
        }
        Core::Until { hold, counting: None, goal } => Form::Until { hold: *hold, goal: *goal },
        Core::Until { hold, counting: Some(counting), goal } => Form::Counted(Counted {
            is_universal: negated,
            hold: signed(hold),
            goal: signed(goal),
            counting: if negated { counting.dual() } else { counting.clone() },
        }),
    }
}
