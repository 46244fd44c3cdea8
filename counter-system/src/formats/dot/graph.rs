//! A parsed DOT graph, with only the attributes that have a meaning in a model.

use std::borrow::Cow;
use std::num::NonZeroU32;

use compact_str::CompactString;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::attributes::{Attribute, Attributes};
use super::drawing::{self, Subject};
use super::lexer::{Form, Id};
use super::{ModelCause, ModelError};
use crate::system::Place;
use crate::{Warning, nearest};

pub(super) struct Node {
    pub(super) attributes: Attributes,
    pub(super) place: Place,
}

pub(super) struct Arrow {
    pub(super) source: u32,
    pub(super) target: u32,
    pub(super) attributes: Attributes,
    pub(super) place: Place,
}

/// A node at which runs begin, and the start edge that says so.
pub(super) struct Entry {
    pub(super) node: usize,
    pub(super) arrow: Option<usize>,
}

/// The label of an edge, as it is drawn.
pub(super) struct Label<'a> {
    pub(super) lines: Vec<Cow<'a, str>>,
    pub(super) is_html: bool,
}

pub(super) struct Graph<'a> {
    pub(super) source: &'a str,
    pub(super) name: Cow<'a, str>,
    /// A short name is stored in place, which saves a cache miss on each lookup.
    pub(super) nodes: IndexMap<CompactString, Node, FxBuildHasher>,
    pub(super) arrows: Vec<Arrow>,
    values: Vec<Id<'a>>,
    defaults: FxHashSet<NonZeroU32>,
    /// Values that took the place of a different one, other than a default.
    pub(super) replacements: Vec<(&'static str, Place)>,
    pub(super) remarks: Vec<Warning>,
}

impl<'a> Graph<'a> {
    pub(super) fn new(source: &'a str) -> Self {
        Self {
            source,
            name: Cow::default(),
            nodes: IndexMap::default(),
            arrows: Vec::new(),
            values: Vec::new(),
            defaults: FxHashSet::default(),
            replacements: Vec::new(),
            remarks: Vec::new(),
        }
    }

    pub(super) fn store(&mut self, value: Id<'a>) -> Option<NonZeroU32> {
        self.values.push(value);
        NonZeroU32::new(self.values.len() as u32)
    }

    /// An attribute's value. Graphviz writes a blank one where a default does not apply.
    pub(super) fn value(&self, attributes: &Attributes, attribute: Attribute) -> Option<&Id<'a>> {
        self.written(attributes, attribute).filter(|value| !value.text.trim().is_empty())
    }

    /// An attribute's value, even if it is blank.
    pub(super) fn written(&self, attributes: &Attributes, attribute: Attribute) -> Option<&Id<'a>> {
        Some(&self.values[attributes.get(attribute)?.get() as usize - 1])
    }

    pub(super) fn is_default(&self, attributes: &Attributes, attribute: Attribute) -> bool {
        attributes.get(attribute).is_some_and(|it| self.defaults.contains(&it))
    }

    /// One of the attributes that make the graph a counter system, if it has any.
    pub(super) fn semantic_attribute(&self) -> Option<Attribute> {
        let of_nodes = self.nodes.values().map(|node| &node.attributes);
        let mut all = of_nodes.chain(self.arrows.iter().map(|arrow| &arrow.attributes));
        all.find_map(|given| {
            Attribute::SEMANTIC.into_iter().find(|&it| self.value(given, it).is_some())
        })
    }

    pub(super) fn label(&self, arrow: &Arrow) -> Option<Label<'_>> {
        let value = self.value(&arrow.attributes, Attribute::Label)?;
        let (tail, head) = (self.node(arrow.source as usize).0, self.node(arrow.target as usize).0);
        let lines = drawing::lines(value, Subject::Edge { graph: &self.name, tail, head });
        Some(Label { lines, is_html: value.form == Form::Html })
    }

    pub(super) fn has_html_label(&self) -> bool {
        let mut labels =
            self.transitions().filter_map(|it| self.value(&it.1.attributes, Attribute::Label));
        labels.any(|label| label.form == Form::Html)
    }

    /// The lines of a node's label, unless that is Graphviz's default, the node's name.
    pub(super) fn caption(&self, node: usize) -> Option<Vec<Cow<'_, str>>> {
        let (name, Node { attributes, .. }) = self.node(node);
        let value = self.value(attributes, Attribute::Caption).filter(|it| it.text != "\\N")?;
        let is_record =
            self.value(attributes, Attribute::Shape).is_some_and(|it| it.text.ends_with("record"));
        Some(drawing::lines(value, Subject::Node { graph: &self.name, name, is_record }))
    }

    pub(super) fn mark_defaults(&mut self, attributes: &Attributes) {
        self.defaults.extend(Attribute::MEANINGFUL.iter().filter_map(|&it| attributes.get(it)));
    }

    /// As in Graphviz, a later value wins. People often expect both to count, so that is noted.
    pub(super) fn overridden(&mut self, mut old: Attributes, given: &Attributes) -> Attributes {
        for attribute in Attribute::MEANINGFUL {
            if old.get(attribute).is_some_and(|it| !self.defaults.contains(&it))
                && let Some((earlier, later)) =
                    self.value(&old, attribute).zip(self.value(given, attribute))
                && earlier.text != later.text
            {
                self.replacements.push((attribute.name(), later.place));
            }
        }
        old.override_with(given);
        old
    }

    pub(super) fn node(&self, node: usize) -> (&str, &Node) {
        (self.nodes.get_index(node).map_or("", |(name, _)| name), &self.nodes[node])
    }

    pub(super) fn is_start(&self, node: usize) -> bool {
        self.node(node).0.starts_with("__start")
    }

    /// The nodes that are states.
    pub(super) fn states(&self) -> impl Iterator<Item = usize> {
        (0..self.nodes.len()).filter(|&node| !self.is_start(node))
    }

    /// The edges between states, each with its number in the file.
    pub(super) fn transitions(&self) -> impl Iterator<Item = (usize, &Arrow)> {
        self.arrows.iter().enumerate().filter(|(_, arrow)| !self.is_start(arrow.source as usize))
    }

    pub(super) fn entries(&self, initial: Option<&str>) -> Result<Vec<Entry>, ModelError> {
        let misused = |node: usize, place: Place| {
            ModelError::new(ModelCause::StartIsNoState(self.node(node).0.to_owned()))
                .at(place.span())
                .with_help("give the state a name that does not begin with `__start`")
        };
        let mut entries = Vec::new();
        for (number, arrow) in self.arrows.iter().enumerate() {
            let node = arrow.target as usize;
            if self.is_start(node) {
                return Err(misused(node, arrow.place));
            }
            if self.is_start(arrow.source as usize) {
                entries.push(Entry { node, arrow: Some(number) });
            }
        }
        if initial.is_none() && !entries.is_empty() {
            return Ok(entries);
        }
        let node = self.nodes.get_index_of(initial.unwrap_or("0"));
        if let Some(node) = node.filter(|&node| !self.is_start(node)) {
            return Ok(vec![Entry { node, arrow: None }]);
        }
        let states = self.states().map(|it| self.node(it).0);
        Err(match initial.map(|name| (name, nearest(name, states))) {
            Some((name, Some(near))) => {
                ModelError::new(ModelCause::UnknownInitialState(name.into()))
                    .with_help(format!("did you mean `{near}`?"))
            }
            _ => ModelError::new(ModelCause::NoInitialState).with_help(
                "add an edge `__start -> NAME`, name a state `0`, or pass `--initial NAME`",
            ),
        })
    }
}
