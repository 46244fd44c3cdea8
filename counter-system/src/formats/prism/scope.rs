//! Looking up names and checking types.
//!
//! Formulas and constants are replaced by their definitions, and a renamed module becomes a copy of
//! its base. As in PRISM, the renaming also applies within the formulas that the base uses.

use std::sync::Arc;

use cltl_syntax::{Relation, Span};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::constants::{ConstantValue, Constants, Literal};
use super::syntax::{
    Body, Command, Constant, Declaration, Expression, File, Module, Name, Operator, Outcome,
    Reward, Term, Type, Update,
};
use super::translation::folded;
use crate::formats::ContentCause;
use crate::formats::cause::{declared_twice, inconsistent, undeclared};
use crate::formats::common::{Read, descend};
use crate::{CounterId, ModelError, System, limits, nearest};

/// A model whose expressions are well typed and speak only of counters.
pub(super) struct Program {
    pub(super) model_type: Option<&'static str>,
    /// One for each counter: first the open integer constants, then the variables.
    pub(super) counters: Vec<Counter>,
    pub(super) modules: Vec<(String, Vec<Command<CounterId>>)>,
    pub(super) initial: Option<Expression>,
    pub(super) constants: Vec<(String, Expression)>,
    pub(super) formulas: Vec<(String, Expression)>,
    pub(super) labels: Vec<(String, Expression)>,
    pub(super) rewards: Vec<(String, Vec<Reward>)>,
}

pub(super) struct Counter {
    pub(super) declaration: Declaration,
    pub(super) owner: Owner,
}

/// Who can change a counter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Owner {
    /// It is an open constant.
    Nobody,
    Everybody,
    Module(usize),
}

#[derive(Clone, Copy)]
enum Meaning<'a> {
    Constant(&'a Constant),
    Formula(&'a Expression),
    Counter(CounterId, Type, Owner),
}

/// The names that a copy of a module replaces, with the formulas that have been expanded in it.
#[derive(Default)]
struct Renaming<'a> {
    pairs: FxHashMap<&'a str, &'a Name>,
    formulas: FxHashMap<&'a str, Expression>,
}

impl<'a> Renaming<'a> {
    fn of(&self, name: &'a str) -> &'a str {
        self.pairs.get(name).map_or(name, |new| &new.text)
    }
}

struct Scope<'a> {
    given: &'a Constants,
    names: IndexMap<&'a str, Meaning<'a>>,
    constants: FxHashMap<&'a str, Expression>,
    /// The constants and formulas whose definitions are being read, outermost first.
    open: Vec<&'a str>,
    counters: usize,
    /// Operators so far. Copies of modules can make them far more than the file has.
    size: usize,
}

pub(super) fn check(file: &File, given: &Constants) -> Read<Program> {
    let (names, constants, open) = Default::default();
    let mut scope = Scope { given, names, constants, open, counters: 0, size: 0 };
    let mut counters = scope.declare_definitions(file)?;
    let mut modules = instances(file)?;
    scope.declare_variables(file, &modules)?;
    scope.check_given(file)?;

    let plain = &mut Renaming::default();
    let mut constants = Vec::new();
    for Constant { name, .. } in &file.constants {
        constants.push((name.text.clone(), scope.lookup(&name.text, &name.span, plain)?));
    }
    for global in &file.globals {
        counters.push(scope.variable(global, Owner::Everybody, plain)?);
    }
    let mut checked = Vec::new();
    for (index, (module, renaming)) in modules.iter_mut().enumerate() {
        for variable in &module.variables {
            counters.push(scope.variable(variable, Owner::Module(index), renaming)?);
        }
        let commands =
            module.commands.iter().map(|command| scope.command(command, index, renaming));
        checked.push((file.modules[index].0.text.clone(), commands.collect::<Read<_>>()?));
    }
    let mut formulas = Vec::new();
    for (name, _) in &file.formulas {
        formulas.push((name.text.clone(), scope.lookup(&name.text, &name.span, plain)?));
    }
    let initial = file.initial.as_ref().map(|condition| scope.typed(condition, Type::Bool, plain));
    Ok(Program {
        model_type: file.model_type,
        counters,
        modules: checked,
        initial: initial.transpose()?,
        constants,
        formulas,
        labels: scope.labels(file, plain)?,
        rewards: scope.rewards(file, plain)?,
    })
}

