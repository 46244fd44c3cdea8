//! Truth values as conditions.

use cltl_syntax::{Int, Relation, Span};
use dashu_ratio::RBig;

use super::{Case, Translator, Truth, not_an_integer};
use crate::formats::ContentCause;
use crate::formats::common::{Read, descend, mirrored};
use crate::formats::prism::linear::Linear;
use crate::formats::prism::syntax::{Expression, Operator, Term, Type};
use crate::{Condition, limits};

impl From<Condition> for Truth {
    fn from(holds: Condition) -> Self {
        Self { holds, undefined: Condition::constant(false) }
    }
}

impl Truth {
    /// True where `holds` does, unless it is `undefined`.
    fn unless(undefined: Condition, holds: Condition) -> Self {
        Self { holds: Condition::all([undefined.negated(), holds]), undefined }
    }
}

/// A summand that has several cases.
struct Summand {
    cases: Vec<Case>,
    /// The least and the greatest value of this summand and all later ones together.
    reach: Option<(RBig, RBig)>,
}

impl Translator<'_> {
    pub(crate) fn truth(&mut self, expression: &Expression) -> Read<Truth> {
        let truth = descend(|| self.truth_by_operator(expression))?;
        self.pay_for(&truth.holds, &expression.span)?;
        self.pay_for(&truth.undefined, &expression.span)?;
        Ok(truth)
    }

    /// Where a truth value is false.
    pub(super) fn fails(&mut self, truth: &Truth) -> Condition {
        self.facts.simplified(&Condition::all([truth.holds.negated(), truth.undefined.negated()]))
    }

    fn negation(&mut self, truth: Truth) -> Truth {
        Truth { holds: self.fails(&truth), ..truth }
    }

    fn truth_by_operator(&mut self, expression: &Term) -> Read<Truth> {
        let Term { operator, operands, span, .. } = expression;
        let nth = |this: &mut Self, index: usize| this.truth(&operands[index]);
        match operator {
            Operator::Truth(truth) => Ok(Condition::constant(*truth).into()),
            Operator::Name(name) => Err(not_an_integer(name, span)),
            Operator::Counter(counter) => {
                Ok(self.sign_is(&Linear::from(*counter), Relation::Greater).into())
            }
            Operator::Not => nth(self, 0).map(|truth| self.negation(truth)),
            Operator::And => self.conjunction(operands, span),
            Operator::Or => self.disjunction(operands.len(), span, nth),
            Operator::Implies => self.disjunction(2, span, |this, index| {
                let truth = nth(this, index)?;
                Ok(if index == 0 { this.negation(truth) } else { truth })
            }),
            Operator::Conditional => {
                self.choice(&operands[0], |this, holds| nth(this, if holds { 1 } else { 2 }))
            }
            Operator::Compare(relation) if operands[0].kind != Type::Bool => {
                self.comparison(&operands[0], *relation, &operands[1], span)
            }
            // What is left is `<=>`, and `=` or `!=` between truth values.
            _ => {
                let differs = *operator == Operator::Compare(Relation::Unequal);
                self.choice(&operands[0], |this, holds| {
                    let truth = nth(this, 1)?;
                    Ok(if holds == differs { this.negation(truth) } else { truth })
                })
            }
        }
    }

    /// Reads each operand only where all earlier ones hold.
    fn conjunction(&mut self, operands: &[Expression], span: &Span) -> Read<Truth> {
        let all = self.assuming(&Condition::TRUE, |this| {
            let (mut earlier, mut faults) = (Vec::new(), Vec::new());
            for operand in operands {
                let Truth { holds, undefined } = this.truth(operand)?;
                if undefined.as_constant() != Some(false) {
                    let fault = Condition::all(earlier.iter().cloned().chain([undefined]));
                    this.pay_for(&fault, span)?;
                    faults.push(fault);
                }
                if !this.facts.assume(&holds) {
                    earlier = vec![Condition::constant(false)];
                    break;
                }
                earlier.push(holds);
            }
            Ok(Truth { holds: Condition::all(earlier), undefined: Condition::any(faults) })
        })?;
        Ok(all.unwrap_or_else(|| Condition::constant(false).into()))
    }

    /// An operand is undefined to no effect where an earlier one holds.
    fn disjunction(
        &mut self,
        count: usize,
        span: &Span,
        mut operand: impl FnMut(&mut Self, usize) -> Read<Truth>,
    ) -> Read<Truth> {
        let (mut earlier, mut faults) = (Vec::<Condition>::new(), Vec::<Condition>::new());
        for index in 0..count {
            let Truth { holds, undefined } = operand(self, index)?;
            let holds = Condition::all(faults.iter().map(Condition::negated).chain([holds]));
            self.pay_for(&holds, span)?;
            if undefined.as_constant() != Some(false) {
                let fault =
                    Condition::all(earlier.iter().map(Condition::negated).chain([undefined]));
                self.pay_for(&fault, span)?;
                let fault = self.facts.simplified(&fault);
                faults.extend((fault.as_constant() != Some(false)).then_some(fault));
            }
            let is_last = holds.as_constant() == Some(true);
            earlier.push(holds);
            if is_last {
                break;
            }
        }
        Ok(Truth { holds: Condition::any(earlier), undefined: Condition::any(faults) })
    }

    /// The truth value that `branch` gives for the value of `condition`.
    fn choice(
        &mut self,
        condition: &Expression,
        mut branch: impl FnMut(&mut Self, bool) -> Read<Truth>,
    ) -> Read<Truth> {
        let truth = self.truth(condition)?;
        let fails = self.fails(&truth);
        let (mut holds, mut undefined) = (Vec::new(), vec![truth.undefined]);
        for (value, when) in [(true, truth.holds), (false, fails)] {
            if let Some(inner) = self.assuming(&when, |this| branch(this, value))? {
                holds.push(Condition::all([when.clone(), inner.holds]));
                undefined.push(Condition::all([when, inner.undefined]));
            }
        }
        Ok(Truth { holds: Condition::any(holds), undefined: Condition::any(undefined) })
    }

    fn comparison(
        &mut self,
        left: &Expression,
        relation: Relation,
        right: &Expression,
        span: &Span,
    ) -> Read<Truth> {
        self.spend(1, span)?;
        // `min(a, b) >= c` is `a >= c & b >= c`, which needs no cases.
        for (side, relation, other) in [(left, relation, right), (right, mirrored(relation), left)]
        {
            let is_lower_bound = match relation {
                Relation::AtLeast | Relation::Greater => true,
                Relation::AtMost | Relation::Less => false,
                Relation::Equal | Relation::Unequal => break,
            };
            if matches!(side.operator, Operator::Min | Operator::Max) {
                let (mut parts, mut faults) = (Vec::new(), Vec::new());
                for operand in &side.operands {
                    let truth = descend(|| self.comparison(operand, relation, other, span))?;
                    parts.push(truth.holds);
                    faults.push(truth.undefined);
                }
                let needs_all = (side.operator == Operator::Min) == is_lower_bound;
                let holds = if needs_all { Condition::all(parts) } else { Condition::any(parts) };
                return Ok(Truth::unless(Condition::any(faults), holds));
            }
        }
        let (linear, mut summands) = self.difference(left, right)?;
        if summands.len() > limits::EXPRESSION_NESTING {
            return Err(ContentCause::TooDeep.at(span.clone()));
        }
        let cases = summands.iter().flat_map(|summand| &summand.cases);
        let undefined = cases.filter(|case| case.value.is_none()).map(|case| case.when.clone());
        let undefined = Condition::any(undefined);
        measure_reach(&mut summands);
        let holds = self.sign_of_sum(&linear, &summands, relation, span)?;
        Ok(Truth::unless(undefined, holds))
    }

    /// `left - right` as a linear term and further summands.
    fn difference(
        &mut self,
        left: &Expression,
        right: &Expression,
    ) -> Read<(Linear, Vec<Summand>)> {
        let (mut linear, mut summands) = (Linear::from(Int::ZERO), Vec::new());
        let mut pending = vec![(right, true), (left, false)];
        while let Some((expression, is_negated)) = pending.pop() {
            if let Operator::Sum | Operator::Negate = expression.operator {
                self.spend(1, &expression.span)?;
                let is_negated = is_negated != (expression.operator == Operator::Negate);
                pending.extend(expression.operands.iter().rev().map(|inner| (inner, is_negated)));
                continue;
            }
            let mut cases = self.summand(expression)?;
            if is_negated {
                for value in cases.iter_mut().filter_map(|case| case.value.as_mut()) {
                    *value = value.negated();
                }
            }
            match &cases[..] {
                // A lone case covers all that the facts allow.
                [Case { value: Some(value), .. }] => linear = linear.plus(value),
                _ => summands.push(Summand { cases, reach: None }),
            }
        }
        Ok((linear, summands))
    }

    /// Goes through the cases of the summands, as far as the rest can still change the answer. So
    /// "exactly one of n" takes about n² comparisons, not 2^n.
    fn sign_of_sum(
        &mut self,
        linear: &Linear,
        summands: &[Summand],
        relation: Relation,
        span: &Span,
    ) -> Read<Condition> {
        let Some((summand, later)) = summands.split_first() else {
            return Ok(self.sign_is(linear, relation));
        };
        if let Some((least, greatest)) = &summand.reach {
            let [least, greatest] = [least, greatest].map(|end| linear.plus(&end.clone().into()));
            if let Some(truth) = self.sign_throughout(&least, &greatest, relation) {
                return Ok(Condition::constant(truth));
            }
        }
        let mut ways = Vec::new();
        for Case { when, value } in &summand.cases {
            let Some(value) = value else { continue };
            self.pay_for(when, span)?;
            let rest =
                |this: &mut Self| this.sign_of_sum(&linear.plus(value), later, relation, span);
            if let Some(rest) = self.assuming(when, rest)? {
                ways.push(Condition::all([when.clone(), rest]));
            }
        }
        Ok(Condition::any(ways))
    }

    /// The truth of the `relation` to 0, if it is the same for all numbers between two terms.
    fn sign_throughout(
        &self,
        least: &Linear,
        greatest: &Linear,
        relation: Relation,
    ) -> Option<bool> {
        let truth = |end: &Linear, relation| self.facts.truth(&end.sign_is(relation));
        if let Relation::Equal | Relation::Unequal = relation {
            let misses_zero = truth(least, Relation::Greater) == Some(true)
                || truth(greatest, Relation::Less) == Some(true);
            return misses_zero.then_some(relation == Relation::Unequal);
        }
        truth(least, relation).filter(|&at_least| truth(greatest, relation) == Some(at_least))
    }

    pub(super) fn sign_is(&mut self, term: &Linear, relation: Relation) -> Condition {
        let condition = term.sign_is(relation);
        match self.facts.truth(&condition) {
            Some(truth) => Condition::constant(truth),
            None if relation == Relation::Unequal => self.facts.simplified(&condition),
            None => condition,
        }
    }
}

fn measure_reach(summands: &mut [Summand]) {
    let (mut least, mut greatest) = (RBig::ZERO, RBig::ZERO);
    for summand in summands.iter_mut().rev() {
        let values = summand.cases.iter().map(|case| case.value.as_ref()?.as_constant());
        let Some(values) = values.collect::<Option<Vec<_>>>() else { return };
        let (Some(low), Some(high)) = (values.iter().min(), values.iter().max()) else { return };
        least += low;
        greatest += high;
        summand.reach = Some((least.clone(), greatest.clone()));
    }
}
