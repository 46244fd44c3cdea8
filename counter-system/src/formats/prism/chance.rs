//! Whether an infinite run needs bad luck for ever.
//!
//! The checker treats a probabilistic branch as a free choice. A run whose last loop keeps missing a
//! branch is then possible, but in the model with its probabilities it has probability 0.

use rustc_hash::FxHashSet;

use super::model::Transition;
use crate::{EdgeId, Run, System, Trace};

/// The guards that are tried at most. The answer is only worth a note.
const MOST_GUARDS: usize = 2_000_000;

impl System {
    /// An edge that chance could pick at some position in the first round of the last loop of `run`,
    /// and that leads where the loop never goes from there. `None` if none is found, or if the
    /// system is no [PRISM model](Self::prism).
    pub fn missed_chance(&self, run: &Run) -> Option<EdgeId> {
        let model = self.prism().filter(|_| !run.is_finite())?;
        let (trace, last) = (Trace::new(self, run).ok()?, run.segments.last()?);
        let mut steps = Vec::new();
        for (step, position) in last.steps.iter().zip(last.first_positions(&run.prefix_length())) {
            steps.push((step.edge, trace.values_at(&position), trace.values_at(&(position + 1))));
        }
        let taken: FxHashSet<_> = steps.iter().map(|(_, before, after)| (before, after)).collect();
        // In a Markov chain, chance also picks among the commands.
        let is_chain = matches!(model.model_type(), Some("dtmc" | "ctmc"));
        for (edge, before, _) in steps.iter().take(1 + MOST_GUARDS / self.edges.len()) {
            let own = model.transition(*edge)?;
            for (other, transition) in self.edge_ids().zip(&model.transitions) {
                let action = self.action(self.edge(other).action);
                if (is_chain || have_commands_in_common(own, transition))
                    && action.when().holds(before)
                {
                    let mut after = before.clone();
                    if action.fire(&mut after) && !taken.contains(&(before, &after)) {
                        return Some(other);
                    }
                }
            }
        }
        None
    }
}

/// Whether the same modules move on both, each with a command that it may have on both.
fn have_commands_in_common(first: &Transition, second: &Transition) -> bool {
    let mut pairs = first.participants.iter().zip(&second.participants);
    first.action == second.action
        && pairs.all(|(first, second)| {
            let is_shared = |command| second.branches.iter().any(|other| other.command == command);
            first.module == second.module && first.branches.iter().any(|own| is_shared(own.command))
        })
}
