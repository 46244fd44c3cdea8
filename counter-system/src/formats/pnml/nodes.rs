//! One place, transition or arc.

use cltl_syntax::{Int, Span, canonical_name};

use super::labels::{TIME, check_children, content, flag, label};
use super::notation::Notation;
use super::xml::{Element, Text};
use crate::formats::cause::{Read, inconsistent, unsupported};

/// What a place or a transition is called.
pub(super) struct Identity {
    pub(super) id: String,
    pub(super) name: Option<String>,
    pub(super) span: Span,
}

impl Identity {
    pub(super) fn read(element: Element<'_>) -> Read<Self> {
        let id = identifier(element, "id")?;
        let name = label(element, "name")?.map(|name| plain_name(&name.value));
        Ok(Self { id: id.value, name, span: id.span })
    }

    /// TAPAAL declares a shared node by its name alone.
    pub(super) fn of_shared(element: Element<'_>) -> Read<Self> {
        let name = identifier(element, "name")?;
        Ok(Self { id: name.value, name: None, span: name.span })
    }

    pub(super) fn name_or_id(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.id)
    }

    /// Makes the id `Component.name`, which is how TAPAAL's queries speak of the node.
    pub(super) fn qualify(&mut self, component: Option<&str>) {
        if let Some(component) = component {
            let name = self.name_or_id().to_owned();
            self.id = format!("{component}.{name}");
            self.name = Some(name);
        }
    }
}

/// A name as formulas spell it. Editors break long ones into lines.
pub(super) fn plain_name(written: &str) -> String {
    let words: Vec<_> = written.split_whitespace().collect();
    canonical_name(&words.join(" ")).into_owned()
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
    pub(super) fn read(
        element: Element<'_>,
        identity: Identity,
        notation: &mut Notation,
    ) -> Read<Self> {
        // PIPE tags a token to follow it in its statistics.
        notation.check_children(element, &["initialMarking", "capacity", "tagged"])?;
        if let Some(invariant) = element.attribute("invariant")
            && !invariant.value.replace(' ', "").eq_ignore_ascii_case("<inf")
        {
            return Err(unsupported(TIME, invariant.span));
        }
        let marking = match label(element, "initialMarking")? {
            Some(text) => notation.tokens(&text)?,
            None => Int::ZERO,
        };
        let capacity = label(element, "capacity")?.map(|text| notation.capacity(&text));
        // PIPE gives every place a capacity, with 0 for none.
        let capacity = capacity.transpose()?.filter(|capacity| !capacity.is_zero());
        if capacity.as_ref().is_some_and(|capacity| marking > *capacity) {
            return Err(inconsistent(
                "this place has more tokens than its capacity",
                element.span(),
            ));
        }
        Ok(Self { identity, marking, capacity })
    }
}

pub(super) struct Transition {
    pub(super) identity: Identity,
    /// PIPE's word for a transition that is not immediate.
    pub(super) timed: Option<bool>,
    pub(super) priority: Option<Text>,
}

impl Transition {
    pub(super) fn read(element: Element<'_>, identity: Identity) -> Read<Self> {
        // A rate says how likely a run is, not whether it is possible.
        let known = ["orientation", "rate", "infiniteServer", "timed", "priority", "tagged"];
        check_children(element, &known)?;
        if flag(element, "urgent")? == Some(true) {
            return Err(unsupported(TIME, element.span()));
        }
        if let Some(guard) = element.attribute("guard")
            && !matches!(guard.value.as_str(), "" | "true")
        {
            return Err(unsupported("guards on data", guard.span));
        }
        Ok(Self { identity, timed: flag(element, "timed")?, priority: label(element, "priority")? })
    }

    /// Transitions that agree in this do not pre-empt one another, whatever it means.
    pub(super) fn stated_rank(&self) -> (bool, Option<&str>) {
        (self.timed == Some(true), self.priority.as_ref().map(|text| text.value.as_str()))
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
    /// The arc of an element, or the two of a `<transportArc>`: into its transition and out of it.
    pub(super) fn read(element: Element<'_>, notation: &mut Notation) -> Read<Vec<Self>> {
        let known = ["inscription", "weight", "type", "arctype", "arcpath", "tagged"];
        notation.check_children(element, &known)?;
        let (kind, span) = (arc_kind(element)?, element.span());
        let weight = weight(element, notation)?;
        if kind == ArcKind::Inhibitor && weight.is_zero() {
            return Err(unsupported("an inhibitor arc of weight 0", span)
                .with_help("the weight 1 asks for an empty place"));
        }
        let ends: &[_] = match element.name() {
            "transportArc" => &[("source", "transition"), ("transition", "target")],
            _ => &[("source", "target")],
        };
        let mut arcs = Vec::new();
        for (source, target) in ends {
            let (source, target) = (identifier(element, source)?, identifier(element, target)?);
            arcs.push(Self { source, target, kind, weight: weight.clone(), span: span.clone() });
        }
        Ok(arcs)
    }
}

/// TAPAAL has `weight`, and uses `inscription` for the ages that the tokens may have.
fn weight(arc: Element<'_>, notation: &mut Notation) -> Read<Int> {
    let inscription = match label(arc, "inscription")? {
        Some(ages) if allows_any_age(&ages.value) => None,
        Some(ages) if ages.value.starts_with(['[', '(']) => {
            return Err(unsupported(TIME, ages.span));
        }
        other => other.map(|text| notation.tokens(&text)).transpose()?,
    };
    let Some(stated) = label(arc, "weight")? else { return Ok(inscription.unwrap_or(Int::ONE)) };
    let weight = notation.tokens(&stated)?;
    if inscription.is_some_and(|other| !other.is_one() && other != weight) {
        return Err(inconsistent("this arc has two weights", stated.span));
    }
    Ok(weight)
}

/// After a colon stands the number that pairs two transport arcs.
fn allows_any_age(inscription: &str) -> bool {
    let interval = inscription.split_once(':').map_or(inscription, |(interval, _)| interval);
    interval.starts_with('[') && interval.replace(' ', "").eq_ignore_ascii_case("[0,inf)")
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
    let mut kind = (arc.name() == "inhibitorArc").then_some(ArcKind::Inhibitor);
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
        // TAPAAL calls every input arc `timed`, also in a net without time. A transport arc keeps
        // the ages of its tokens, which no arc can ask for.
        "normal" | "regular" | "timed" | "transport" => Ok(ArcKind::Normal),
        "read" | "test" => Ok(ArcKind::Read),
        "inhibitor" | "tapninhibitor" => Ok(ArcKind::Inhibitor),
        "reset" => Ok(ArcKind::Reset),
        _ => Err(unsupported(format!("arcs of the type `{}`", text.value), text.span.clone())),
    }
}
