//! The ways to meet obligations at one position, and how they combine.

use cltl_syntax::{Int, Literal};

use super::obligation::Tracking;
use crate::budget::{Bounded, Budget, Halt};

/// More branches than this for one state make the automaton useless.
const MOST_BRANCHES: usize = 50_000;
/// A new branch is compared with so many others at most, or a long disjunction would be quadratic.
const MOST_COMPARED: usize = 128;

/// One thing that a branch needs or does.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Item {
    /// A condition whose truth the letter leaves open holds now.
    Test(Literal),
    /// The literal holds at the next position.
    Next(Literal),
    /// The until has not reached its goal.
    Postponed(Literal),
    /// The counted until begins here. It is replaced by what that takes.
    Begin(Literal),
    /// The until's balance is, or is not, at least `bound`.
    Balance { until: Literal, bound: Box<Int>, at_least: bool },
    /// The until stays open; its balance, or 0 if it restarts, grows by `weight`.
    Carry { until: Literal, tracking: Tracking, restart: bool, weight: Box<Int> },
}

#[derive(Clone, Debug, Default)]
pub(super) struct Branch {
    /// In order. A branch with fewer items is as good as one with more.
    pub(super) items: Vec<Item>,
    /// Tests of free propositions that nothing else can contradict any more.
    pub(super) choices: Vec<Literal>,
}

impl Branch {
    /// The branch that needs all of `items`, unless two of its tests contradict each other.
    pub(super) fn of(mut items: Vec<Item>, choices: Vec<Literal>) -> Option<Self> {
        items.sort();
        items.dedup();
        let clash = |pair: &[Item]| matches!(pair, [Item::Test(a), Item::Test(b)] if *a == !*b);
        (!items.windows(2).any(clash)).then_some(Self { items, choices })
    }

    /// A balance is then carried on in the same way by both, or by this one not at all.
    fn is_as_good_as(&self, other: &Self) -> bool {
        let mut theirs = other.items.iter();
        self.items.len() <= other.items.len()
            && self.items.iter().all(|item| theirs.find(|it| *it >= item) == Some(item))
    }
}

/// The single way that needs `items`.
pub(super) fn only(items: impl IntoIterator<Item = Item>) -> Vec<Branch> {
    Branch::of(items.into_iter().collect(), Vec::new()).into_iter().collect()
}

/// The ways to do both.
pub(super) fn both(left: &[Branch], right: &[Branch], budget: &Budget) -> Bounded<Vec<Branch>> {
    let mut all = Vec::new();
    for a in left {
        for b in right {
            budget.work(8 + a.items.len() + b.items.len())?;
            let (items, choices) =
                ([&a.items[..], &b.items].concat(), [&a.choices[..], &b.choices].concat());
            insert(&mut all, Branch::of(items, choices), budget)?;
        }
    }
    Ok(all)
}

/// Adds more ways, and drops those that another makes needless.
pub(super) fn insert(
    all: &mut Vec<Branch>,
    more: impl IntoIterator<Item = Branch>,
    budget: &Budget,
) -> Bounded<()> {
    for branch in more {
        let compared = all.len().min(MOST_COMPARED);
        budget.work(compared * (1 + branch.items.len() / 4))?;
        if !all[..compared].iter().any(|known| known.is_as_good_as(&branch)) {
            all.extract_if(..compared, |known| branch.is_as_good_as(known)).for_each(drop);
            all.push(branch);
        }
        if all.len() > MOST_BRANCHES || all.len() * all[0].items.len() > 80 * MOST_BRANCHES {
            return Err(Halt::Inapplicable);
        }
    }
    Ok(())
}
