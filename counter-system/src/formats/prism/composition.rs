//! The parallel composition of the modules.
//!
//! A command without an action fires alone. One with an action fires together with one command of
//! every other module that mentions the action, so each combination of their choices is an edge.

use std::sync::Arc;

use cltl_syntax::{Int, Relation, Span};
use indexmap::IndexMap;

use super::commands::{Choice, Translated, combinations, translate};
use super::definitions::Definitions;
use super::facts::Facts;
use super::linear::Linear;
use super::model::{Fault, Participant, PrismModel, Transition, Variable};
use super::scope::Program;
use super::start::{Start, start, variables};
use super::translation::Translator;
use crate::formats::ContentCause;
use crate::formats::cause::inconsistent;
use crate::formats::common::Read;
use crate::system::{Place, sorted};
use crate::{Action, Condition, CounterId, StateId, System, SystemBuilder, limits};

/// An action with more combinations than this has the choices with the same effect merged. Below
/// it they stay apart, as provers do better on conjunctions than on disjunctions.
const MOST_UNMERGED: usize = 1_000;

/// The commands that one module has for one action.
struct Party {
    module: usize,
    commands: Vec<Translated>,
}

pub(super) fn compose(program: Program) -> Read<System> {
    let variables = variables(&program)?;
    let Start { facts, parameters, action, naturals, warnings } = start(&program, &variables)?;
    let (facts, commands) = translate_all(&program, &variables, &facts, naturals)?;

    let mut alone = Vec::new();
    let mut shared = IndexMap::<String, Vec<Party>>::new();
    for (module, translated) in commands.into_iter().enumerate() {
        for (command, translated) in program.modules[module].1.iter().zip(translated) {
            let Some(action) = &command.action else {
                alone.push(Party { module, commands: vec![translated] });
                continue;
            };
            let parties = shared.entry(action.clone()).or_default();
            match parties.last_mut().filter(|party| party.module == module) {
                Some(party) => party.commands.push(translated),
                None => parties.push(Party { module, commands: vec![translated] }),
            }
        }
    }

    let mut builder = SystemBuilder::new();
    for variable in &variables {
        builder.counter(&variable.name);
    }
    let state = builder.state("model", []);
    builder.start_with_parameters(state, parameters, action);
    let actions: Vec<_> = shared.keys().cloned().collect();
    let branch_counts = program
        .modules
        .iter()
        .map(|(_, commands)| commands.iter().map(|command| command.outcomes.len()).collect());
    let model = PrismModel {
        model_type: program.model_type,
        variables,
        modules: program.modules.iter().map(|(name, _)| name.clone()).collect(),
        branch_counts: branch_counts.collect(),
        definitions: Definitions::new(program, &actions, facts.clone(), &mut builder),
        actions,
        transitions: Vec::new(),
        faults: Vec::new(),
    };
    let mut composer = Composer { builder, state, model, facts, comparisons: 0 };
    for party in alone {
        composer.add(None, vec![party])?;
    }
    for (action, parties) in shared.into_values().enumerate() {
        composer.add(Some(action), parties)?;
    }
    let mut system = composer.builder.build().with_stutter_all();
    system.remarks = warnings;
    system.names_stand_alone = true;
    system.prism = Some(Arc::new(composer.model));
    Ok(system)
}

/// The commands of each module, and the facts that hold in every reachable configuration.
///
/// The sign of a rate often rests on an `int` that never gets negative. That is assumed of all the
/// `naturals`, and one that some command might make negative is dropped, until the rest is inductive.
fn translate_all(
    program: &Program,
    variables: &[Variable],
    declared: &Facts,
    mut naturals: Vec<CounterId>,
) -> Read<(Facts, Vec<Vec<Translated>>)> {
    let mut translator = Translator::new(declared.clone(), variables);
    loop {
        translator.facts = declared.clone();
        for &counter in &naturals {
            translator.facts.assume(&Linear::from(counter).sign_is(Relation::AtLeast));
        }
        let mut modules = Vec::new();
        for (module, (_, commands)) in program.modules.iter().enumerate() {
            let translated = commands.iter().enumerate().map(|(number, command)| {
                translate(&mut translator, variables, command, module, number)
            });
            modules.push(translated.collect::<Read<Vec<_>>>()?);
        }
        let assumed = naturals.len();
        for choice in modules.iter().flatten().flat_map(|command| &command.choices) {
            for (counter, value) in &choice.assignments {
                let Ok(place) = naturals.binary_search(counter) else { continue };
                let is_negative = Linear::from(value.clone()).sign_is(Relation::Less);
                if translator.facts.allows(&Condition::all([choice.when.clone(), is_negative])) {
                    naturals.remove(place);
                }
            }
        }
        if naturals.len() == assumed {
            return Ok((translator.facts, modules));
        }
    }
}

struct Composer {
    builder: SystemBuilder,
    state: StateId,
    model: PrismModel,
    facts: Facts,
    /// In all the guards so far.
    comparisons: usize,
}

