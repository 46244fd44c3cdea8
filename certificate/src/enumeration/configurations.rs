//! The configurations of a model, and the steps between them, in machine words.
//!
//! A value that does not fit ends the check, so nothing wraps.

use std::rc::Rc;

use cltl_syntax::{Constraint, Int};
use counter_system::Condition;

use crate::automaton::Automaton;
use crate::model::{Gate, Model, Start, Truths};
use crate::{Checked, Context, Rejection, Table};

const NUMBER_TOO_LARGE: Rejection = Rejection::TooLarge("a number is too large for an enumeration");
const TOO_MANY_STARTS: Rejection =
    Rejection::TooLarge("a parameter has too many values to enumerate");
const MOST_VALUES_OF_A_PARAMETER: i64 = 1 << 20;

/// The factors have 32 bits and the values 64, so a sum of fewer than 2^32 summands fits in 128.
struct Term {
    summands: Vec<(i32, usize)>,
    constant: i64,
}

impl Term {
    fn new(summands: &[(Int, usize)], constant: &Int) -> Checked<Self> {
        let mut term = Self { summands: Vec::new(), constant: word(constant)? };
        for (factor, variable) in summands {
            term.summands.push((i32::try_from(factor).map_err(|_| NUMBER_TOO_LARGE)?, *variable));
        }
        Ok(term)
    }

    /// The term that is negative exactly where `constraint` fails.
    fn excess(constraint: &Constraint<usize>) -> Checked<Self> {
        Self::new(&constraint.terms, &-&constraint.bound)
    }

    fn value(&self, values: &[i64]) -> i128 {
        let mut sum = i128::from(self.constant);
        for &(factor, variable) in &self.summands {
            sum += i128::from(factor) * i128::from(values[variable]);
        }
        sum
    }
}

fn word(number: &Int) -> Checked<i64> {
    i64::try_from(number).map_err(|_| NUMBER_TOO_LARGE)
}

/// A [`Condition`] with the excess of each constraint.
struct Guard {
    excesses: Vec<Term>,
    disjunctions: Vec<Vec<Self>>,
}

impl Guard {
    fn new(condition: &Condition<usize>) -> Checked<Self> {
        let excesses = condition.constraints().iter().map(Term::excess).collect::<Checked<_>>()?;
        let mut disjunctions = Vec::new();
        for operands in condition.disjunctions() {
            disjunctions.push(operands.iter().map(Self::new).collect::<Checked<_>>()?);
        }
        Ok(Self { excesses, disjunctions })
    }

    fn holds(&self, values: &[i64]) -> bool {
        self.excesses.iter().all(|excess| excess.value(values) >= 0)
            && self.disjunctions.iter().all(|any| any.iter().any(|operand| operand.holds(values)))
    }
}

/// One step from a configuration.
pub(super) struct Successor {
    /// What the automaton reads at the position that the step leaves.
    pub(super) letter: usize,
    pub(super) configuration: usize,
    pub(super) edge: usize,
}

pub(super) struct Configurations<'a> {
    model: &'a Model,
    /// For each rule of the model, its guard and its updates.
    rules: Vec<(Guard, Vec<(usize, Term)>)>,
    /// For each node of the goal, its excess if it is a comparison, and whether a cube has it.
    comparisons: Vec<Option<Term>>,
    is_read: Vec<bool>,
    /// The values of the counters and then the state, packed.
    packed: Table<Box<[u8]>>,
    successors: Vec<Option<Rc<[Successor]>>>,
    pub(super) letters: Table<Truths>,
    pub(super) bytes: usize,
}

impl<'a> Configurations<'a> {
    pub(super) fn new(model: &'a Model, automaton: &Automaton) -> Checked<Self> {
        let (mut rules, mut comparisons) = (Vec::new(), Vec::new());
        for rule in &model.rules {
            let mut updates = Vec::new();
            for (variable, value) in &rule.updates {
                updates.push((*variable, Term::new(value.terms(), value.constant())?));
            }
            rules.push((Guard::new(&rule.guard)?, updates));
        }
        for gate in &model.gates {
            comparisons.push(match gate {
                Gate::Comparison(constraint) => Some(Term::excess(constraint)?),
                _ => None,
            });
        }
        let mut is_read = vec![false; model.gates.len()];
        for literal in automaton.transitions.iter().flat_map(|transition| &transition.cube) {
            is_read[literal.node()] = true;
        }
        let (packed, successors, letters) = Default::default();
        Ok(Self { model, rules, comparisons, is_read, packed, successors, letters, bytes: 0 })
    }

