//! The elements inside one `<net>`, with its pages flattened.

use rustc_hash::FxHashMap;

use super::labels::{check_children, check_decoration};
use super::nodes::identifier;
use super::xml::{Element, Text};
use crate::formats::cause::{Read, declared_twice};

#[derive(Default)]
pub(super) struct Contents<'a> {
    pub(super) places: Vec<Element<'a>>,
    pub(super) transitions: Vec<Element<'a>>,
    pub(super) arcs: Vec<Element<'a>>,
    pub(super) references: Vec<Reference>,
    /// The nets with which WoPeD refines transitions, by the id of the transition.
    pub(super) subprocesses: FxHashMap<String, Element<'a>>,
}

/// A node that stands for one on another page.
pub(super) struct Reference {
    pub(super) id: Text,
    pub(super) target: Text,
}

impl<'a> Contents<'a> {
    pub(super) fn of(net: Element<'a>) -> Read<Self> {
        let mut contents = Self::default();
        // A stack keeps the order of the file, and lets pages nest to any depth.
        let mut pending: Vec<_> = net.children().rev().collect();
        while let Some(element) = pending.pop() {
            match element.name() {
                "page" => match element.child("net")? {
                    Some(inner) => contents.add_subprocess(element, inner)?,
                    None => pending.extend(element.children().rev()),
                },
                "place" => contents.places.push(element),
                "transition" => contents.transitions.push(element),
                "arc" | "inputArc" | "outputArc" | "inhibitorArc" | "transportArc" => {
                    contents.arcs.push(element);
                }
                "referencePlace" | "referenceTransition" => {
                    check_children(element, &[])?;
                    let (id, target) = (identifier(element, "id")?, identifier(element, "ref")?);
                    contents.references.push(Reference { id, target });
                }
                // PIPE's classes, rates and groups, and the markings at which pm4py ends a trace.
                "token" | "tokenclass" | "definition" | "stategroup" | "finalmarkings" => {}
                // These have been read with the file.
                "constant" => {}
                "variables" if element.children().next().is_none() => {}
                _ => check_decoration(element)?,
            }
        }
        Ok(contents)
    }

    fn add_subprocess(&mut self, page: Element<'a>, net: Element<'a>) -> Read {
        check_children(page, &["net"])?;
        let id = identifier(page, "id")?;
        // One that has not been drawn yet leaves its transition as it is.
        let is_drawn = net.descendants().any(|element| element.name() == "transition");
        if is_drawn && self.subprocesses.insert(id.value.clone(), net).is_some() {
            return Err(declared_twice(&id.value, id.span));
        }
        Ok(())
    }
}
