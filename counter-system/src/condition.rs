//! Boolean combinations of linear constraints, kept as trees.
//!
//! Multiplying such a tree out into alternatives can make it exponentially larger, so nothing does
//! that without a limit: see [`Condition::cases`].

use cltl_syntax::Constraint;

use crate::{Affine, CounterId};

/// A conjunction of constraints and of disjunctions, whose operands are conditions again.
///
/// The constructors fold constants away, so a condition that plainly holds equals [`TRUE`](Self::TRUE).
///
/// ```
/// use cltl_syntax::{Constraint, Int};
/// use counter_system::Condition;
///
/// let at_least = |name, bound: i32| {
///     Condition::from(Constraint { terms: vec![(Int::ONE, name)], bound: bound.into() })
/// };
/// // x >= 1 && (y >= 2 || z >= 3)
/// let guard = Condition::all([at_least("x", 1), Condition::any([at_least("y", 2), at_least("z", 3)])]);
/// assert_eq!((guard.constraints().len(), guard.disjunctions().len()), (1, 1));
/// assert_eq!(guard.cases(10).len(), 2);
/// let two = Int::from(2);
/// assert!(guard.holds(|_| &two) && !guard.negated().holds(|_| &two));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Condition<V = CounterId> {
    constraints: Vec<Constraint<V>>,
    /// Each has at least two operands; but the condition that never holds has just an empty one.
    disjunctions: Vec<Vec<Self>>,
}

impl<V> Default for Condition<V> {
    fn default() -> Self {
        Self::TRUE
    }
}

impl<V: Clone + Ord> From<Constraint<V>> for Condition<V> {
    fn from(constraint: Constraint<V>) -> Self {
        let constraint = constraint.simplified();
        match constraint.constant() {
            Some(truth) => Self::constant(truth),
            None => Self { constraints: vec![constraint], disjunctions: Vec::new() },
        }
    }
}

impl<V> Condition<V> {
    /// The condition that always holds.
    pub const TRUE: Self = Self { constraints: Vec::new(), disjunctions: Vec::new() };

    /// The condition that always has this truth.
    pub fn constant(truth: bool) -> Self {
        let disjunctions = if truth { Vec::new() } else { vec![Vec::new()] };
        Self { constraints: Vec::new(), disjunctions }
    }

    /// The conjunction of `operands`.
    pub fn all(operands: impl IntoIterator<Item = Self>) -> Self {
        let mut all = Self::TRUE;
        for operand in operands {
            if operand.as_constant() == Some(false) {
                return operand;
            }
            all.constraints.extend(operand.constraints);
            all.disjunctions.extend(operand.disjunctions);
        }
        all.constraints.shrink_to_fit();
        all
    }

    /// The disjunction of `operands`.
    pub fn any(operands: impl IntoIterator<Item = Self>) -> Self {
        let mut any = Vec::new();
        for mut operand in operands {
            match (operand.constraints.len(), operand.disjunctions.len()) {
                (0, 0) => return Self::TRUE,
                (0, 1) => any.append(&mut operand.disjunctions[0]),
                _ => any.push(operand),
            }
        }
        match any.len() {
            1 => any.swap_remove(0),
            _ => Self { constraints: Vec::new(), disjunctions: vec![any] },
        }
    }

    /// The constraints at the top of the tree. Each holds whenever the condition does.
    pub fn constraints(&self) -> &[Constraint<V>] {
        &self.constraints
    }

    /// The rest of the conjunction. Of each list, some operand must hold.
    pub fn disjunctions(&self) -> &[Vec<Self>] {
        &self.disjunctions
    }

    /// Its truth, if it has no constraint in it.
    pub fn as_constant(&self) -> Option<bool> {
        match (&self.constraints[..], &self.disjunctions[..]) {
            ([], []) => Some(true),
            ([], [only]) if only.is_empty() => Some(false),
            _ => None,
        }
    }

    /// All constraints of the tree. As it has no negation, raising their terms never makes it fail.
    pub fn leaves(&self) -> impl Iterator<Item = &Constraint<V>> {
        let mut pending: Vec<_> = self.disjunctions.iter().flatten().rev().collect();
        let below = std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.disjunctions.iter().flatten().rev());
            Some(&next.constraints)
        });
        self.constraints.iter().chain(below.flatten())
    }

    /// Whether it holds of these values of the variables.
    pub fn holds<'a>(&self, value: impl Fn(&V) -> &'a cltl_syntax::Int) -> bool {
        self.truth(&|constraint| Some(constraint.holds(&value))) == Some(true)
    }

    /// Its truth, as far as the `known` truths of its constraints settle it.
    pub fn truth(&self, known: &impl Fn(&Constraint<V>) -> Option<bool>) -> Option<bool> {
        let mut is_sure = true;
        for constraint in &self.constraints {
            match known(constraint) {
                Some(false) => return Some(false),
                truth => is_sure &= truth.is_some(),
            }
        }
        'conjuncts: for operands in &self.disjunctions {
            let mut may_hold = false;
            for operand in operands {
                match operand.truth(known) {
                    Some(true) => continue 'conjuncts,
                    truth => may_hold |= truth.is_none(),
                }
            }
            if !may_hold {
                return Some(false);
            }
            is_sure = false;
        }
        is_sure.then_some(true)
    }

    /// The condition with another one in place of each constraint.
    pub fn replaced<W>(
        &self,
        new: &mut impl FnMut(&Constraint<V>) -> Condition<W>,
    ) -> Condition<W> {
        let mut conjuncts: Vec<_> = self.constraints.iter().map(&mut *new).collect();
        for operands in &self.disjunctions {
            conjuncts.push(Condition::any(operands.iter().map(|operand| operand.replaced(new))));
        }
        Condition::all(conjuncts)
    }

    /// The condition with a term in place of each variable.
    pub fn substituted<W: Clone + Ord>(
        &self,
        mut term: impl FnMut(&V) -> Affine<W>,
    ) -> Condition<W> {
        self.replaced(&mut |constraint| {
            Affine::weighted_sum(&constraint.terms, &mut term).at_least(&constraint.bound).into()
        })
    }
}

impl<V: Clone + Ord> Condition<V> {
    /// The condition that holds exactly where this one fails.
    #[must_use]
    pub fn negated(&self) -> Self {
        let constraints = self.constraints.iter().map(|constraint| constraint.dual().into());
        let disjunctions =
            self.disjunctions.iter().map(|operands| Self::all(operands.iter().map(Self::negated)));
        Self::any(constraints.chain(disjunctions))
    }

    /// Conditions whose disjunction is this one, with as few disjunctions left in them as `most`
    /// cases allow. A condition that is just one disjunction is always split, as that makes it no larger.
    pub fn cases(&self, most: usize) -> Vec<Self> {
        let mut pending = match (&self.constraints[..], &self.disjunctions[..]) {
            ([], [operands]) => operands.iter().rev().cloned().collect(),
            _ => vec![self.clone()],
        };
        let mut cases = Vec::new();
        while let Some(mut case) = pending.pop() {
            let room = most.saturating_sub(cases.len() + pending.len());
            match case.disjunctions.iter().position(|operands| operands.len() <= room) {
                Some(place) => {
                    for operand in case.disjunctions.remove(place).into_iter().rev() {
                        pending.push(Self::all([case.clone(), operand]));
                    }
                }
                None => cases.push(case),
            }
        }
        cases
    }
}
