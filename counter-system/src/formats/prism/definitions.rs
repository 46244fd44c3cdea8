//! What the names of a model mean in a formula.
//!
//! One name can have several bearers, such as an action and a reward. It then means the first that
//! can stand in its [`Role`], and a qualified name such as `reward=time` picks another.

use std::sync::OnceLock;

use cltl_syntax::Int;
use indexmap::IndexMap;

use super::facts::Facts;
use super::linear::Linear;
use super::model::PrismModel;
use super::scope::{Owner, Program};
use super::syntax::{Earner, Expression, Operator, Reward, Term, Type};
use super::translation::{Case, Translator, needs_value};
use crate::formats::cause::inconsistent;
use crate::formats::common::Read;
use crate::{Affine, Condition, CounterId, PropId, System, SystemBuilder};

/// The kinds of things that have names, in the order in which a bare name tries them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Sort {
    Label,
    Variable,
    Constant,
    Formula,
    Action,
    Reward,
    Module,
}

impl Sort {
    fn qualified(self, name: &str) -> String {
        format!("{}={name}", self.word())
    }

    /// The word that qualifies a name.
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Label => "label",
            Self::Variable => "variable",
            Self::Constant => "constant",
            Self::Formula => "formula",
            Self::Action => "action",
            Self::Reward => "reward",
            Self::Module => "module",
        }
    }
}

/// Where a name stands in a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Proposition,
    /// Directly within `[ ]`.
    Counted,
    /// Within `enabled( )`.
    Enabled,
    /// In a comparison.
    Term,
}

/// What a name stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    /// The positions at which the counters meet a condition.
    State(Condition),
    /// The positions at which an edge with this proposition is taken.
    Step(PropId),
    /// An integer: a term for each of some conditions, of which exactly one holds.
    Number(Vec<(Condition, Affine)>),
    Reward(Vec<Earning>),
}

/// An amount that a position earns if it meets a condition and takes a certain step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Earning {
    pub(crate) amount: Int,
    pub(crate) when: Condition,
    /// A proposition that the step must have.
    pub(crate) with: Option<PropId>,
    /// Propositions that it must not have.
    pub(crate) without: Vec<PropId>,
}

#[derive(Debug)]
enum Source {
    Expression(Expression),
    Step(PropId),
    Rewards(Vec<Reward>),
}

/// Something that has a name.
#[derive(Debug)]
pub(crate) struct Bearer {
    pub(crate) sort: Sort,
    source: Source,
    /// Worked out at its first use, so that what no formula uses costs nothing and cannot fail.
    meaning: OnceLock<Read<Meaning>>,
}

impl Bearer {
    /// The name that stands for this bearer of the bare `name` and for no other.
    pub(crate) fn qualified(&self, name: &str) -> String {
        self.sort.qualified(name)
    }

    pub(crate) fn can_stand(&self, role: Role) -> bool {
        match (&self.source, role) {
            (Source::Step(_), _) => role != Role::Term,
            (Source::Rewards(_), _) => role == Role::Counted,
            (Source::Expression(_), Role::Enabled) => false,
            (Source::Expression(value), Role::Proposition) => value.kind == Type::Bool,
            (Source::Expression(value), Role::Counted) => {
                value.kind == Type::Bool || value.is_constant || self.sort == Sort::Constant
            }
            (Source::Expression(value), Role::Term) => {
                value.kind != Type::Bool || self.sort == Sort::Variable
            }
        }
    }
}

#[derive(Debug)]
pub(super) struct Definitions {
    /// The bearers of each name, in the order of their sorts.
    names: IndexMap<String, Vec<Bearer>>,
    actions: IndexMap<String, PropId>,
    modules: Vec<PropId>,
    deadlock: PropId,
    facts: Facts,
}

impl Definitions {
    /// Declares a proposition for each action and module. It has the bare name if that means it
    /// wherever it can stand, and else the qualified one.
    pub(super) fn new(
        program: Program,
        actions: &[String],
        facts: Facts,
        builder: &mut SystemBuilder,
    ) -> Self {
        let deadlock = builder.proposition(System::DEADLOCK);
        let (names, modules) = Default::default();
        let mut all = Self { names, actions: IndexMap::new(), modules, deadlock, facts };
        for (name, value) in program.labels {
            all.add(name, Sort::Label, Source::Expression(value));
        }
        all.add(System::DEADLOCK.to_owned(), Sort::Label, Source::Step(deadlock));
        for (index, counter) in program.counters.into_iter().enumerate() {
            let (name, kind) = (counter.declaration.name, counter.declaration.kind);
            if counter.owner != Owner::Nobody {
                let value = Term::leaf(Operator::Counter(CounterId::new(index)), kind, name.span);
                all.add(name.text, Sort::Variable, Source::Expression(value));
            }
        }
        for (sort, definitions) in
            [(Sort::Constant, program.constants), (Sort::Formula, program.formulas)]
        {
            for (name, value) in definitions {
                all.add(name, sort, Source::Expression(value));
            }
        }
        for name in actions {
            let proposition = all.add_step(name, Sort::Action, builder);
            all.actions.insert(name.clone(), proposition);
        }
        for (name, rewards) in program.rewards {
            all.add(name, Sort::Reward, Source::Rewards(rewards));
        }
        for (name, _) in &program.modules {
            let proposition = all.add_step(name, Sort::Module, builder);
            all.modules.push(proposition);
        }
        all
    }

    fn add(&mut self, name: String, sort: Sort, source: Source) {
        self.names.entry(name).or_default().push(Bearer { sort, source, meaning: OnceLock::new() });
    }

