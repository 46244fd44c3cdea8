//! What one line of a property file is, by itself.

use crate::lexer::{Token, continues_word};
use crate::parser::parse_with_hole;
use crate::words::{ends_operand, follows_operator, formula_tokens, infix};

/// The characters of `text` that are in no quoted name, with their offsets. A line ends a quote.
pub(super) fn unquoted(text: &str) -> impl Iterator<Item = (usize, char)> {
    let (mut closing, mut escaped) = (None, false);
    text.char_indices().filter(move |&(_, character)| {
        match (closing, character) {
            (_, '\n') => (closing, escaped) = (None, false),
            (None, '"') => closing = Some('"'),
            (None, '“') => closing = Some('”'),
            (None, _) => {}
            (Some(_), _) if escaped => escaped = false,
            (Some(_), '\\') => escaped = true,
            (Some(end), _) if end == character => {
                closing = None;
                return false;
            }
            (Some(_), _) => {}
        }
        closing.is_none()
    })
}

fn split_unquoted(line: &str, sign: char) -> Option<(&str, &str)> {
    unquoted(line).find(|it| it.1 == sign).map(|(at, _)| (&line[..at], &line[at + 1..]))
}

/// Splits `name: formula`. With an operator before it, a colon is part of the formula.
pub(super) fn split_label(line: &str) -> Option<(&str, &str)> {
    let is_name = |it: &str| {
        it.trim().starts_with('"') && it.trim().ends_with('"')
            || !it.contains(['!', '&', '|', '>', '['])
    };
    split_unquoted(line, ':').filter(|it| is_name(it.0))
}

/// Whether `line` is a whole property without the forms of other tools. It then stays one.
fn is_plain(line: &str) -> bool {
    let code = split_unquoted(line, '#').map_or(line, |it| it.0);
    parse_with_hole(split_label(code).map_or(code, |it| it.1), 0).is_ok()
}

/// What follows `word` at the start of `text`.
pub(super) fn after_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    text.trim_start().strip_prefix(word).filter(|rest| !rest.starts_with(continues_word))
}

fn first_line(text: &str) -> &str {
    text.lines().next().unwrap_or_default()
}

/// The name and what follows the brace, if `text` starts with `ltl name {` or `ltl {`.
pub(super) fn spin_heading(text: &str) -> Option<(&str, &str)> {
    let rest = after_word(text, "ltl")?.trim_start();
    let (name, rest) = rest.split_at(rest.find(|c| !continues_word(c)).unwrap_or(rest.len()));
    let inside = rest.trim_start().strip_prefix('{')?;
    let line = first_line(text.trim_start());
    (!line.contains(':') || !is_plain(line)).then_some((name, inside))
}

/// The name, which may be empty, and what follows, if `text` starts with `LTLSPEC [NAME n :=]`.
pub(super) fn smv_heading(text: &str) -> Option<(&str, &str)> {
    let rest = after_word(text, "LTLSPEC")?;
    let on_its_line = first_line(rest).trim();
    if !on_its_line.is_empty() && !on_its_line.starts_with("--") && is_plain(first_line(text)) {
        return None;
    }
    let named = after_word(rest, "NAME").and_then(|it| {
        let (name, rest) = it.trim_start().split_at(it.trim_start().find([':', ' ', '\t', '\n'])?);
        Some((name, rest.trim_start().strip_prefix(":=")?))
    });
    Some(named.unwrap_or((&rest[..0], rest)))
}

/// How a line joins the lines around it.
#[derive(Default)]
pub(super) struct Joints {
    pub(super) begins_with_operator: bool,
    pub(super) ends_with_operator: bool,
    /// The brackets that it opens, less those that it closes.
    pub(super) opened: isize,
}

/// A line that has no tokens joins nothing, and the parser says what is wrong with it.
pub(super) fn joints(line: &str) -> Joints {
    let Ok(tokens) = formula_tokens(line) else { return Joints::default() };
    let [(first, span), (second, _), ..] = &tokens[..] else { return Joints::default() };
    let opens = |token: &Token| match token {
        Token::Open | Token::OpenBracket => 1,
        Token::Close | Token::CloseBracket => -1,
        _ => 0,
    };
    let begins_with_operator = match first {
        Token::Name(_) => infix(&line[span.clone()]).is_some() && follows_operator(second),
        // A formula can begin with a sign.
        Token::Plus | Token::Minus => false,
        _ => !follows_operator(first),
    };
    Joints {
        begins_with_operator,
        ends_with_operator: !ends_operand(&tokens[tokens.len() - 2].0),
        opened: tokens.iter().map(|it| opens(&it.0)).sum(),
    }
}
