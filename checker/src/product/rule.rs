//! A guarded transition: what a step asks of the variables, and what it does to them.

use cltl_syntax::{Constraint, Int};
use counter_system::{Affine, Condition};

/// A constraint `Σ factor · variable >= bound` on numbered variables.
pub(crate) type LinearConstraint = Constraint<usize>;

/// What happens to one variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Update {
    /// The amount is never 0.
    Add(Int),
    Reset(Int),
    /// Any other linear term, over the values before the step.
    Assign(Affine<usize>),
}

impl Update {
    /// The update that gives `variable` this value, unless that changes nothing.
    pub(crate) fn of(variable: usize, value: Affine<usize>) -> Option<Self> {
        match (value.as_constant(), value.as_increment_of(&variable)) {
            (Some(constant), _) => Some(Self::Reset(constant.clone())),
            (_, Some(amount)) => (!amount.is_zero()).then(|| Self::Add(amount.clone())),
            (None, None) => Some(Self::Assign(value)),
        }
    }

    /// The new value of `variable`, given the old values.
    pub(crate) fn value(&self, variable: usize, old: impl Fn(usize) -> Int) -> Int {
        match self {
            Self::Add(amount) => old(variable) + amount,
            Self::Reset(constant) => constant.clone(),
            Self::Assign(term) => sum(term.terms(), old) + term.constant(),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Rule {
    /// It holds before the step.
    pub(crate) guard: Condition<usize>,
    /// In the order of the variables, and only for those that may change. They are simultaneous.
    pub(crate) updates: Vec<(usize, Update)>,
    /// Whether this is the step of a blocked configuration. No counter ever changes after it.
    pub(crate) is_deadlock: bool,
}

/// A guard is split into at most so many cases. More would be slower than they are precise.
const MOST_CASES: usize = 32;
const MOST_CASES_IN_ALL: usize = 4_000;

impl Rule {
    /// The constraints at the top of the guard. They hold whenever the rule is taken, so a prover
    /// that reads only these admits more runs, and stays sound.
    pub(crate) fn constraints(&self) -> &[LinearConstraint] {
        self.guard.constraints()
    }

    /// Rules that together allow exactly what this one does, with few or no disjunctions left.
    pub(crate) fn cases(&self) -> Vec<Self> {
        self.cases_among(1)
    }

    /// The same for one of so many `rules`, which are all to be split.
    pub(crate) fn cases_among(&self, rules: usize) -> Vec<Self> {
        let most =
            if self.is_deadlock { 1 } else { MOST_CASES.min(MOST_CASES_IN_ALL / rules.max(1)) };
        let with_guard = |guard| Self { guard, updates: self.updates.clone(), ..*self };
        self.guard.cases(most).into_iter().map(with_guard).collect()
    }

    /// Both rules at once. The variables of `later` come after all that this one updates.
    pub(crate) fn together_with(&self, later: &Self) -> Self {
        Self {
            guard: Condition::all([self.guard.clone(), later.guard.clone()]),
            updates: [&self.updates[..], &later.updates].concat(),
            is_deadlock: self.is_deadlock,
        }
    }

    pub(crate) fn update(&self, variable: usize) -> Option<&Update> {
        let place = self.updates.binary_search_by_key(&variable, |update| update.0).ok()?;
        Some(&self.updates[place].1)
    }

    /// The new value of a variable, as a term over the old values.
    pub(crate) fn value_after(&self, variable: usize) -> Affine<usize> {
        match self.update(variable) {
            None => Affine::increment(variable, Int::ZERO),
            Some(Update::Add(amount)) => Affine::increment(variable, amount.clone()),
            Some(Update::Reset(constant)) => constant.clone().into(),
            Some(Update::Assign(term)) => term.clone(),
        }
    }

    /// What must hold before the rule for `constraint` to hold after it.
    pub(crate) fn before(&self, constraint: &LinearConstraint) -> LinearConstraint {
        Affine::weighted_sum(&constraint.terms, |&variable| self.value_after(variable))
            .at_least(&constraint.bound)
    }

    /// What the rule adds to a sum, as a term over the old values.
    pub(crate) fn growth(&self, summands: &[(Int, usize)]) -> Affine<usize> {
        let (mut terms, mut constant) = (Vec::new(), Int::ZERO);
        for (factor, variable) in summands {
            match self.update(*variable) {
                None => {}
                Some(Update::Add(amount)) => constant += factor * amount,
                Some(Update::Reset(_) | Update::Assign(_)) => {
                    let after = self.value_after(*variable);
                    constant += factor * after.constant();
                    terms.extend(after.terms().iter().map(|(own, read)| (factor * own, *read)));
                    terms.push((-factor, *variable));
                }
            }
        }
        Affine::new(terms, constant)
    }

    /// What the rule adds to the term of a constraint, if that is the same for all values.
    pub(crate) fn slope(&self, constraint: &LinearConstraint) -> Option<Int> {
        self.growth(&constraint.terms).as_constant().cloned()
    }

    /// The greatest lower bound that the guard puts on a variable alone.
    pub(crate) fn least(&self, variable: usize) -> Option<&Int> {
        let is_alone = |constraint: &&LinearConstraint| matches!(&constraint.terms[..], [(factor, only)] if *only == variable && factor.is_one());
        self.constraints().iter().filter(is_alone).map(|constraint| &constraint.bound).max()
    }

    /// The values after the rule, if its guard holds of `values`.
    pub(crate) fn successor(&self, values: &[Int]) -> Option<Vec<Int>> {
        if !self.guard.holds(|&variable| &values[variable]) {
            return None;
        }
        let mut after = values.to_vec();
        for (variable, update) in &self.updates {
            after[*variable] = update.value(*variable, |read| values[read].clone());
        }
        Some(after)
    }
}

/// `variable >= bound`
pub(crate) fn at_least(variable: usize, bound: Int) -> LinearConstraint {
    Constraint { terms: vec![(Int::ONE, variable)], bound }
}

/// By how much a constraint's term exceeds its bound. It holds unless that is negative.
pub(crate) fn excess(constraint: &LinearConstraint, value: impl Fn(usize) -> Int) -> Int {
    sum(&constraint.terms, value) - &constraint.bound
}

fn sum(summands: &[(Int, usize)], value: impl Fn(usize) -> Int) -> Int {
    let mut sum = Int::ZERO;
    for (factor, variable) in summands {
        sum += if factor.is_one() { value(*variable) } else { factor * value(*variable) };
    }
    sum
}
