//! Errors and warnings, with the place that they concern.

use std::fmt::Display;

use cltl_syntax::Span;
use textwrap::core::display_width;

use super::{Page, Palette, Tone, printable};

/// How many columns of a long line are shown before the place, and in all.
const BEFORE: usize = 36;
const SHOWN: usize = 66;

#[derive(Clone, Debug)]
pub(crate) struct Message {
    cause: String,
    place: Option<Box<Place>>,
    help: Option<String>,
}

#[derive(Clone, Debug)]
struct Place {
    /// The file, and the line and column if they are known.
    location: String,
    /// The line's number, its text, and the carets to go under it.
    quote: Option<[String; 3]>,
}

impl Message {
    pub(crate) fn new(cause: impl Display) -> Self {
        Self { cause: cause.to_string(), place: None, help: None }
    }

    pub(crate) fn cause(&self) -> &str {
        &self.cause
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub(crate) fn at(self, file: &str, text: &str, span: Option<Span>) -> Self {
        let mut place = Place { location: printable(file).into_owned(), quote: None };
        if let Some(span) = span {
            let boundary = |at: usize| {
                (0..=at.min(text.len())).rev().find(|&it| text.is_char_boundary(it)).unwrap_or(0)
            };
            let (before, rest) = text.split_at(boundary(span.start));
            let line = 1 + before.matches('\n').count();
            let before = before.rsplit('\n').next().unwrap_or_default();
            let marked = boundary(span.end).saturating_sub(text.len() - rest.len());
            let (shown, carets) =
                quote(before, rest.split('\n').next().unwrap_or_default(), marked);
            place.location += &format!(":{line}:{}", 1 + before.chars().count());
            place.quote = Some([line.to_string(), shown, carets]);
        }
        Self { place: Some(place.into()), ..self }
    }

    pub(crate) fn render(&self, label: &str, tone: Tone, palette: Palette) -> String {
        // Not wrapped: people and scripts search for these lines.
        let mut text =
            format!("{}: {}\n", palette.paint(tone, label), printable(&shortened(&self.cause)));
        if let Some(Place { location, quote }) = self.place.as_deref() {
            text += &format!("  {} {location}\n", palette.paint(Tone::Accent, "-->"));
            if let Some([number, line, carets]) = quote {
                let gutter = |number: &str, width| {
                    palette.paint(Tone::Accent, &format!("{number:>width$} |"))
                };
                let width = number.len().max(4);
                text += &format!(
                    "{} {line}\n{} {}\n",
                    gutter(number, width),
                    gutter("", width),
                    palette.paint(tone, carets)
                );
            }
        }
        let mut help = Page::default();
        self.help.iter().for_each(|it| help.hang("  help: ", &printable(&shortened(it))));
        text + &String::from(help)
    }
}

/// A message may quote a name of any length.
fn shortened(text: &str) -> String {
    let mut characters = text.chars();
    characters.by_ref().take(1000).collect::<String>()
        + if characters.next().is_some() { " …" } else { "" }
}

/// The part of a line around a place, and carets under the first `marked` bytes of `rest`.
fn quote(before: &str, rest: &str, marked: usize) -> (String, String) {
    let cell = |it: char| {
        if it == '\t' { " ".to_owned() } else { printable(&it.to_string()).into_owned() }
    };
    let fitting = |characters: &mut dyn Iterator<Item = char>, mut room: usize| {
        let mut cells = Vec::new();
        for cell in characters.map(cell) {
            let Some(left) = room.checked_sub(display_width(&cell).max(1)) else {
                cells.push("…".to_owned());
                break;
            };
            room = left;
            cells.push(cell);
        }
        cells
    };
    let room = BEFORE.max(SHOWN.saturating_sub(rest.len()));
    let lead: String = fitting(&mut before.chars().rev(), room).into_iter().rev().collect();
    let tail =
        fitting(&mut rest.chars(), SHOWN.saturating_sub(display_width(&lead)).max(SHOWN - room));
    let under = tail.iter().zip(rest.char_indices()).take_while(|(_, (at, _))| *at < marked);
    let width: usize = under.map(|(cell, _)| display_width(cell)).sum();
    let carets = " ".repeat(display_width(&lead)) + &"^".repeat(width.max(1));
    (lead + &tail.concat(), carets)
}
