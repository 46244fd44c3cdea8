//! The counts and the counters along a witness, as SVG. Each has a strip with a scale of its own, as
//! one may reach billions while the next is a flag.

use cltl_syntax::Int;
use counter_system::Repeat;

use super::axis::Axis;
use super::escaped;
use super::series::{self, Series, Subject};
use crate::render::commands;
use crate::render::view::WitnessView;

/// Of a run with more steps, both ends are drawn, and the steps that decide the formula.
const MOST_STEPS: usize = 400;
/// With more positions, only the marked ones get a dot.
const MOST_DOTS: usize = 100;
/// Loops that lie deeper get no bracket.
const MOST_LANES: usize = 3;
/// A longer number is rounded in a label.
const MOST_DIGITS: usize = 13;

// Lengths in pixels.
const WIDTH: f64 = 900.0;
const LEFT: f64 = 104.0;
const RIGHT: f64 = 884.0;
const LANE: f64 = 22.0;
const TITLE: f64 = 24.0;
const STRIP: f64 = 48.0;
const CHARACTER: f64 = 7.2;

/// Nothing, if the witness has neither counters nor counts.
pub(super) fn figure(view: &WitnessView<'_>, marks: &[Int]) -> String {
    let axis = Axis::new(&view.outline, &view.excerpt(&view.findings, MOST_STEPS, |_| 0), marks);
    let mut all = series::counts(view, &axis.positions);
    let (counters, left_out) = series::counters(view, &axis.positions);
    all.extend(counters);
    if all.is_empty() {
        return String::new();
    }

    let lanes = axis.spans.iter().map(|span| span.depth + 1).max().unwrap_or(0).min(MOST_LANES);
    let top = LANE * lanes as f64;
    let bottom = top + (TITLE + STRIP) * all.len() as f64;
    let mut plot = Plot { view, axis: &axis, marks, svg: String::new() };
    plot.loops(bottom);
    for (index, series) in all.iter().enumerate() {
        plot.strip(series, top + TITLE + (TITLE + STRIP) * index as f64);
    }
    plot.ticks(bottom);

    let mut caption = "The values before each step.".to_owned();
    if !marks.is_empty() {
        caption += " Upright lines mark the positions that decide the formula.";
    }
    if (0..axis.positions.len()).any(|index| axis.skips_before(index)) {
        caption += " A dashed line skips positions, and is not to scale.";
    }
    if left_out > 0 {
        caption += &format!(" Counters left out: {left_out}.");
    }
    format!(
        "<div class=\"scroll\"><svg viewBox=\"0 0 {WIDTH} {}\" role=\"img\" \
         aria-label=\"counts and counters along the run\">\n{}</svg></div>\n\
         <p class=\"caption\">{caption}</p>\n",
        bottom + 24.0,
        plot.svg
    )
}

struct Plot<'a> {
    view: &'a WitnessView<'a>,
    axis: &'a Axis<'a>,
    marks: &'a [Int],
    svg: String,
}

