//! The net of a file, with its pages flattened and its references followed.

use rustc_hash::FxHashMap;

use super::labels::{check_children, check_decoration, coloured};
use super::nodes::{Arc, Place, Transition, identifier};
use super::xml::{Element, Text};
use crate::formats::cause::{declared_twice, inconsistent, undeclared, unsupported};
use crate::formats::common::Read;

/// A place or a transition, by its index.
#[derive(Clone, Copy)]
pub(super) enum Node {
    Place(usize),
    Transition(usize),
}

#[derive(Default)]
pub(super) struct Net {
    pub(super) places: Vec<Place>,
    pub(super) transitions: Vec<Transition>,
    pub(super) arcs: Vec<Arc>,
    nodes: FxHashMap<String, Node>,
}

/// A node that stands for one on another page.
struct Reference {
    id: Text,
    target: Text,
}

impl Net {
    /// Reads the one net inside `<pnml>`.
    pub(super) fn read(root: Element<'_>) -> Read<Self> {
        let mut net = Self::default();
        let mut references = Vec::new();
        // A stack keeps the order of the file, and lets pages nest to any depth.
        let mut pending: Vec<_> = only_net(root)?.children().rev().collect();
        while let Some(element) = pending.pop() {
            match element.name() {
                "page" => pending.extend(element.children().rev()),
                "place" => {
                    net.declare(&identifier(element, "id")?, Node::Place(net.places.len()))?;
                    net.places.push(Place::read(element)?);
                }
                "transition" => {
                    let node = Node::Transition(net.transitions.len());
                    net.declare(&identifier(element, "id")?, node)?;
                    net.transitions.push(Transition::read(element)?);
                }
                "arc" => net.arcs.push(Arc::read(element)?),
                "referencePlace" | "referenceTransition" => {
                    check_children(element, &[])?;
                    let (id, target) = (identifier(element, "id")?, identifier(element, "ref")?);
                    references.push(Reference { id, target });
                }
                // PIPE's colours, rates and groups, and the markings at which pm4py ends a trace.
                "token" | "tokenclass" | "definition" | "stategroup" | "finalmarkings" => {}
                "variables" if element.children().next().is_none() => {}
                _ => check_decoration(element)?,
            }
        }
        net.follow(&references)?;
        net.check_ranks()?;
        Ok(net)
    }

    pub(super) fn node(&self, id: &Text) -> Read<Node> {
        let node = self.nodes.get(&id.value).copied();
        node.ok_or_else(|| {
            undeclared("place or transition with the id", &id.value, id.span.clone())
        })
    }

    fn declare(&mut self, id: &Text, node: Node) -> Read {
        match self.nodes.insert(id.value.clone(), node) {
            Some(_) => Err(declared_twice(&id.value, id.span.clone())),
            None => Ok(()),
        }
    }

    /// Gives the id of each reference to the node at the end of its chain.
    fn follow(&mut self, references: &[Reference]) -> Read {
        let mut waiting: FxHashMap<&str, Vec<&Reference>> = FxHashMap::default();
        let mut ready = Vec::new();
        for reference in references {
            if self.nodes.contains_key(&reference.target.value) {
                ready.push(reference);
            } else {
                waiting.entry(&reference.target.value).or_default().push(reference);
            }
        }
        while let Some(reference) = ready.pop() {
            self.declare(&reference.id, self.node(&reference.target)?)?;
            ready.extend(waiting.remove(reference.id.value.as_str()).unwrap_or_default());
        }
        match references.iter().find(|it| waiting.contains_key(it.target.value.as_str())) {
            Some(loose) => {
                let what = "this reference leads to no place or transition";
                Err(inconsistent(what, loose.target.span.clone()))
            }
            None => Ok(()),
        }
    }

    /// Where all transitions have one rank, none pre-empts another.
    fn check_ranks(&self) -> Read {
        match self.transitions.windows(2).find(|pair| pair[0].rank != pair[1].rank) {
            Some(pair) => {
                let (first, second) = (&pair[0].identity, &pair[1].identity);
                let help = format!(
                    "`{}` and `{}` differ in `priority` or in `timed`; an inhibitor arc can make \
                     one wait for the other",
                    first.id, second.id
                );
                Err(unsupported("priorities", second.span.clone()).with_help(help))
            }
            None => Ok(()),
        }
    }
}

fn only_net(root: Element<'_>) -> Read<Element<'_>> {
    let mut found = None;
    for child in root.children() {
        match child.name() {
            "net" if child.attribute("active").is_some_and(|it| it.value == "false") => {}
            "net" if found.is_some() => {
                return Err(unsupported("several nets in one file", child.span()));
            }
            "net" => found = Some(child),
            "feature" if child.attribute("isGame").is_some_and(|it| it.value == "true") => {
                return Err(unsupported("games", child.span()));
            }
            // TAPAAL's settings. A constant that the net uses is refused there, as no number.
            "feature" | "k-bound" | "constant" | "query" => {}
            _ => check_decoration(child)?,
        }
    }
    let net = found.ok_or_else(|| root.missing("`<net>`"))?;
    if let Some(kind) = net.attribute("type") {
        let grammar = kind.value.to_lowercase();
        if ["symmetric", "highlevel", "hlpn", "color", "colour"]
            .iter()
            .any(|it| grammar.contains(it))
        {
            return Err(coloured(kind.span));
        }
    }
    Ok(net)
}
