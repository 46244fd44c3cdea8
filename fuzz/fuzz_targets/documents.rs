//! What must be true of whatever a reader returns.

use cltl_syntax::Formula;
use counter_system::{Format, ModelError, ModelProperty, Question, System};

pub fn check_error(error: &ModelError, text: &str) {
    assert!(error.span().is_none_or(|span| text.get(span).is_some()));
}

/// The property's text is a formula over the model's names.
pub fn check_property(property: &ModelProperty, system: &System) {
    let text = match property.question {
        Question::Bound => property.text.replace("<= ?)", "<= 0)"),
        _ => property.text.clone(),
    };
    assert_eq!(system.unknown_names(&Formula::parse(&text).unwrap(), &[]), []);
}

/// Returns the system, if `text` is a model.
pub fn check_model(format: Format, text: &str) -> Option<System> {
    let document = format.read(text).inspect_err(|error| check_error(error, text)).ok()?;
    let system = document.system;
    document.properties.iter().for_each(|property| check_property(property, &system));
    document.refused.iter().for_each(|refused| check_error(&refused.error, text));
    let edges = system.edge_ids().filter_map(|edge| system.edge(edge).span());
    let warnings = system.warnings().into_iter().filter_map(|warning| warning.span());
    assert!(edges.chain(warnings).all(|span| text.get(span).is_some()));
    Some(system)
}
