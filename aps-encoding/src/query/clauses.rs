//! The idioms from which the encoding is written.

use cltl_syntax::Constraint;
use counter_system::Condition;

use super::{Query, Sort, Sum, Term, TermId};

impl Query {
    /// A new Boolean variable. Its [name](Self::name) begins with `role` and `position`, which are
    /// only for a reader of the script.
    ///
    /// # Panics
    /// Unless `role` is a letter followed by letters, digits and `_`, all ASCII.
    pub fn flag(&mut self, role: &'static str, position: usize) -> TermId {
        let variable = self.declare(Sort::Bool, role, position);
        self.add(Term::Variable(variable))
    }

    /// A new integer variable, named as by [`flag`](Self::flag).
    pub fn number(&mut self, role: &'static str, position: usize) -> Sum {
        self.declare(Sort::Int, role, position).into()
    }

    /// A new integer variable that is at least 0, named as by [`flag`](Self::flag).
    pub fn natural(&mut self, role: &'static str, position: usize) -> Sum {
        let number = self.number(role, position);
        self.imply_ge(&[], &number, &Sum::ZERO);
        number
    }

    /// The term `left ≥ right`.
    pub fn ge(&mut self, left: &Sum, right: &Sum) -> TermId {
        let Sum { terms, constant } = left - right;
        self.at_least(Constraint { terms, bound: -constant })
    }

    /// The term `left = right`, as two inequalities: a negated equality would make solvers split
    /// cases.
    pub fn eq(&mut self, left: &Sum, right: &Sum) -> TermId {
        let both = [self.ge(left, right), self.ge(right, left)];
        self.and(both)
    }

    /// The term that says that `premise` implies `conclusion`.
    pub fn implication(&mut self, premise: TermId, conclusion: TermId) -> TermId {
        let premise_fails = self.not(premise);
        self.or([premise_fails, conclusion])
    }

    /// Asserts that the premises together imply the conclusion, as clauses where it can.
    pub fn imply(&mut self, premises: &[TermId], conclusion: TermId) {
        if premises.contains(&TermId::FALSE) {
            return;
        }
        let mut clause: Vec<_> = premises.iter().map(|&premise| self.not(premise)).collect();
        match self.terms[conclusion.index()].clone() {
            Term::And(all) if all.len() <= 4 => {
                return all.into_iter().for_each(|part| self.imply(premises, part));
            }
            Term::Or(any) if any.len() <= 4 => clause.extend(any),
            _ => clause.push(conclusion),
        }
        let clause = self.or(clause);
        self.assert(clause);
    }

    /// Asserts that the premises together imply one of the conclusions.
    pub fn imply_any(&mut self, premises: &[TermId], conclusions: Vec<TermId>) {
        if let [only] = conclusions[..] {
            return self.imply(premises, only);
        }
        let failures: Vec<_> = premises.iter().map(|&premise| self.not(premise)).collect();
        let clause = self.or(failures.into_iter().chain(conclusions));
        self.assert(clause);
    }

    /// Asserts that the premises together imply `left ≥ right`.
    pub fn imply_ge(&mut self, premises: &[TermId], left: &Sum, right: &Sum) {
        if !premises.contains(&TermId::FALSE) {
            let at_least = self.ge(left, right);
            self.imply(premises, at_least);
        }
    }

    /// Asserts that the premises together imply `left = right`.
    pub fn imply_eq(&mut self, premises: &[TermId], left: &Sum, right: &Sum) {
        if !premises.contains(&TermId::FALSE) {
            let equal = self.eq(left, right);
            self.imply(premises, equal);
        }
    }

    /// The term that says that `condition` holds, given the term for each of its constraints.
    pub(crate) fn condition<V>(
        &mut self,
        condition: &Condition<V>,
        holds: &mut impl FnMut(&Constraint<V>, &mut Self) -> TermId,
    ) -> TermId {
        let conjuncts = self.conjuncts(condition, holds);
        self.and(conjuncts)
    }

    /// Asserts that the premises imply that `condition` fails: one clause for each operand if it is a
    /// disjunction, and otherwise just one.
    pub(crate) fn refute<V>(
        &mut self,
        premises: &[TermId],
        condition: &Condition<V>,
        holds: &mut impl FnMut(&Constraint<V>, &mut Self) -> TermId,
    ) {
        let operands = match (condition.constraints(), condition.disjunctions()) {
            ([], [operands]) => operands,
            _ => std::slice::from_ref(condition),
        };
        for operand in operands {
            let mut all = self.conjuncts(operand, holds);
            all.extend(premises);
            self.imply(&all, TermId::FALSE);
        }
    }

