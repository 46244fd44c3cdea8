//! Errors and warnings, with the place that they concern.

use std::fmt::{self, Display};

use cltl_syntax::Span;
use textwrap::core::display_width;

use crate::text::{Page, Style, Tone, printable};

/// How many columns of a long line are shown before the place, and in all.
const BEFORE: usize = 36;
const SHOWN: usize = 66;

/// The text of an error or a warning. It displays with the line that it concerns, and its hint.
#[derive(Clone, Debug)]
pub struct Message {
    cause: String,
    place: Option<Box<Place>>,
    help: Option<String>,
    /// Printable lines that go between the place and the hint.
    detail: Box<str>,
}

#[derive(Clone, Debug)]
struct Place {
    location: Location,
    /// The line's number, its text, and the carets to go under it.
    quote: Option<[String; 3]>,
}

/// Where in the input a [`Message`] points.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The name of the [`Source`](crate::Source), or `<formula>`.
    pub file: String,
    /// The line and the column in characters, both counted from 1, if they are known.
    pub line_and_column: Option<(usize, usize)>,
}

impl Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(&self.file))?;
        match self.line_and_column {
            Some((line, column)) => write!(f, ":{line}:{column}"),
            None => Ok(()),
        }
    }
}

/// The word that introduces a [`Message`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// `warning`.
    Warning,
    /// `WARNING`, for one that makes a verdict worthless.
    Alarm,
    /// `error`.
    Error,
}

impl Message {
    /// A message with no place and no hint.
    pub fn new(cause: impl Display) -> Self {
        Self { cause: cause.to_string(), place: None, help: None, detail: "".into() }
    }

    /// What is wrong, in one sentence. It may quote the input as it is; see [`printable`].
    pub fn cause(&self) -> &str {
        &self.cause
    }

    /// What the user might do about it.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// The place that it concerns.
    pub fn location(&self) -> Option<&Location> {
        self.place.as_ref().map(|place| &place.location)
    }

    /// Sets the hint.
    #[must_use]
    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    #[cfg(feature = "checker")]
    pub(crate) fn with_detail(self, lines: String) -> Self {
        Self { detail: lines.into(), ..self }
    }

    pub(crate) fn at(self, file: &str, text: &str, span: Option<Span>) -> Self {
        let location = Location { file: file.to_owned(), line_and_column: None };
        let mut place = Place { location, quote: None };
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
            place.location.line_and_column = Some((line, 1 + before.chars().count()));
            place.quote = Some([line.to_string(), shown, carets]);
        }
        Self { place: Some(place.into()), ..self }
    }

    /// The lines for a terminal.
    pub fn text(&self, severity: Severity, style: Style) -> String {
        let (label, tone) = match severity {
            Severity::Warning => ("warning", Tone::Doubtful),
            Severity::Alarm => ("WARNING", Tone::Bad),
            Severity::Error => ("error", Tone::Bad),
        };
        format!("{}: {}", style.paint(tone, label), self.lines(tone, style))
    }

    fn lines(&self, tone: Tone, style: Style) -> String {
        // Not wrapped: people and scripts search for these lines.
        let mut text = format!("{}\n", printable(&shortened(&self.cause)));
        if let Some(Place { location, quote }) = self.place.as_deref() {
            text += &format!("  {} {location}\n", style.paint(Tone::Accent, "-->"));
            if let Some([number, line, carets]) = quote {
                let gutter =
                    |number: &str, width| style.paint(Tone::Accent, &format!("{number:>width$} |"));
                let width = number.len().max(4);
                text += &format!(
                    "{} {line}\n{} {}\n",
                    gutter(number, width),
                    gutter("", width),
                    style.paint(tone, carets)
                );
            }
        }
        let mut help = Page::default();
        self.help.iter().for_each(|it| help.hang("  help: ", &printable(&shortened(it))));
        text + &self.detail + &String::from(help)
    }
}

impl Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.lines(Tone::Bad, Style::new()).trim_end())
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
