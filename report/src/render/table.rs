//! A witness as a table of steps, with its loops and counter values.

use cltl_syntax::Int;
use counter_system::{Finding, Kind, Repeat, Step};
use textwrap::core::display_width;

use super::commands;
use super::explanation::shown_findings;
use super::outline::{Item, Loop};
use super::steps::{is_input, label, state, symbol, transition, updates};
use super::view::WitnessView;
use crate::counters::action;
use crate::text::{Page, Style, Tone, WIDTH};

/// Of a longer table only both ends are shown, and the steps that decide the formula.
pub(super) const MOST_ROWS: usize = 100;
const MOST_ROWS_OF_TRANSITIONS: usize = 20;
/// Longer positions leave too little room for the steps.
const POSITION_DIGITS: usize = 22;
/// A longer cell does not widen its column.
const COLUMN: usize = 24;

pub(super) struct Row {
    /// The loops that it stands in, besides one that it begins or ends.
    pub(super) depth: usize,
    pub(super) content: Content,
}

pub(super) enum Content {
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
    /// The positions that are left out, from the first to the last.
    Gap(Int, Int),
}

impl Row {
    fn remark(text: String) -> Self {
        Self { depth: 0, content: Content::Remark(text) }
    }
}

pub(super) fn write(page: &mut Page, view: &WitnessView<'_>, style: Style) {
    let parameters = view.parameters();
    if !parameters.is_empty() {
        page.wrap("  ", "    ", &format!("parameters: {parameters}"));
    }
    let room = match (view.whole, view.by_transitions) {
        (true, _) => usize::MAX,
        (false, true) => MOST_ROWS_OF_TRANSITIONS,
        (false, false) => MOST_ROWS,
    };
    let rows = rows(view, shown_findings(view), room);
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
    // The variables that change are all that tells the steps of a module apart.
    let one_line_a_step = view.by_transitions && !view.whole && view.system.prism().is_none();
    let mut table = Table { page, style, digits, columns, one_line_a_step };
    rows.iter().for_each(|row| table.row(row));
}

/// About `room` rows, with the steps that the `findings` speak of.
pub(super) fn rows(view: &WitnessView<'_>, findings: &[Finding], room: usize) -> Vec<Row> {
    let bracket_lines = |written: &Loop| if is_bracketed(view, written) { 2 } else { 0 };
    let mut rows = rows_of(view, &view.excerpt(findings, room, bracket_lines));

    let first_values = with("starting", view.first_values());
    let begins_with_step = matches!(rows.first(), Some(Row { content: Content::Step { .. }, .. }));
    if begins_with_step && !first_values.is_empty() {
        rows.insert(0, Row::remark(first_values));
    }
    let run = view.run;
    if run.is_finite() {
        let parts = [view.last_state(), with("ending", view.last_values())];
        let text = parts.into_iter().filter(|it| !it.is_empty()).collect::<Vec<_>>().join(", ");
        rows.extend((!text.is_empty()).then_some(Row::remark(text)));
    }
    rows
}

fn rows_of(view: &WitnessView<'_>, items: &[Item]) -> Vec<Row> {
    let (system, outline) = (view.system, &view.outline);
    let (mut rows, mut depth) = (Vec::<Row>::new(), 0);
    let mut open_loops: Vec<&Loop> = Vec::new();
    // Whether the last row is an input of a Mealy machine that still lacks its output.
    let mut after_input = false;
    for item in items {
        let follows_input = std::mem::take(&mut after_input);
        match item {
            Item::Step(index) => {
                let (position, step) = &outline.steps[*index];
                if let (true, Some(Row { content: Content::Step { cells, .. }, .. })) =
                    (follows_input, rows.last_mut())
                {
                    cells[1] += &format!(" / {}", symbol(system, step));
                    continue;
                }
                // In a loop, a step has other values in each round.
                let mut cells = cells(view, step, open_loops.is_empty().then_some(position));
                let unbracketed = open_loops.last().filter(|written| !is_bracketed(view, written));
                if let Some(count) = unbracketed.and_then(|written| written.count_of_single_step())
                {
                    cells[0] += &format!(" ×{count}");
                }
                rows.push(Row {
                    depth,
                    content: Content::Step { position: position.clone(), cells },
                });
                after_input = system.kind() == Kind::Mealy && is_input(system, step);
            }
            Item::Enter(index) => {
                let written = &outline.loops[*index];
                open_loops.push(written);
                if is_bracketed(view, written) {
                    rows.push(Row { depth, content: loop_entry(view, written) });
                    depth += 1;
                }
            }
            Item::Leave(_) => {
                if let Some(written) =
                    open_loops.pop().filter(|written| is_bracketed(view, written))
                {
                    depth -= 1;
                    rows.push(Row { depth, content: loop_exit(view, written) });
                }
            }
            Item::Gap(first, last) => {
                rows.push(Row { depth, content: Content::Gap(first.clone(), last.clone()) });
            }
        }
    }
    rows
}

/// A transition that fires many times in a row takes one line, with its count.
fn is_bracketed(view: &WitnessView<'_>, written: &Loop) -> bool {
    !view.by_transitions || written.count_of_single_step().is_none()
}

fn loop_entry(view: &WitnessView<'_>, written: &Loop) -> Content {
    let count = match &written.repeat {
        Repeat::Times(count) => format!("×{count}"),
        Repeat::Forever => "for ever".to_owned(),
    };
    Content::LoopEntry { count, values: with(", entering", view.entry(written)) }
}

fn loop_exit(view: &WitnessView<'_>, written: &Loop) -> Content {
    Content::LoopExit(match view.exit(written) {
        Some(values) => with("leaving", values),
        None => view.drift(written),
    })
}

