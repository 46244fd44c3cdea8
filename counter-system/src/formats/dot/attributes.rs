//! Which DOT attributes have a meaning, and where.

use std::num::NonZeroU32;

use super::lexer::{Id, is_blank};
use super::{ModelCause, ModelError};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Attribute {
    Props,
    Updates,
    Guards,
    When,
    Label,
    /// Graphviz takes edges with the same ends and the same key to be one edge.
    Key,
    /// The `label` of a node.
    Caption,
    Shape,
    Peripheries,
}

const COUNT: usize = Attribute::Peripheries as usize + 1;

/// What a list of attributes stands on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    Graph,
    Node,
    Edge,
}

impl Attribute {
    /// The attributes that make a file a counter system.
    pub(super) const SEMANTIC: [Self; 4] = [Self::Props, Self::Updates, Self::Guards, Self::When];

    pub(super) const MEANINGFUL: [Self; 5] =
        [Self::Props, Self::Updates, Self::Guards, Self::When, Self::Label];

    pub(super) fn name(self) -> &'static str {
        const NAMES: [&str; COUNT] =
            ["props", "updates", "guards", "when", "label", "key", "label", "shape", "peripheries"];
        NAMES[self as usize]
    }

    /// The attribute that `name` means on `owner`; `None` if it only concerns the drawing.
    pub(super) fn recognize(name: &Id<'_>, owner: Owner) -> Result<Option<Self>, ModelError> {
        let error = |cause| ModelError::new(cause).at(name.place.span());
        let known = Self::MEANINGFUL.into_iter().chain([Self::Key, Self::Shape, Self::Peripheries]);
        let text = name.text.trim_matches(is_blank);
        match (known.into_iter().find(|it| it.name() == text), owner) {
            (Some(Self::Label), Owner::Node) => Ok(Some(Self::Caption)),
            (found @ Some(Self::Shape | Self::Peripheries), _) => {
                Ok(found.filter(|_| owner == Owner::Node))
            }
            (Some(Self::Label | Self::Key), Owner::Graph | Owner::Node) => Ok(None),
            (Some(Self::Props), Owner::Graph) => {
                Err(error(ModelCause::Misplaced { attribute: "props", owner: "a node or an edge" })
                    .with_help("write `NAME [props=\"…\"]`, or `node [props=\"…\"]` for a default"))
            }
            (found @ Some(Self::Props), _) | (found @ Some(_), Owner::Edge) => Ok(found),
            (Some(other), _) => {
                Err(error(ModelCause::Misplaced { attribute: other.name(), owner: "an edge" })
                    .with_help("write it after `FROM -> TO`, or in `edge […]` for a default"))
            }
            (None, _) => Self::nearly(text).map_or(Ok(None), |meant| {
                Err(error(ModelCause::NearMiss(name.text.to_string()))
                    .with_help(format!("did you mean `{}`?", meant.name())))
            }),
        }
    }

    /// No attribute of Graphviz is this near to one of ours.
    fn nearly(name: &str) -> Option<Self> {
        if !(2..=12).contains(&name.len()) || DRAWING.contains(&name) {
            return None;
        }
        let name = name.to_lowercase();
        match name.strip_suffix('s').unwrap_or(&name) {
            "proposition" | "propertie" | "property" => Some(Self::Props),
            "reset" | "assign" | "action" | "effect" => Some(Self::Updates),
            "condition" | "cond" | "if" => Some(Self::Guards),
            stem => Self::SEMANTIC.into_iter().find(|it| {
                let near = |typed, meant| strsim::osa_distance(typed, meant) <= 1;
                near(&name, it.name())
                    || stem.len() > 3 && near(stem, it.name().trim_end_matches('s'))
            }),
        }
    }
}

/// The commonest attributes of a laid-out file, which need no closer look.
const DRAWING: [&str; 5] = ["pos", "width", "height", "color", "style"];

/// The value of each [`Attribute`], as a reference into the graph.
#[derive(Clone, Copy, Default)]
pub(super) struct Attributes([Option<NonZeroU32>; COUNT]);

impl Attributes {
    pub(super) fn get(&self, attribute: Attribute) -> Option<NonZeroU32> {
        self.0[attribute as usize]
    }

    pub(super) fn set(&mut self, attribute: Attribute, value: Option<NonZeroU32>) {
        self.0[attribute as usize] = value;
    }

    pub(super) fn override_with(&mut self, newer: &Self) {
        self.0.iter_mut().zip(newer.0).for_each(|(old, new)| *old = new.or(*old));
    }
}
