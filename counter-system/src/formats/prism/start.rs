//! The ranges of the variables, and the initial states.

use cltl_syntax::{Int, Relation, Span};

use super::facts::Facts;
use super::linear::Linear;
use super::model::Variable;
use super::scope::{Counter, Owner, Program};
use super::syntax::{Declaration, Expression, Type};
use super::translation::{Case, Translator, needs_value};
use crate::formats::cause::inconsistent;
use crate::formats::common::Read;
use crate::{Action, Affine, Change, Condition, CounterId, ModelError, Oddity, Warning};

pub(super) struct Start {
    /// What holds in every configuration: the ranges, and the conditions on the open constants.
    pub(super) facts: Facts,
    /// The counters that do not have just one first value.
    pub(super) parameters: Vec<CounterId>,
    pub(super) action: Action,
    /// The variables of type `int` that do not start below 0.
    pub(super) naturals: Vec<CounterId>,
    pub(super) warnings: Vec<Warning>,
}

/// What each counter stands for, with its range worked out.
pub(super) fn variables(program: &Program) -> Read<Vec<Variable>> {
    let without_range = |Counter { declaration, owner }: &Counter| Variable {
        name: declaration.name.text.clone(),
        is_boolean: declaration.kind == Type::Bool,
        is_constant: *owner == Owner::Nobody,
        module: if let Owner::Module(module) = owner { Some(*module) } else { None },
        range: None,
    };
    let names: Vec<_> = program.counters.iter().map(without_range).collect();
    let mut translator = Translator::new(Facts::new(names.len()), &names);
    let mut variables = names.clone();
    for (variable, counter) in variables.iter_mut().zip(&program.counters) {
        translator.renew();
        let mut end = |end| end_of_range(&mut translator, end, &names);
        variable.range = match &counter.declaration.range {
            Some([low, high]) => Some([end(low)?, end(high)?]),
            None => variable.is_boolean.then(|| [Int::ZERO.into(), Int::ONE.into()]),
        };
    }
    Ok(variables)
}

fn end_of_range(
    translator: &mut Translator<'_>,
    end: &Expression,
    names: &[Variable],
) -> Read<Affine> {
    let cases = translator.distinct_cases(end)?;
    if let [Case { value: Some(value), .. }] = &cases[..]
        && let Some(term) = value.as_whole()
    {
        return Ok(term.clone());
    }
    let mut tests = cases.iter().flat_map(|case| case.when.leaves());
    Err(match tests.next() {
        Some(test) => {
            let name = &names[test.terms[0].1.index()].name;
            needs_value(name, "this end of a range is not linear in it", &end.span)
        }
        None => undefined(&end.span),
    })
}

fn undefined(span: &Span) -> ModelError {
    inconsistent("this has no value: it divides by 0, or the like", span.clone())
}

/// The condition that `value` lies in the range of `variable`.
pub(super) fn in_range(value: &Linear, variable: &Variable) -> Condition {
    let Some([low, high]) = variable.range.clone() else { return Condition::TRUE };
    let from = value.compared(Relation::AtLeast, &low.into());
    Condition::all([from, value.compared(Relation::AtMost, &high.into())])
}