impl Plot<'_> {
    /// A bracket with its count over each loop, and a band down to `bottom`.
    fn loops(&mut self, bottom: f64) {
        let mut labels = [const { Labels::new() }; MOST_LANES];
        for span in self.axis.spans.iter().filter(|span| span.depth < MOST_LANES) {
            let from = across(self.axis.place(&span.start));
            let to = span.end.as_ref().map_or(RIGHT, |end| across(self.axis.place(end)));
            let y = LANE * (span.depth + 1) as f64 - 6.0;
            // The last loop is open to the right.
            let (label, exact, hook) = match &span.written.repeat {
                Repeat::Times(count) => (format!("×{}", short(count)), format!("×{count}"), "v5"),
                Repeat::Forever => {
                    ("for ever".to_owned(), "for ever".to_owned(), "h8l-4-3m4 3l-4 3")
                }
            };
            self.svg += &format!(
                "<rect class=\"band\" x=\"{from:.1}\" y=\"{y}\" width=\"{:.1}\" height=\"{}\">\
                 <title>{exact}, from position {}</title></rect>\n",
                to - from,
                bottom - y,
                span.start
            );
            self.path(
                "bracket",
                &format!("M{:.1} {}v-5H{:.1}{hook}", from + 1.0, y + 5.0, to - 1.0),
            );
            if let Some(x) = labels[span.depth].place((from + to) / 2.0, &label) {
                self.text("rounds", "middle", (x, y - 4.0), &label);
            }
        }
    }

    fn strip(&mut self, series: &Series, top: f64) {
        let (class, limit) = match &series.subject {
            Subject::Count(limit) => ("count", Some(limit)),
            Subject::Counter(_) => ("counter", None),
        };
        let values = series.values.iter().flatten().chain(limit);
        let Some((least, greatest)) = values.clone().min().zip(values.max()) else { return };
        let height = |value: &Int| top + STRIP * (1.0 - fraction(value, least, greatest));

        self.svg += &format!("<g class=\"{class}\">\n");
        self.path("frame", &format!("M{LEFT} {top}H{RIGHT}v{STRIP}H{LEFT}z"));
        let mut name = series.name.clone();
        if let Some(limit) = limit {
            name += &format!(" (dotted: {})", short(limit));
            self.path("limit", &format!("M{LEFT} {:.1}H{RIGHT}", height(limit)));
        }
        self.text("name", "start", (LEFT, top - 6.0), &name);
        for end in if least == greatest { vec![least] } else { vec![least, greatest] } {
            let label = self.value(series, end, short(end));
            self.text("faint", "end", (LEFT - 7.0, height(end) + 4.0), &label);
        }
        for mark in self.marks {
            self.path("mark", &format!("M{:.1} {top}v{STRIP}", across(self.axis.place(mark))));
        }
        self.curve(series, height);
        self.svg += "</g>\n";
    }

    fn curve(&mut self, series: &Series, height: impl Fn(&Int) -> f64) {
        let axis = self.axis;
        let (mut solid, mut dashed, mut dots) = (String::new(), String::new(), String::new());
        let mut previous = None;
        for (index, (position, value)) in axis.positions.iter().zip(&series.values).enumerate() {
            let Some(value) = value else {
                previous = None;
                continue;
            };
            let (x, y) = (across(axis.places[index]), height(value));
            let point = format!("{x:.1} {y:.1}");
            match previous.replace(point.clone()) {
                Some(_) if !axis.skips_before(index) => solid += &format!("L{point}"),
                before => {
                    dashed.extend(before.map(|before| format!("M{before}L{point}")));
                    solid += &format!("M{point}");
                }
            }
            let is_marked = self.marks.contains(position);
            if is_marked || axis.positions.len() <= MOST_DOTS {
                let (class, radius) = if is_marked { ("decisive", 3.5) } else { ("", 2.0) };
                dots += &format!(
                    "<circle class=\"{class}\" cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\">\
                     <title>{} at position {position}</title></circle>\n",
                    self.value(series, value, value.to_string())
                );
            }
        }
        self.path("line", &solid);
        self.path("line skipped", &dashed);
        self.svg += &dots;
    }

    /// As many positions as have room: the marked ones first, then the ends of loops and of skips.
    fn ticks(&mut self, y: f64) {
        let axis = self.axis;
        let mut wanted: Vec<&Int> = self.marks.iter().rev().chain(axis.positions.first()).collect();
        for span in &axis.spans {
            wanted.extend([&span.start].into_iter().chain(&span.end));
        }
        wanted.extend(axis.positions.last());
        for index in (0..axis.positions.len()).filter(|&index| axis.skips_before(index)) {
            wanted.extend(&axis.positions[index - 1..=index]);
        }
        wanted.extend(axis.positions.iter().step_by(axis.positions.len().div_ceil(20).max(1)));

        self.text("faint", "end", (LEFT - 24.0, y + 18.0), "position");
        let mut labels = Labels::new();
        for position in wanted {
            let (x, label) = (across(axis.place(position)), short(position));
            if let Some(middle) = labels.place(x, &label) {
                let class = if self.marks.contains(position) { "decisive" } else { "faint" };
                self.path("frame", &format!("M{x:.1} {y}v6"));
                self.text(class, "middle", (middle, y + 18.0), &label);
            }
        }
    }

    /// `true` or `false` for a Boolean variable, and else `number`.
    fn value(&self, series: &Series, value: &Int, number: String) -> String {
        match series.subject {
            Subject::Counter(counter) if value.is_zero() || value.is_one() => {
                commands::value(self.view.system, counter, value)
            }
            _ => number,
        }
    }

    fn path(&mut self, class: &str, data: &str) {
        if !data.is_empty() {
            self.svg += &format!("<path class=\"{class}\" d=\"{data}\"/>\n");
        }
    }

    fn text(&mut self, class: &str, anchor: &str, (x, y): (f64, f64), text: &str) {
        self.svg += &format!(
            "<text class=\"{class}\" text-anchor=\"{anchor}\" x=\"{x:.1}\" y=\"{y:.1}\">{}</text>\n",
            escaped(text)
        );
    }
}

/// The labels on one line, each by its middle and half its width.
struct Labels(Vec<(f64, f64)>);

impl Labels {
    const fn new() -> Self {
        Self(Vec::new())
    }

    /// Where the middle of a label goes, unless it would touch an earlier one.
    fn place(&mut self, x: f64, text: &str) -> Option<f64> {
        let half = CHARACTER * text.chars().count() as f64 / 2.0 + 4.0;
        let x = x.min(WIDTH - half);
        if self.0.iter().any(|(other, other_half)| (x - other).abs() < half + other_half) {
            return None;
        }
        self.0.push((x, half));
        Some(x)
    }
}

fn across(place: f64) -> f64 {
    LEFT + (RIGHT - LEFT) * place
}

/// Where `value` lies between the two, from 0 to 1. They may be too large for a float.
fn fraction(value: &Int, least: &Int, greatest: &Int) -> f64 {
    if least == greatest {
        return 0.5;
    }
    let thousandths = (value - least) * 1000 / (greatest - least);
    f64::from(u16::try_from(thousandths).unwrap_or(0)) / 1000.0
}

/// `4294967295`, or `≈1.23e30`.
fn short(number: &Int) -> String {
    let text = number.to_string();
    let (sign, digits) = text.split_at(usize::from(text.starts_with('-')));
    if digits.len() <= MOST_DIGITS {
        return text;
    }
    let leading: f64 =
        format!("{}.{}", &digits[..1], &digits[1..MOST_DIGITS]).parse().unwrap_or(0.0);
    match format!("{leading:.2}").as_str() {
        "10.00" => format!("≈{sign}1.00e{}", digits.len()),
        rounded => format!("≈{sign}{rounded}e{}", digits.len() - 1),
    }
}
