//! A result as HTML, for a notebook or a page of its own. It has no script and loads nothing.
//!
//! `table` sets the same rows as the text has. `axis` chooses the positions that a plot has room for,
//! `series` works out the values there, and `plot` draws them. All that a user wrote passes through
//! [`escaped`].

mod axis;
mod plot;
mod series;
mod table;

use cltl_syntax::Int;
use flatmc_checker::Verdict;

use super::explanation;
use super::outcome::{reasons, tone, witness_view};
use super::view::WitnessView;
use crate::Report;
use crate::text::{Tone, counted, excerpt, printable};

const STYLE: &str = concat!("<style>\n", include_str!("style.css"), "</style>\n");

const PAGE_HEADER: &str = r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>flatmc results</title>
<style>
body { max-width: 900px; margin: 24px auto; padding: 0 16px; }
.flatmc + .flatmc { border-top: 1px solid #8884; margin-top: 20px; padding-top: 20px; }
</style>
"#;

/// One self-contained page with some results, each as [`Report::to_html`] gives it.
pub fn html_page(results: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut page = format!("{PAGE_HEADER}{STYLE}</head>\n<body>\n");
    for result in results {
        let result = result.as_ref();
        page += result.strip_prefix(STYLE).unwrap_or(result);
    }
    page + "</body>\n</html>\n"
}

pub(crate) fn report(report: &Report) -> String {
    // Without the last two classes, a notebook sets what stands between dollar signs as mathematics.
    let mut html = format!("{STYLE}<div class=\"flatmc tex2jax_ignore mathjax_ignore\">\n");
    html += &heading(report);
    html += &warnings(report);
    if let Some(grounds) = report.grounds().filter(|grounds| !grounds.is_empty()) {
        html += &folded("what the proof rests on", &preformatted("", &grounds));
    }
    let property = report.witnessed_property();
    if let Some(view) = witness_view(report, &property) {
        let tone = if report.verdict() == Verdict::Found { "good" } else { "bad" };
        html += &format!("<div class=\"{tone}\">\n{}</div>\n", witness(&view));
    }
    html + "</div>\n"
}

fn heading(report: &Report) -> String {
    let (property, verdict) = (report.property(), report.verdict());
    let class = match tone(verdict) {
        Tone::Good => "good",
        Tone::Bad => "bad",
        _ => "doubtful",
    };
    let mut html = format!("<p><b class=\"verdict {class}\">{verdict}</b> ");
    if report.is_labelled {
        html += &format!("<b>{}:</b> ", escaped(&excerpt(property.name())));
    }
    html += &format!("<code>{}</code></p>\n", escaped(&excerpt(property.text())));
    for line in property.description().map(excerpt).into_iter().chain(reasons(report)) {
        html += &format!("<p>{}</p>\n", escaped(&line));
    }
    html
}

/// Those that make the verdict worthless are in plain sight.
fn warnings(report: &Report) -> String {
    let (mut alarms, mut others, mut count) = (String::new(), String::new(), 0);
    for warning in report.warnings() {
        if warning.is_alarm() {
            alarms += &preformatted("alarm", &format!("WARNING: {}", warning.message()));
        } else {
            others += &preformatted("", &format!("warning: {}", warning.message()));
            count += 1;
        }
    }
    if count == 0 { alarms } else { alarms + &folded(&counted(count, "warning"), &others) }
}

fn witness(view: &WitnessView<'_>) -> String {
    let mut html = String::new();
    let parameters = view.parameters();
    if !parameters.is_empty() {
        html += &format!("<p>parameters: <code>{}</code></p>\n", escaped(&parameters));
    }
    let marks = decisive_positions(view);
    html += &plot::figure(view, &marks);
    html += &table::steps(view, &marks);
    html += "<ul>\n";
    for line in explanation::lines(view, &view.findings) {
        html += &format!("<li>{}</li>\n", escaped(&line));
    }
    html + "</ul>\n"
}

/// The positions that the explanation names, in order.
fn decisive_positions(view: &WitnessView<'_>) -> Vec<Int> {
    let mut positions = Vec::new();
    for finding in &view.findings {
        positions.push(finding.position.clone());
        positions.extend(finding.scope.as_ref().map(|scope| scope.end.clone()));
    }
    positions.sort_unstable();
    positions.dedup();
    positions
}

fn folded(summary: &str, html: &str) -> String {
    format!("<details><summary>{summary}</summary>\n{html}</details>\n")
}

fn preformatted(class: &str, text: &str) -> String {
    let lines: Vec<_> = text.lines().map(escaped).collect();
    format!("<pre class=\"{class}\">{}</pre>\n", lines.join("\n"))
}

/// One line of text, safe in an element and in a quoted attribute.
fn escaped(text: &str) -> String {
    let mut html = String::new();
    for character in printable(text).chars() {
        match character {
            '&' => html += "&amp;",
            '<' => html += "&lt;",
            '>' => html += "&gt;",
            '"' => html += "&quot;",
            '\'' => html += "&#39;",
            '\u{a0}' => html.push(' '),
            _ => html.push(character),
        }
    }
    html
}
