//! One command as a list of choices, each a linear guard with linear assignments.

use cltl_syntax::{Int, Span};

use super::facts::Facts;
use super::linear::Linear;
use super::model::{Branch, Fault, FaultKind, Variable};
use super::start::in_range;
use super::syntax::{Command, Outcome, Update};
use super::translation::{Case, Translator, Truth};
use crate::formats::common::Read;
use crate::{Affine, Condition, CounterId, limits};

/// One thing that a module can do.
#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub(super) when: Condition,
    /// In the order of the counters, without those that change nothing.
    pub(super) assignments: Vec<(CounterId, Affine)>,
    pub(super) branches: Vec<Branch>,
    /// Of the command.
    pub(super) span: Span,
}

#[derive(Debug)]
pub(super) struct Translated {
    /// Where the guard holds and some branch has a weight above 0.
    pub(super) enabled: Condition,
    pub(super) choices: Vec<Choice>,
    /// Those of the guard, which is read whether or not the other modules are ready.
    pub(super) guard_faults: Vec<Fault>,
    pub(super) faults: Vec<Fault>,
}

/// Translates the command with this `number` in this `module`.
pub(super) fn translate(
    translator: &mut Translator<'_>,
    variables: &[Variable],
    command: &Command<CounterId>,
    module: usize,
    number: usize,
) -> Read<Translated> {
    translator.renew();
    let Truth { holds: guard, undefined } = translator.truth(&command.guard)?;
    let mut work =
        Work { variables, module, span: &command.span, choices: Vec::new(), faults: Vec::new() };
    work.fault(&mut translator.facts, FaultKind::Undefined, undefined, &command.guard.span);
    let guard_faults = std::mem::take(&mut work.faults);
    let mut possible = Vec::new();
    translator.assuming(&guard, |translator| {
        for (branch, outcome) in command.outcomes.iter().enumerate() {
            possible.push(work.branch(translator, outcome, Branch { command: number, branch })?);
        }
        Ok(())
    })?;
    let Work { mut choices, mut faults, .. } = work;
    translator.spend(guard.leaves().count() * (choices.len() + faults.len()), &command.span)?;
    let conditions = choices.iter_mut().map(|choice| &mut choice.when);
    for when in conditions.chain(faults.iter_mut().map(|fault| &mut fault.when)) {
        *when = Condition::all([guard.clone(), std::mem::take(when)]);
    }
    let enabled = Condition::all([guard, Condition::any(possible)]);
    Ok(Translated { enabled, choices, guard_faults, faults })
}

/// The choices and faults of one command so far, still without its guard.
struct Work<'a> {
    variables: &'a [Variable],
    module: usize,
    span: &'a Span,
    choices: Vec<Choice>,
    faults: Vec<Fault>,
}

/// One case of one update.
struct Assignment {
    when: Condition,
    counter: CounterId,
    value: Affine,
}

