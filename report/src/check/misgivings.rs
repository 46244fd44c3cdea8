//! Questions that are allowed, but likely not what was meant.

use flatmc_checker::Checker;

use crate::properties::Selection;
use crate::{Message, Question, Warning};

pub(super) fn of_question(
    question: Question,
    checker: &Checker,
    selection: &Selection,
) -> Vec<Warning> {
    let mut warnings = Vec::new();
    // Under `sat` the first refutations are those of the built-in SAT solver.
    if checker.cannot_confirm() && question != Question::Sat {
        let text = "--confirm has no second backend, so no proof that rests on a solver counts";
        let message = Message::new(text).with_help("name two, as in --backend z3,yices");
        warnings.push(Warning::new("one_backend", message));
    }
    if question == Question::Find
        && selection.are_the_models
        && selection.properties.iter().any(|property| !property.has_own_quantifier())
    {
        let text = "`find` looks for a run that keeps to the model's own property, not for one that breaks it";
        let message = Message::new(text).with_help("to check the property, use `verify`");
        warnings.push(Warning::new("own_property", message));
    }
    warnings
}
