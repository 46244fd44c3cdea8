//! Walking on after a witness, for one that is easier to read.

use std::sync::Arc;

use flatmc_backends::Cancel;

use super::Walker;
use crate::engine::Report;
use crate::evidence::Witness;

/// A witness of so many written steps is easy enough.
const FEW_STEPS: usize = 10;
/// The work on a simpler one, in steps: a few milliseconds.
const MOST_WORK: usize = 30_000;
const WORK_OF_A_GUESS: usize = 3_000;

impl Walker {
    /// Shrinking leaves out steps, but cannot take another way through the control graph. So further
    /// walks are made, none longer than the best so far.
    pub(super) fn simplest(&mut self, mut best: Box<Witness>, stop: &Cancel) -> Box<Witness> {
        let (task, machine) = (Arc::clone(&self.task), Arc::clone(&self.machine));
        let mut length = best.run().written_steps();
        let mut work = if machine.model.system.states().len() > 1 { 0 } else { MOST_WORK };
        self.budget.renew(stop);
        self.steps_left = 0;
        while length > FEW_STEPS && work < MOST_WORK {
            work += 1;
            if self.steps_left == 0 || self.path.steps.len() >= length {
                work += self.now.values().len();
                let Ok(()) = self.restart(&machine) else { break };
                continue;
            }
            self.steps_left -= 1;
            let Ok(guess) = self.advance(&machine) else { break };
            let Some(guess) = guess.filter(|it| it.is_flat()) else { continue };
            work += WORK_OF_A_GUESS;
            if let Some(Report::Witness(found)) =
                task.offer(&task.reduced.simplified, guess, None, stop)
                && found.run().written_steps() < length
            {
                (length, best) = (found.run().written_steps(), found);
            }
        }
        best
    }
}