/// For each module, the one whose text it has, and the names that it replaces in that.
fn instances(file: &File) -> Read<Vec<(&Module, Renaming<'_>)>> {
    let mut bodies = FxHashMap::default();
    for (name, body) in &file.modules {
        if bodies.insert(name.text.as_str(), body).is_some() {
            return Err(declared_twice(&name.text, name.span.clone()));
        }
    }
    let mut instances = Vec::new();
    for (name, body) in &file.modules {
        let mut renaming = Renaming::default();
        let (base, pairs) = match body {
            Body::Written(module) => {
                instances.push((module, renaming));
                continue;
            }
            Body::Renamed { base, pairs } => (base, pairs),
        };
        let module = match bodies.get(base.text.as_str()) {
            Some(Body::Written(module)) => module,
            Some(Body::Renamed { .. }) => {
                let what = format!("`{}` is itself a copy, and cannot be copied", base.text);
                return Err(inconsistent(what, base.span.clone()));
            }
            None => return Err(undeclared("module", &base.text, base.span.clone())),
        };
        for (old, new) in pairs {
            if renaming.pairs.insert(&old.text, new).is_some() {
                let what = format!("`{}` is renamed twice", old.text);
                return Err(inconsistent(what, old.span.clone()));
            }
        }
        let mut variables = module.variables.iter().map(|variable| variable.name.text.as_str());
        if let Some(kept) = variables.find(|variable| !renaming.pairs.contains_key(variable)) {
            let what = format!("the copy `{}` must rename the variable `{kept}`", name.text);
            return Err(inconsistent(what, name.span.clone()));
        }
        instances.push((module, renaming));
    }
    Ok(instances)
}

impl<'a> Scope<'a> {
    fn declare(&mut self, name: &'a Name, meaning: Meaning<'a>) -> Read {
        match self.names.insert(&name.text, meaning) {
            Some(_) => Err(declared_twice(&name.text, name.span.clone())),
            None => Ok(()),
        }
    }

    fn declare_counter(&mut self, name: &'a Name, kind: Type, owner: Owner) -> Read {
        self.counters += 1;
        self.declare(name, Meaning::Counter(CounterId::new(self.counters - 1), kind, owner))
    }

    /// Declares the constants and formulas, and gives the counters of the open constants.
    fn declare_definitions(&mut self, file: &'a File) -> Read<Vec<Counter>> {
        let mut parameters = Vec::new();
        for constant @ Constant { name, kind, value } in &file.constants {
            if *kind == Type::Int && value.is_none() && !self.given.contains_key(&name.text) {
                self.declare_counter(name, *kind, Owner::Nobody)?;
                let declaration =
                    Declaration { name: name.clone(), kind: *kind, range: None, initial: None };
                parameters.push(Counter { declaration, owner: Owner::Nobody });
            } else {
                self.declare(name, Meaning::Constant(constant))?;
            }
        }
        for (name, definition) in &file.formulas {
            self.declare(name, Meaning::Formula(definition))?;
        }
        Ok(parameters)
    }

    fn declare_variables(
        &mut self,
        file: &'a File,
        modules: &[(&'a Module, Renaming<'a>)],
    ) -> Read {
        for global in &file.globals {
            self.declare_counter(&global.name, global.kind, Owner::Everybody)?;
        }
        for (index, (module, renaming)) in modules.iter().enumerate() {
            for Declaration { name, kind, .. } in &module.variables {
                let name = renaming.pairs.get(name.text.as_str()).copied().unwrap_or(name);
                self.declare_counter(name, *kind, Owner::Module(index))?;
            }
        }
        for (_, body) in &file.modules {
            let Body::Renamed { pairs, .. } = body else { continue };
            for (old, _) in pairs {
                if let Some(Meaning::Formula(_)) = self.names.get(old.text.as_str()) {
                    let what = format!("the formula `{}` cannot be renamed", old.text);
                    let help = "formulas are expanded first; rename the variables that it reads";
                    return Err(inconsistent(what, old.span.clone()).with_help(help));
                }
            }
        }
        Ok(())
    }

