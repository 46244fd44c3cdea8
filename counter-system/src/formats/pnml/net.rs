//! The one net of a file: its components are joined, its subprocesses are put in the place of their
//! transitions, and its references are followed.

use std::collections::VecDeque;

use cltl_syntax::{Int, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::contents::{Contents, Reference};
use super::file::File;
use super::nodes::{Arc, ArcKind, Identity, Place, Transition, identifier};
use super::notation::Notation;
use super::xml::{Element, Text};
use crate::formats::cause::{Read, declared_twice, inconsistent, undeclared, unsupported};

#[derive(Default)]
pub(super) struct Net {
    pub(super) places: Vec<Place>,
    pub(super) transitions: Vec<Transition>,
    pub(super) connections: Vec<Connection>,
}

/// An arc, with the indices of its ends.
pub(super) struct Connection {
    pub(super) place: usize,
    pub(super) transition: usize,
    /// Whether it leads from the place to the transition.
    pub(super) is_input: bool,
    pub(super) kind: ArcKind,
    pub(super) weight: Int,
    pub(super) span: Span,
}

impl Net {
    /// Reads what is inside `<pnml>`.
    pub(super) fn read(root: Element<'_>) -> Read<Self> {
        let file = File::read(root)?;
        let mut reader = Reader {
            net: Self::default(),
            notation: Notation::of(&file),
            ids: FxHashSet::default(),
            shared_places: FxHashMap::default(),
            shared_transitions: FxHashMap::default(),
            pending: VecDeque::new(),
        };
        reader.declare_shared_nodes(&file)?;
        for &element in &file.nets {
            let component = match file.nets.len() {
                1 => None,
                _ => Some(identifier(element, "id")?.value),
            };
            reader.pending.push_back(Part { element, component, border: FxHashMap::default() });
        }
        while let Some(part) = reader.pending.pop_front() {
            reader.read_part(&part)?;
        }
        Ok(reader.net)
    }
}

/// A `<net>` element. Its arcs see only the ids that it declares itself.
struct Part<'a> {
    element: Element<'a>,
    /// What its ids are qualified with, as each of TAPAAL's components has ids of its own.
    component: Option<String>,
    /// Of a subprocess: the places around its transition, which it declares once more.
    border: FxHashMap<String, usize>,
}

/// What an id stands for, by its index.
#[derive(Clone, Copy)]
enum Node {
    Place(usize),
    Transition(usize),
    /// A transition that one of the pending parts replaces.
    Subprocess(usize),
}

struct Reader<'a> {
    net: Net,
    notation: Notation,
    /// Those of all places and transitions so far.
    ids: FxHashSet<String>,
    /// By name, which is how a component says that a node is a shared one.
    shared_places: FxHashMap<String, usize>,
    /// A shared transition exists only once an active component has it.
    shared_transitions: FxHashMap<String, Option<usize>>,
    pending: VecDeque<Part<'a>>,
}

impl<'a> Reader<'a> {
    fn declare_shared_nodes(&mut self, file: &File<'_>) -> Read {
        for &element in &file.shared_places {
            let identity = Identity::of_shared(element)?;
            self.claim(&identity)?;
            self.shared_places.insert(identity.id.clone(), self.net.places.len());
            self.net.places.push(Place::read(element, identity, &mut self.notation)?);
        }
        for &element in &file.shared_transitions {
            let shared = Transition::read(element, Identity::of_shared(element)?)?;
            self.shared_transitions.insert(shared.identity.id, None);
        }
        Ok(())
    }

    fn claim(&mut self, identity: &Identity) -> Read {
        match self.ids.insert(identity.id.clone()) {
            true => Ok(()),
            false => Err(declared_twice(&identity.id, identity.span.clone())),
        }
    }

