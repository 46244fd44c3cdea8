//! Numbers as cases.

use cltl_syntax::{Int, Relation, Span, gcd};
use dashu_ratio::RBig;

use super::{Case, Translator, Truth, not_an_integer};
use crate::formats::ContentCause;
use crate::formats::common::{Read, descend};
use crate::formats::prism::linear::Linear;
use crate::formats::prism::syntax::{Expression, Operator, Term, Type};
use crate::{Affine, Condition};

/// A little more than the longest numeral takes.
const MOST_WORDS: usize = cltl_syntax::limits::DIGITS / 16;

fn only(value: impl Into<Linear>) -> Vec<Case> {
    vec![Case { when: Condition::TRUE, value: Some(value.into()) }]
}

fn undefined() -> Vec<Case> {
    vec![Case { when: Condition::TRUE, value: None }]
}

impl Translator<'_> {
    pub(super) fn cases(&mut self, expression: &Expression) -> Read<Vec<Case>> {
        self.spend(1, &expression.span)?;
        let cases = descend(|| self.cases_by_operator(expression))?;
        let mut values = cases.iter().filter_map(|case| case.value.as_ref());
        if values.any(|value| value.size() > MOST_WORDS) {
            return Err(ContentCause::TooManyDigits.at(expression.span.clone()));
        }
        Ok(cases)
    }

    fn cases_by_operator(&mut self, expression: &Expression) -> Read<Vec<Case>> {
        let Term { operator, operands, span, .. } = &**expression;
        match operator {
            Operator::Number(number) => return Ok(only(number.clone())),
            Operator::Counter(counter) => return Ok(only(*counter)),
            Operator::Name(name) => return Err(not_an_integer(name, span)),
            Operator::Conditional => return self.conditional(expression),
            _ if expression.kind == Type::Bool => return self.bit(expression),
            _ => {}
        }
        let operand_cases = |this: &mut Self, operand| match operator {
            Operator::Sum => this.summand(operand),
            _ => this.cases(operand),
        };
        let mut cases = operand_cases(self, &operands[0])?;
        if operands.len() == 1 {
            return self.refined(cases, span, |this, value| this.unary(expression, value));
        }
        for operand in &operands[1..] {
            cases = self.refined(cases, span, |this, left| {
                let right = operand_cases(this, operand)?;
                this.refined(right, span, |this, right| this.binary(expression, &left, &right))
            })?;
        }
        Ok(cases)
    }

    /// Splits each case that has a value into those that `split` makes of the value.
    fn refined(
        &mut self,
        cases: Vec<Case>,
        span: &Span,
        mut split: impl FnMut(&mut Self, Linear) -> Read<Vec<Case>>,
    ) -> Read<Vec<Case>> {
        let mut refined = Vec::new();
        for case in cases {
            let Some(value) = case.value else {
                refined.push(case);
                continue;
            };
            let parts = self.assuming(&case.when, |this| split(this, value))?;
            self.extend_under(&mut refined, &case.when, parts.unwrap_or_default(), span)?;
        }
        Ok(refined)
    }

    fn extend_under(
        &mut self,
        cases: &mut Vec<Case>,
        condition: &Condition,
        parts: Vec<Case>,
        span: &Span,
    ) -> Read {
        for Case { when, value } in parts {
            self.pay_for(condition, span)?;
            cases.push(Case { when: Condition::all([condition.clone(), when]), value });
        }
        Ok(())
    }

    /// Those of these exclusive cases that the facts allow.
    fn possible(&mut self, cases: impl IntoIterator<Item = (Condition, Linear)>) -> Vec<Case> {
        let mut possible = Vec::new();
        for (when, value) in cases {
            let when = self.facts.simplified(&when);
            if when.as_constant() != Some(false) {
                possible.push(Case { when, value: Some(value) });
            }
        }
        possible
    }

    /// A truth value as 0 or 1.
    pub(super) fn bit(&mut self, expression: &Expression) -> Read<Vec<Case>> {
        if let Operator::Counter(counter) = expression.operator {
            return Ok(only(counter));
        }
        let truth = self.truth(expression)?;
        let fails = self.fails(&truth);
        let mut cases = self.possible([(truth.holds, Int::ONE.into()), (fails, Int::ZERO.into())]);
        cases.extend(undefined_case(truth.undefined));
        Ok(cases)
    }

    fn conditional(&mut self, expression: &Term) -> Read<Vec<Case>> {
        let truth = self.truth(&expression.operands[0])?;
        let fails = self.fails(&truth);
        let Truth { holds, undefined } = truth;
        let mut cases = Vec::from_iter(undefined_case(undefined));
        for (condition, operand) in [holds, fails].iter().zip(&expression.operands[1..]) {
            let parts = self.assuming(condition, |this| this.cases(operand))?;
            self.extend_under(&mut cases, condition, parts.unwrap_or_default(), &expression.span)?;
        }
        Ok(cases)
    }

    /// Like [`cases`](Self::cases), but `b ? 1 : 0` and its like become linear in `b`. Otherwise a
    /// sum of n of them would have 2^n cases.
    pub(super) fn summand(&mut self, expression: &Expression) -> Read<Vec<Case>> {
        let cases = self.cases(expression)?;
        Ok(self.interpolated(&cases).map_or(cases, only))
    }

    /// The line through two constant cases that differ in a counter with two values.
    fn interpolated(&mut self, cases: &[Case]) -> Option<Linear> {
        let [first, second] = cases else { return None };
        let (inside, outside) = (first.value.as_ref()?, second.value.as_ref()?);
        let step = inside.as_constant()? - outside.as_constant()?;
        let when = self.facts.simplified(&first.when);
        let ([constraint], []) = (when.constraints(), when.disjunctions()) else { return None };
        let [(factor, counter)] = &constraint.terms[..] else { return None };
        let (low, high) =
            self.facts.of(*counter).ends().filter(|(low, high)| *low + 1 == **high)?;
        let offset = if *factor > Int::ZERO { -low } else { high.clone() };
        let indicator = Linear::from(Affine::new(constraint.terms.clone(), offset));
        Some(outside.plus(&indicator.times(&step)))
    }

    fn unary(&mut self, expression: &Term, value: Linear) -> Read<Vec<Case>> {
        let span = &expression.span;
        match expression.operator {
            Operator::Negate => Ok(only(value.negated())),
            Operator::Floor => self.floor(&value, span),
            Operator::Round => {
                self.floor(&value.plus(&Linear::new(Int::ONE.into(), 2.into())), span)
            }
            Operator::Ceil => {
                let floors = self.floor(&value.negated(), span)?;
                self.refined(floors, span, |_, floor| Ok(only(floor.negated())))
            }
            _ => Ok(only(value)),
        }
    }

    fn binary(&mut self, expression: &Term, left: &Linear, right: &Linear) -> Read<Vec<Case>> {
        let span = &expression.span;
        self.spend(left.size().max(right.size()), span)?;
        match expression.operator {
            Operator::Min => Ok(self.extremum(left, Relation::AtMost, right)),
            Operator::Max => Ok(self.extremum(left, Relation::AtLeast, right)),
            Operator::Multiply => {
                let splits_left = match (self.value_count(left), self.value_count(right)) {
                    (Some(left), Some(right)) => left <= right,
                    (left, _) => left.is_some(),
                };
                let (split, kept) = if splits_left { (left, right) } else { (right, left) };
                self.for_each_value(split, span, &mut |_, factor| Ok(only(kept.times(&factor))))
            }
            Operator::Divide => self.for_each_value(right, span, &mut |_, divisor| {
                Ok(if divisor.is_zero() {
                    undefined()
                } else {
                    only(left.times(&(RBig::ONE / divisor)))
                })
            }),
            Operator::Mod => self.remainder(left, right, span),
            Operator::Power | Operator::Log => {
                self.for_each_value(right, span, &mut |this, right| {
                    if expression.operator == Operator::Power && right.is_one() {
                        return Ok(only(left.clone()));
                    }
                    this.for_each_value(left, span, &mut |_, left| {
                        Ok(power_or_logarithm(expression, &left, &right)?
                            .map_or_else(undefined, only))
                    })
                })
            }
            _ => Ok(only(left.plus(right))),
        }
    }

    /// `left` where it stands in the `relation` to `right`, and elsewhere `right`.
    fn extremum(&mut self, left: &Linear, relation: Relation, right: &Linear) -> Vec<Case> {
        // Where both are equal either will do, which can save a case.
        if self.facts.truth(&right.compared(relation, left)) == Some(true) {
            return only(right.clone());
        }
        let takes_left = left.compared(relation, right);
        let takes_right = takes_left.negated();
        self.possible([(takes_left, left.clone()), (takes_right, right.clone())])
    }

    fn floor(&mut self, value: &Linear, span: &Span) -> Read<Vec<Case>> {
        let value = self.facts.folded(value);
        if value.as_whole().is_some() {
            return Ok(only(value));
        }
        let (low, high) = self.bounds(value.numerator(), span)?;
        let floor = |end| RBig::from_parts_signed(end, value.denominator().clone()).floor();
        let (mut level, last) = (floor(low), floor(high));
        // A term with a large factor skips most levels.
        if self.value_count(&value).is_some_and(|count| count <= &last - &level) {
            return self.for_each_value(&value, span, &mut |_, value| Ok(only(value.floor())));
        }
        self.reserve(&(&last - &level), span)?;
        let mut cases = Vec::new();
        while level <= last {
            let from = value.compared(Relation::AtLeast, &level.clone().into());
            let below = value.compared(Relation::Less, &(&level + Int::ONE).into());
            cases.push((Condition::all([from, below]), level.clone().into()));
            level += 1;
        }
        Ok(self.possible(cases))
    }

    /// One case for each quotient, so that `mod(x + 1, N)` has two, however large `N` is.
    fn remainder(&mut self, dividend: &Linear, modulus: &Linear, span: &Span) -> Read<Vec<Case>> {
        let multiple = |factor: i8| modulus.times(&factor.into());
        let is_known = |condition: Condition| self.facts.truth(&condition) == Some(true);
        let from = |quotient| dividend.compared(Relation::AtLeast, &multiple(quotient));
        let below = |quotient| dividend.compared(Relation::Less, &multiple(quotient));
        if is_known(modulus.sign_is(Relation::Greater))
            && let Some(first) = [0, -1].into_iter().find(|&quotient| is_known(from(quotient)))
            && let Some(end) = [1, 2, 3].into_iter().find(|&quotient| is_known(below(quotient)))
        {
            return Ok(self.possible((first..end).map(|quotient| {
                let when = Condition::all([from(quotient), below(quotient + 1)]);
                (when, dividend.minus(&multiple(quotient)))
            })));
        }
        self.for_each_value(modulus, span, &mut |this, modulus| {
            if modulus <= RBig::ZERO {
                return Ok(undefined());
            }
            let quotients = this.floor(&dividend.times(&(RBig::ONE / &modulus)), span)?;
            this.refined(quotients, span, |_, quotient| {
                Ok(only(dividend.minus(&quotient.times(&modulus))))
            })
        })
    }

    /// The cases that `split` makes of each value that `term` can have.
    fn for_each_value(
        &mut self,
        term: &Linear,
        span: &Span,
        split: &mut dyn FnMut(&mut Self, RBig) -> Read<Vec<Case>>,
    ) -> Read<Vec<Case>> {
        let term = self.facts.folded(term);
        if let Some(value) = term.as_constant() {
            return split(self, value);
        }
        let whole = term.numerator();
        self.bounds(whole, span)?;
        let (steps, combinations) = self.counts(whole).unwrap_or_default();
        self.reserve((&steps).min(&combinations), span)?;
        // A term with large factors has gaps between its values, so its counters are split instead.
        let is_dense = steps <= combinations;
        let subject =
            if is_dense { whole.clone() } else { Affine::increment(whole.terms()[0].1, Int::ZERO) };
        let ((mut value, last), stride) = (self.bounds(&subject, span)?, stride(&subject));
        let (subject, mut cases) = (Linear::from(subject), Vec::new());
        while value <= last {
            let when = subject.compared(Relation::Equal, &value.clone().into());
            let parts = self.assuming(&when, |this| match is_dense {
                true => {
                    split(this, RBig::from_parts_signed(value.clone(), term.denominator().clone()))
                }
                false => this.for_each_value(&term, span, split),
            })?;
            self.extend_under(&mut cases, &when, parts.unwrap_or_default(), span)?;
            value += &stride;
        }
        Ok(cases)
    }

    /// Refuses so many cases before any is made.
    fn reserve(&mut self, cases: &Int, span: &Span) -> Read {
        self.spend(usize::try_from(cases).unwrap_or(usize::MAX).saturating_mul(8), span)
    }

    fn bounds(&self, term: &Affine, span: &Span) -> Read<(Int, Int)> {
        let mut counters = term.variables().copied();
        if let Some(counter) = counters.find(|&counter| self.facts.of(counter).ends().is_none()) {
            return Err(self.unbounded(counter, span));
        }
        let interval = self.facts.interval(term);
        Ok((interval.low.unwrap_or_default(), interval.high.unwrap_or_default()))
    }

    /// A bound on how many values `term` can have.
    fn value_count(&self, term: &Linear) -> Option<Int> {
        let (steps, combinations) = self.counts(term.numerator())?;
        Some(steps.min(combinations))
    }

    /// Two bounds on that: the strides between its ends, and the valuations of its counters.
    fn counts(&self, term: &Affine) -> Option<(Int, Int)> {
        let mut combinations = Int::ONE;
        for counter in term.variables() {
            let (low, high) = self.facts.of(*counter).ends()?;
            combinations *= high - low + 1;
        }
        let interval = self.facts.interval(term);
        Some(((interval.high? - interval.low?) / stride(term) + 1, combinations))
    }
}

