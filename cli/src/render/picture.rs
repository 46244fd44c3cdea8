//! Witnesses as path schemas, for Graphviz.

use counter_system::{Kind, Repeat, Step, System};
use flatmc_checker::{Verdict, Witness};

use super::steps::{drift, is_input, label, segments, state, symbol, updates, valuation};
use super::text::{excerpt, wrapped};
use crate::properties::Property;

const HEADER: &str = "\
digraph witness {
  graph [rankdir=LR, fontname=\"Helvetica\", labeljust=l, nodesep=0.4, ranksep=0.3];
  node [shape=box, style=\"rounded,filled\", fillcolor=white, fontname=\"Helvetica\", fontsize=12];
  edge [fontname=\"Helvetica\", fontsize=10, arrowsize=0.7];
";
const LOOP_COLOUR: &str = "#1a5fb4";

/// One cluster for each witness.
#[derive(Default)]
pub(crate) struct Picture {
    clusters: Vec<String>,
}

impl Picture {
    pub(crate) fn add(&mut self, property: &Property, verdict: Verdict, witness: &Witness) {
        let (system, id) = (witness.system(), self.clusters.len());
        let name =
            if property.named { format!("{}: ", excerpt(&property.name)) } else { String::new() };
        let title = quoted(&[format!("{name}{verdict}: {}", excerpt(property.text()))], 100);
        let mut lines = vec![
            format!("label={title}; color=none;"),
            format!("w{id}_0 [shape=point, fillcolor=black];"),
        ];
        let (mut node, mut incoming) = (0, "style=solid".to_owned());
        for (segment, values) in &segments(witness) {
            let (first, looped) = (node + 1, segment.repeat != Repeat::ONCE);
            if looped {
                let with = |verb, values: &Vec<_>| {
                    (!values.is_empty()).then(|| format!("{verb} {}", valuation(system, values)))
                };
                let ends = [
                    with("in:", &values.entry),
                    values.exit.as_ref().map_or_else(
                        || (!values.drift.is_empty()).then(|| drift(system, values)),
                        |it| with("out:", it),
                    ),
                ];
                let caption = quoted(&ends.into_iter().flatten().collect::<Vec<_>>(), 40);
                lines.push(format!("subgraph cluster_{id}_{first} {{"));
                lines.push(format!("  label={caption}; labelloc=b; margin=16; fontsize=10; style=\"rounded,filled\"; fillcolor=\"#e8f0fb\";"));
            }
            let mut edges = Vec::new();
            for step in &segment.steps {
                lines.push(format!(
                    "{}w{id}_{} [label={}];",
                    if looped { "  " } else { "" },
                    node + 1,
                    position(system, step)
                ));
                edges.push(format!("w{id}_{node} -> w{id}_{} [{incoming}, weight=8];", node + 1));
                (node, incoming) =
                    (node + 1, format!("label={}", quoted(&[updates(system, step)], 16)));
            }
            if looped {
                lines.push("}".to_owned());
                // The updates of the last step stand on the backward edge, and are not made again.
                incoming = "style=dashed".to_owned();
                let count =
                    segment.repeat.times().map_or("ω".to_owned(), |count| format!("×{count}"));
                let label = quoted(
                    &[
                        count,
                        segment.steps.last().map(|it| updates(system, it)).unwrap_or_default(),
                    ],
                    24,
                );
                edges.push(format!(
                    "w{id}_{first} -> w{id}_{node} [dir=back, label={label}, fontsize=12, color=\"{LOOP_COLOUR}\", fontcolor=\"{LOOP_COLOUR}\"];"
                ));
            }
            lines.append(&mut edges);
        }
        self.clusters
            .push(format!("  subgraph cluster_{id} {{\n    {}\n  }}\n", lines.join("\n    ")));
    }

    /// `None` if there is no witness.
    pub(crate) fn finish(&self) -> Option<String> {
        // Graphviz stacks clusters from the bottom.
        let clusters: String = self.clusters.iter().rev().map(String::as_str).collect();
        (!clusters.is_empty()).then(|| format!("{HEADER}{clusters}}}\n"))
    }
}

fn position(system: &System, step: &Step) -> String {
    let (state, props) = (state(system, step), label(system, step));
    match system.kind() {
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
