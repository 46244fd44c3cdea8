//! Why a witness is one: its length, the scopes of its counts, and the positions that decide.

use cltl_syntax::{Counting, Formula, Node, NodeId};
use counter_system::Finding;

use super::view::WitnessView;
use crate::counters::in_order;
use crate::text::{LONGEST_EXCERPT, Page, WIDTH, counted, start_of, unbroken};

/// The formulas of nets are often generated, with many atoms that are long sums.
const MOST_FINDINGS_ON_A_NET: usize = 4;

pub(super) fn write(page: &mut Page, view: &WitnessView<'_>) {
    let findings = shown_findings(view);
    for line in lines(view, findings) {
        page.wrap("  ", "    ", &line);
    }
    if view.findings.len() > findings.len() {
        let more = view.findings.len() - findings.len();
        page.wrap("  ", "    ", &format!("… {more} more, which -v shows"));
    }
}

/// The length of the run, and a line for each of `findings`.
pub(super) fn lines(view: &WitnessView<'_>, findings: &[Finding]) -> Vec<String> {
    let run = view.run;
    let rest = match run.segments.last() {
        Some(last) if !run.is_finite() => {
            format!("a loop of {} for ever", counted(last.round_length(), "step"))
        }
        _ => "any way to go on".to_owned(),
    };
    let mut lines = vec![format!("length: {}, then {rest}", counted(run.prefix_length(), "step"))];
    lines.extend(findings.iter().map(|finding| headline(view, finding) + &detail(view, finding)));
    lines
}

/// Those that the text has room for.
pub(super) fn shown_findings<'v>(view: &'v WitnessView<'_>) -> &'v [Finding] {
    let most = if is_brief(view) { MOST_FINDINGS_ON_A_NET } else { usize::MAX };
    &view.findings[..most.min(view.findings.len())]
}

/// `at position 7, ack holds`.
pub(super) fn headline(view: &WitnessView<'_>, finding: &Finding) -> String {
    let truth = if finding.holds { "holds" } else { "fails" };
    format!("at position {}, {} {truth}", finding.position, subformula(view, finding.node))
}

fn is_brief(view: &WitnessView<'_>) -> bool {
    view.by_transitions && !view.whole
}

fn subformula(view: &WitnessView<'_>, node: NodeId) -> String {
    start_of(view.formula.display(node), if is_brief(view) { WIDTH } else { LONGEST_EXCERPT })
}

fn detail(view: &WitnessView<'_>, finding: &Finding) -> String {
    match &view.formula.nodes()[finding.node.index()] {
        // A label or a formula is explained by the variables that it reads.
        Node::Proposition(name)
            if name.name().and_then(|name| view.system.counter(name)).is_some() =>
        {
            String::new()
        }
        Node::Proposition(_) | Node::Comparison(_) if view.system.prism().is_some() => {
            let atom = view.system.resolve(&view.formula.subformula(finding.node));
            let read = view.system.compared_counters(&atom.normal_form());
            let values = view.valuation_at(&finding.position, read.into_iter());
            if values.is_empty() { values } else { format!(": {values}") }
        }
        Node::Comparison(comparison) => {
            let read = comparison.terms.iter().filter_map(|(_, name)| view.system.counter(name));
            let values = view.valuation_at(&finding.position, in_order(read).into_iter());
            if values.is_empty() { values } else { format!(": {values}") }
        }
        Node::Eventually(_, goal) | Node::Until(_, _, goal) if finding.scope.is_none() => {
            format!(": from there, {} is never reached", subformula(view, *goal))
        }
        Node::Eventually(Some(counting), _)
        | Node::Always(Some(counting), _)
        | Node::Until(_, Some(counting), _)
        | Node::Release(_, Some(counting), _)
        | Node::WeakUntil(_, Some(counting), _) => scope(view.formula, counting, finding),
        _ => String::new(),
    }
}

fn scope(formula: &Formula, counting: &Counting, finding: &Finding) -> String {
    let Some(scope) = &finding.scope else {
        return ": no scope that starts there ever ends".to_owned();
    };
    let term = start_of(formula.display_term(counting), LONGEST_EXCERPT);
    let span = unbroken(&format!("from {} to {},", finding.position, scope.end));
    let sum = unbroken(&format!("comes to {}", scope.value));
    if finding.met {
        format!(": over the scope {span} {term} {sum}")
    } else {
        format!(": no scope meets the bound; over the nearest, {span} {term} {sum}")
    }
}