fn undefined_case(when: Condition) -> Option<Case> {
    (when.as_constant() != Some(false)).then_some(Case { when, value: None })
}

/// All values of `term` differ by multiples of this.
fn stride(term: &Affine) -> Int {
    term.terms().iter().fold(Int::ZERO, |all, (factor, _)| gcd(&all, factor)).max(Int::ONE)
}

/// A whole power is exact. Roots and logarithms are computed in floating point, as in PRISM.
fn power_or_logarithm(expression: &Term, left: &RBig, right: &RBig) -> Read<Option<RBig>> {
    if expression.operator == Operator::Log || !right.is_int() {
        let (left, right) = (left.to_f64().value(), right.to_f64().value());
        let is_logarithm = expression.operator == Operator::Log;
        let value = if is_logarithm { left.ln() / right.ln() } else { left.powf(right) };
        return Ok(RBig::try_from(value).ok());
    }
    let is_negative = *right < RBig::ZERO;
    if is_negative && (left.is_zero() || expression.kind == Type::Int) {
        return Ok(None);
    }
    let (numerator, denominator) = (left.numerator(), Int::from(left.denominator().clone()));
    let bits = numerator.clone().max(-numerator).max(denominator).to_f64().value().log2();
    let exponent = usize::try_from(right.numerator().clone().max(-right.numerator())).ok();
    let Some(exponent) = exponent.filter(|&size| size as f64 * bits <= (64 * MOST_WORDS) as f64)
    else {
        return Err(ContentCause::TooManyDigits.at(expression.span.clone()));
    };
    let power = RBig::from_parts(numerator.pow(exponent), left.denominator().pow(exponent));
    Ok(Some(if is_negative { RBig::ONE / power } else { power }))
}
