//! Witnesses as path schemas, for Graphviz.

use std::collections::BTreeMap;

use counter_system::{Kind, Step};
use flatmc_checker::Verdict;

use super::explanation::headline;
use super::outcome::witness_view;
use super::outline::{Item, Loop};
use super::steps::{is_input, label, state, symbol, transition, updates};
use super::view::WitnessView;
use crate::Report;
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

/// Of a longer run only both ends are drawn, and the steps that decide the formula. More would be too
/// wide to read, and Graphviz is very slow for a thousand.
const MOST_NODES: usize = 30;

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
        let property = report.witnessed_property();
        let Some(view) = witness_view(report, &property) else { return };
        let verdict = if report.bound().is_some() { Verdict::Violated } else { report.verdict() };
        let id = self.clusters.len();
        let name = if property.is_named() {
            format!("{}: ", excerpt(property.name()))
        } else {
            String::new()
        };
        let heading = format!("{name}{verdict}: {}", excerpt(property.text()));
        let title = quoted(&[heading, captioned("parameters:", view.parameters())], 100);
        let lines = vec![
            format!("label={title}; color=none;"),
            format!("w{id}_0 [shape=point, fillcolor=black];"),
        ];
        let mut cluster = Cluster::new(&view, id, lines);
        cluster.draw(&view.excerpt(&view.findings, MOST_NODES, |_| 0));
        if view.run.is_finite() {
            cluster.open_end();
        }
        cluster.lines.append(&mut cluster.arrows);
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

/// The drawing of one witness. Node 0 is the start point, and the steps and gaps follow in order.
struct Cluster<'a> {
    view: &'a WitnessView<'a>,
    id: usize,
    lines: Vec<String>,
    /// They come after all nodes, as one that is written inside a loop's box would draw both its ends
    /// into it.
    arrows: Vec<String>,
    /// How many nodes follow the start point so far.
    nodes: usize,
    /// The node of each step that is drawn, and of the position after a finite run.
    node_of_step: BTreeMap<usize, usize>,
    /// The attributes of the arrow into the next node.
    incoming: String,
}

impl<'a> Cluster<'a> {
    fn new(view: &'a WitnessView<'a>, id: usize, lines: Vec<String>) -> Self {
        let (arrows, node_of_step, incoming) =
            (Vec::new(), BTreeMap::new(), "style=solid".to_owned());
        Self { view, id, lines, arrows, nodes: 0, node_of_step, incoming }
    }

    fn draw(&mut self, items: &[Item]) {
        let (view, outline) = (self.view, &self.view.outline);
        // The first node of each loop that is open, and the updates of a step that was just drawn.
        let (mut first_nodes, mut last_updates) = (Vec::new(), String::new());
        for item in items {
            match item {
                Item::Step(index) => {
                    let step = &outline.steps[*index].1;
                    self.node(&format!("label={}", position(view, step)));
                    self.node_of_step.insert(*index, self.nodes);
                    last_updates = updates(view.system, step, None);
                    self.incoming =
                        format!("label={}", quoted(std::slice::from_ref(&last_updates), 20));
                }
                Item::Gap(first, last) => {
                    let label =
                        quoted(&["…".to_owned(), format!("positions {first} to {last}")], 16);
                    self.node(&format!("label={label}, shape=plaintext, style=solid, fontsize=10"));
                    (self.incoming, last_updates) = ("style=solid".to_owned(), String::new());
                }
                Item::Enter(index) => {
                    self.enter(*index, first_nodes.len());
                    first_nodes.push(self.nodes + 1);
                }
                Item::Leave(index) => {
                    let first_node = first_nodes.pop().unwrap_or_default();
                    self.leave(
                        &outline.loops[*index],
                        first_node,
                        std::mem::take(&mut last_updates),
                    );
                }
            }
        }
    }

    /// Opens the box of a loop that stands in `depth` others.
    fn enter(&mut self, index: usize, depth: usize) {
        let (view, written) = (self.view, &self.view.outline.loops[index]);
        let end = match view.exit(written) {
            Some(values) => captioned("out:", values),
            None => view.drift(written),
        };
        let caption = quoted(&[captioned("in:", view.entry(written)), end], 40);
        let fill = LOOP_FILLS[depth % LOOP_FILLS.len()];
        self.lines.push(format!("subgraph cluster_{}_{index} {{", self.id));
        self.lines.push(format!("  label={caption}; labelloc=b; margin=16; fontsize=10;"));
        self.lines.push(format!("  style=\"rounded,filled\"; fillcolor=\"{fill}\";"));
    }

    /// Closes the box of a loop, and draws its backward edge.
    fn leave(&mut self, written: &Loop, first_node: usize, last_updates: String) {
        self.lines.push("}".to_owned());
        // The updates of the last step stand on the backward edge, and are not made again.
        self.incoming = "style=dashed".to_owned();
        let count = written.repeat.times().map_or("ω".to_owned(), |count| format!("×{count}"));
        let (id, last_node, label) = (self.id, self.nodes, quoted(&[count, last_updates], 24));
        let colours = format!("color=\"{LOOP_COLOUR}\", fontcolor=\"{LOOP_COLOUR}\"");
        // Between neighbours it would lie on the forward edge, so it joins their upper corners.
        let (tail, head) = if last_node == first_node + 1 { (":ne", ":nw") } else { ("", "") };
        self.arrows.push(format!(
            "w{id}_{first_node}{tail} -> w{id}_{last_node}{head} [dir=back, label={label}, fontsize=12, {colours}];"
        ));
    }

    /// The position after a finite run.
    fn open_end(&mut self) {
        let parts = [self.view.last_state(), self.view.last_values(), "any way to go on".into()];
        self.node(&format!("label={}, style=\"rounded,dashed\"", quoted(&parts, 24)));
        self.node_of_step.insert(self.view.outline.steps.len(), self.nodes);
    }

    /// Adds the next node, and the arrow that leads to it.
    fn node(&mut self, attributes: &str) {
        let (id, previous) = (self.id, self.nodes);
        self.nodes += 1;
        self.lines.push(format!("w{id}_{} [{attributes}];", self.nodes));
        self.arrows.push(format!(
            "w{id}_{previous} -> w{id}_{} [{}, weight=8];",
            self.nodes, self.incoming
        ));
    }

    /// Outlines the positions that decide the formula, and says what holds or fails at each.
    fn mark(&mut self, colour: &str) {
        let mut notes = BTreeMap::<usize, Vec<String>>::new();
        for finding in &self.view.findings {
            // A scope that meets its bound is decided where it ends.
            let end = finding.scope.as_ref().filter(|_| finding.met).map(|scope| &scope.end);
            let remark =
                end.map_or(String::new(), |end| format!(": its scope ends here, at {end}"));
            let step = self.view.outline.step_at(end.unwrap_or(&finding.position));
            // A scope can end beyond a finite run, which its open end stands for.
            let node = self.node_of_step.get(&step).copied().unwrap_or(self.nodes);
            notes.entry(node).or_default().push(headline(self.view, finding) + &remark);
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

/// Nothing, if there are no values.
fn captioned(caption: &str, values: String) -> String {
    if values.is_empty() { values } else { format!("{caption} {values}") }
}

fn position(view: &WitnessView<'_>, step: &Step) -> String {
    let system = view.system;
    let (state, props) = (state(system, step), label(system, step));
    match system.kind() {
        _ if view.by_transitions => quoted(&[transition(system, step)], 24),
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
