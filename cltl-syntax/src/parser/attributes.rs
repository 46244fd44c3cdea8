//! The texts of a model's `guards`, `when` and `updates`.

use super::cursor::{Cursor, Sums, counter, is_name};
use crate::lexer::{Token, Words};
use crate::{Comparison, Int, Relation, Span, SyntaxError};

/// One update as written: `x += 1`, `x -= 1` or `x := 1`.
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
    let sign = cursor.sign().unwrap_or(1) * direction;
    let value = cursor.number().ok_or_else(|| cursor.unexpected("a number"))? * sign;
    Ok(Assignment { counter, span, resets, value })
}

/// Reads `[x >= 0], [y = 1, x < 0]` as alternatives, each a conjunction. A single conjunction
/// needs no brackets, so a blank text is one empty conjunction: it always holds.
pub fn parse_guards(text: &str) -> Result<Vec<Vec<Comparison<String>>>, SyntaxError> {
    let cursor = &mut Cursor::new(text, Words::Names)?;
    let conjunction = |cursor: &mut Cursor<'_>, end: &Token| {
        list(cursor, end, |cursor| cursor.comparison(is_name, counter))
    };
    let alternatives = if matches!(cursor.peek(), Token::OpenBracket | Token::Always) {
        list(cursor, &Token::End, |cursor| {
            // `[]` is one token, SPIN's always.
            if cursor.eat(&Token::Always) {
                return Ok(Vec::new());
            }
            cursor.expect(&Token::OpenBracket, "`[`")?;
            conjunction(cursor, &Token::CloseBracket)
        })
    } else {
        conjunction(cursor, &Token::End).map(|only| vec![only])
    };
    let help = "`[x>=0, y<3], [x=7]` means: both of the first two comparisons, or else the third";
    alternatives.map_err(|error| if error.help().is_some() { error } else { error.with_help(help) })
}

/// Items between commas, up to and including `end`.
fn list<T>(
    cursor: &mut Cursor<'_>,
    end: &Token,
    mut item: impl FnMut(&mut Cursor<'_>) -> Result<T, SyntaxError>,
) -> Result<Vec<T>, SyntaxError> {
    let mut items = Vec::new();
    while !cursor.eat(end) {
        items.push(item(cursor)?);
        if cursor.peek() != end {
            cursor.expect(&Token::Comma, if *end == Token::End { "`,`" } else { "`,` or `]`" })?;
        }
    }
    Ok(items)
}
