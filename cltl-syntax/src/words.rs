//! Words that are operators only where no name could stand, such as `M`, `xor` and `always`.
//!
//! A name is never followed by the start of an operand, and follows no operand but a coefficient.
//! Only in those places is a word taken as an operator, so a model can use every such word.

use crate::lexer::{Token, Words, tokenize};
use crate::{Span, SyntaxCause, SyntaxError};

/// The tokens of a formula.
pub(crate) fn formula_tokens(text: &str) -> Result<Vec<(Token, Span)>, SyntaxError> {
    let mut tokens = tokenize(text, Words::Keywords)?;
    for index in 0..tokens.len() {
        if let Some(operator) = operator_at(text, &tokens, index) {
            tokens[index].0 = operator.map_err(|error| error.at(tokens[index].1.clone()))?;
        }
    }
    Ok(tokens)
}

/// An operator, or else why the logic lacks it.
type Operator = Result<Token, SyntaxError>;

fn operator_at(text: &str, tokens: &[(Token, Span)], index: usize) -> Option<Operator> {
    let word = |at: usize| match tokens.get(at) {
        Some((Token::Name(_), span)) => &text[span.clone()],
        _ => "",
    };
    let operand_at = |at: usize| tokens.get(at).is_some_and(|it| follows_operator(&it.0));
    match index.checked_sub(1).map(|before| &tokens[before].0) {
        // `x > 2 M` compares with twice `M`.
        Some(Token::Number(_) | Token::Hole) if !operand_at(index + 1) => None,
        Some(before) if ends_operand(before) => infix(word(index)),
        _ if !operand_at(index + 1) => None,
        // In `next until done`, the first word is a name.
        _ if infix(word(index + 1)).is_some() && operand_at(index + 2) => None,
        _ => prefix(word(index)),
    }
}

pub(crate) fn ends_operand(token: &Token) -> bool {
    use Token::{Close, Constant, Hole, Name, Number};
    matches!(token, Name(_) | Constant(_) | Number(_) | Hole | Close)
}

/// Whether `token` can follow an operator and cannot follow a name. A sign can follow both.
pub(crate) fn follows_operator(token: &Token) -> bool {
    starts_operand(token) || matches!(token, Token::Number(_) | Token::Hole | Token::OpenBracket)
}

/// Whether `token` starts a formula that is no comparison.
pub(crate) fn starts_operand(token: &Token) -> bool {
    use Token::{Always, Constant, Eventually, Name, Next, Not, Open};
    matches!(token, Name(_) | Constant(_) | Open | Not | Next | Eventually | Always)
}

pub(crate) fn infix(word: &str) -> Option<Operator> {
    Some(Ok(match word {
        "M" => Token::StrongRelease,
        "V" | "release" => Token::Release,
        "until" | "stronguntil" => Token::Until,
        "weakuntil" => Token::WeakUntil,
        "xor" => Token::Xor,
        "implies" => Token::Implies,
        "equivalent" => Token::Iff,
        "S" | "T" | "since" => return Some(Err(past(word))),
        _ => return None,
    }))
}

fn prefix(word: &str) -> Option<Operator> {
    let made_of = |letters: &str| word.chars().all(|letter| letters.contains(letter));
    let has_one_of = |letters: &str| word.contains(|letter| letters.contains(letter));
    match word {
        "always" => Some(Ok(Token::Always)),
        "eventually" => Some(Ok(Token::Eventually)),
        "next" => Some(Ok(Token::Next)),
        "once" | "historically" | "previously" | "yesterday" => Some(Err(past(word))),
        "SPEC" | "CTLSPEC" => Some(Err(branching(word))),
        _ if made_of("FGXOHYZ") && has_one_of("OHYZ") => Some(Err(past(word))),
        _ if made_of("FGXAE") && has_one_of("AE") => Some(Err(branching(word))),
        _ => None,
    }
}

fn past(word: &str) -> SyntaxError {
    SyntaxError::new(SyntaxCause::Past(word.to_owned())).with_help(
        "say it looking forward: `G (a -> O b)`, no `a` without a `b` so far, is `!a W b`",
    )
}

fn branching(word: &str) -> SyntaxError {
    SyntaxError::new(SyntaxCause::Branching(word.to_owned())).with_help(
        "`verify` speaks of all runs and `find` of some run: `AG (a -> AF b)` is `verify` of \
         `G (a -> F b)`",
    )
}