/// Nothing, if there are no values.
fn with(verb: &str, values: String) -> String {
    if values.is_empty() { values } else { format!("{verb} with {values}") }
}

/// A step that is taken once comes with its position.
fn cells(view: &WitnessView<'_>, step: &Step, only_position: Option<&Int>) -> Vec<String> {
    let system = view.system;
    if let Some(model) = system.prism() {
        let values =
            only_position.map(|at| [at.clone(), at + 1].map(|at| view.trace.values_at(&at)));
        let updates =
            commands::updates(system, step, values.as_ref().map(|[a, b]| [&a[..], &b[..]]));
        return vec![commands::action_name(model, step), commands::modules(model, step), updates];
    }
    let reads_counters = !action(system, step).general_assignments().is_empty();
    let after = only_position
        .filter(|_| reads_counters)
        .map(|position| view.trace.values_at(&(position + 1)));
    let updates = updates(system, step, after.as_deref());
    let (state, props) = (state(system, step), label(system, step));
    match system.kind() {
        _ if view.by_transitions => vec![transition(system, step), updates],
        Kind::Mealy if is_input(system, step) => vec![state, symbol(system, step)],
        Kind::Mealy => vec![state, format!("/ {}", symbol(system, step))],
        Kind::Universal => vec![props],
        _ => vec![state, if props == "{}" { String::new() } else { props }, updates],
    }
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
        let bars = if *depth == 0 { " ".to_owned() } else { vec!["│"; *depth].join(" ") };
        match content {
            Content::Step { position, cells } => {
                let position = if self.digits == 0 { String::new() } else { position.to_string() };
                self.line(&position, [&bars; 2], &self.aligned(&bars, cells));
            }
            Content::LoopEntry { count, values } => {
                let text = self.style.paint(Tone::Accent, count) + values;
                self.line("", [&within("╭"), &within("│")], &text);
            }
            Content::LoopExit(text) => self.line("", [&within("╰"), &within(" ")], text),
            Content::Remark(text) => self.line("", [&bars; 2], text),
            Content::Gap(first, last) => {
                let text = format!("… positions {first} to {last}, which -v shows");
                self.line("", [&bars; 2], &text);
            }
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

#[cfg(test)]
mod tests {
    use cltl_syntax::Formula;
    use counter_system::{Action, Affine, Run, Segment, SystemBuilder, Trace};

    use super::*;

    /// The table of a run that starts with `x = 1, y = 5, z = 0`, and makes some assignments once or
    /// in its `last_loop`. A row of `matrix` is a new value: the counters' factors, and a constant.
    fn table(matrix: [[i32; 4]; 3], last_loop: bool) -> String {
        let mut builder = SystemBuilder::new();
        let counters = ["x", "y", "z"].map(|name| builder.counter(name));
        let action = |matrix: [[i32; 4]; 3]| {
            let mut action = Action::default();
            for (counter, row) in counters.into_iter().zip(matrix) {
                let terms = row.map(Int::from).into_iter().zip(counters).collect();
                action = action.with_assignment(counter, Affine::new(terms, row[3].into()));
            }
            action
        };
        let (a, b) = (builder.state("a", []), builder.state("b", []));
        builder.start(a, action([[0, 0, 0, 1], [0, 0, 0, 5], [0, 0, 0, 0]]));
        let (first, second) = match last_loop {
            true => (Action::default(), action(matrix)),
            false => (action(matrix), Action::default()),
        };
        let (once, again) = (builder.edge(a, b, first), builder.edge(b, b, second));
        let (system, formula) = (builder.build(), Formula::truth());
        let segments = [Segment::new([once], Repeat::ONCE), Segment::new([again], Repeat::Forever)];
        let run = Run::new(0, segments.to_vec());
        let trace = Trace::new(&system, &run).unwrap();
        let mut page = Page::default();
        write(&mut page, &WitnessView::new(&system, &run, trace, &formula, false), Style::new());
        String::from(page).split_whitespace().collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn assignments_are_spelled_as_in_a_model_and_read_the_old_values() {
        for (matrix, expected) in [
            ([[0, 1, 0, 0], [1, 0, 0, 0], [0, 0, 1, -2]], "x:=y (now 5), y:=x (now 1), z-=2"),
            ([[1, 1, 0, 0], [0, 0, 0, -3], [0, 0, 1, 2]], "x+=y (now 6), y:=-3, z+=2"),
            ([[2, 1, 0, -1], [-1, 1, 0, -2], [0; 4]], "x:=2x + y - 1 (now 6), y-=x + 2 (now 2)"),
        ] {
            let table = table(matrix, false);
            assert!(table.contains(&format!("0 a {expected}")), "{table}");
        }
    }

    #[test]
    fn the_last_loop_says_when_and_how_often_its_drift_applies() {
        for (matrix, expected) in [
            ([[1, 1, 0, 0], [0, 1, 0, 0], [0; 4]], "╰ drift each round: x +5"),
            ([[0, 1, 0, 0], [1, 0, 0, 0], [0; 4]], "╰ the values repeat every 2 rounds"),
            ([[0, 1, 0, 1], [1, 0, 0, 0], [0; 4]], "╰ drift every 2 rounds: x +1, y +1"),
            ([[0; 4], [1, 0, 0, 0], [0, 1, 0, 0]], "╰ after 3 rounds, no counter drifts"),
        ] {
            let table = table(matrix, true);
            assert!(table.ends_with(expected) && !table.contains("now"), "{table}");
        }
    }
}
