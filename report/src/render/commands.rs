//! The steps of a PRISM model in its own terms: the action, the modules and the variables.

use cltl_syntax::Int;
use counter_system::formats::PrismModel;
use counter_system::{CounterId, Step, System};

use crate::counters::action;
use crate::term::term;
use crate::text::unbroken;

/// `[send]`, `[]` or `deadlock`.
pub(super) fn action_name(model: &PrismModel, step: &Step) -> String {
    match model.transition(step.edge) {
        Some(transition) => {
            format!("[{}]", transition.action.map_or("", |action| &model.actions()[action]))
        }
        None => "deadlock".to_owned(),
    }
}

/// The modules that move.
pub(super) fn modules(model: &PrismModel, step: &Step) -> String {
    let participants = model.transition(step.edge).map_or(&[][..], |moved| &moved.participants);
    if participants.len() > 2 && participants.len() == model.modules().len() {
        return "all modules".to_owned();
    }
    let names: Vec<_> = participants.iter().map(|moved| &*model.modules()[moved.module]).collect();
    names.join(", ")
}

/// The updates of a step, as `x'=x + 1`. With the values before and after the step, only the
/// variables that change are listed, with their new values.
pub(super) fn updates(system: &System, step: &Step, values: Option<[&[Int]; 2]>) -> String {
    let mut updates = Vec::new();
    for (counter, new) in action(system, step).assignments() {
        let text =
            match (values.map(|values| values.map(|all| &all[counter.index()])), new.as_constant())
            {
                (Some([before, after]), _) if before == after => continue,
                (Some([_, number]), _) | (None, Some(number)) => value(system, counter, number),
                (None, None) => term(system, &new),
            };
        updates.push(unbroken(&format!("{}'={text}", system.counter_name(counter))));
    }
    updates.join(", ")
}

/// A value of a counter as its model writes it, so `true` or `false` for a Boolean variable.
pub(super) fn value(system: &System, counter: CounterId, number: &Int) -> String {
    match system.prism() {
        Some(model) if model.variables()[counter.index()].is_boolean => {
            (!number.is_zero()).to_string()
        }
        _ => number.to_string(),
    }
}
