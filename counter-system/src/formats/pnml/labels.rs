//! The labels of places, transitions and arcs, in the spellings of the standard and of editors.

use cltl_syntax::Span;

use super::xml::{Element, Text};
use crate::ModelError;
use crate::formats::cause::{Read, inconsistent, unsupported};

/// Elements that may stand anywhere and do not change what a net does.
const DECORATIONS: [&str; 7] =
    ["name", "graphics", "toolspecific", "label", "labels", "description", "comment"];

pub(super) const TIME: &str = "timed nets";

/// Refuses a child that is neither `known` nor a decoration, as it may change what the net does.
pub(super) fn check_children(element: Element<'_>, known: &[&str]) -> Read {
    element.children().filter(|child| !known.contains(&child.name())).try_for_each(check_decoration)
}

pub(super) fn check_decoration(element: Element<'_>) -> Read {
    match element.name() {
        name if DECORATIONS.contains(&name) => Ok(()),
        "hlinitialMarking" | "hlinscription" | "declaration" | "condition" | "structure"
        | "type" => Err(coloured(element.span())),
        "delay" | "interval" => Err(unsupported(TIME, element.span())),
        name => Err(unsupported(format!("the element `<{name}>` here"), element.span())),
    }
}

pub(super) fn coloured(span: Span) -> ModelError {
    unsupported("coloured nets", span).with_help("unfold the net into a place/transition net")
}

/// The label `name` of `owner`, unless it is absent or empty. TAPAAL writes it as an attribute.
pub(super) fn label(owner: Element<'_>, name: &str) -> Read<Option<Text>> {
    let child = owner.child(name)?.map(content).transpose()?;
    one_of(name, [owner.attribute(name), child])
}

/// The standard puts a label's content into `<text>`, and PIPE into `<value>` or `value=`.
pub(super) fn content(label: Element<'_>) -> Read<Text> {
    check_children(label, &["text", "value"])?;
    let inside = |name| label.child(name)?.map(Element::plain_text).transpose();
    let spellings =
        [inside("text")?, inside("value")?, label.attribute("value"), Some(label.text())];
    Ok(one_of(label.name(), spellings)?.unwrap_or_else(|| label.text()))
}

/// The value on which the spellings of the label `name` agree.
fn one_of(name: &str, spellings: impl IntoIterator<Item = Option<Text>>) -> Read<Option<Text>> {
    let mut given = spellings.into_iter().flatten().filter(|text| !text.value.is_empty());
    let Some(first) = given.next() else { return Ok(None) };
    match given.find(|other| other.value != first.value) {
        Some(other) => Err(inconsistent(format!("`{name}` has two values"), other.span)),
        None => Ok(Some(first)),
    }
}

/// Whether the label `name` of `owner` has the value `true`, if there is one.
pub(super) fn flag(owner: Element<'_>, name: &str) -> Read<Option<bool>> {
    Ok(label(owner, name)?.map(|text| text.value.eq_ignore_ascii_case("true")))
}