    fn check_given(&self, file: &File) -> Read {
        for name in self.given.keys() {
            if !matches!(self.names.get(name.as_str()), Some(Meaning::Constant(_))) {
                let constants = file.constants.iter().map(|constant| constant.name.text.as_str());
                let help = match nearest(name, constants) {
                    Some(other) => format!("did you mean `{other}`?"),
                    None => "the model has none; `const int N;` declares one".to_owned(),
                };
                return Err(ContentCause::NoConstant(name.clone()).without_place().with_help(help));
            }
        }
        Ok(())
    }

    fn variable(
        &mut self,
        declaration: &'a Declaration,
        owner: Owner,
        renaming: &mut Renaming<'a>,
    ) -> Read<Counter> {
        let Declaration { name, kind, range, initial } = declaration;
        let name = renaming.pairs.get(name.text.as_str()).copied().unwrap_or(name).clone();
        let mut fixed = |value, kind| self.unchanging(value, kind, renaming);
        let range = match range {
            Some([low, high]) => Some([fixed(low, Type::Int)?, fixed(high, Type::Int)?]),
            None => None,
        };
        let initial = initial.as_ref().map(|value| fixed(value, *kind)).transpose()?;
        Ok(Counter { declaration: Declaration { name, kind: *kind, range, initial }, owner })
    }

    fn command(
        &mut self,
        command: &'a Command<Name>,
        module: usize,
        renaming: &mut Renaming<'a>,
    ) -> Read<Command<CounterId>> {
        let guard = self.typed(&command.guard, Type::Bool, renaming)?;
        let mut outcomes = Vec::new();
        for Outcome { weight, updates } in &command.outcomes {
            let weight = weight.as_ref().map(|weight| self.typed(weight, Type::Double, renaming));
            let mut outcome = Outcome { weight: weight.transpose()?, updates: Vec::new() };
            let mut updated = FxHashSet::default();
            for Update { variable, value, span } in updates {
                let name = renaming.of(&variable.text);
                let (counter, kind) = self.writable(name, &variable.span, module)?;
                if !updated.insert(counter) {
                    let what = format!("this branch updates `{name}` twice");
                    return Err(inconsistent(what, span.clone()));
                }
                let value = self.typed(value, kind, renaming)?;
                outcome.updates.push(Update { variable: counter, value, span: span.clone() });
            }
            outcomes.push(outcome);
        }
        let action = command.action.as_deref().map(|action| renaming.of(action).to_owned());
        Ok(Command { action, guard, outcomes, span: command.span.clone() })
    }

    fn writable(&self, name: &str, span: &Span, module: usize) -> Read<(CounterId, Type)> {
        let what = match self.names.get(name) {
            None => return Err(self.undeclared(name, span)),
            Some(&Meaning::Counter(counter, kind, owner))
                if [Owner::Everybody, Owner::Module(module)].contains(&owner) =>
            {
                return Ok((counter, kind));
            }
            Some(Meaning::Counter(.., Owner::Module(_))) => "belongs to another module",
            Some(_) => "is no variable",
        };
        let help = "a module updates its own variables and those that are `global`";
        Err(inconsistent(format!("`{name}` {what}"), span.clone()).with_help(help))
    }

    fn labels(
        &mut self,
        file: &'a File,
        plain: &mut Renaming<'a>,
    ) -> Read<Vec<(String, Expression)>> {
        let (mut labels, mut seen) = (Vec::new(), FxHashSet::default());
        for (name, definition) in &file.labels {
            if name.text == System::DEADLOCK {
                let what = "the label `deadlock` is built in: it holds where no command can fire";
                return Err(inconsistent(what, name.span.clone()));
            }
            if !seen.insert(&name.text) {
                return Err(declared_twice(&name.text, name.span.clone()));
            }
            labels.push((name.text.clone(), self.typed(definition, Type::Bool, plain)?));
        }
        Ok(labels)
    }

    /// The reward structures that have a name. No formula can speak of the others.
    fn rewards(
        &mut self,
        file: &'a File,
        plain: &mut Renaming<'a>,
    ) -> Read<Vec<(String, Vec<Reward>)>> {
        let (mut structures, mut seen) = (Vec::new(), FxHashSet::default());
        for (name, lines) in &file.rewards {
            let mut rewards = Vec::new();
            for Reward { earner, guard, value } in lines {
                let guard = self.typed(guard, Type::Bool, plain)?;
                let value = self.typed(value, Type::Double, plain)?;
                rewards.push(Reward { earner: earner.clone(), guard, value });
            }
            if let Some(name) = name {
                if !seen.insert(&name.text) {
                    return Err(declared_twice(&name.text, name.span.clone()));
                }
                structures.push((name.text.clone(), rewards));
            }
        }
        Ok(structures)
    }

