//! The text of a model's `updates`.

use super::cursor::{Cursor, Sum, Sums, counter, is_name, list};
use crate::lexer::{Token, Words};
use crate::{Int, Relation, Span, SyntaxCause, SyntaxError};

/// One update, such as `x := 2x + y - 1`, `tokens += rate` or `n := ?`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LinearUpdate {
    /// The counter's name.
    pub counter: String,
    /// Where the name stands.
    pub span: Span,
    /// The new value: multiples of the old values of counters, and a constant. After `+=` and `-=`
    /// the counter itself is among them. `None` for `?`.
    pub value: Option<(Vec<(Int, String)>, Int)>,
}

/// Reads any updates, between commas.
pub fn parse_linear_updates(text: &str) -> Result<Vec<LinearUpdate>, SyntaxError> {
    let mut cursor = Cursor::new(text, Words::NamesAndHoles)?;
    let help = "an update is `x+=1`, `x-=y` or `x:=2x+y-1`, with a linear term and no parentheses, or \
                on a start edge `n:=?`; commas separate them";
    list(&mut cursor, &Token::End, linear_update).map_err(|error| error.with_help(help))
}

fn linear_update(cursor: &mut Cursor<'_>) -> Result<LinearUpdate, SyntaxError> {
    let Target { counter: name, span, resets, direction } = target(cursor)?;
    if resets && cursor.eat(&Token::Hole) {
        return Ok(LinearUpdate { counter: name, span, value: None });
    }
    let mut sum = Sum::default();
    if !resets {
        sum.terms.push((Int::ONE, name.clone()));
    }
    cursor.add_sum(&mut sum, direction, is_name, &mut counter)?;
    if let Some((_, hole)) = sum.hole {
        let cause =
            SyntaxCause::Unexpected { expected: "a counter or a number", found: "`?`".into() };
        return Err(SyntaxError::new(cause).at(hole));
    }
    Ok(LinearUpdate { counter: name, span, value: Some((sum.terms, sum.constant)) })
}

/// One update with a constant, as written: `x += 1`, `x -= 1` or `x := 1`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Assignment {
    /// The counter's name.
    pub counter: String,
    /// Where the name stands.
    pub span: Span,
    /// Whether `value` replaces the counter's value instead of being added to it.
    pub resets: bool,
    /// The constant; negated for `-=`.
    pub value: Int,
}

/// Reads `x += 1, y := 0`.
pub fn parse_updates(text: &str) -> Result<Vec<Assignment>, SyntaxError> {
    let mut cursor = Cursor::new(text, Words::Names)?;
    let help = "an update is `x+=1`, `x-=1` or `x:=1`, with a constant; commas separate them";
    list(&mut cursor, &Token::End, assignment).map_err(|error| error.with_help(help))
}

/// The updates of a start edge.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StartUpdates {
    /// Those with a constant.
    pub assignments: Vec<Assignment>,
    /// The counter of each `n := ?`, and where its name stands.
    pub parameters: Vec<(String, Span)>,
}

/// Reads `n := ?, x := 1`.
pub fn parse_start_updates(text: &str) -> Result<StartUpdates, SyntaxError> {
    let mut cursor = Cursor::new(text, Words::NamesAndHoles)?;
    let mut updates = StartUpdates::default();
    let update = |cursor: &mut Cursor<'_>| {
        let rest = [1, 2, 3].map(|distance| cursor.ahead(distance));
        if rest == [&Token::Colon, &Token::Relation(Relation::Equal), &Token::Hole] {
            let span = cursor.span();
            updates.parameters.push((counter(cursor)?, span));
            (0..3).for_each(|_| cursor.advance());
        } else {
            updates.assignments.push(assignment(cursor)?);
        }
        Ok(())
    };
    let help = "an update is `x+=1`, `x-=1` or `x:=1`, with a constant, or on a start edge `n:=?`; \
                commas separate them";
    list(&mut cursor, &Token::End, update).map_err(|error| error.with_help(help))?;
    Ok(updates)
}

fn assignment(cursor: &mut Cursor<'_>) -> Result<Assignment, SyntaxError> {
    let Target { counter, span, resets, direction } = target(cursor)?;
    let sign = cursor.sign().unwrap_or(1) * direction;
    let value = cursor.number().ok_or_else(|| cursor.unexpected("a number"))? * sign;
    Ok(Assignment { counter, span, resets, value })
}

/// What stands before the value of an update.
struct Target {
    counter: String,
    span: Span,
    resets: bool,
    /// -1 for `-=`.
    direction: i8,
}

fn target(cursor: &mut Cursor<'_>) -> Result<Target, SyntaxError> {
    let span = cursor.span();
    let counter = counter(cursor).map_err(|_| cursor.unexpected("a counter"))?;
    let (resets, direction) = match (cursor.peek(), cursor.ahead(1)) {
        (Token::Colon, Token::Relation(Relation::Equal)) => (true, 1),
        (Token::Plus, Token::Relation(Relation::Equal)) => (false, 1),
        (Token::Minus, Token::Relation(Relation::Equal)) => (false, -1),
        _ => return Err(cursor.unexpected("`+=`, `-=` or `:=`")),
    };
    cursor.advance();
    cursor.advance();
    Ok(Target { counter, span, resets, direction })
}
