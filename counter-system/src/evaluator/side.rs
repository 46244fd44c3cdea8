//! The two truths that bound a truth value which is not known exactly.

/// Which of its two truths a subformula is asked for. On a flat, infinite run they are the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    /// It holds however the run goes on.
    Surely,
    /// It is not known to fail.
    Possibly,
}

impl Side {
    /// The truth of an atom about which nothing is known.
    pub(super) fn of_unknown(self) -> bool {
        self == Self::Possibly
    }

    /// The side to ask of an operand whose truth counts against the whole.
    pub(super) fn opposite_if(self, negated: bool) -> Self {
        if negated == self.of_unknown() { Self::Surely } else { Self::Possibly }
    }
}