    fn conjuncts<V>(
        &mut self,
        condition: &Condition<V>,
        holds: &mut impl FnMut(&Constraint<V>, &mut Self) -> TermId,
    ) -> Vec<TermId> {
        let mut all: Vec<_> =
            condition.constraints().iter().map(|test| holds(test, self)).collect();
        for operands in condition.disjunctions() {
            let any: Vec<_> =
                operands.iter().map(|operand| self.condition(operand, holds)).collect();
            all.push(self.or(any));
        }
        all
    }

    /// A variable that implies `term`, unless the term is as small as one. This keeps terms shallow.
    pub(crate) fn one_sided(
        &mut self,
        role: &'static str,
        position: usize,
        term: TermId,
    ) -> TermId {
        if !matches!(self.terms[term.index()], Term::And(_) | Term::Or(_)) {
            return term;
        }
        let flag = self.flag(role, position);
        self.imply(&[flag], term);
        flag
    }

    /// Like [`one_sided`](Self::one_sided), but the variable is equivalent to the term.
    pub(crate) fn named(&mut self, role: &'static str, position: usize, term: TermId) -> TermId {
        let flag = self.one_sided(role, position, term);
        match self.terms[term.index()].clone() {
            Term::And(all) => self.imply(&all, flag),
            Term::Or(any) => any.into_iter().for_each(|part| self.imply(&[part], flag)),
            _ => {}
        }
        flag
    }

    /// A number that is 1 where `term` holds, and otherwise 0.
    pub(crate) fn indicator(&mut self, role: &'static str, position: usize, term: TermId) -> Sum {
        let (number, one) = (self.natural(role, position), Sum::constant(1));
        self.imply_ge(&[], &one, &number);
        let is_set = self.ge(&number, &one);
        self.imply(&[term], is_set);
        self.imply(&[is_set], term);
        number
    }

    /// A sum that is `value` where `condition` holds, and otherwise 0.
    pub(crate) fn gated(
        &mut self,
        role: &'static str,
        position: usize,
        condition: TermId,
        value: &Sum,
    ) -> Sum {
        if condition == TermId::TRUE {
            return value.clone();
        }
        let cases = vec![(condition, value.clone()), (self.not(condition), Sum::ZERO)];
        self.select(role, position, cases)
    }

    /// A flag that implies `then` where `condition` holds, and `otherwise` where it does not.
    pub(crate) fn branch(
        &mut self,
        (role, position): (&'static str, usize),
        condition: TermId,
        then: TermId,
        otherwise: TermId,
    ) -> TermId {
        match condition {
            TermId::TRUE => then,
            TermId::FALSE => otherwise,
            _ if then == otherwise => then,
            _ => {
                let (flag, fails) = (self.flag(role, position), self.not(condition));
                self.imply(&[flag, condition], then);
                self.imply(&[flag, fails], otherwise);
                flag
            }
        }
    }

    /// A number that equals the value of each case whose condition holds. Where none does, it is
    /// arbitrary.
    pub fn select(
        &mut self,
        role: &'static str,
        position: usize,
        mut cases: Vec<(TermId, Sum)>,
    ) -> Sum {
        cases.retain(|(condition, _)| *condition != TermId::FALSE);
        let Some((_, first)) = cases.first() else { return Sum::ZERO };
        // A long sum gets a name, or chains of sums would grow quadratically.
        if first.terms.len() <= 1 && cases.iter().all(|(_, value)| value == first) {
            return first.clone();
        }
        let number = self.number(role, position);
        for (condition, value) in &cases {
            self.imply_eq(&[*condition], &number, value);
        }
        number
    }

    /// Asserts that at most one of the terms holds: pair by pair for a few. Many are laid out in a
    /// square, of which at most one row and one column are used; that takes few new variables.
    pub(crate) fn at_most_one(&mut self, position: usize, terms: &[TermId]) {
        if terms.len() <= 6 {
            for (index, &first) in terms.iter().enumerate() {
                terms[..index].iter().for_each(|&other| self.imply(&[first, other], TermId::FALSE));
            }
            return;
        }
        let width = terms.len().isqrt();
        let columns: Vec<_> = (0..width).map(|_| self.flag("column", position)).collect();
        let mut rows = Vec::new();
        for in_row in terms.chunks(width) {
            let row = self.flag("row", position);
            for (&term, &column) in in_row.iter().zip(&columns) {
                self.imply(&[term], row);
                self.imply(&[term], column);
            }
            rows.push(row);
        }
        self.at_most_one(position, &rows);
        self.at_most_one(position, &columns);
    }
}
