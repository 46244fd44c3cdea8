//! The signs of probabilities and rates.
//!
//! The sign of a product or a quotient follows from those of its operands. So a rate such as
//! `k * x * y / (x + 1)` needs no cases, and its variables need no bounds.

use cltl_syntax::Relation;

use super::{Case, Translator};
use crate::Condition;
use crate::formats::common::{Read, descend};
use crate::formats::prism::syntax::{Expression, Operator, Term, Type};

/// Three conditions that exclude each other. Where none holds, the number is 0.
pub(crate) struct Sign {
    pub(crate) positive: Condition,
    pub(crate) negative: Condition,
    pub(crate) undefined: Condition,
}

impl Sign {
    fn is_defined(&self) -> bool {
        self.undefined.as_constant() == Some(false)
    }

    fn is_never_negative(&self) -> bool {
        self.is_defined() && self.negative.as_constant() == Some(false)
    }

    fn nonzero(&self) -> Condition {
        Condition::any([self.positive.clone(), self.negative.clone()])
    }

    fn defined(positive: Condition, negative: Condition) -> Self {
        Self { positive, negative, undefined: Condition::constant(false) }
    }
}

impl Translator<'_> {
    pub(crate) fn sign(&mut self, expression: &Expression) -> Read<Sign> {
        let shortcut = match expression.is_constant {
            true => None,
            false => descend(|| self.sign_from_operands(expression))?,
        };
        let sign = match shortcut {
            Some(sign) => sign,
            None => self.sign_from_cases(expression)?,
        };
        let mut simplified = |condition: &Condition| -> Read<Condition> {
            self.pay_for(condition, &expression.span)?;
            Ok(self.facts.simplified(condition))
        };
        Ok(Sign {
            positive: simplified(&sign.positive)?,
            negative: simplified(&sign.negative)?,
            undefined: simplified(&sign.undefined)?,
        })
    }

    /// `None` if the signs of the operands do not settle it.
    fn sign_from_operands(&mut self, expression: &Term) -> Read<Option<Sign>> {
        use Operator::{Conditional, Divide, Max, Min, Multiply, Negate, Power, Sum};
        let Term { operator, operands, kind, .. } = expression;
        if *operator == Conditional {
            return self.sign_of_conditional(operands).map(Some);
        }
        if !matches!(operator, Multiply | Divide | Negate | Sum | Min | Max | Power) {
            return Ok(None);
        }
        let signs = operands.iter().map(|operand| self.sign(operand)).collect::<Read<Vec<_>>>()?;
        let positives = signs.iter().map(|sign| sign.positive.clone());
        let negatives = signs.iter().map(|sign| sign.negative.clone());
        let never = Condition::constant(false);
        Ok(Some(match (operator, &signs[..]) {
            (Multiply | Divide, [left, right]) => {
                let both = |a: &Condition, b: &Condition| Condition::all([a.clone(), b.clone()]);
                let like =
                    [both(&left.positive, &right.positive), both(&left.negative, &right.negative)];
                let unlike =
                    [both(&left.positive, &right.negative), both(&left.negative, &right.positive)];
                let by_zero = if *operator == Divide { right.nonzero().negated() } else { never };
                Sign {
                    positive: Condition::any(like),
                    negative: Condition::any(unlike),
                    undefined: Condition::any([
                        left.undefined.clone(),
                        right.undefined.clone(),
                        by_zero,
                    ]),
                }
            }
            _ if !signs.iter().all(Sign::is_defined) => return Ok(None),
            (Negate, _) => Sign::defined(Condition::any(negatives), Condition::any(positives)),
            (Min, _) => Sign::defined(Condition::all(positives), Condition::any(negatives)),
            (Max, _) => Sign::defined(Condition::any(positives), Condition::all(negatives)),
            (Sum, _) if signs.iter().all(Sign::is_never_negative) => {
                Sign::defined(Condition::any(positives), never)
            }
            (Power, [base, exponent]) if base.is_never_negative() => {
                let is_positive = |sign: &Sign| sign.positive.as_constant() == Some(true);
                let takes_any_exponent = *kind == Type::Double || exponent.is_never_negative();
                if !(is_positive(exponent) || (is_positive(base) && takes_any_exponent)) {
                    return Ok(None);
                }
                Sign::defined(base.positive.clone(), never)
            }
            _ => return Ok(None),
        }))
    }

    fn sign_of_conditional(&mut self, operands: &[Expression]) -> Read<Sign> {
        let truth = self.truth(&operands[0])?;
        let fails = self.fails(&truth);
        let mut parts = [Vec::new(), Vec::new(), vec![truth.undefined]];
        for (when, operand) in [truth.holds, fails].iter().zip(&operands[1..]) {
            if let Some(sign) = self.assuming(when, |this| this.sign(operand))? {
                for (part, own) in
                    parts.iter_mut().zip([sign.positive, sign.negative, sign.undefined])
                {
                    part.push(Condition::all([when.clone(), own]));
                }
            }
        }
        let [positive, negative, undefined] = parts.map(Condition::any);
        Ok(Sign { positive, negative, undefined })
    }

    fn sign_from_cases(&mut self, expression: &Expression) -> Read<Sign> {
        let [mut positive, mut negative, mut undefined] = [Vec::new(), Vec::new(), Vec::new()];
        let mut is_always_positive = true;
        for Case { when, value } in self.cases(expression)? {
            let Some(value) = value else {
                undefined.push(when);
                is_always_positive = false;
                continue;
            };
            let signs = |this: &mut Self| {
                Ok([Relation::Greater, Relation::Less].map(|sign| this.sign_is(&value, sign)))
            };
            if let Some([above, below]) = self.assuming(&when, signs)? {
                is_always_positive &= above.as_constant() == Some(true);
                positive.push(Condition::all([when.clone(), above]));
                negative.push(Condition::all([when, below]));
            }
        }
        let [positive, negative, undefined] = [positive, negative, undefined].map(Condition::any);
        let positive = if is_always_positive { Condition::TRUE } else { positive };
        Ok(Sign { positive, negative, undefined })
    }
}
