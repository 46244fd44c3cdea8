//! All the small runs of a system.

use counter_system::{EdgeId, Repeat, Run, Segment, StateId, System, Trace};

/// Every run that is a row and then a loop, with at most so many steps in all.
pub fn lassos(system: &System, steps: usize) -> Vec<Run> {
    schemas(system, steps, &[])
}

/// Every run with at most so many written steps and at most one inner loop, whose count is one of
/// `counts`.
pub fn schemas(system: &System, steps: usize, counts: &[usize]) -> Vec<Run> {
    let mut runs = Vec::new();
    for (start, first) in system.starts().iter().enumerate() {
        for path in paths(system, first.state, steps) {
            let is_cycle = |from: usize, to: usize| {
                system.edge(path[from]).source == system.edge(path[to - 1]).target
            };
            let mut add = |parts: &[(usize, Repeat)]| {
                let starts = [0].into_iter().chain(parts.iter().map(|part| part.0));
                let segments = starts.zip(parts).map(|(from, (to, repeat))| {
                    Segment::new(path[from..*to].to_vec(), repeat.clone())
                });
                let run = Run::new(start, segments.filter(|it| !it.steps.is_empty()).collect());
                runs.extend(Trace::new(system, &run).is_ok().then_some(run));
            };
            for last in (0..path.len()).filter(|&last| is_cycle(last, path.len())) {
                let ending = [(last, Repeat::ONCE), (path.len(), Repeat::Forever)];
                add(&ending);
                let inner = (1..=last).flat_map(|to| (0..to).map(move |from| (from, to)));
                for (from, to) in inner.filter(|&(from, to)| is_cycle(from, to)) {
                    for &count in counts {
                        add(&[
                            [(from, Repeat::ONCE), (to, Repeat::Times(count.into()))],
                            ending.clone(),
                        ]
                        .concat());
                    }
                }
            }
        }
    }
    runs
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
