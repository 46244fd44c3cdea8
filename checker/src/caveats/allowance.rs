//! The time that the caveats of one batch may take, all together.

use std::time::Duration;

/// What a batch has to begin with. Premises have more, so the other questions cannot starve them.
const FOR_PREMISES: Duration = Duration::from_millis(4);
const FOR_SUBFORMULAS: Duration = Duration::from_micros(1500);
/// Each proof adds this fraction of its own time.
const PROOF_TIME_DIVISOR: u32 = 50;

#[derive(Debug, Default)]
pub(super) struct Allowance {
    earned: Duration,
    spent: Duration,
}

impl Allowance {
    pub(super) fn earn(&mut self, proof_time: Duration) {
        self.earned += proof_time / PROOF_TIME_DIVISOR;
    }

    pub(super) fn spend(&mut self, time: Duration) {
        self.spent += time;
    }

    pub(super) fn for_premises(&self) -> Duration {
        (FOR_PREMISES + self.earned).saturating_sub(self.spent)
    }

    pub(super) fn for_subformulas(&self) -> Duration {
        (FOR_SUBFORMULAS + self.earned).saturating_sub(self.spent)
    }
}