    /// The configurations at position 0, for all values of the parameters.
    pub(super) fn initial(&mut self, context: &Context<'_>) -> Checked<Vec<usize>> {
        let mut initial = Vec::new();
        for start in &self.model.starts {
            // Each entry has values for the first few parameters.
            let mut pending = vec![Vec::<Int>::new()];
            while let Some(chosen) = pending.pop() {
                context
                    .poll(self.bytes + pending.len() * size_of::<Int>() * (1 + start.parameters))?;
                let known = |test: &Constraint<usize>| {
                    let is_known =
                        test.terms.iter().all(|(_, parameter)| *parameter < chosen.len());
                    is_known.then(|| test.holds(|&parameter| &chosen[parameter]))
                };
                if start.guard.truth(&known) == Some(false) {
                    continue;
                }
                if chosen.len() < start.parameters {
                    for value in range(start, chosen.len())? {
                        pending.push([&chosen[..], &[value.into()]].concat());
                    }
                    continue;
                }
                let mut values = Vec::new();
                for term in &start.values {
                    values.push(word(&term.value(|&parameter| &chosen[parameter]))?);
                }
                values.push(start.state as i64);
                initial.push(self.intern(&values));
            }
        }
        Ok(initial)
    }

    /// In the order of their letters.
    pub(super) fn successors(&mut self, configuration: usize) -> Checked<Rc<[Successor]>> {
        if let Some(known) = &self.successors[configuration] {
            return Ok(Rc::clone(known));
        }
        let (model, before) = (self.model, unpack(&self.packed[configuration]));
        let (mut after, mut steps) = (before.clone(), Vec::new());
        for &edge in &model.outgoing[before[model.counters] as usize] {
            let (guard, updates) = &self.rules[model.edges[edge].rule];
            if guard.holds(&before) {
                after.copy_from_slice(&before);
                for (variable, term) in updates {
                    after[*variable] =
                        i64::try_from(term.value(&before)).map_err(|_| NUMBER_TOO_LARGE)?;
                }
                after[model.counters] = model.edges[edge].target as i64;
                steps.push((model.edges[edge].class, self.intern(&after), edge));
            }
        }
        // Edges of one class to one configuration are the same to the automaton.
        steps.sort_unstable();
        steps.dedup_by_key(|&mut (class, configuration, _)| (class, configuration));
        let mut successors = Vec::new();
        for alike in steps.chunk_by(|a, b| a.0 == b.0) {
            let holds = |node: usize| Some(self.comparisons[node].as_ref()?.value(&before) >= 0);
            let mut truths = model.truths(alike[0].0, holds);
            truths.keep_only(&self.is_read);
            let (letter, is_new) = self.letters.insert_full(truths);
            self.bytes += if is_new { 64 + model.gates.len() } else { 0 };
            for &(_, configuration, edge) in alike {
                successors.push(Successor { letter, configuration, edge });
            }
        }
        successors.sort_by_key(|successor| successor.letter);
        self.bytes += size_of_val(&successors[..]);
        Ok(Rc::clone(self.successors[configuration].insert(successors.into())))
    }

    fn intern(&mut self, values: &[i64]) -> usize {
        let packed = pack(values);
        if let Some(known) = self.packed.get_index_of(&packed[..]) {
            return known;
        }
        self.bytes += 128 + packed.len();
        self.successors.push(None);
        self.packed.insert_full(packed.into()).0
    }
}

/// The values that the guard of `start` allows a parameter, by its tests of that one alone.
fn range(start: &Start, parameter: usize) -> Checked<std::ops::RangeInclusive<i64>> {
    let (mut least, mut greatest) = (None, None);
    for test in start.guard.constraints() {
        match &test.terms[..] {
            [(factor, only)] if *only == parameter && factor.is_one() => {
                least = least.max(Some(word(&test.bound)?));
            }
            [(factor, only)] if *only == parameter && *factor == Int::NEG_ONE => {
                greatest = greatest.into_iter().chain([word(&-&test.bound)?]).min();
            }
            _ => {}
        }
    }
    match least.zip(greatest) {
        Some((least, greatest)) if greatest.saturating_sub(least) < MOST_VALUES_OF_A_PARAMETER => {
            Ok(least..=greatest)
        }
        _ => Err(TOO_MANY_STARTS),
    }
}

/// This byte announces a value that takes eight more. Any other byte is a value by itself.
const WIDE: u8 = u8::MAX;

fn pack(values: &[i64]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(values.len());
    for &value in values {
        match u8::try_from(value) {
            Ok(byte) if byte != WIDE => bytes.push(byte),
            _ => {
                bytes.push(WIDE);
                bytes.extend(value.to_le_bytes());
            }
        }
    }
    bytes
}

fn unpack(mut bytes: &[u8]) -> Vec<i64> {
    let mut values = Vec::with_capacity(bytes.len());
    while let Some((&byte, rest)) = bytes.split_first() {
        match rest.split_first_chunk() {
            Some((wide, rest)) if byte == WIDE => {
                values.push(i64::from_le_bytes(*wide));
                bytes = rest;
            }
            _ => {
                values.push(byte.into());
                bytes = rest;
            }
        }
    }
    values
}