pub(super) fn start(program: &Program, variables: &[Variable]) -> Read<Start> {
    let mut translator = Translator::new(Facts::new(variables.len()), variables);
    let (mut conjuncts, mut warnings) = (Vec::new(), Vec::new());
    let declarations = || {
        let all = program.counters.iter().zip(variables).enumerate();
        all.filter(|(_, (_, variable))| !variable.is_constant).map(
            |(index, (counter, variable))| (CounterId::new(index), &counter.declaration, variable),
        )
    };
    for (_, Declaration { name, .. }, variable) in declarations() {
        let Some([low, high]) = variable.range.clone() else { continue };
        let is_inhabited = Linear::from(low).compared(Relation::AtMost, &high.into());
        if !translator.facts.assume(&is_inhabited) {
            let what = format!("the range of `{}` is empty", name.text);
            return Err(inconsistent(what, name.span.clone()));
        }
        conjuncts.push(is_inhabited);
    }
    for (counter, declaration, variable) in declarations() {
        translator.renew();
        match (&program.initial, &declaration.initial) {
            (Some(_), Some(value)) => {
                let what = "under `init … endinit`, a variable has no `init` of its own";
                return Err(inconsistent(what, value.span.clone()));
            }
            (Some(_), None) => conjuncts.push(in_range(&counter.into(), variable)),
            (None, None) => {
                let first = variable.range.clone().map_or(Int::ZERO.into(), |[low, _]| low);
                conjuncts.push(Linear::from(counter).compared(Relation::Equal, &first.into()));
            }
            (None, Some(value)) => {
                let (equation, fits) = first_value(&mut translator, counter, variable, value)?;
                if fits.as_constant() != Some(true) {
                    let oddity = Oddity::InitialOutOfRange(variable.name.clone());
                    let help = "the verdicts are about the other values only";
                    warnings.push(Warning::new(oddity).at(value.span.clone()).with_help(help));
                }
                conjuncts.extend([equation, fits]);
            }
        }
    }
    for (counter, _, variable) in declarations() {
        // The range is not empty, so this is no contradiction.
        translator.facts.assume(&in_range(&counter.into(), variable));
    }
    let facts = translator.facts.clone();
    if let Some(initial) = &program.initial {
        translator.renew();
        let truth = translator.truth(initial)?;
        if translator.facts.allows(&truth.undefined) {
            return Err(undefined(&initial.span));
        }
        conjuncts.push(truth.holds);
    }
    let Some(start) = starting_where(&Condition::all(conjuncts), variables, facts, warnings) else {
        let span = program.initial.as_ref().map_or(0..0, |initial| initial.span.clone());
        let help = "without a run, every property would hold";
        return Err(inconsistent("the model has no initial state", span).with_help(help));
    };
    Ok(start)
}

/// The condition that `counter` has its first `value`, and the one that this is in its range.
fn first_value(
    translator: &mut Translator<'_>,
    counter: CounterId,
    variable: &Variable,
    value: &Expression,
) -> Read<(Condition, Condition)> {
    let (mut equations, mut misfits) = (Vec::new(), Vec::new());
    for case in translator.distinct_cases(value)? {
        let first = case.value.ok_or_else(|| undefined(&value.span))?;
        let equation = Linear::from(counter).compared(Relation::Equal, &first);
        equations.push(Condition::all([case.when.clone(), equation]));
        misfits.push(Condition::all([case.when, in_range(&first, variable).negated()]));
    }
    let fits = translator.facts.simplified(&Condition::any(misfits)).negated();
    // The constants never change, so what the start asks of them holds for ever.
    if !translator.facts.assume(&fits) {
        let what = format!("the first value of `{}` is outside its range", variable.name);
        return Err(inconsistent(what, value.span.clone()));
    }
    Ok((Condition::any(equations), fits))
}

/// The start that sets each variable that `condition` fixes, and leaves the rest to its guard.
fn starting_where(
    condition: &Condition,
    variables: &[Variable],
    facts: Facts,
    warnings: Vec<Warning>,
) -> Option<Start> {
    let mut first = Facts::new(variables.len());
    if !first.assume(condition) {
        return None;
    }
    let (mut parameters, mut naturals, mut action) = (Vec::new(), Vec::new(), Action::default());
    let fixed = |counter: CounterId| {
        first.of(counter).only_value().filter(|_| !variables[counter.index()].is_constant)
    };
    for (index, variable) in variables.iter().enumerate() {
        let counter = CounterId::new(index);
        match fixed(counter) {
            Some(value) => action = action.with_update(counter, Change::Reset(value.clone())),
            None => parameters.push(counter),
        }
        let is_unbounded = variable.range.is_none() && !variable.is_constant;
        if is_unbounded && first.of(counter).low >= Some(Int::ZERO) {
            naturals.push(counter);
        }
    }
    let on_parameters = condition.substituted(|&counter| match fixed(counter) {
        Some(value) => value.clone().into(),
        None => Affine::increment(counter, Int::ZERO),
    });
    let guard = Facts::new(variables.len()).tidied(&on_parameters);
    if guard.as_constant() == Some(false) {
        return None;
    }
    Some(Start { facts, parameters, action: action.with_when(guard.into()), naturals, warnings })
}
