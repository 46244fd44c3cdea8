//! Where SPIN reads the formula of an `ltl` block in another way than flatmc.
//!
//! To SPIN a formula is an expression of Promela, with the operators of C. So `&`, `|`, `^` and `~`
//! work on bits, and a prefix operator binds more tightly than a comparison.

use crate::lexer::Token;
use crate::words::formula_tokens;
use crate::{Ambiguity, Span, SpinReading};

/// The differences in `text`, a well-formed formula that stands at `offset` in its file.
pub(super) fn differences(text: &str, offset: usize) -> Vec<(Ambiguity, Span)> {
    let tokens = formula_tokens(text).unwrap_or_default();
    let mut found: Vec<(Ambiguity, Span)> = Vec::new();
    let (mut group, mut enclosing) = (Group::default(), Vec::new());
    for (index, (token, span)) in tokens.iter().enumerate() {
        let spelling = &text[span.clone()];
        match token {
            Token::Open | Token::OpenBracket => enclosing.push(std::mem::take(&mut group)),
            Token::Close | Token::CloseBracket => {
                let inner = std::mem::replace(&mut group, enclosing.pop().unwrap_or_default());
                if inner.has_temporal {
                    group.add_temporal();
                }
            }
            _ => group.add(token, spelling, span),
        }
        let of_token = of_token(token, spelling, &tokens[index + 1..]);
        let of_token = of_token.map(|reading| (reading, span.clone()));
        for (reading, at) in of_token.into_iter().chain(group.difference()) {
            // One place shows a difference as well as many.
            if found.iter().all(|(known, _)| *known != Ambiguity::Spin(reading)) {
                found.push((Ambiguity::Spin(reading), at.start + offset..at.end + offset));
            }
        }
    }
    found
}

fn of_token(token: &Token, spelling: &str, rest: &[(Token, Span)]) -> Option<SpinReading> {
    use Token::{Always, Eventually, Minus, Name, Next, Not, Number, Plus, Relation, Times};
    let comparison_follows = matches!(
        rest,
        [(Plus | Minus, _), ..]
            | [(Name(_) | Number(_), _), (Relation(_) | Plus | Minus | Times, _), ..]
    );
    match token {
        Not if spelling == "~" => Some(SpinReading::Complement),
        Not | Always | Eventually | Next if comparison_follows => Some(SpinReading::PrefixOfSum),
        Name(_) if spelling == "skip" => Some(SpinReading::Skip),
        _ => None,
    }
}

/// What has been seen between one pair of parentheses.
#[derive(Default)]
struct Group {
    has_temporal: bool,
    /// Since the last `||` or arrow.
    disjunct: Disjunct,
}

#[derive(Default)]
struct Disjunct {
    has_and: bool,
    /// A `|` or a `^`. It makes no difference how `&` and `&&` group.
    bitwise_or: Option<Span>,
    /// Since the last `&&`.
    conjunct: Conjunct,
}

#[derive(Default)]
struct Conjunct {
    has_temporal: bool,
    bitwise: Option<Span>,
}

impl Group {
    fn add(&mut self, token: &Token, spelling: &str, span: &Span) {
        use Token::{Always, Eventually, Next, Release, Until, WeakUntil};
        let disjunct = &mut self.disjunct;
        match (token, spelling) {
            (_, "&") => disjunct.conjunct.bitwise = Some(span.clone()),
            (_, "|" | "^") => {
                disjunct.conjunct.bitwise = Some(span.clone());
                disjunct.bitwise_or = Some(span.clone());
            }
            (Token::And, _) => (disjunct.has_and, disjunct.conjunct) = (true, Conjunct::default()),
            (Token::Or | Token::Implies | Token::Iff, _) => *disjunct = Disjunct::default(),
            (Always | Eventually | Next | Until | Release | WeakUntil, _) => self.add_temporal(),
            _ => {}
        }
    }

    fn add_temporal(&mut self) {
        (self.has_temporal, self.disjunct.conjunct.has_temporal) = (true, true);
    }

    fn difference(&self) -> Option<(SpinReading, Span)> {
        let Disjunct { has_and, bitwise_or, conjunct } = &self.disjunct;
        match (bitwise_or, &conjunct.bitwise) {
            (Some(span), _) if *has_and => Some((SpinReading::BitwiseAndLogical, span.clone())),
            (_, Some(span)) if conjunct.has_temporal => {
                Some((SpinReading::BitwiseAndTemporal, span.clone()))
            }
            _ => None,
        }
    }
}