    fn read_part(&mut self, part: &Part<'a>) -> Read {
        let mut contents = Contents::of(part.element)?;
        let mut scope = Scope::default();
        for element in contents.places {
            scope.declare(&identifier(element, "id")?, self.place(element, part)?)?;
        }
        for element in contents.transitions {
            let id = identifier(element, "id")?;
            let node = match contents.subprocesses.remove(&id.value) {
                Some(element) => {
                    let (component, border) = (part.component.clone(), FxHashMap::default());
                    self.pending.push_back(Part { element, component, border });
                    Node::Subprocess(self.pending.len() - 1)
                }
                None => self.transition(element, part)?,
            };
            scope.declare(&id, node)?;
        }
        if let Some((id, net)) = contents.subprocesses.iter().next() {
            return Err(undeclared("transition for the subprocess", id, net.span()));
        }
        scope.follow(&contents.references)?;
        for element in contents.arcs {
            for arc in Arc::read(element, &mut self.notation)? {
                self.connect(arc, &scope)?;
            }
        }
        Ok(())
    }

    fn place(&mut self, element: Element<'_>, part: &Part<'_>) -> Read<Node> {
        let mut place = Place::read(element, Identity::read(element)?, &mut self.notation)?;
        let shared = self.shared_places.get(place.identity.name_or_id());
        if let Some(&known) = part.border.get(&place.identity.id).or(shared) {
            return Ok(Node::Place(known));
        }
        place.identity.qualify(part.component.as_deref());
        self.claim(&place.identity)?;
        self.net.places.push(place);
        Ok(Node::Place(self.net.places.len() - 1))
    }

    fn transition(&mut self, element: Element<'_>, part: &Part<'_>) -> Read<Node> {
        let mut transition = Transition::read(element, Identity::read(element)?)?;
        let (identity, index) = (&mut transition.identity, self.net.transitions.len());
        match self.shared_transitions.get_mut(identity.name_or_id()) {
            Some(Some(known)) => return Ok(Node::Transition(*known)),
            Some(first) => {
                *first = Some(index);
                identity.id = identity.name_or_id().to_owned();
            }
            None => identity.qualify(part.component.as_deref()),
        }
        self.claim(identity)?;
        self.net.transitions.push(transition);
        Ok(Node::Transition(index))
    }

    fn connect(&mut self, arc: Arc, scope: &Scope) -> Read {
        let Arc { source, target, kind, weight, span } = arc;
        let (place, other, is_input) = match (scope.node(&source)?, scope.node(&target)?) {
            (Node::Place(place), other) => (place, other, true),
            (other, Node::Place(place)) => (place, other, false),
            _ => return Err(unsupported("an arc between two transitions", span)),
        };
        match other {
            Node::Place(_) => return Err(inconsistent("this arc joins two places", span)),
            Node::Transition(transition) => {
                let connection = Connection { place, transition, is_input, kind, weight, span };
                self.net.connections.push(connection);
            }
            Node::Subprocess(_) if kind != ArcKind::Normal || !weight.is_one() => {
                return Err(unsupported("a weight or a type on an arc of a subprocess", span));
            }
            Node::Subprocess(part) => {
                let id = if is_input { source } else { target };
                self.pending[part].border.insert(id.value, place);
            }
        }
        Ok(())
    }
}

/// The ids of one part.
#[derive(Default)]
struct Scope(FxHashMap<String, Node>);

impl Scope {
    fn node(&self, id: &Text) -> Read<Node> {
        let node = self.0.get(&id.value).copied();
        node.ok_or_else(|| {
            undeclared("place or transition with the id", &id.value, id.span.clone())
        })
    }

    fn declare(&mut self, id: &Text, node: Node) -> Read {
        match self.0.insert(id.value.clone(), node) {
            Some(_) => Err(declared_twice(&id.value, id.span.clone())),
            None => Ok(()),
        }
    }

    /// Gives the id of each reference to the node at the end of its chain.
    fn follow(&mut self, references: &[Reference]) -> Read {
        let mut waiting: FxHashMap<&str, Vec<&Reference>> = FxHashMap::default();
        let mut ready = Vec::new();
        for reference in references {
            if self.0.contains_key(&reference.target.value) {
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
}
