//! Splitting the label of an edge into the moves of a Mealy machine.

use std::borrow::Cow;

use super::drawing::{BAR, SLASH_CELL, WRAP, symbol};
use super::graph::{Graph, Label};

/// Inputs that share an output.
pub(super) struct Move {
    pub(super) inputs: Vec<String>,
    pub(super) output: String,
    /// Whether its author may have meant another split.
    pub(super) is_unclear: bool,
}

/// How a file writes its moves. One label cannot show that, as a symbol may have a `/` in it.
pub(super) struct Style {
    /// Every move has a `/` between spaces, so a `/` without them is part of a symbol.
    spaced: bool,
    /// In an HTML label, `<br/>` separates moves instead of the input from the output.
    html_has_slashes: bool,
}

impl Style {
    pub(super) fn of(graph: &Graph<'_>) -> Self {
        let labels = || graph.transitions().filter_map(|(_, arrow)| graph.label(arrow));
        let is_pair = |label: Label<'_>| label.is_html && label.lines.len() == 2;
        let has_slashes = |label: Label<'_>| rejoined(&label).iter().all(|it| has_slash(it));
        let html_has_slashes = graph.has_html_label()
            && labels().filter(|it| it.is_html).all(has_slashes)
            && !labels().all(is_pair);
        let style = Self { spaced: false, html_has_slashes };
        let is_spaced = |label: Label<'_>| {
            style.is_stacked(&label)
                || statements(&label).iter().all(|it| spaced_slashes(it).next().is_some())
        };
        Self { spaced: labels().all(is_spaced), ..style }
    }

    /// The moves of a label; none if it is no move.
    pub(super) fn moves(&self, label: &Label<'_>) -> Vec<Move> {
        if self.is_stacked(label) {
            return vec![stacked_move(&label.lines)];
        }
        statements(label).iter().filter_map(|it| self.slashed_move(it)).collect()
    }

    /// Whether the label has the input above the output.
    fn is_stacked(&self, label: &Label<'_>) -> bool {
        let mut written = label.lines.iter().filter(|it| !it.trim().is_empty()).peekable();
        let is_list = written.peek().is_some() && written.all(|it| has_inner_slash(it));
        label.is_html && label.lines.len() > 1 && !self.html_has_slashes && !is_list
    }

    fn slashed_move(&self, text: &str) -> Option<Move> {
        let first_spaced = spaced_slashes(text).next();
        let at = match text.find(SLASH_CELL) {
            Some(cell) => cell,
            None if self.spaced => first_spaced?,
            None => text.find('/')?,
        };
        let (inputs, output) = (&text[..at], &text[at + 1..]);
        let has_rival = !text.contains(SLASH_CELL) && spaced_slashes(text).any(|it| it != at);
        let is_wrapped = |part: &str| part.trim_matches([' ', WRAP]).contains(WRAP);
        Some(Move {
            inputs: symbols(inputs),
            output: symbol(output).into_owned(),
            is_unclear: has_rival || is_wrapped(inputs) || is_wrapped(output),
        })
    }
}

fn stacked_move(lines: &[Cow<'_, str>]) -> Move {
    let below: Vec<_> =
        lines[1..].iter().map(|it| symbol(it)).filter(|it| !it.is_empty()).collect();
    Move {
        inputs: symbols(&lines[0]),
        is_unclear: below.len() > 1 || lines.iter().all(|it| has_slash(it)),
        output: below.join(" "),
    }
}

fn symbols(list: &str) -> Vec<String> {
    list.split(BAR).map(|it| symbol(it).into_owned()).collect()
}

fn has_slash(text: &str) -> bool {
    text.contains(['/', SLASH_CELL])
}

fn has_inner_slash(text: &str) -> bool {
    text.contains(SLASH_CELL) || text.trim().contains(" / ")
}

/// Where a `/` stands between spaces, or between a space and an end of the text.
fn spaced_slashes(text: &str) -> impl Iterator<Item = usize> {
    let is_gap = |beside: Option<char>| beside.is_none_or(|it| it.is_whitespace() || it == WRAP);
    let slashes = text.match_indices(['/', SLASH_CELL]).map(|(at, _)| at);
    slashes.filter(move |&at| {
        is_gap(text[..at].chars().next_back()) && is_gap(text[at + 1..].chars().next())
    })
}

/// The lines that have text, with those joined that were broken right at their `/`.
fn rejoined<'a>(label: &'a Label<'_>) -> Vec<Cow<'a, str>> {
    let mut lines: Vec<Cow<'_, str>> = Vec::with_capacity(1);
    for line in label.lines.iter().map(|it| it.trim()).filter(|it| !it.is_empty()) {
        match lines.last_mut() {
            Some(last)
                if last.ends_with('/') && !has_slash(line)
                    || line.starts_with('/') && !has_slash(last) =>
            {
                last.to_mut().extend([" ", line]);
            }
            _ => lines.push(line.into()),
        }
    }
    lines
}

/// One text for each move. A line without a `/` belongs to the move above it, or else below it.
fn statements<'a>(label: &'a Label<'_>) -> Vec<Cow<'a, str>> {
    let mut statements: Vec<Cow<'_, str>> = Vec::with_capacity(1);
    let mut last_has_slash = false;
    for line in rejoined(label) {
        let starts_move = last_has_slash && has_slash(&line);
        last_has_slash |= has_slash(&line);
        match statements.last_mut().filter(|_| !starts_move) {
            Some(last) => last.to_mut().extend([WRAP].into_iter().chain(line.chars())),
            None => statements.push(line),
        }
    }
    statements
}