    /// An expression that may read constants, open ones too, but no variable.
    fn unchanging(
        &mut self,
        written: &'a Expression,
        kind: Type,
        renaming: &mut Renaming<'a>,
    ) -> Read<Expression> {
        let expression = self.typed(written, kind, renaming)?;
        let (mut pending, mut seen) = (vec![&expression], FxHashSet::default());
        while let Some(part) = pending.pop() {
            if let Operator::Counter(counter) = part.operator
                && let Some(name) = self.variable_name(counter)
            {
                let what = format!("this must be constant, but it reads the variable `{name}`");
                return Err(inconsistent(what, written.span.clone()));
            }
            let is_new = |operand: &&Expression| seen.insert(Arc::as_ptr(operand));
            pending.extend(part.operands.iter().filter(is_new));
        }
        Ok(expression)
    }

    /// `None` for an open constant.
    fn variable_name(&self, wanted: CounterId) -> Option<&str> {
        let (name, meaning) = self.names.iter().find(
            |(_, meaning)| matches!(meaning, Meaning::Counter(counter, ..) if *counter == wanted),
        )?;
        (!matches!(meaning, Meaning::Counter(.., Owner::Nobody))).then_some(*name)
    }

    fn typed(
        &mut self,
        written: &'a Expression,
        kind: Type,
        renaming: &mut Renaming<'a>,
    ) -> Read<Expression> {
        let expression = self.expression(written, renaming)?;
        expect_type(expression.kind, kind, &written.span)?;
        Ok(expression)
    }

    fn expression(
        &mut self,
        written: &'a Expression,
        renaming: &mut Renaming<'a>,
    ) -> Read<Expression> {
        self.size += 1;
        if self.size > limits::EXPANDED_TERMS {
            return Err(ContentCause::TooManyTerms.at(written.span.clone()));
        }
        match &written.operator {
            Operator::Truth(_) | Operator::Number(_) => Ok(Arc::clone(written)),
            Operator::Name(name) => self.lookup(name, &written.span, renaming),
            operator => {
                let mut operands = Vec::with_capacity(written.operands.len());
                for operand in &written.operands {
                    operands.push(descend(|| self.expression(operand, renaming))?);
                }
                let kind = type_of(written, &operands)?;
                Term::apply(operator.clone(), operands, kind, written.span.clone())
            }
        }
    }

    fn lookup(
        &mut self,
        name: &'a str,
        span: &Span,
        renaming: &mut Renaming<'a>,
    ) -> Read<Expression> {
        let renamed = renaming.of(name);
        match *self.names.get(renamed).ok_or_else(|| self.undeclared(renamed, span))? {
            Meaning::Counter(counter, kind, _) => {
                Ok(Term::leaf(Operator::Counter(counter), kind, span.clone()))
            }
            // A formula that the renaming brings in is not renamed in its turn.
            Meaning::Formula(_) if renamed != name => {
                self.lookup(renamed, span, &mut Renaming::default())
            }
            Meaning::Formula(definition) => {
                if !renaming.formulas.contains_key(name) {
                    self.enter(name, span)?;
                    let expanded = descend(|| self.expression(definition, renaming))?;
                    self.open.pop();
                    renaming.formulas.insert(name, expanded);
                }
                Ok(Arc::clone(&renaming.formulas[name]))
            }
            Meaning::Constant(constant) => {
                if !self.constants.contains_key(renamed) {
                    self.enter(renamed, span)?;
                    let value = descend(|| self.value_of(constant))?;
                    self.open.pop();
                    self.constants.insert(renamed, value);
                }
                Ok(Arc::clone(&self.constants[renamed]))
            }
        }
    }

    fn enter(&mut self, name: &'a str, span: &Span) -> Read {
        if self.open.contains(&name) {
            return Err(inconsistent(format!("`{name}` is defined by itself"), span.clone()));
        }
        if self.open.len() == limits::EXPRESSION_NESTING {
            return Err(ContentCause::TooDeep.at(span.clone()));
        }
        self.open.push(name);
        Ok(())
    }

