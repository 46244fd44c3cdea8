//! What the checker has said of one property.

use std::time::Duration;

use flatmc_checker::{Bound, Evidence, Failure, Outcome, Proof, Verdict, Witness};

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "there is one at a time")]
pub(crate) enum Answer {
    Check(Outcome),
    /// It can have both a proof and a witness.
    Bound(Bound),
}

impl Answer {
    pub(crate) fn verdict(&self) -> Verdict {
        match self {
            Self::Check(Outcome { verdict, .. }) | Self::Bound(Bound { verdict, .. }) => *verdict,
        }
    }

    pub(crate) fn elapsed(&self) -> Duration {
        match self {
            Self::Check(Outcome { elapsed, .. }) | Self::Bound(Bound { elapsed, .. }) => *elapsed,
        }
    }

    pub(crate) fn failures(&self) -> &[Failure] {
        match self {
            Self::Check(Outcome { failures, .. }) | Self::Bound(Bound { failures, .. }) => failures,
        }
    }

    pub(crate) fn witness(&self) -> Option<&Witness> {
        match self {
            Self::Check(Outcome { evidence: Evidence::Witness(witness), .. }) => Some(witness),
            Self::Check(_) => None,
            Self::Bound(bound) => bound.witness.as_ref(),
        }
    }

    pub(crate) fn proof(&self) -> Option<&Proof> {
        match self {
            Self::Check(Outcome { evidence: Evidence::Proof(proof), .. }) => Some(proof),
            Self::Check(_) => None,
            Self::Bound(bound) => bound.proof.as_ref(),
        }
    }
}
