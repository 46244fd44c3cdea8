//! One place, transition or arc.

use cltl_syntax::{Int, Span, canonical_name};

use super::labels::{TIME, check_children, content, is_set, label, tokens};
use super::xml::{Element, Text};
use crate::formats::cause::{inconsistent, unsupported};
use crate::formats::common::Read;

/// What a place or a transition is called.
pub(super) struct Identity {
    pub(super) id: String,
    pub(super) name: Option<String>,
    pub(super) span: Span,
}

impl Identity {
    fn read(element: Element<'_>) -> Read<Self> {
        let id = identifier(element, "id")?;
        let name = label(element, "name")?.map(|name| {
            // Editors break long names into lines.
            let words: Vec<_> = name.value.split_whitespace().collect();
            canonical_name(&words.join(" ")).into_owned()
        });
        Ok(Self { id: id.value, name, span: id.span })
    }
}

/// An attribute that holds an id, in the form in which formulas compare names.
pub(super) fn identifier(element: Element<'_>, attribute: &str) -> Read<Text> {
    let text = element.required_attribute(attribute)?;
    Ok(Text { value: canonical_name(&text.value).into_owned(), span: text.span })
}

pub(super) struct Place {
    pub(super) identity: Identity,
    pub(super) marking: Int,
    pub(super) capacity: Option<Int>,
}

impl Place {
    pub(super) fn read(element: Element<'_>) -> Read<Self> {
        check_children(element, &["initialMarking", "capacity"])?;
        if let Some(invariant) = element.attribute("invariant")
            && invariant.value.replace(' ', "") != "<inf"
        {
            return Err(unsupported(TIME, invariant.span));
        }
        let number = |name| label(element, name)?.as_ref().map(tokens).transpose();
        let marking = number("initialMarking")?.unwrap_or_default();
        // PIPE gives every place a capacity, with 0 for none.
        let capacity = number("capacity")?.filter(|capacity| !capacity.is_zero());
        if capacity.as_ref().is_some_and(|capacity| marking > *capacity) {
            return Err(inconsistent(
                "this place has more tokens than its capacity",
                element.span(),
            ));
        }
        Ok(Self { identity: Identity::read(element)?, marking, capacity })
    }
}

pub(super) struct Transition {
    pub(super) identity: Identity,
    pub(super) rank: Rank,
}

/// What lets one transition pre-empt another in PIPE and TAPAAL.
#[derive(PartialEq, Eq)]
pub(super) struct Rank {
    priority: Option<String>,
    /// An immediate transition goes before every timed one.
    timed: bool,
}

impl Transition {
    pub(super) fn read(element: Element<'_>) -> Read<Self> {
        // A rate says how likely a run is, not whether it is possible.
        check_children(element, &["orientation", "rate", "infiniteServer", "timed", "priority"])?;
        if is_set(element, "urgent")? {
            return Err(unsupported(TIME, element.span()));
        }
        if let Some(guard) = element.attribute("guard")
            && !matches!(guard.value.as_str(), "" | "true")
        {
            return Err(unsupported("guards on data", guard.span));
        }
        let priority = label(element, "priority")?.map(|text| text.value);
        let rank = Rank { priority, timed: is_set(element, "timed")? };
        Ok(Self { identity: Identity::read(element)?, rank })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ArcKind {
    Normal,
    /// Needs its weight in tokens, and takes none.
    Read,
    /// Needs fewer tokens than its weight.
    Inhibitor,
    /// Empties its place.
    Reset,
}

pub(super) struct Arc {
    pub(super) source: Text,
    pub(super) target: Text,
    pub(super) kind: ArcKind,
    pub(super) weight: Int,
    pub(super) span: Span,
}

impl Arc {
    pub(super) fn read(element: Element<'_>) -> Read<Self> {
        check_children(
            element,
            &["inscription", "weight", "type", "arctype", "arcpath", "tagged"],
        )?;
        let (kind, span) = (arc_kind(element)?, element.span());
        let weight = weight(element)?;
        if kind == ArcKind::Inhibitor && weight.is_zero() {
            return Err(unsupported("an inhibitor arc of weight 0", span)
                .with_help("the weight 1 asks for an empty place"));
        }
        let (source, target) = (identifier(element, "source")?, identifier(element, "target")?);
        Ok(Self { source, target, kind, weight, span })
    }
}

/// TAPAAL has `weight`, and uses `inscription` for the ages that the tokens may have.
fn weight(arc: Element<'_>) -> Read<Int> {
    let inscription = match label(arc, "inscription")? {
        Some(ages) if ages.value.replace(' ', "") == "[0,inf)" => None,
        Some(ages) if ages.value.starts_with(['[', '(']) => {
            return Err(unsupported(TIME, ages.span));
        }
        other => other.as_ref().map(tokens).transpose()?,
    };
    let Some(stated) = label(arc, "weight")? else { return Ok(inscription.unwrap_or(Int::ONE)) };
    let weight = tokens(&stated)?;
    if inscription.is_some_and(|other| !other.is_one() && other != weight) {
        return Err(inconsistent("this arc has two weights", stated.span));
    }
    Ok(weight)
}

fn arc_kind(arc: Element<'_>) -> Read<ArcKind> {
    let mut stated: Vec<_> =
        label(arc, "type")?.into_iter().chain(label(arc, "arctype")?).collect();
    let tools = || arc.children().filter(|child| child.name() == "toolspecific");
    for inner in tools().flat_map(Element::descendants) {
        if inner.name().eq_ignore_ascii_case("arctype") {
            stated.push(content(inner)?);
        }
    }
    let mut kind = None;
    for text in stated {
        let this = kind_called(&text)?;
        if kind.replace(this).is_some_and(|other| other != this) {
            return Err(inconsistent("this arc has two types", text.span));
        }
    }
    let hints_at_a_kind = |tool: &Element<'_>| {
        let source = tool.source().to_lowercase();
        source.contains("inhibit") || source.contains("reset")
    };
    match tools().find(hints_at_a_kind) {
        Some(tool) if kind.is_none() => {
            Err(unsupported("this tool's way to type an arc", tool.span()).with_help(
                "write `<type value=\"inhibitor\"/>`, or `reset` or `normal`, in the arc",
            ))
        }
        _ => Ok(kind.unwrap_or(ArcKind::Normal)),
    }
}

fn kind_called(text: &Text) -> Read<ArcKind> {
    let word = text.value.to_lowercase();
    match word.strip_suffix("arc").unwrap_or(&word) {
        // TAPAAL calls every input arc `timed`, also in a net without time.
        "normal" | "regular" | "timed" => Ok(ArcKind::Normal),
        "read" | "test" => Ok(ArcKind::Read),
        "inhibitor" | "tapninhibitor" => Ok(ArcKind::Inhibitor),
        "reset" => Ok(ArcKind::Reset),
        _ => Err(unsupported(format!("arcs of the type `{}`", text.value), text.span.clone())),
    }
}