    fn value_of(&mut self, constant: &'a Constant) -> Read<Expression> {
        let Constant { name, kind, value } = constant;
        let operator = match (self.given.get(&name.text), value) {
            (Some(given), _) => given_value(constant, given)?,
            (None, None) => Operator::Name(name.text.clone()),
            (None, Some(written)) => {
                let value = self.unchanging(written, *kind, &mut Renaming::default())?;
                match folded(&value) {
                    Some(literal) => literal,
                    None if value.kind == *kind => return Ok(value),
                    // A sum of one operand makes a double of an integer.
                    None => {
                        return Term::apply(Operator::Sum, vec![value], *kind, name.span.clone());
                    }
                }
            }
        };
        Ok(Term::leaf(operator, *kind, name.span.clone()))
    }

    fn undeclared(&self, name: &str, span: &Span) -> ModelError {
        let error = undeclared("variable, constant or formula", name, span.clone());
        match nearest(name, self.names.keys().copied()) {
            Some(other) => error.with_help(format!("did you mean `{other}`?")),
            None => error,
        }
    }
}

fn given_value(constant: &Constant, given: &ConstantValue) -> Read<Operator> {
    match (&given.0, constant.kind) {
        (Literal::Truth(truth), Type::Bool) => Ok(Operator::Truth(*truth)),
        (Literal::Number(number), Type::Double) => Ok(Operator::Number(number.clone())),
        (Literal::Number(number), Type::Int) if number.is_int() => {
            Ok(Operator::Number(number.clone()))
        }
        _ => {
            let Name { text, span } = &constant.name;
            let what = format!("`{text}` is {}, and cannot be set to {given}", noun(constant.kind));
            Err(inconsistent(what, span.clone()))
        }
    }
}

fn noun(kind: Type) -> &'static str {
    match kind {
        Type::Bool => "a truth value",
        Type::Int => "an integer",
        Type::Double => "a real number",
    }
}

/// An integer will do for a real number.
fn expect_type(found: Type, expected: Type, span: &Span) -> Read {
    if found == expected || (found, expected) == (Type::Int, Type::Double) {
        return Ok(());
    }
    let wanted = if expected == Type::Double { "a number" } else { noun(expected) };
    let error = inconsistent(format!("this is {}, not {wanted}", noun(found)), span.clone());
    Err(error.with_help(match (found, expected) {
        (Type::Double, Type::Int) => "`/` gives a real number; `floor(…)` rounds one down",
        (Type::Bool, _) => "`b ? 1 : 0` makes a number of `b`",
        _ => "compare it, as in `x > 0`",
    }))
}

/// The type of `written`, whose operands have become `operands`.
fn type_of(written: &Term, operands: &[Expression]) -> Read<Type> {
    let expect_from = |first: usize, kind: Type| {
        let mut pairs = operands.iter().zip(&written.operands).skip(first);
        pairs.try_for_each(|(operand, place)| expect_type(operand.kind, kind, &place.span))
    };
    let common_from = |first: usize| {
        if operands[first].kind == Type::Bool {
            return expect_from(first, Type::Bool).map(|()| Type::Bool);
        }
        expect_from(first, Type::Double)?;
        let is_whole = operands[first..].iter().all(|operand| operand.kind == Type::Int);
        Ok(if is_whole { Type::Int } else { Type::Double })
    };
    let (takes, gives) = match written.operator {
        Operator::Not | Operator::And | Operator::Or | Operator::Implies | Operator::Iff => {
            (Type::Bool, Type::Bool)
        }
        Operator::Compare(Relation::Equal | Relation::Unequal) => (common_from(0)?, Type::Bool),
        Operator::Compare(_) => (Type::Double, Type::Bool),
        Operator::Conditional => {
            expect_type(operands[0].kind, Type::Bool, &written.operands[0].span)?;
            return common_from(1);
        }
        Operator::Divide | Operator::Log => (Type::Double, Type::Double),
        Operator::Floor | Operator::Ceil | Operator::Round => (Type::Double, Type::Int),
        Operator::Mod => (Type::Int, Type::Int),
        _ => return expect_from(0, Type::Double).and_then(|()| common_from(0)),
    };
    expect_from(0, takes).map(|()| gives)
}
