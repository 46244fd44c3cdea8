//! What an edge, or some edges in a row, do to one counter.

use cltl_syntax::Int;
use counter_system::{Affine, CounterId};

/// The encodings treat the first two kinds apart, as they read no other counter and so cost less.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Update<V = CounterId> {
    Add(Int),
    Reset(Int),
    /// A general assignment: any other linear term in the old values.
    Assign(Affine<V>),
}

impl<V: Clone + Ord> Update<V> {
    /// The update that sets `variable` to `term`; `None` if that leaves it as it is.
    pub(crate) fn new(variable: &V, term: Affine<V>) -> Option<Self> {
        match (term.as_increment_of(variable), term.as_constant()) {
            (Some(amount), _) => (!amount.is_zero()).then(|| Self::Add(amount.clone())),
            (_, Some(value)) => Some(Self::Reset(value.clone())),
            (None, None) => Some(Self::Assign(term)),
        }
    }

    /// The new value of `variable`, as a term in the old values.
    pub(crate) fn term(&self, variable: V) -> Affine<V> {
        match self {
            Self::Add(amount) => Affine::increment(variable, amount.clone()),
            Self::Reset(value) => value.clone().into(),
            Self::Assign(term) => term.clone(),
        }
    }

    /// The variables that it reads, if it is a general assignment.
    pub(crate) fn sources(&self) -> impl Iterator<Item = &V> {
        let terms = if let Self::Assign(term) = self { term.terms() } else { &[] };
        terms.iter().map(|(_, source)| source)
    }
}
