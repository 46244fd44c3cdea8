//! The steps of a witness as an HTML table, with a bracket beside each loop.

use cltl_syntax::Int;
use counter_system::Kind;

use super::escaped;
use crate::render::table::{Content, MOST_ROWS, Row, rows};
use crate::render::view::WitnessView;

pub(super) fn steps(view: &WitnessView<'_>, marks: &[Int]) -> String {
    let rows = rows(view, &view.findings, MOST_ROWS);
    let notes = notes(view, &rows, marks);
    let (headings, bars) = (headings(view), rows.iter().map(|row| row.depth).max().unwrap_or(0));
    let columns = headings.len();

    let mut html = "<div class=\"scroll\"><table>\n<thead><tr><th>position</th>".to_owned();
    html += &"<td class=\"bar\"></td>".repeat(bars);
    for heading in headings {
        html += &format!("<th>{heading}</th>");
    }
    html += "<th></th></tr></thead>\n<tbody>\n";
    for (row, note) in rows.iter().zip(notes) {
        let across = |class: &str, content: String| {
            format!("<td class=\"{class}\" colspan=\"{columns}\">{content}</td>")
        };
        let (position, corner, cells) = match &row.content {
            Content::Step { position, cells } => {
                let cells = cells.iter().map(|cell| format!("<td>{}</td>", escaped(cell)));
                (position.to_string(), None, cells.collect())
            }
            Content::LoopEntry { count, values } => {
                let text = format!("<b>{}</b>{}", escaped(count), escaped(values));
                (String::new(), Some("enter"), across("loop", text))
            }
            Content::LoopExit(text) => {
                (String::new(), Some("leave"), across("faint", escaped(text)))
            }
            Content::Remark(text) => (String::new(), None, across("faint", escaped(text))),
            Content::Gap(first, last) => {
                (String::new(), None, across("faint", format!("… positions {first} to {last}")))
            }
        };
        html += if note.is_empty() { "<tr>" } else { "<tr class=\"marked\">" };
        html += &format!("<td class=\"position\">{position}</td>");
        for bar in 0..bars {
            html += &match corner {
                _ if bar < row.depth => "<td class=\"bar within\"></td>".to_owned(),
                Some(end) if bar == row.depth => format!("<td class=\"bar within {end}\"></td>"),
                _ => "<td class=\"bar\"></td>".to_owned(),
            };
        }
        html += &format!("{cells}<td class=\"note\">{note}</td></tr>\n");
    }
    html + "</tbody>\n</table></div>\n"
}

fn headings(view: &WitnessView<'_>) -> &'static [&'static str] {
    match view.system.kind() {
        _ if view.system.prism().is_some() => &["action", "modules", "updates"],
        _ if view.by_transitions => &["transition", "updates"],
        Kind::Mealy => &["state", "input / output"],
        Kind::Universal => &["propositions"],
        _ => &["state", "propositions", "updates"],
    }
}

/// For each row, the marked positions that it stands for. In a loop they may be of a later round.
fn notes(view: &WitnessView<'_>, rows: &[Row], marks: &[Int]) -> Vec<String> {
    let mut notes = vec![String::new(); rows.len()];
    for mark in marks {
        let row = match view.outline.steps.get(view.outline.step_at(mark)) {
            // The output of a Mealy move is in the row of its input.
            Some((written, _)) => rows.iter().rposition(
                |row| matches!(&row.content, Content::Step { position, .. } if position <= written),
            ),
            None => rows.iter().rposition(|row| matches!(row.content, Content::Remark(_))),
        };
        if let Some(row) = row {
            let lead = if notes[row].is_empty() { "◀&nbsp;" } else { ", " };
            notes[row] += &format!("{lead}{mark}");
        }
    }
    notes
}