impl Composer {
    /// Adds the edges on which all `parties` move.
    fn add(&mut self, action: Option<usize>, mut parties: Vec<Party>) -> Read {
        self.add_faults(&mut parties)?;
        let modules: Vec<_> = parties.iter().map(|party| party.module).collect();
        let all_choices =
            |party: Party| party.commands.into_iter().flat_map(|command| command.choices);
        let mut choices: Vec<Vec<_>> =
            parties.into_iter().map(|party| all_choices(party).collect()).collect();
        let count = choices.iter().fold(1, |count, list| list.len().saturating_mul(count));
        if count > MOST_UNMERGED && choices.len() > 1 {
            choices = choices.into_iter().map(|list| self.fewest(list)).collect();
        }
        let room = limits::COMBINATIONS - self.model.transitions.len();
        let ways = combinations(&mut self.facts, &choices, |choice| &choice.when);
        let Some(ways) = ways.filter(|ways| ways.len() <= room) else {
            let name = action.map(|action| format!("the action `{}`", self.model.actions[action]));
            let cause = ContentCause::TooManyCombinations(name.unwrap_or("this command".into()));
            let help =
                "each combination of the commands and branches that fire together is an edge";
            return Err(cause.at(choices[0][0].span.clone()).with_help(help));
        };
        for way in ways {
            self.add_edge(action, &modules, &way)?;
        }
        Ok(())
    }

    /// A fault in a branch counts only where all the other parties are ready.
    fn add_faults(&mut self, parties: &mut [Party]) -> Read {
        let is_ready = |party: &Party| {
            Condition::any(party.commands.iter().map(|command| command.enabled.clone()))
        };
        let ready: Vec<_> = parties.iter().map(is_ready).collect();
        for (index, party) in parties.iter_mut().enumerate() {
            for command in &mut party.commands {
                self.model.faults.append(&mut command.guard_faults);
                for fault in command.faults.drain(..) {
                    let others = ready[..index].iter().chain(&ready[index + 1..]).cloned();
                    let when = Condition::all([fault.when].into_iter().chain(others));
                    self.count_comparisons(&when, &fault.span)?;
                    let when = self.facts.tidied(&when);
                    if self.facts.allows(&when) {
                        self.model.faults.push(Fault { when, ..fault });
                    }
                }
            }
        }
        Ok(())
    }

    fn count_comparisons(&mut self, condition: &Condition, span: &Span) -> Read {
        self.comparisons += condition.leaves().count();
        if self.comparisons > limits::EXPANDED_TERMS {
            return Err(ContentCause::TooManyTerms.at(span.clone()));
        }
        Ok(())
    }

    fn add_edge(&mut self, action: Option<usize>, modules: &[usize], way: &[&Choice]) -> Read {
        let span = &way[0].span;
        let when = Condition::all(way.iter().map(|choice| choice.when.clone()));
        self.count_comparisons(&when, span)?;
        let when = self.facts.tidied(&when);
        if when.as_constant() == Some(false) {
            return Ok(());
        }
        let (mut effect, mut written) = (Action::default().with_when(when.into()), Vec::new());
        for choice in way {
            for (counter, value) in &choice.assignments {
                let Variable { name, module, .. } = &self.model.variables[counter.index()];
                if module.is_none() {
                    if written.contains(counter) {
                        let what = format!("two commands that fire together both update `{name}`");
                        return Err(inconsistent(what, choice.span.clone()));
                    }
                    written.push(*counter);
                }
                effect = effect.with_assignment(*counter, value.clone());
            }
        }
        let props = self.model.definitions.edge_props(action, modules);
        let edge = self.builder.labelled_edge(self.state, self.state, effect, props);
        self.builder.system.edges[edge.index()].place = Place::new(span.clone());
        let participants = modules
            .iter()
            .zip(way)
            .map(|(&module, choice)| Participant { module, branches: choice.branches.clone() });
        self.model.transitions.push(Transition { action, participants: participants.collect() });
        Ok(())
    }

    /// Choices that allow the same steps, with one for each effect.
    fn fewest(&mut self, choices: Vec<Choice>) -> Vec<Choice> {
        let split = choices.iter().flat_map(|choice| self.split_copy(choice)).collect();
        let (whole, split) = (merged(choices), merged(split));
        if split.len() < whole.len() { split } else { whole }
    }

    /// Makes two constants of an assignment that has just two values, as the copy of a bit has.
    /// These may be effects that the module has anyway.
    fn split_copy(&self, choice: &Choice) -> Vec<Choice> {
        for (place, (_, value)) in choice.assignments.iter().enumerate() {
            let interval = self.facts.interval(value);
            let Some((low, high)) = interval.ends().filter(|(low, high)| *low + 1 == **high) else {
                continue;
            };
            let with_value = |constant: &Int| {
                let mut choice = choice.clone();
                let has_it =
                    Linear::from(value.clone()).compared(Relation::Equal, &constant.clone().into());
                choice.when = Condition::all([choice.when, has_it]);
                choice.assignments[place].1 = constant.clone().into();
                choice
            };
            return vec![with_value(low), with_value(high)];
        }
        vec![choice.clone()]
    }
}

fn merged(choices: Vec<Choice>) -> Vec<Choice> {
    let mut by_effect = IndexMap::<_, (Vec<_>, Vec<_>, Span)>::new();
    for Choice { when, assignments, branches, span } in choices {
        let group = by_effect.entry(assignments).or_insert((Vec::new(), Vec::new(), span));
        group.0.push(when);
        group.1.extend(branches);
    }
    let choices = by_effect.into_iter().map(|(assignments, (guards, branches, span))| Choice {
        when: Condition::any(guards),
        assignments,
        branches: sorted(branches),
        span,
    });
    choices.collect()
}
