//! The same states and counters, with only some of the edges.

use std::sync::Arc;

use counter_system::{Action, EdgeId, Repeat, Run, SystemBuilder};

use super::View;
use super::view::WayBack;

/// For each edge of a subsystem, the original; `None` for a deadlock loop that stands for none.
#[derive(Debug)]
struct Originals(Vec<Option<EdgeId>>);

/// The view with each edge doing `action`, and without those for which that is `None`.
pub(super) fn subsystem(view: &View, action: impl Fn(EdgeId) -> Option<Action>) -> View {
    build(view, action, true)
}

/// The same, for a subsystem that can be blocked where the original goes on. Its witnesses must all
/// be settled before they block: they are cut off there.
pub(super) fn subsystem_that_blocks_sooner(
    view: &View,
    action: impl Fn(EdgeId) -> Option<Action>,
) -> View {
    build(view, action, false)
}

fn build(view: &View, action: impl Fn(EdgeId) -> Option<Action>, blocks_alike: bool) -> View {
    let system = &view.system;
    let (mut builder, mut originals) = (SystemBuilder::with_names_of(system), Vec::new());
    for state in system.states() {
        builder.state(system.state_name(state), system.props(state).iter().copied());
    }
    for start in system.starts() {
        builder.start_with_parameters(
            start.state,
            start.parameters.clone(),
            system.action(start.action).clone(),
        );
    }
    for (id, edge) in
        system.edge_ids().map(|it| (it, system.edge(it))).filter(|it| !it.1.is_deadlock())
    {
        if let Some(action) = action(id) {
            builder.labelled_edge(
                edge.source,
                edge.target,
                action,
                system.edge_props(id).iter().copied(),
            );
            originals.push(Some(id));
        }
    }
    let mut part = builder.build();
    if system.stutters_when_blocked() {
        part = part.with_stutter_all();
        let loops = part.edge_ids().skip(originals.len());
        originals.extend(
            loops.map(|it| system.deadlock_loop(part.edge(it).source).filter(|_| blocks_alike)),
        );
    }
    view.on(part, Arc::new(Originals(originals)))
}

impl WayBack for Originals {
    fn lift(&self, run: Run) -> Option<Run> {
        let mut segments = Vec::new();
        for mut segment in run.segments.iter().cloned() {
            let blocked = segment.steps.iter().position(|it| self.0[it.edge.index()].is_none());
            if let Some(length) = blocked {
                segment.steps.truncate(length);
                segment.inner.retain(|it| it.to <= length);
                segment.repeat = Repeat::ONCE;
            }
            for step in &mut segment.steps {
                step.edge = self.0[step.edge.index()]?;
            }
            segments.extend((!segment.steps.is_empty()).then_some(segment));
            if blocked.is_some() {
                break;
            }
        }
        Some(run.with_segments(segments))
    }
}
