//! Typed indices into the tables of one system.

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);

        impl $name {
            pub(crate) fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// The number of the item among its kind, counted from 0.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// A control state.
    StateId,
    /// An edge between states.
    EdgeId,
    /// A counter.
    CounterId,
    /// An atomic proposition.
    PropId,
    /// A set of propositions; states with the same propositions share one.
    LabelId,
    /// Updates and guards; edges with the same ones share one.
    ActionId,
}
