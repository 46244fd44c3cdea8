//! What a transition of the automaton asks of one balance, and does to it.
//!
//! The *level* is the balance if its until must hold, and the negative if it must fail; so a higher
//! level is always better. A test that the level is low enough is read as a cap on it. That only
//! admits more runs, and makes every effect monotone. Nor does it lose anything: the automaton has
//! such a test only to keep the worse of two scopes, which is what the cap does.

use cltl_syntax::Int;

use crate::product::automaton::Balance;
use crate::product::rule::{self, Rule};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    At(Int),
    /// As high as one likes.
    Unbounded,
}

impl Level {
    pub(super) const ZERO: Self = Self::At(Int::ZERO);

    pub(super) fn finite(&self) -> Option<&Int> {
        match self {
            Self::At(value) => Some(value),
            Self::Unbounded => None,
        }
    }

    pub(super) fn reaches(&self, need: &Need) -> bool {
        self.finite().zip(need.as_ref()).is_none_or(|(value, least)| value >= least)
    }

    /// Backwards, the level is the negative of the need; so there too a higher one is better.
    pub(super) fn of_need(need: &Need) -> Self {
        need.as_ref().map_or(Self::Unbounded, |least| Self::At(-least))
    }
}

/// The least level that will do; `None` if any will.
pub(super) type Need = Option<Int>;

#[derive(Clone, Debug)]
pub(super) enum Update {
    Add(Int),
    Restart(Level),
}

/// The cap applies first, then the test, then the update.
#[derive(Clone, Debug)]
pub(super) struct Effect {
    pub(super) cap: Level,
    pub(super) least: Need,
    pub(super) update: Update,
}

impl Effect {
    /// `rule` is that of a transition of the automaton. A test of the until's bound asks for `excess`
    /// more than it says.
    pub(super) fn of(rule: &Rule, balance: &Balance, excess: &Int) -> Self {
        let sign = if balance.until.is_negated() { Int::NEG_ONE } else { Int::ONE };
        let update = match rule.update(balance.variable) {
            None => Update::Add(Int::ZERO),
            Some(rule::Update::Add(amount)) => Update::Add(amount * &sign),
            Some(rule::Update::Reset(value)) => Update::Restart(Level::At(value * &sign)),
            Some(rule::Update::Assign(_)) => unreachable!("a balance is only added to or reset"),
        };
        let mut effect = Self { cap: Level::Unbounded, least: None, update };
        for test in rule.constraints() {
            match &test.terms[..] {
                [(_, variable)] if *variable != balance.variable => {}
                [(factor, _)] if *factor == sign => {
                    let is_bound = test.bound == border(balance);
                    effect.least = effect.least.max(Some(if is_bound {
                        &test.bound + excess
                    } else {
                        test.bound.clone()
                    }))
                }
                _ => effect.cap = effect.cap.min(Level::At(-&test.bound)),
            }
        }
        effect
    }

    /// `None` if the level is too low.
    pub(super) fn after(&self, before: &Level) -> Option<Level> {
        let capped = before.min(&self.cap);
        capped.reaches(&self.least).then(|| match (&self.update, capped) {
            (Update::Restart(level), _) => level.clone(),
            (Update::Add(gain), Level::At(value)) => Level::At(value + gain),
            (Update::Add(_), Level::Unbounded) => Level::Unbounded,
        })
    }

    /// What is needed before it to have `need` after it, provided that some level gives that.
    pub(super) fn need_before(&self, need: &Need) -> Need {
        let passed_on = need.as_ref().zip(self.gain()).map(|(least, gain)| least - gain);
        passed_on.max(self.least.clone())
    }

    /// `None` for a restart.
    pub(super) fn gain(&self) -> Option<&Int> {
        match &self.update {
            Update::Add(gain) => Some(gain),
            Update::Restart(_) => None,
        }
    }

    /// If it can *forget* the level before it, by a restart or at its cap, what that takes.
    pub(super) fn need_to_forget(&self) -> Option<Need> {
        match self.update {
            Update::Restart(_) => Some(self.least.clone()),
            Update::Add(_) => self.cap.finite().cloned().map(Some),
        }
    }

    pub(super) fn forgets(&self, before: &Level) -> bool {
        self.need_to_forget().is_some_and(|need| before.reaches(&need))
    }

    /// The effect on the negative of the need, from the target to the source. It is exact if some
    /// level passes this effect.
    pub(super) fn backwards(&self) -> Self {
        match &self.update {
            Update::Add(gain) => Self {
                cap: Level::of_need(&self.least.as_ref().map(|least| least + gain)),
                least: self.cap.finite().map(|cap| -(cap + gain)),
                update: self.update.clone(),
            },
            Update::Restart(level) => Self {
                cap: Level::Unbounded,
                least: level.finite().map(|value| -value),
                update: Update::Restart(Level::of_need(&self.least)),
            },
        }
    }

    pub(super) fn without_test(&self) -> Self {
        Self { least: None, ..self.clone() }
    }
}

/// The least level that is on the favourable side of the until's bound.
pub(super) fn border(Balance { until, counting, .. }: &Balance) -> Int {
    if until.is_negated() { 1 - &counting.bound } else { counting.bound.clone() }
}
