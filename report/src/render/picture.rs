//! Witnesses as path schemas, for Graphviz.

use std::collections::BTreeMap;

use cltl_syntax::Int;
use counter_system::{Kind, Repeat, Segment, Step};
use flatmc_checker::Verdict;

use super::explanation::headline;
use super::steps::{is_input, label, state, symbol, transition, updates};
use super::story::Story;
use crate::Report;
use crate::passage::Passage;
use crate::text::{excerpt, wrapped};

const HEADER: &str = "\
digraph witness {
  graph [rankdir=LR, fontname=\"Helvetica\", labeljust=l, nodesep=0.4, ranksep=0.3];
  node [shape=box, style=\"rounded,filled\", fillcolor=white, fontname=\"Helvetica\", fontsize=12];
  edge [fontname=\"Helvetica\", fontsize=10, arrowsize=0.7];
";
const LOOP_COLOUR: &str = "#1a5fb4";
/// Of the boxes of loops inside one another, in turn.
const LOOP_FILLS: [&str; 2] = ["#e8f0fb", "#cfdff6"];
/// For the positions that decide a violation, and for those that decide what was found.
const FAILURE_COLOUR: &str = "#c01c28";
const SUCCESS_COLOUR: &str = "#1b7a43";

/// Witnesses drawn as path schemas, one below the other, in the DOT language of Graphviz.
#[derive(Clone, Debug, Default)]
pub struct Picture {
    clusters: Vec<String>,
}

impl Picture {
    /// A picture with no witness yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Draws the witness of `report`, if it has one.
    pub fn add(&mut self, report: &Report) {
        let Some(witness) = report.witness() else { return };
        let property = report.witnessed_property();
        let verdict = if report.bound().is_some() { Verdict::Violated } else { report.verdict() };
        let (story, id) = (Story::new(witness, property.formula(), false), self.clusters.len());
        let name = if property.is_named() {
            format!("{}: ", excerpt(property.name()))
        } else {
            String::new()
        };
        let heading = format!("{name}{verdict}: {}", excerpt(property.text()));
        let title = quoted(&[heading, captioned("parameters:", story.parameters())], 100);
        let lines = vec![
            format!("label={title}; color=none;"),
            format!("w{id}_0 [shape=point, fillcolor=black];"),
        ];
        let incoming = "style=solid".to_owned();
        let mut cluster = Cluster { story: &story, id, lines, nodes: 0, incoming };
        for (segment, passage) in &story.segments {
            let arrows = cluster.segment(segment, passage, 0);
            cluster.lines.extend(arrows);
        }
        if witness.run().is_finite() {
            cluster.open_end();
        }
        cluster.mark(if verdict == Verdict::Violated { FAILURE_COLOUR } else { SUCCESS_COLOUR });
        let lines = cluster.lines;
        self.clusters
            .push(format!("  subgraph cluster_{id} {{\n    {}\n  }}\n", lines.join("\n    ")));
    }

    /// The text for Graphviz; `None` if there is no witness.
    pub fn to_dot(&self) -> Option<String> {
        // Graphviz stacks clusters from the bottom.
        let clusters: String = self.clusters.iter().rev().map(String::as_str).collect();
        (!clusters.is_empty()).then(|| format!("{HEADER}{clusters}}}\n"))
    }
}

/// The drawing of one witness. Node 0 is the start point, and the written steps follow in order.
struct Cluster<'a> {
    story: &'a Story<'a>,
    id: usize,
    lines: Vec<String>,
    /// How many nodes follow the start point so far.
    nodes: usize,
    /// The attributes of the arrow into the next node.
    incoming: String,
}

impl Cluster<'_> {
    /// Adds the nodes of a segment that stands in `depth` loops, and returns its arrows. An arrow that
    /// is written inside a loop's box would draw both its ends into it.
    fn segment(&mut self, segment: &Segment, passage: &Passage, depth: usize) -> Vec<String> {
        let (story, id, first) = (self.story, self.id, self.nodes + 1);
        let looped = segment.repeat != Repeat::ONCE;
        if looped {
            let end = match segment.repeat {
                Repeat::Times(_) => captioned("out:", story.exit(passage)),
                Repeat::Forever => story.drift(passage),
            };
            let caption = quoted(&[captioned("in:", story.entry(passage)), end], 40);
            let (inside, fill) = ("i".repeat(depth), LOOP_FILLS[depth % LOOP_FILLS.len()]);
            self.lines.push(format!("subgraph cluster_{id}_{first}{inside} {{"));
            self.lines.push(format!("  label={caption}; labelloc=b; margin=16; fontsize=10;"));
            self.lines.push(format!("  style=\"rounded,filled\"; fillcolor=\"{fill}\";"));
        }
        let mut arrows = Vec::new();
        for (part, inside) in &passage.parts {
            arrows.extend(self.segment(part, inside, depth + 1));
        }
        for step in segment.steps.iter().filter(|_| passage.parts.is_empty()) {
            arrows.push(self.node(&format!("label={}", position(story, step))));
            self.incoming = format!("label={}", quoted(&[updates(story.system, step)], 16));
        }
        if looped {
            self.lines.push("}".to_owned());
            // The updates of the last step stand on the backward edge, and are not made again.
            self.incoming = "style=dashed".to_owned();
            let count = segment.repeat.times().map_or("ω".to_owned(), |count| format!("×{count}"));
            let ends_in_loop = passage.parts.last().is_some_and(|it| it.0.repeat != Repeat::ONCE);
            let last_updates =
                segment.steps.last().filter(|_| !ends_in_loop).map(|it| updates(story.system, it));
            let label = quoted(&[count, last_updates.unwrap_or_default()], 24);
            let colours = format!("color=\"{LOOP_COLOUR}\", fontcolor=\"{LOOP_COLOUR}\"");
            arrows.push(format!(
                "w{id}_{first} -> w{id}_{} [dir=back, label={label}, fontsize=12, {colours}];",
                self.nodes
            ));
        }
        arrows
    }

    /// The position after a finite run.
    fn open_end(&mut self) {
        let parts = [self.story.last_state(), self.story.last_values(), "any way to go on".into()];
        let arrow = self.node(&format!("label={}, style=\"rounded,dashed\"", quoted(&parts, 24)));
        self.lines.push(arrow);
    }

    /// Adds the next node, and returns the arrow that leads to it.
    fn node(&mut self, attributes: &str) -> String {
        let (id, previous) = (self.id, self.nodes);
        self.nodes += 1;
        self.lines.push(format!("w{id}_{} [{attributes}];", self.nodes));
        format!("w{id}_{previous} -> w{id}_{} [{}, weight=8];", self.nodes, self.incoming)
    }

    /// Outlines the positions that decide the formula, and says what holds or fails at each.
    fn mark(&mut self, colour: &str) {
        let mut notes = BTreeMap::<usize, Vec<String>>::new();
        for finding in self.story.trace.explain(self.story.formula) {
            // A scope that meets its bound is decided where it ends.
            let end = finding.scope.as_ref().filter(|_| finding.met).map(|scope| &scope.end);
            let remark =
                end.map_or(String::new(), |end| format!(": its scope ends here, at {end}"));
            let node = 1 + written_step(&self.story.segments, end.unwrap_or(&finding.position));
            notes.entry(node).or_default().push(headline(self.story, &finding) + &remark);
        }
        let (id, colour) = (self.id, format!("\"{colour}\""));
        for (node, texts) in notes {
            let (marked, note, text) =
                (format!("w{id}_{node}"), format!("n{id}_{node}"), quoted(&texts, 28));
            self.lines.extend([
                format!("{marked} [color={colour}, penwidth=2.5];"),
                format!("{note} [label={text}, shape=plain, fontsize=10, fontcolor={colour}];"),
                format!("{marked} -> {note} [dir=none, style=dotted, color={colour}];"),
            ]);
        }
    }
}

/// How many written steps come before the one that stands for a position, in whichever round.
fn written_step(segments: &[(Segment, Passage)], position: &Int) -> usize {
    let mut before = 0;
    for (segment, passage) in segments {
        let (offset, length) = (position - &passage.position, segment.round_length());
        if segment.repeat.times().is_none_or(|count| offset < count * &length) {
            let offset = offset % length;
            return match &passage.parts[..] {
                [] => before + usize::try_from(offset).unwrap_or(0),
                parts => before + written_step(parts, &(&passage.position + offset)),
            };
        }
        before += segment.steps.len();
    }
    before
}

/// Nothing, if there are no values.
fn captioned(caption: &str, values: String) -> String {
    if values.is_empty() { values } else { format!("{caption} {values}") }
}

fn position(story: &Story<'_>, step: &Step) -> String {
    let system = story.system;
    let (state, props) = (state(system, step), label(system, step));
    match system.kind() {
        _ if story.by_transitions => quoted(&[transition(system, step)], 24),
        Kind::Universal => quoted(&[props], 24),
        Kind::Mealy if is_input(system, step) => {
            quoted(&[state, format!("{} /", symbol(system, step))], 24)
        }
        Kind::Mealy => quoted(&[state, format!("/ {}", symbol(system, step))], 24),
        _ if props == "{}" => quoted(&[state], 24),
        _ => quoted(&[state, props], 24),
    }
}

/// Printable lines as one DOT string. Graphviz reads backslashes and entities in a label, and
/// refuses a very long one.
fn quoted(lines: &[String], width: usize) -> String {
    const MOST_LINES: usize = 40;
    let mut lines =
        lines.iter().filter(|it| !it.is_empty()).flat_map(|it| wrapped(it, width.into()));
    let escaped = lines
        .by_ref()
        .take(MOST_LINES)
        .map(|line| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"));
    let text = escaped.collect::<Vec<_>>().join("\\n");
    format!("\"{text}{}\"", if lines.next().is_some() { "…" } else { "" })
}
