//! What an edge asks of the counters.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use cltl_syntax::{Constraint, Int};

use crate::{Condition, CounterId};

/// A [`Condition`] on the counters, which is cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Guard {
    /// `None` holds always. Most guards do, and this way they take no memory.
    tree: Option<Arc<Tree>>,
}

#[derive(Debug)]
struct Tree {
    condition: Condition,
    /// The same condition multiplied out, once that has been asked for.
    alternatives: OnceLock<Box<[Vec<Constraint<CounterId>>]>>,
}

impl PartialEq for Tree {
    fn eq(&self, other: &Self) -> bool {
        self.condition == other.condition
    }
}

impl Eq for Tree {}

impl Hash for Tree {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.condition.hash(state);
    }
}

impl From<Condition> for Guard {
    fn from(condition: Condition) -> Self {
        match condition.as_constant() {
            Some(true) => Self::ALWAYS,
            _ => Self { tree: Some(Arc::new(Tree { condition, alternatives: OnceLock::new() })) },
        }
    }
}

impl Guard {
    /// The guard that always holds.
    pub const ALWAYS: Self = Self { tree: None };

    /// The guard that holds where all constraints of some alternative hold.
    pub fn any(alternatives: impl IntoIterator<Item = Vec<Constraint<CounterId>>>) -> Self {
        let conjunction = |all: Vec<_>| Condition::all(all.into_iter().map(Condition::from));
        Condition::any(alternatives.into_iter().map(conjunction)).into()
    }

    /// The guard as a tree.
    pub fn condition(&self) -> &Condition {
        static TRUE: Condition = Condition::TRUE;
        self.tree.as_ref().map_or(&TRUE, |tree| &tree.condition)
    }

    /// The guard multiplied out: alternatives, each a conjunction of constraints. There is none if it
    /// plainly never holds. They can be exponentially larger than its [`condition`](Self::condition).
    pub fn alternatives(&self) -> &[Vec<Constraint<CounterId>>] {
        const ALWAYS: &[Vec<Constraint<CounterId>>] = &[Vec::new()];
        let Some(tree) = &self.tree else { return ALWAYS };
        tree.alternatives.get_or_init(|| {
            let cases = tree.condition.cases(usize::MAX);
            cases.iter().map(|case| case.constraints().to_vec()).collect()
        })
    }

    /// Whether the guard holds of `values`, which are indexed by counter.
    pub fn holds(&self, values: &[Int]) -> bool {
        self.condition().holds(|counter| &values[counter.index()])
    }

    /// The counters that the guard reads, with repeats.
    pub fn counters(&self) -> impl Iterator<Item = CounterId> {
        self.condition().leaves().flat_map(|constraint| &constraint.terms).map(|term| term.1)
    }
}
