//! Doing without the inner loops of a witness where that is easy.

use cltl_syntax::Int;
use counter_system::{Repeat, Run, Segment};

/// Inner loops are written out if that adds no more steps than this.
const MOST_ADDED_STEPS: usize = 64;

/// A witness with as few inner loops as some quick guesses give. `run` is a folded one.
pub(super) fn flattest(mut run: Run, is_witness: impl Fn(&Run) -> bool) -> Run {
    while let Some(flatter) = with_fewer_inner_loops(&run).into_iter().find(&is_witness) {
        run = flatter;
    }
    run.flattened(MOST_ADDED_STEPS).unwrap_or(run)
}

fn with_fewer_inner_loops(run: &Run) -> Vec<Run> {
    let mut guesses = Vec::new();
    for (index, segment) in run.segments.iter().enumerate().filter(|it| !it.1.inner.is_empty()) {
        let (before, after) = (&run.segments[..index], &run.segments[index + 1..]);
        for dropped in 0..segment.inner.len() {
            let mut simpler = segment.clone();
            simpler.inner.remove(dropped);
            guesses.push([before, &[simpler], after].concat());
        }
        if segment.repeat == Repeat::Forever {
            guesses.extend(flat_endings(segment).into_iter().map(|it| [before, &it].concat()));
        }
    }
    let inner_loops = |all: &[Segment]| all.iter().map(|it| it.inner.len()).sum::<usize>();
    guesses.retain(|it| inner_loops(it) < inner_loops(&run.segments));
    guesses.into_iter().map(|segments| run.with_segments(segments)).collect()
}

/// Perhaps the inner loops of a last loop are needed once only. Then a run can take its first round,
/// and go on with each inner loop taken once, or stay in one of them.
fn flat_endings(last: &Segment) -> Vec<Vec<Segment>> {
    let parts = last.parts();
    let mut endings =
        vec![[&parts[..], &[Segment::new(last.steps.clone(), Repeat::Forever)]].concat()];
    for (index, part) in parts.iter().enumerate() {
        if part.repeat.times().is_some_and(|count| *count > Int::ONE) {
            let mut stays = part.clone();
            stays.repeat = Repeat::Forever;
            endings.push([&parts[..index], std::slice::from_ref(&stays)].concat());
            endings.push([&parts[..], &parts[..index], &[stays]].concat());
        }
    }
    endings
}
