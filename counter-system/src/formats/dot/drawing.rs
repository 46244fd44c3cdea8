//! The lines of text that Graphviz draws for a label.

use std::borrow::Cow;

use html_escape::decode_html_entities;

use super::lexer::{Form, Id};

// Structure that the text of a line cannot show is kept in it as control characters, which
// Graphviz does not draw.

/// A `|` that separates: the inputs of an HTML label, or the fields of a record.
pub(super) const BAR: char = '\u{1}';
/// A cell of a table that has only a `/` in it.
pub(super) const SLASH_CELL: char = '\u{2}';
/// A line break inside what is otherwise one line.
pub(super) const WRAP: char = '\u{3}';
const MARKS: [char; 3] = [BAR, SLASH_CELL, WRAP];

/// What a label stands on. Its escapes can quote these names.
#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    Node { graph: &'a str, name: &'a str, is_record: bool },
    Edge { graph: &'a str, tail: &'a str, head: &'a str },
}

impl<'a> Subject<'a> {
    fn quoted_by(self, escape: char) -> Option<Cow<'a, str>> {
        Some(match (self, escape) {
            (Self::Node { graph, .. } | Self::Edge { graph, .. }, 'G') => graph.into(),
            (Self::Node { name, .. }, 'N') => name.into(),
            (Self::Edge { tail, .. }, 'T') => tail.into(),
            (Self::Edge { head, .. }, 'H') => head.into(),
            (Self::Edge { tail, head, .. }, 'E') => format!("{tail}->{head}").into(),
            _ => return None,
        })
    }
}

/// The lines of `label`, untrimmed and with the empty ones. A row of a table is one line.
pub(super) fn lines<'a>(label: &'a Id<'_>, subject: Subject<'_>) -> Vec<Cow<'a, str>> {
    let text: &str = &label.text;
    let is_record = matches!(subject, Subject::Node { is_record: true, .. });
    if label.form == Form::Html {
        html_lines(text, subject).into_iter().map(Cow::Owned).collect()
    } else if is_record || text.bytes().any(|it| it < b' ' || it == b'\\' || it == b'&') {
        text_lines(text, subject, is_record).into_iter().map(Cow::Owned).collect()
    } else {
        vec![text.into()]
    }
}

/// A part of a line as a name: without marks, and with one space for each line break.
pub(super) fn symbol(part: &str) -> Cow<'_, str> {
    if !part.contains(MARKS) {
        return part.trim().into();
    }
    let part = part.replace(BAR, "|").replace(SLASH_CELL, "/");
    let pieces: Vec<_> = part.split(WRAP).map(str::trim).filter(|it| !it.is_empty()).collect();
    pieces.join(" ").into()
}

fn text_lines(text: &str, subject: Subject<'_>, is_record: bool) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), String::new());
    let decoded = decode_html_entities(text).replace(MARKS, "");
    let mut characters = decoded.chars();
    while let Some(character) = characters.next() {
        match character {
            '\n' => lines.push(std::mem::take(&mut line)),
            '\\' => match characters.next() {
                Some('n' | 'l' | 'r') => lines.push(std::mem::take(&mut line)),
                Some(other) => {
                    line += &subject.quoted_by(other).unwrap_or(other.to_string().into())
                }
                None => {}
            },
            '|' if is_record => line.push(BAR),
            '{' | '}' if is_record => {}
            // The name of a port.
            '<' if is_record => drop(characters.find(|&it| it == '>')),
            _ => line.push(character),
        }
    }
    lines.push(line);
    lines
}

fn html_lines(html: &str, subject: Subject<'_>) -> Vec<String> {
    let mut page = Page::default();
    let mut rest = html;
    while let Some((text, markup)) = rest.split_once('<') {
        page.cell += &html_text(text, subject);
        let end = if markup.starts_with("!--") { "-->" } else { ">" };
        let (tag, after) = markup.split_once(end).unwrap_or((markup, ""));
        page.tag(tag);
        rest = after;
    }
    page.cell += &html_text(rest, subject);
    page.finish()
}

/// In HTML a backslash escapes nothing but the names of the subject.
fn html_text(text: &str, subject: Subject<'_>) -> String {
    let is_drawn = |character: &char| *character >= ' ';
    let decode = |piece| decode_html_entities(piece).chars().filter(is_drawn).collect::<String>();
    // A bar that is written as an entity separates nothing.
    let decoded = text.split('|').map(decode).collect::<Vec<_>>().join(&BAR.to_string());
    let mut pieces = decoded.split('\\');
    let mut drawn = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.chars().next().and_then(|escape| subject.quoted_by(escape)) {
            Some(name) => drawn.extend([&name, &piece[1..]]),
            None => drawn.extend(["\\", piece]),
        }
    }
    drawn
}

/// An HTML label, as far as it is read. Text outside of a table counts as one cell of one row.
#[derive(Default)]
struct Page {
    lines: Vec<String>,
    row: Vec<String>,
    cell: String,
}

impl Page {
    /// Tags for fonts and rules change no text.
    fn tag(&mut self, tag: &str) {
        let name = tag.trim_start_matches('/').split(|it: char| !it.is_ascii_alphabetic()).next();
        match name.unwrap_or_default().to_ascii_lowercase().as_str() {
            "br" if !tag.starts_with('/') => self.cell.push(WRAP),
            "td" => self.end_cell(),
            "tr" | "table" => self.end_row(),
            _ => {}
        }
    }

    fn end_cell(&mut self) {
        let cell = std::mem::take(&mut self.cell);
        match cell.trim() {
            "" => {}
            "/" => self.row.push(SLASH_CELL.to_string()),
            _ => self.row.push(cell),
        }
    }

    fn end_row(&mut self) {
        self.end_cell();
        let row = std::mem::take(&mut self.row).join(" ");
        if row.contains(SLASH_CELL) {
            self.lines.push(row);
        } else if !row.is_empty() {
            self.lines.extend(row.split(WRAP).map(str::to_owned));
        }
    }

    fn finish(mut self) -> Vec<String> {
        self.end_row();
        self.lines
    }
}
