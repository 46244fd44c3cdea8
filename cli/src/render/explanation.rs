//! Why a witness is one: its length, the scopes of its counts, and the positions that decide.

use cltl_syntax::{Counting, Formula, Node, quote_name};
use counter_system::{Finding, Trace};
use flatmc_checker::Witness;

use super::text::{counted, excerpt, unbroken};
use super::{Page, printable};

pub(super) fn write(page: &mut Page, witness: &Witness, formula: &Formula) {
    let (run, trace) = (witness.run(), witness.trace());
    let last = counted(run.segments.last().map_or(0, |it| it.steps.len()), "step");
    page.wrap(
        "  ",
        "    ",
        &format!(
            "length: {}, then a loop of {last} for ever",
            counted(run.prefix_length(), "step")
        ),
    );
    for finding in trace.explain(formula) {
        let subformula = excerpt(&formula.display(finding.node).to_string());
        let truth = if finding.holds { "holds" } else { "fails" };
        let detail = match &formula.nodes()[finding.node.index()] {
            Node::Comparison(comparison) => {
                values(witness, &trace, &finding, comparison.terms.iter().map(|it| &it.1))
            }
            Node::Eventually(_, goal) | Node::Until(_, _, goal) if finding.scope.is_none() => {
                format!(
                    ": from there, {} is never reached",
                    excerpt(&formula.display(*goal).to_string())
                )
            }
            Node::Eventually(Some(counting), _)
            | Node::Always(Some(counting), _)
            | Node::Until(_, Some(counting), _)
            | Node::Release(_, Some(counting), _)
            | Node::WeakUntil(_, Some(counting), _) => scope(formula, counting, &finding),
            _ => String::new(),
        };
        page.wrap(
            "  ",
            "    ",
            &format!("at position {}, {subformula} {truth}{detail}", finding.position),
        );
    }
}

fn values<'a>(
    witness: &Witness,
    trace: &Trace<'_>,
    finding: &Finding,
    names: impl Iterator<Item = &'a String>,
) -> String {
    let values = trace.values_at(&finding.position);
    let one = |name: &String| {
        Some(format!("{} = {}", quote_name(name), values[witness.system().counter(name)?.index()]))
    };
    let known: Vec<_> = names.filter_map(one).take(20).collect();
    if known.is_empty() { String::new() } else { format!(": {}", printable(&known.join(", "))) }
}

fn scope(formula: &Formula, counting: &Counting, finding: &Finding) -> String {
    let Some(scope) = &finding.scope else {
        return ": no scope that starts there ever ends".to_owned();
    };
    let term = excerpt(&formula.display_term(counting).to_string());
    let span = unbroken(&format!("from {} to {},", finding.position, scope.end));
    let sum = unbroken(&format!("comes to {}", scope.value));
    if finding.met {
        format!(": over the scope {span} {term} {sum}")
    } else {
        format!(": no scope meets the bound; over the nearest, {span} {term} {sum}")
    }
}
