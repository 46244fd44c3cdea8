//! The tableau rules: from obligations to the branches that meet them under one letter.

use std::sync::Arc;

use cltl_syntax::{Core, Literal, NormalForm};
use rustc_hash::FxHashMap;

use super::alphabet::Alphabet;
use super::branch::{Branch, Item, both, insert, only};
use super::obligation::{Obligation, always};
use crate::budget::{Bounded, Budget};

/// What all expansions of one formula share.
#[derive(Debug)]
pub(super) struct Tableau {
    pub(super) formula: Arc<NormalForm>,
    pub(super) alphabet: Alphabet,
    /// For each node, whether a counted until reads it.
    counted: Vec<bool>,
    /// The branches of each literal under each letter, as far as they have been needed.
    branches: FxHashMap<(Literal, u32), Arc<[Branch]>>,
}

impl Tableau {
    pub(super) fn new(formula: &Arc<NormalForm>, alphabet: Alphabet) -> Self {
        let mut counted = vec![false; formula.nodes().len()];
        for (index, node) in formula.nodes().iter().enumerate().rev() {
            if counted[index] || matches!(node, Core::Until { counting: Some(_), .. }) {
                for operand in node.operands() {
                    counted[operand.node()] = true;
                }
            }
        }
        Self { formula: Arc::clone(formula), alphabet, counted, branches: FxHashMap::default() }
    }
}

pub(super) struct Expansion<'a> {
    pub(super) tableau: &'a mut Tableau,
    /// The letter's number, and the letter.
    pub(super) letter: u32,
    pub(super) truths: &'a [Option<bool>],
    pub(super) budget: &'a Budget,
}

impl Expansion<'_> {
    pub(super) fn state(&mut self, obligations: &[Obligation]) -> Bounded<Vec<Branch>> {
        let (mut parts, mut carried) = (Vec::new(), Vec::new());
        for &obligation in obligations {
            match obligation {
                // Its operand is an obligation of its own.
                Obligation::Now(literal) if always(literal, &self.tableau.formula).is_some() => {
                    parts.push(only([Item::Next(literal)]).into());
                }
                Obligation::Now(literal) => parts.push(self.literal(literal)?),
                Obligation::Carried(until, tracking) => carried.push((until, tracking)),
            }
        }
        let branches = self.conjunction(&parts, true)?;
        let branches = self.counted_untils(branches, carried)?;
        self.make_choices(branches, |_| true)
    }

    pub(super) fn literal(&mut self, literal: Literal) -> Bounded<Arc<[Branch]>> {
        if let Some(known) = self.tableau.branches.get(&(literal, self.letter)) {
            return Ok(Arc::clone(known));
        }
        let branches: Arc<[Branch]> =
            stacker::maybe_grow(128 << 10, 4 << 20, || self.rule(literal))?.into();
        self.budget.keep(64 + branches.iter().map(|it| 64 + 24 * it.items.len()).sum::<usize>())?;
        self.tableau.branches.insert((literal, self.letter), Arc::clone(&branches));
        Ok(branches)
    }

    fn rule(&mut self, literal: Literal) -> Bounded<Vec<Branch>> {
        let (formula, negated, budget) =
            (Arc::clone(&self.tableau.formula), literal.is_negated(), self.budget);
        let known = |truth: bool| if truth == negated { Vec::new() } else { only([]) };
        if let Some(place) = self.tableau.alphabet.place(literal.node()) {
            return Ok(self.truths[place].map_or_else(|| only([Item::Test(literal)]), known));
        }
        match &formula.nodes()[literal.node()] {
            Core::True => Ok(known(true)),
            Core::Proposition(_) | Core::Constraint(_) => unreachable!("the letter has these"),
            Core::And(operands) if negated => {
                let mut any = Vec::new();
                for &operand in operands {
                    insert(&mut any, self.literal(!operand)?.iter().cloned(), budget)?;
                    if any.first().is_some_and(|branch| branch.items.is_empty()) {
                        break;
                    }
                }
                Ok(any)
            }
            Core::And(operands) => {
                let mut parts = Vec::new();
                for &operand in operands {
                    match self.literal(operand)? {
                        part if part.is_empty() => return Ok(Vec::new()),
                        part => parts.push(part),
                    }
                }
                self.conjunction(&parts, false)
            }
            Core::Next(operand) => Ok(only([Item::Next(operand.negated_if(negated))])),
            Core::Until { counting: Some(_), .. } => Ok(only([Item::Begin(literal)])),
            Core::Until { hold, goal, .. } if negated => {
                let mut ends = self.literal(!*hold)?.to_vec();
                insert(&mut ends, only([Item::Next(literal)]), budget)?;
                both(&self.literal(!*goal)?, &ends, budget)
            }
            Core::Until { hold, goal, .. } => {
                let mut any = self.literal(*goal)?.to_vec();
                let later = only([Item::Next(literal), Item::Postponed(literal)]);
                insert(&mut any, both(&self.literal(*hold)?, &later, budget)?, budget)?;
                Ok(any)
            }
        }
    }

    /// The ways to meet all `parts`. If they are `everything` that must hold, a free proposition is
    /// chosen as soon as no later part tests it; so independent parts add up and do not multiply.
    fn conjunction(&mut self, parts: &[Arc<[Branch]>], everything: bool) -> Bounded<Vec<Branch>> {
        let (forced, open): (Vec<_>, Vec<_>) = parts.iter().partition(|part| part.len() == 1);
        let forced = forced.iter().flat_map(|part| part[0].items.iter().cloned());
        let mut all = only(forced);
        let mut last_test = FxHashMap::default();
        for (index, part) in open.iter().enumerate().filter(|_| everything) {
            for item in part.iter().flat_map(|branch| &branch.items) {
                if let Item::Test(atom) = item {
                    last_test.insert(atom.node(), index);
                }
            }
        }
        for (index, part) in open.iter().enumerate() {
            all = both(&all, part, self.budget)?;
            if !last_test.is_empty() {
                let counted = &self.tableau.counted;
                all = self.make_choices(all, |atom| {
                    !counted[atom] && last_test.get(&atom).is_none_or(|&last| last <= index)
                })?;
            }
        }
        Ok(all)
    }

    /// Turns tests of the free propositions that are `done` into choices.
    fn make_choices(
        &self,
        branches: Vec<Branch>,
        done: impl Fn(usize) -> bool,
    ) -> Bounded<Vec<Branch>> {
        let mut chosen = Vec::new();
        for Branch { mut items, mut choices } in branches {
            items.retain(|item| match item {
                Item::Test(atom)
                    if self.tableau.alphabet.is_free(atom.node()) && done(atom.node()) =>
                {
                    choices.push(*atom);
                    false
                }
                _ => true,
            });
            insert(&mut chosen, [Branch { items, choices }], self.budget)?;
        }
        Ok(chosen)
    }
}
