//! The warnings about a PRISM model's steps: those that have no meaning, and those left to chance.

use counter_system::Affine;
use counter_system::formats::{Fault, FaultKind, PrismModel};
use flatmc_checker::{Faults, ReachedFault, Witness};

use crate::{Message, Model, Warning, render};

/// The warning that the model reaches a fault, with the run; or, if a proof `relies` on there being
/// none, that it may.
pub(crate) fn of_faults(model: &Model, faults: &Faults, relies: bool) -> Option<Warning> {
    let prism = model.system().prism()?;
    let (kind, message, fault) = match faults {
        Faults::Reached(reached) => {
            let help = "strengthen the guard or widen the range; until then, nothing is proved of \
                        this model";
            let (kind, text) = reached_fault(prism, reached);
            let message = Message::new(text).with_help(help).with_detail(render::run_to(reached));
            (kind, message, &reached.fault)
        }
        Faults::Open if relies => {
            let fault = prism.faults().first()?;
            let help = "a proof holds only if no run gets there; more time may settle that, and a \
                        guard that rules it out does";
            ("fault_not_ruled_out", Message::new(open_fault(prism, fault)).with_help(help), fault)
        }
        _ => return None,
    };
    let source = model.source();
    Some(Warning::new(kind, message.at(source.name(), source.text(), Some(fault.span.clone()))))
}

fn reached_fault(model: &PrismModel, reached: &ReachedFault) -> (&'static str, String) {
    let ReachedFault { fault, witness, position, .. } = reached;
    let (kind, what) = match &fault.kind {
        FaultKind::OutOfRange { counter, value } => {
            let values = witness.trace().values_at(position);
            let number = |term: &Affine| term.value(|counter| &values[counter.index()]);
            let variable = &model.variables()[counter.index()];
            let [low, high] =
                variable.range.as_ref().map(|ends| ends.each_ref().map(number)).unwrap_or_default();
            let (name, value) = (&variable.name, number(value));
            ("out_of_range", format!("sets `{name}` to {value}, outside its range [{low}..{high}]"))
        }
        FaultKind::NegativeWeight => {
            ("negative_weight", "has a probability or rate below 0".to_owned())
        }
        _ => ("undefined", "has an expression with no value, such as a division by 0".to_owned()),
    };
    let module = &model.modules()[fault.module];
    (kind, format!("at position {position} of the run below, module `{module}` {what}"))
}

fn open_fault(model: &PrismModel, fault: &Fault) -> String {
    let what = match &fault.kind {
        FaultKind::OutOfRange { counter, .. } => {
            format!("takes `{}` out of its range", model.variables()[counter.index()].name)
        }
        FaultKind::NegativeWeight => "is below 0".to_owned(),
        _ => "is undefined".to_owned(),
    };
    match model.faults().len() - 1 {
        0 => format!("it was not ruled out that this {what}"),
        more => {
            format!("it was not ruled out that this {what}, or that one of {more} more goes wrong")
        }
    }
}

/// The warning that a violation needs the same bad luck for ever.
pub(super) fn of_violation(model: &Model, witness: &Witness) -> Option<Warning> {
    let missed = witness.system().missed_chance(witness.run())?;
    let text = "the violation may have probability 0: its last loop for ever misses an outcome that \
                chance can pick";
    let help = "flatmc takes the worst case, in which chance is an adversary; to limit bad luck, \
                count it in a variable, or rule it out in a premise of the formula";
    let (source, span) = (model.source(), witness.system().edge(missed).span());
    let message = Message::new(text).with_help(help).at(source.name(), source.text(), span);
    Some(Warning::new("probability_zero", message))
}
