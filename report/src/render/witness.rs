//! A witness as a table of steps, with its loops and counter values.

use cltl_syntax::Int;
use counter_system::{Kind, Repeat, Segment, Step};
use textwrap::core::display_width;

use super::steps::{is_input, label, state, symbol, transition, updates};
use super::story::Story;
use crate::passage::Passage;
use crate::text::{Page, Style, Tone, WIDTH};

/// Of a longer table only both ends are shown.
const MOST_ROWS: usize = 100;
const MOST_ROWS_OF_TRANSITIONS: usize = 20;
/// Longer positions leave too little room for the steps.
const POSITION_DIGITS: usize = 22;
/// A longer cell does not widen its column.
const COLUMN: usize = 24;

struct Row {
    /// The loops that it stands in, besides one that it begins or ends.
    depth: usize,
    content: Content,
}

enum Content {
    /// A step, both steps of a Mealy move, or all rounds of one transition.
    Step {
        position: Int,
        cells: Vec<String>,
    },
    LoopEntry {
        count: String,
        values: String,
    },
    LoopExit(String),
    Remark(String),
}

impl Row {
    fn remark(text: String) -> Self {
        Self { depth: 0, content: Content::Remark(text) }
    }
}

pub(super) fn write(page: &mut Page, story: &Story<'_>, style: Style) {
    let parameters = story.parameters();
    if !parameters.is_empty() {
        page.wrap("  ", "    ", &format!("parameters: {parameters}"));
    }
    let rows = shortened(story, rows(story));
    let (mut digits, mut columns) = (0, [0; 3]);
    for row in &rows {
        let Content::Step { position, cells } = &row.content else { continue };
        digits = position.to_string().len().max(digits);
        let widths = cells.iter().map(|cell| display_width(cell)).zip(&mut columns);
        widths
            .filter(|(width, _)| *width <= COLUMN)
            .for_each(|(width, column)| *column = width.max(*column));
    }
    let digits = if digits <= POSITION_DIGITS { digits } else { 0 };
    let one_line_a_step = story.by_transitions && !story.whole;
    let mut table = Table { page, style, digits, columns, one_line_a_step };
    rows.iter().for_each(|row| table.row(row));
}

fn rows(story: &Story<'_>) -> Vec<Row> {
    let mut rows = Vec::new();
    let begins_in_row = story.segments.first().is_some_and(|(it, _)| !is_bracketed(story, it));
    let first_values = with("starting", story.first_values());
    if begins_in_row && !first_values.is_empty() {
        rows.push(Row::remark(first_values));
    }
    rows.extend(story.segments.iter().flat_map(|(it, passage)| of_segment(story, it, passage, 0)));
    let run = story.witness.run();
    if run.is_finite() {
        let parts = [story.last_state(), with("ending", story.last_values())];
        let text = parts.into_iter().filter(|it| !it.is_empty()).collect::<Vec<_>>().join(", ");
        rows.extend((!text.is_empty()).then_some(Row::remark(text)));
    }
    rows
}

/// The rows of a segment that stands in `depth` loops.
fn of_segment(story: &Story<'_>, segment: &Segment, passage: &Passage, depth: usize) -> Vec<Row> {
    let round = |depth| match &passage.parts[..] {
        [] => steps(story, segment, passage)
            .into_iter()
            .map(|content| Row { depth, content })
            .collect(),
        parts => {
            parts.iter().flat_map(|(it, passage)| of_segment(story, it, passage, depth)).collect()
        }
    };
    if !is_bracketed(story, segment) {
        return round(depth);
    }
    let (count, ending) = match &segment.repeat {
        Repeat::Times(count) => (format!("×{count}"), with("leaving", story.exit(passage))),
        Repeat::Forever => ("for ever".to_owned(), story.drift(passage)),
    };
    let entry = Content::LoopEntry { count, values: with(", entering", story.entry(passage)) };
    let mut rows = vec![Row { depth, content: entry }];
    rows.append(&mut round(depth + 1));
    rows.push(Row { depth, content: Content::LoopExit(ending) });
    rows
}

/// A transition that fires many times in a row takes one line, with its count.
fn is_bracketed(story: &Story<'_>, segment: &Segment) -> bool {
    match segment.repeat {
        Repeat::Forever => true,
        _ if !segment.inner.is_empty() => segment.repeat != Repeat::ONCE,
        _ if story.by_transitions && segment.steps.len() == 1 => false,
        _ => segment.repeat != Repeat::ONCE,
    }
}

/// Nothing, if there are no values.
fn with(verb: &str, values: String) -> String {
    if values.is_empty() { values } else { format!("{verb} with {values}") }
}