impl Work<'_> {
    fn fault(&mut self, facts: &mut Facts, kind: FaultKind, when: Condition, span: &Span) {
        if facts.allows(&when) {
            self.faults.push(Fault { kind, when, module: self.module, span: span.clone() });
        }
    }

    /// Adds the choices of a branch, and gives the condition under which its weight is above 0.
    fn branch(
        &mut self,
        translator: &mut Translator<'_>,
        outcome: &Outcome<CounterId>,
        branch: Branch,
    ) -> Read<Condition> {
        let mut exists = Condition::TRUE;
        if let Some(weight) = &outcome.weight {
            let (sign, span) = (translator.sign(weight)?, &weight.span);
            self.fault(&mut translator.facts, FaultKind::Undefined, sign.undefined, span);
            self.fault(&mut translator.facts, FaultKind::NegativeWeight, sign.negative, span);
            exists = sign.positive;
        }
        translator.assuming(&exists, |translator| {
            let mut updates = Vec::new();
            for update in &outcome.updates {
                updates.push(self.update(translator, update, &exists)?);
            }
            let Some(ways) = combinations(&mut translator.facts, &updates, |case| &case.when)
            else {
                return translator.spend(usize::MAX, self.span);
            };
            for way in ways {
                let conditions = way.iter().map(|case| case.when.clone());
                let when = Condition::all([exists.clone()].into_iter().chain(conditions));
                translator.spend(1 + when.leaves().count(), self.span)?;
                let mut assignments: Vec<_> =
                    way.iter().map(|case| (case.counter, case.value.clone())).collect();
                assignments
                    .retain(|(counter, value)| value.as_increment_of(counter) != Some(&Int::ZERO));
                assignments.sort();
                let (branches, span) = (vec![branch], self.span.clone());
                self.choices.push(Choice { when, assignments, branches, span });
            }
            Ok(())
        })?;
        Ok(exists)
    }

    /// The cases of an update, each only as far as it stays in the range of the variable.
    fn update(
        &mut self,
        translator: &mut Translator<'_>,
        update: &Update<CounterId>,
        exists: &Condition,
    ) -> Read<Vec<Assignment>> {
        let Update { variable: counter, value, span } = update;
        let mut assignments = Vec::new();
        for Case { when, value } in translator.distinct_cases(value)? {
            let here = Condition::all([exists.clone(), when.clone()]);
            let Some(value) = value.as_ref().and_then(Linear::as_whole) else {
                self.fault(&mut translator.facts, FaultKind::Undefined, here, span);
                continue;
            };
            let checked = translator.assuming(&when, |translator| {
                // An addition stays one even where the guard fixes the old value: provers sum them up.
                let value = match value.as_increment_of(counter) {
                    Some(_) => value.clone().into(),
                    None => translator.facts.folded(&value.clone().into()),
                };
                let fits = in_range(&value, &self.variables[counter.index()]);
                Ok((value.numerator().clone(), translator.facts.simplified(&fits)))
            })?;
            let Some((value, fits)) = checked else { continue };
            let kind = FaultKind::OutOfRange { counter: *counter, value: value.clone() };
            self.fault(&mut translator.facts, kind, Condition::all([here, fits.negated()]), span);
            let when = Condition::all([when, fits]);
            assignments.push(Assignment { when, counter: *counter, value });
        }
        Ok(assignments)
    }
}

/// If the guards rule out none of the first so many combinations, they will not save a product that is
/// ten times the limit.
const SAMPLE: usize = 2_000;

/// The ways to pick one item of each list whose conditions may hold together. `None` if they are
/// more than [`limits::COMBINATIONS`], or take far more tries than that.
pub(super) fn combinations<'a, T>(
    facts: &mut Facts,
    lists: &'a [Vec<T>],
    condition: impl Fn(&T) -> &Condition,
) -> Option<Vec<Vec<&'a T>>> {
    let (outset, mut found) = (facts.mark(), Vec::new());
    if lists.iter().any(Vec::is_empty) {
        return Some(found);
    }
    let product = lists.iter().fold(1, |product, list| list.len().saturating_mul(product));
    let mut is_hopeless = product > 10 * limits::COMBINATIONS;
    // For each list that has an item picked: its index, and the facts before it.
    let (mut picked, mut next) = (Vec::<(usize, _)>::new(), 0);
    for _ in 0..20 * limits::COMBINATIONS {
        if let Some(item) = lists.get(picked.len()).and_then(|list| list.get(next)) {
            let mark = facts.mark();
            if facts.assume(condition(item)) {
                picked.push((next, mark));
                next = 0;
            } else {
                facts.undo(mark);
                (next, is_hopeless) = (next + 1, false);
            }
            continue;
        }
        if picked.len() == lists.len() {
            if found.len() == limits::COMBINATIONS || (is_hopeless && found.len() == SAMPLE) {
                break;
            }
            found.push(lists.iter().zip(&picked).map(|(list, (index, _))| &list[*index]).collect());
        }
        let Some((index, mark)) = picked.pop() else { return Some(found) };
        facts.undo(mark);
        next = index + 1;
    }
    facts.undo(outset);
    None
}
