//! Random runs with loops inside loops.

use counter_system::{Repeat, Run, Segment, StateId, System};
use fastrand::Rng;

/// Loops inside one another, the outermost included.
const DEPTH: usize = 3;

/// A walk through the control graph in which cycles, and cycles around those, are repeated up to
/// `most` times. Guards may fail on it.
pub fn nested_run(rng: &mut Rng, system: &System, most: usize) -> Option<Run> {
    let start = rng.usize(..system.starts().len());
    let mut state = system.starts()[start].state;
    // Each part with its first state, and with the depth of its loops.
    let mut parts: Vec<(StateId, usize, Segment)> = Vec::new();
    for taken in 0..40 {
        let edge = *rng.choice(system.outgoing(state))?;
        parts.push((state, 0, Segment::new([edge], Repeat::ONCE)));
        state = system.edge(edge).target;
        let visits: Vec<_> = (0..parts.len()).filter(|&it| parts[it].0 == state).collect();
        let Some(begin) = rng.choice(visits).filter(|_| rng.u8(..3) > 0) else { continue };
        let depth = 1 + parts[begin..].iter().map(|it| it.1).max()?;
        if depth > DEPTH {
            continue;
        }
        let is_last = taken > 2 && rng.u8(..3) == 0;
        let repeat =
            if is_last { Repeat::Forever } else { Repeat::Times(rng.usize(1..=most).into()) };
        let cycle = Segment::of_parts(parts.drain(begin..).map(|it| it.2), repeat);
        parts.push((state, depth, cycle));
        if is_last {
            let run = Run::new(start, parts.into_iter().map(|it| it.2).collect());
            return (!run.is_flat()).then_some(run);
        }
    }
    None
}