fn steps(story: &Story<'_>, segment: &Segment, passage: &Passage) -> Vec<Content> {
    let (system, in_loop) = (story.system, is_bracketed(story, segment));
    let (mut rows, mut after_input) = (Vec::new(), false);
    for (offset, step) in segment.steps.iter().enumerate() {
        if let Some(Content::Step { cells, .. }) = rows.last_mut()
            && std::mem::take(&mut after_input)
        {
            cells[1] += &format!(" / {}", symbol(system, step));
            continue;
        }
        let mut cells = cells(story, step);
        if let Some(count) = segment.repeat.times().filter(|it| !in_loop && !it.is_one()) {
            cells[0] += &format!(" ×{count}");
        }
        rows.push(Content::Step { position: &passage.position + offset, cells });
        after_input = system.kind() == Kind::Mealy && is_input(system, step);
    }
    rows
}

fn cells(story: &Story<'_>, step: &Step) -> Vec<String> {
    let system = story.system;
    let (state, props) = (state(system, step), label(system, step));
    match system.kind() {
        _ if story.by_transitions => vec![transition(system, step), updates(system, step)],
        Kind::Mealy if is_input(system, step) => vec![state, symbol(system, step)],
        Kind::Mealy => vec![state, format!("/ {}", symbol(system, step))],
        Kind::Universal => vec![props],
        _ => vec![state, if props == "{}" { String::new() } else { props }, updates(system, step)],
    }
}

fn shortened(story: &Story<'_>, mut rows: Vec<Row>) -> Vec<Row> {
    let most = if story.by_transitions { MOST_ROWS_OF_TRANSITIONS } else { MOST_ROWS };
    if !story.whole && rows.len() > most + 1 {
        let hidden = most / 2..rows.len() - most / 2;
        let remark = Row::remark(format!("… {} lines more, which -v shows", hidden.len()));
        rows.splice(hidden, [remark]);
    }
    rows
}

struct Table<'a> {
    page: &'a mut Page,
    style: Style,
    /// The width of the positions; 0 if they are not shown.
    digits: usize,
    columns: [usize; 3],
    /// Whether updates that do not fit the line are left out.
    one_line_a_step: bool,
}

impl Table<'_> {
    fn row(&mut self, Row { depth, content }: &Row) {
        let within = |bar: &str| "│ ".repeat(*depth) + bar;
        match content {
            Content::Step { position, cells } => {
                let position = if self.digits == 0 { String::new() } else { position.to_string() };
                let bars = if *depth == 0 { " ".to_owned() } else { vec!["│"; *depth].join(" ") };
                self.line(&position, [&bars; 2], &self.aligned(&bars, cells));
            }
            Content::LoopEntry { count, values } => {
                let text = self.style.paint(Tone::Accent, count) + values;
                self.line("", [&within("╭"), &within("│")], &text);
            }
            Content::LoopExit(text) => self.line("", [&within("╰"), &within(" ")], text),
            Content::Remark(text) => self.line("", [" ", " "], text),
        }
    }

    fn aligned(&self, bars: &str, cells: &[String]) -> String {
        let mut text = String::new();
        for (cell, width) in cells.iter().zip(self.columns) {
            let room = WIDTH.saturating_sub(display_width(&(self.margin("", bars) + &text)));
            let may_be_cut = self.one_line_a_step && !text.is_empty();
            text += &if may_be_cut { first_items(cell, room) } else { cell.clone() };
            if width > 0 || !cell.is_empty() {
                text += &" ".repeat(2 + width.saturating_sub(display_width(cell)));
            }
        }
        text
    }

    /// `bars` stand on the first line, and on those that it wraps to.
    fn line(&mut self, position: &str, bars: [&str; 2], text: &str) {
        let (first, rest) = (self.margin(position, bars[0]), self.margin("", bars[1]) + "  ");
        self.page.wrap(&first, &rest, text);
    }

    fn margin(&self, position: &str, bar: &str) -> String {
        let position = self.style.paint(Tone::Faint, &format!("{position:>0$}", self.digits));
        format!("  {position} {} ", self.style.paint(Tone::Accent, bar))
    }
}

/// As much of a list with commas as fits into `room` columns.
fn first_items(list: &str, room: usize) -> String {
    if display_width(list) <= room {
        return list.to_owned();
    }
    let starts = list.match_indices(", ").map(|(comma, _)| &list[..comma + 2]);
    starts.take_while(|start| display_width(start) < room).last().unwrap_or_default().to_owned()
        + "…"
}
