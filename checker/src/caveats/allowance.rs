//! The time that the caveats of one batch may take, all together.

use std::time::Duration;

use crate::shares;

#[derive(Debug, Default)]
pub(super) struct Allowance {
    earned: Duration,
    spent: Duration,
}

impl Allowance {
    pub(super) fn earn(&mut self, proof_time: Duration) {
        self.earned += proof_time / shares::time::CAVEAT_DIVISOR;
    }

    pub(super) fn spend(&mut self, time: Duration) {
        self.spent += time;
    }

    pub(super) fn for_premises(&self) -> Duration {
        (shares::time::PREMISES + self.earned).saturating_sub(self.spent)
    }

    pub(super) fn for_subformulas(&self) -> Duration {
        (shares::time::SUBFORMULAS + self.earned).saturating_sub(self.spent)
    }
}
