//! The automaton of the formula, as a walk reads it.

use std::ops::Range;

use cltl_syntax::Literal;

use crate::Table;
use crate::budget::{Bounded, Budget};
use crate::product::automaton::Automaton;
use crate::stepping::cursor::Cursor;
use crate::stepping::machine::Machine;

pub(super) struct Reader {
    pub(super) automaton: Automaton,
    /// For each class of edges, the version of the cursor for which its letter is known, and that letter.
    letters: Vec<(u64, u32)>,
    /// For each transition, a bit for each until that it postpones. Beyond 64 they share bits, which
    /// only loses lassos.
    postponed: Vec<u64>,
    untils: Table<Literal>,
}

impl Reader {
    pub(super) fn new(automaton: Automaton) -> Self {
        let letters = vec![(0, 0); automaton.atoms.class_count()];
        Self { automaton, letters, postponed: Vec::new(), untils: Table::default() }
    }

    pub(super) fn postponed(&self, transition: u32) -> u64 {
        self.postponed[transition as usize]
    }

    /// The transitions from `state` at a position that an edge of `class` leaves, whatever the balances.
    pub(super) fn transitions(
        &mut self,
        state: u32,
        class: u32,
        now: &Cursor,
        machine: &Machine,
        budget: &Budget,
    ) -> Bounded<Range<u32>> {
        if self.letters[class as usize].0 != now.version() {
            budget.work(self.automaton.atoms.gates.len() / 4)?;
            let truths = self.automaton.atoms.truths(class, |index| now.comparison(machine, index));
            self.letters[class as usize] =
                (now.version(), self.automaton.letter(Some(&truths), budget)?);
        }
        let transitions =
            self.automaton.transitions(state, self.letters[class as usize].1, budget)?;
        for new in &self.automaton.all_transitions()[self.postponed.len()..] {
            let mut bits = 0;
            for &until in &new.postponed {
                bits |= 1 << (self.untils.insert_full(until).0 % 64);
            }
            self.postponed.push(bits);
        }
        Ok(transitions)
    }
}
