//! Numerals, and the values that a user gives to constants.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use cltl_syntax::Int;
use cltl_syntax::limits::DIGITS;
use dashu_ratio::RBig;

use super::lexer::numeral_length;

/// Values for the constants of a model, by name.
pub type Constants = BTreeMap<String, ConstantValue>;

/// A truth value or an exact number. It is read from text such as `true`, `-3`, `0.7` or `1/3`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ConstantValue(pub(super) Literal);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Literal {
    Truth(bool),
    Number(RBig),
}

/// A text that is no [`ConstantValue`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is no value: write a number such as 16, 0.7 or 1/3, or true or false")]
pub struct NotAValue(String);

impl ConstantValue {
    /// The number, if it is a whole one.
    pub fn as_integer(&self) -> Option<&Int> {
        match &self.0 {
            Literal::Number(number) if number.is_int() => Some(number.numerator()),
            _ => None,
        }
    }
}

impl From<Int> for ConstantValue {
    fn from(number: Int) -> Self {
        Self(Literal::Number(number.into()))
    }
}

impl From<bool> for ConstantValue {
    fn from(truth: bool) -> Self {
        Self(Literal::Truth(truth))
    }
}

impl FromStr for ConstantValue {
    type Err = NotAValue;

    fn from_str(text: &str) -> Result<Self, NotAValue> {
        if let Ok(truth) = text.parse::<bool>() {
            return Ok(truth.into());
        }
        let size = text.strip_prefix(['-', '+']).unwrap_or(text);
        let (dividend, divisor) = size.split_once('/').unwrap_or((size, "1"));
        match (numeral(dividend), numeral(divisor)) {
            (Some(dividend), Some(divisor)) if !divisor.is_zero() => {
                let size = dividend / divisor;
                Ok(Self(Literal::Number(if text.starts_with('-') { -size } else { size })))
            }
            _ => Err(NotAValue(text.to_owned())),
        }
    }
}

/// Writes a text that is read as the same value: a short decimal if there is one, else a fraction.
impl fmt::Display for ConstantValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_PLACES: usize = 20;
        let number = match &self.0 {
            Literal::Truth(truth) => return truth.fmt(f),
            Literal::Number(number) if number.is_int() => return number.numerator().fmt(f),
            Literal::Number(number) => number,
        };
        let (sign, mut size) =
            if *number < RBig::ZERO { ("-", -number) } else { ("", number.clone()) };
        for places in 1..=MOST_PLACES {
            size *= RBig::from(10);
            if size.is_int() {
                let digits = format!("{:0>1$}", size.numerator().to_string(), places + 1);
                let (whole, fraction) = digits.split_at(digits.len() - places);
                return write!(f, "{sign}{whole}.{fraction}");
            }
        }
        write!(f, "{}/{}", number.numerator(), number.denominator())
    }
}

/// The exact value of a numeral without a sign. `None` if it is none, or has too many digits.
pub(super) fn numeral(text: &str) -> Option<RBig> {
    if text.is_empty() || numeral_length(text) != text.len() || text.len() > DIGITS {
        return None;
    }
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let exponent = i64::from(exponent.parse::<i32>().ok()?) - fraction.len() as i64;
    let places = usize::try_from(exponent.abs()).ok().filter(|&places| places <= DIGITS)?;
    let digits = RBig::from(format!("{whole}{fraction}").parse::<Int>().ok()?);
    let scale = RBig::from(Int::from(10).pow(places));
    Some(if exponent < 0 { digits / scale } else { digits * scale })
}
