//! What a plot shows: the counts that decide the formula, and the counters that matter.

use cltl_syntax::Int;
use counter_system::CounterId;

use crate::render::view::WitnessView;
use crate::text::{WIDTH, start_of};

const MOST_COUNTS: usize = 3;
const MOST_COUNTERS: usize = 8;

pub(super) struct Series {
    pub(super) name: String,
    pub(super) subject: Subject,
    /// One for each position that is drawn.
    pub(super) values: Vec<Option<Int>>,
}

pub(super) enum Subject {
    Counter(CounterId),
    /// With the constant that it is compared with.
    Count(Int),
}

/// Each count is shown over its scope, or from its start on if no scope ends.
pub(super) fn counts(view: &WitnessView<'_>, positions: &[Int]) -> Vec<Series> {
    let mut all = Vec::new();
    for finding in &view.findings {
        let Some(counting) = view.formula.nodes()[finding.node.index()].counting() else {
            continue;
        };
        let mut values = view.trace.counts(view.formula, finding, positions);
        if let Some(scope) = &finding.scope {
            values[positions.partition_point(|position| *position <= scope.end)..].fill(None);
        }
        if values.iter().any(Option::is_some) {
            let term = start_of(view.formula.display_term(counting), WIDTH);
            let name = format!("count of {term}, from position {}", finding.position);
            let subject = Subject::Count(counting.comparison().bound.clone());
            all.push(Series { name, subject, values });
        }
        if all.len() == MOST_COUNTS {
            break;
        }
    }
    all
}

/// The counters that the formula reads and then the others that change, and how many of those there
/// is no room for.
pub(super) fn counters(view: &WitnessView<'_>, positions: &[Int]) -> (Vec<Series>, usize) {
    let (system, trace) = (view.system, &view.trace);
    let first = trace.values_at(&Int::ZERO);
    let mut changes = vec![false; first.len()];
    for position in positions {
        for (index, value) in trace.values_at(position).iter().enumerate() {
            changes[index] |= *value != first[index];
        }
    }
    let read = system.compared_counters(&system.resolve(view.formula).normal_form());
    let is_read = |counter: &CounterId| read.contains(counter);
    let mut chosen: Vec<_> = system.counters().collect();
    chosen.retain(|counter| changes[counter.index()] || is_read(counter));
    chosen.sort_by_key(|counter| (!changes[counter.index()], !is_read(counter)));
    let left_out = chosen.len().saturating_sub(MOST_COUNTERS);
    chosen.truncate(MOST_COUNTERS);

    let mut all = Vec::new();
    for &counter in &chosen {
        let name = start_of(system.counter_name(counter), WIDTH);
        all.push(Series { name, subject: Subject::Counter(counter), values: Vec::new() });
    }
    for position in positions {
        let values = trace.values_at(position);
        for (series, counter) in all.iter_mut().zip(&chosen) {
            series.values.push(Some(values[counter.index()].clone()));
        }
    }
    (all, left_out)
}
