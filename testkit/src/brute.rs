//! All the small runs of a system.

use cltl_syntax::{Formula, Int};
use counter_system::{CounterId, EdgeId, Repeat, Run, Segment, Start, StateId, System, Trace};

use crate::{Problem, Word};

/// Of the values of a start's parameters, so many are tried.
const MOST_VALUATIONS: usize = 6;

/// The fewest positions, up to `most`, with which the naive evaluator writes out a witness that is a
/// lasso of at most four steps. From there on its rounds are alike, so a schema needs no more.
pub fn least_small_witness(problem: &Problem, most: usize) -> Option<usize> {
    let Problem { system, formula, .. } = problem;
    let mut lengths = Vec::new();
    for run in lassos(system, 4) {
        let Some(word) = Word::unroll(system, &run, formula) else { continue };
        if word.positions.len() <= most && word.satisfies() {
            lengths.push(word.positions.len());
        }
    }
    lengths.into_iter().min()
}

/// Every run that is a row and then a loop, with at most so many steps in all.
pub fn lassos(system: &System, steps: usize) -> Vec<Run> {
    schemas(system, steps, &[])
}

/// Every run with at most so many written steps and at most one inner loop, whose count is one of
/// `counts`; for a few small values of the parameters. A run whose last loop never moves linearly is
/// left out, as the evaluator cannot tell whether it is one.
pub fn schemas(system: &System, steps: usize, counts: &[usize]) -> Vec<Run> {
    let anything: Formula = "true".parse().expect("it is a formula");
    // The exact evaluator tries long before it gives up on a loop, and the naive one does not.
    let is_run = |run: &Run| {
        (!system.has_general_assignments() || Word::unroll(system, run, &anything).is_some())
            && Trace::new(system, run).is_ok()
    };
    let mut runs = Vec::new();
    for (start, first) in system.starts().iter().enumerate() {
        for parameters in valuations(system, first) {
            let beginning = Run::new(start, Vec::new()).with_parameters(parameters);
            for path in paths(system, first.state, steps) {
                let all =
                    cuts(system, &path, counts).into_iter().map(|it| beginning.with_segments(it));
                runs.extend(all.filter(is_run));
            }
        }
    }
    runs
}

fn valuations(system: &System, start: &Start) -> Vec<Vec<(CounterId, Int)>> {
    let mut all = vec![Vec::new()];
    for &parameter in &start.parameters {
        let extend = |known: &Vec<_>| {
            [0, 1, 2, -1, 4].map(|it| [&known[..], &[(parameter, it.into())]].concat())
        };
        all = all.iter().flat_map(extend).collect();
    }
    all.retain(|it| system.first_values_with(start, it).is_some());
    let stride = all.len().div_ceil(MOST_VALUATIONS).max(1);
    all.into_iter().step_by(stride).collect()
}

/// The ways to read a path as rows and loops.
fn cuts(system: &System, path: &[EdgeId], counts: &[usize]) -> Vec<Vec<Segment>> {
    let is_cycle =
        |from: usize, to: usize| system.edge(path[from]).source == system.edge(path[to - 1]).target;
    let segments = |parts: &[(usize, Repeat)]| {
        let starts = [0].into_iter().chain(parts.iter().map(|part| part.0));
        let segments = starts
            .zip(parts)
            .map(|(from, (to, repeat))| Segment::new(path[from..*to].to_vec(), repeat.clone()));
        segments.filter(|it| !it.steps.is_empty()).collect()
    };
    let mut all = Vec::new();
    for last in (0..path.len()).filter(|&last| is_cycle(last, path.len())) {
        let ending = [(last, Repeat::ONCE), (path.len(), Repeat::Forever)];
        all.push(segments(&ending));
        let inner = (1..=last).flat_map(|to| (0..to).map(move |from| (from, to)));
        for (from, to) in inner.filter(|&(from, to)| is_cycle(from, to)) {
            for &count in counts {
                all.push(segments(
                    &[[(from, Repeat::ONCE), (to, Repeat::Times(count.into()))], ending.clone()]
                        .concat(),
                ));
            }
        }
    }
    all
}

fn paths(system: &System, from: StateId, longest: usize) -> Vec<Vec<EdgeId>> {
    let mut all = Vec::new();
    for &edge in system.outgoing(from).iter().filter(|_| longest > 0) {
        all.push(vec![edge]);
        let onward = paths(system, system.edge(edge).target, longest - 1);
        all.extend(onward.into_iter().map(|rest| [vec![edge], rest].concat()));
    }
    all
}