    fn add_step(&mut self, name: &str, sort: Sort, builder: &mut SystemBuilder) -> PropId {
        let mut earlier = self.names.get(name).into_iter().flatten();
        let proposition = match earlier.any(|bearer| bearer.can_stand(Role::Counted)) {
            true => builder.proposition(&sort.qualified(name)),
            false => builder.proposition(name),
        };
        self.add(name.to_owned(), sort, Source::Step(proposition));
        proposition
    }

    pub(super) fn edge_props(&self, action: Option<usize>, modules: &[usize]) -> Vec<PropId> {
        let modules = modules.iter().map(|&module| self.modules[module]);
        modules.chain(action.map(|action| self.actions[action])).collect()
    }
}

impl PrismModel {
    /// The names of the labels.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.names_of(Sort::Label).filter(|name| *name != System::DEADLOCK)
    }

    /// The names of the formulas.
    pub fn formulas(&self) -> impl Iterator<Item = &str> {
        self.names_of(Sort::Formula)
    }

    /// The names of the reward structures.
    pub fn rewards(&self) -> impl Iterator<Item = &str> {
        self.names_of(Sort::Reward)
    }

    /// The proposition of the steps in which a module takes part, for each module.
    pub fn module_propositions(&self) -> &[PropId] {
        &self.definitions.modules
    }

    /// What holds in every reachable configuration.
    pub(super) fn facts(&self) -> &Facts {
        &self.definitions.facts
    }

    fn names_of(&self, sort: Sort) -> impl Iterator<Item = &str> {
        self.named().filter(move |(_, bearer)| bearer.sort == sort).map(|(name, _)| name)
    }

    /// Every bearer with its bare name.
    pub(crate) fn named(&self) -> impl Iterator<Item = (&str, &Bearer)> {
        let names = self.definitions.names.iter();
        names.flat_map(|(name, bearers)| bearers.iter().map(|bearer| (name.as_str(), bearer)))
    }

    /// The bearers of a bare or qualified name, in order.
    pub(crate) fn bearers(&self, name: &str) -> impl Iterator<Item = &Bearer> {
        let (word, bare) =
            name.split_once('=').map_or((None, name), |(word, bare)| (Some(word), bare));
        let bearers = self.definitions.names.get(bare).into_iter().flatten();
        bearers.filter(move |bearer| word.is_none_or(|word| word == bearer.sort.word()))
    }

    pub(crate) fn meaning<'a>(&self, bearer: &'a Bearer) -> &'a Read<Meaning> {
        bearer.meaning.get_or_init(|| {
            let translator = || Translator::new(self.definitions.facts.clone(), &self.variables);
            match &bearer.source {
                Source::Step(proposition) => Ok(Meaning::Step(*proposition)),
                Source::Expression(value) if value.kind == Type::Bool => {
                    condition(&mut translator(), value).map(Meaning::State)
                }
                Source::Expression(value) => integer(&mut translator(), value).map(Meaning::Number),
                Source::Rewards(rewards) => {
                    self.earnings(&mut translator(), rewards).map(Meaning::Reward)
                }
            }
        })
    }

    fn earnings(&self, translator: &mut Translator<'_>, rewards: &[Reward]) -> Read<Vec<Earning>> {
        let Definitions { actions, deadlock, .. } = &self.definitions;
        let mut earnings = Vec::new();
        for Reward { earner, guard, value } in rewards {
            let (with, without) = match earner {
                Earner::Any => (None, Vec::new()),
                Earner::Unlabelled => (None, actions.values().chain([deadlock]).copied().collect()),
                Earner::Action(name) => match actions.get(name) {
                    Some(action) => (Some(*action), Vec::new()),
                    None => {
                        let what = format!("it rewards `[{name}]`, an action that no command has");
                        return Err(inconsistent(what, guard.span.clone()));
                    }
                },
            };
            translator.renew();
            let guard = condition(translator, guard)?;
            let cases = translator.assuming(&guard, |translator| integer(translator, value))?;
            for (when, amount) in cases.unwrap_or_default() {
                let amount = self.fixed(&amount, value)?;
                let when = Condition::all([guard.clone(), when]);
                if !amount.is_zero() {
                    earnings.push(Earning { amount, when, with, without: without.clone() });
                }
            }
        }
        Ok(earnings)
    }

    fn fixed(&self, amount: &Affine, value: &Expression) -> Read<Int> {
        let Some(counter) = amount.variables().next() else { return Ok(amount.constant().clone()) };
        let variable = &self.variables[counter.index()];
        Err(match variable.is_constant {
            true => needs_value(&variable.name, "a count has fixed weights", &value.span),
            false => {
                let what = format!("its value depends on the variable `{}`", variable.name);
                let help =
                    "a reward in a count has constant values; give each its own line and guard";
                inconsistent(what, value.span.clone()).with_help(help)
            }
        })
    }
}

const UNDEFINED: &str = "it can be undefined, as a division by 0 is";

fn condition(translator: &mut Translator<'_>, value: &Expression) -> Read<Condition> {
    let truth = translator.truth(value)?;
    match translator.facts.allows(&truth.undefined) {
        true => Err(inconsistent(UNDEFINED, value.span.clone())),
        false => Ok(truth.holds),
    }
}

fn integer(translator: &mut Translator<'_>, value: &Expression) -> Read<Vec<(Condition, Affine)>> {
    let mut cases = Vec::new();
    for Case { when, value: term } in translator.distinct_cases(value)? {
        let term: Linear = term.ok_or_else(|| inconsistent(UNDEFINED, value.span.clone()))?;
        let whole = term.as_whole().ok_or_else(|| {
            inconsistent("its value is not always a whole number", value.span.clone())
                .with_help("counts and comparisons are of integers; choose a smaller unit")
        })?;
        cases.push((when, whole.clone()));
    }
    Ok(cases)
}
