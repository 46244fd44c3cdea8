//! A witness as a table of steps, with its loops and counter values.

use cltl_syntax::Int;
use counter_system::{Kind, Repeat, Segment, SegmentValues, Step, System};
use flatmc_checker::Witness;
use textwrap::core::display_width;

use super::steps::{self, drift, is_input, label, state, symbol, updates, valuation};
use super::{Page, Palette, Tone};

/// Of a longer segment only both ends are shown.
const MOST_LINES: usize = 100;
/// Longer positions leave too little room for the steps.
const POSITION_DIGITS: usize = 22;
/// A longer cell does not widen its column.
const COLUMN: usize = 24;

/// A step, or both steps of a Mealy move: its offset in the segment, and its cells.
type Line = (usize, Vec<String>);

struct Table<'a> {
    page: &'a mut Page,
    system: &'a System,
    palette: Palette,
    /// The width of the positions; 0 if they are not shown.
    digits: usize,
    columns: [usize; 3],
    whole: bool,
}

pub(super) fn write(page: &mut Page, witness: &Witness, whole: bool, palette: Palette) {
    let (system, run, segments) = (witness.system(), witness.run(), steps::segments(witness));
    let lines: Vec<_> = segments.iter().map(|it| lines(system, &it.0.steps)).collect();
    let digits = (run.prefix_length() + run.segments.last().map_or(0, |it| it.steps.len()))
        .to_string()
        .len();
    let mut columns = [0; 3];
    for (_, cells) in lines.iter().flatten() {
        let widths = cells.iter().map(|cell| display_width(cell)).zip(&mut columns);
        widths
            .filter(|(width, _)| *width <= COLUMN)
            .for_each(|(width, column)| *column = width.max(*column));
    }
    let digits = if digits <= POSITION_DIGITS { digits } else { 0 };
    let mut table = Table { page, system, palette, digits, columns, whole };
    let (first, values) = &segments[0];
    if first.repeat == Repeat::ONCE && !values.entry.is_empty() {
        table.remark(" ", &format!("starting with {}", valuation(system, &values.entry)));
    }
    for ((segment, values), lines) in segments.iter().zip(&lines) {
        table.segment(segment, values, lines);
    }
}

impl Table<'_> {
    fn segment(&mut self, segment: &Segment, values: &SegmentValues, lines: &[Line]) {
        let system = self.system;
        let looped = segment.repeat != Repeat::ONCE;
        let with =
            |verb: &str, values: &[Int]| format!("{verb} with {}", valuation(system, values));
        if looped {
            let count =
                segment.repeat.times().map_or("for ever".to_owned(), |count| format!("×{count}"));
            let entry = if values.entry.is_empty() {
                String::new()
            } else {
                with(", entering", &values.entry)
            };
            self.remark("╭", &(self.palette.paint(Tone::Accent, &count) + &entry));
        }
        let bar = if looped { "│" } else { " " };
        let hidden = if self.whole || lines.len() <= MOST_LINES {
            0..0
        } else {
            MOST_LINES / 2..lines.len() - MOST_LINES / 2
        };
        for (index, (offset, cells)) in lines.iter().enumerate() {
            if !hidden.contains(&index) {
                self.step(&(&values.position + offset), bar, cells);
            } else if index == hidden.start {
                self.remark(bar, &format!("… {} lines more, which -v shows", hidden.len()));
            }
        }
        match &values.exit {
            _ if !looped => {}
            _ if values.entry.is_empty() => self.remark("╰", ""),
            Some(exit) => self.remark("╰", &with("leaving", exit)),
            None => self.remark("╰", &drift(system, values)),
        }
    }

    fn step(&mut self, position: &Int, bar: &str, cells: &[String]) {
        let padded = |(cell, width): (&String, usize)| {
            let room = if width == 0 && cell.is_empty() {
                0
            } else {
                2 + width.saturating_sub(display_width(cell))
            };
            cell.clone() + &" ".repeat(room)
        };
        let text: String = cells.iter().zip(self.columns).map(padded).collect();
        let position = if self.digits == 0 { String::new() } else { position.to_string() };
        self.line(&position, [bar, bar], &text);
    }

    fn remark(&mut self, bar: &str, text: &str) {
        self.line("", [bar, if bar == "╭" { "│" } else { " " }], text);
    }

    fn line(&mut self, position: &str, bars: [&str; 2], text: &str) {
        let margin = |position: &str, bar| {
            let position = self.palette.paint(Tone::Faint, &format!("{position:>0$}", self.digits));
            format!("  {position} {} ", self.palette.paint(Tone::Accent, bar))
        };
        let (first, rest) = (margin(position, bars[0]), margin("", bars[1]) + "  ");
        self.page.wrap(&first, &rest, text);
    }
}

fn lines(system: &System, steps: &[Step]) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    let mut after_input = false;
    for (offset, step) in steps.iter().enumerate() {
        let (state, props, is_input) =
            (state(system, step), label(system, step), is_input(system, step));
        match (system.kind(), lines.last_mut()) {
            (Kind::Mealy, _) if is_input => lines.push((offset, vec![state, symbol(system, step)])),
            (Kind::Mealy, Some((_, cells))) if after_input => {
                cells[1] += &format!(" / {}", symbol(system, step))
            }
            (Kind::Mealy, _) => {
                lines.push((offset, vec![state, format!("/ {}", symbol(system, step))]))
            }
            (Kind::Universal, _) => lines.push((offset, vec![props])),
            _ => lines.push((
                offset,
                vec![
                    state,
                    if props == "{}" { String::new() } else { props },
                    updates(system, step),
                ],
            )),
        }
        after_input = is_input;
    }
    lines
}
