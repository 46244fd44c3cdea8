//! Commands that are allowed, but likely not what was meant.

use std::collections::HashSet;

use crate::args;
use crate::properties::Properties;
use crate::render::Message;
use crate::saved::Question;
use crate::warning::Warning;

pub(super) fn of_command(
    question: Question,
    options: &args::Check,
    properties: &Properties,
) -> Result<Vec<Warning>, Message> {
    let mut warnings = Vec::new();
    // Under `sat` the first refutations are those of the built-in SAT solver.
    if options.confirm && question != Question::Sat {
        let backends = super::backends::parse(&options.backend)?;
        if backends.iter().map(|it| it.name()).collect::<HashSet<_>>().len() < 2 {
            let text = "--confirm has no second backend, so no proof that rests on a solver counts";
            let message = Message::new(text).with_help("name two, as in --backend z3,yices");
            warnings.push(Warning::new("one_backend", message));
        }
    }
    let are_the_models =
        options.properties.formulas.is_empty() && options.properties.files.is_empty();
    if question == Question::Find
        && are_the_models
        && properties.selected.iter().any(|it| it.mode.is_none())
    {
        let text = "`find` looks for a run that keeps to the model's own property, not for one that breaks it";
        let message = Message::new(text).with_help("to check the property, use `verify`");
        warnings.push(Warning::new("own_property", message));
    }
    Ok(warnings)
}
