//! The firing rule: what a transition needs, and what it does.

use std::collections::BTreeMap;

use cltl_syntax::Int;

use super::net::{Net, Node};
use super::nodes::ArcKind;
use crate::formats::cause::{inconsistent, unsupported};
use crate::formats::common::{Conjunction, Read, Updates, at_least, at_most};
use crate::{Change, CounterId};

/// The arcs between one transition and one place.
#[derive(Default)]
struct Link {
    taken: Int,
    given: Int,
    reset: bool,
}

/// The arcs of one transition.
#[derive(Default)]
pub(super) struct Firing {
    /// By the index of the place.
    links: BTreeMap<usize, Link>,
    /// What its read and inhibitor arcs ask for.
    tests: Conjunction,
}

/// The firing of each transition of `net`, whose places have the given counters.
pub(super) fn firings(net: &Net, counters: &[CounterId]) -> Read<Vec<Firing>> {
    let mut firings: Vec<_> = net.transitions.iter().map(|_| Firing::default()).collect();
    for arc in &net.arcs {
        let (place, transition, is_input) = match (net.node(&arc.source)?, net.node(&arc.target)?) {
            (Node::Place(place), Node::Transition(transition)) => (place, transition, true),
            (Node::Transition(transition), Node::Place(place)) => (place, transition, false),
            (Node::Place(_), Node::Place(_)) => {
                return Err(inconsistent("this arc joins two places", arc.span.clone()));
            }
            (Node::Transition(_), Node::Transition(_)) => {
                return Err(unsupported("an arc between two transitions", arc.span.clone()));
            }
        };
        let Firing { links, tests } = &mut firings[transition];
        match arc.kind {
            ArcKind::Normal if is_input => links.entry(place).or_default().taken += &arc.weight,
            ArcKind::Normal => links.entry(place).or_default().given += &arc.weight,
            // Editors draw a reset arc in either direction.
            ArcKind::Reset => links.entry(place).or_default().reset = true,
            ArcKind::Read | ArcKind::Inhibitor if !is_input => {
                let what = "a read or inhibitor arc must lead from a place to a transition";
                return Err(inconsistent(what, arc.span.clone()));
            }
            ArcKind::Read => tests.push(at_least(counters[place], arc.weight.clone())),
            ArcKind::Inhibitor => tests.push(at_most(counters[place], &arc.weight - 1)),
        }
    }
    Ok(firings)
}

impl Firing {
    /// The guard, as no alternative or one, and the updates. A transition takes its tokens, then
    /// resets, then gives; no place may be over its capacity after that.
    pub(super) fn into_loop(
        self,
        net: &Net,
        counters: &[CounterId],
    ) -> (Vec<Conjunction>, Updates) {
        let (mut needs, mut updates, mut always_overflows) = (self.tests, Updates::new(), false);
        for (place, Link { taken, given, reset }) in self.links {
            let (counter, capacity) = (counters[place], net.places[place].capacity.as_ref());
            let gain = &given - &taken;
            if !taken.is_zero() {
                needs.push(at_least(counter, taken));
            }
            if reset {
                always_overflows |= capacity.is_some_and(|capacity| given > *capacity);
                updates.insert(counter, Change::Reset(given));
            } else {
                if let Some(capacity) = capacity.filter(|_| gain > Int::ZERO) {
                    needs.push(at_most(counter, capacity - &gain));
                }
                updates.insert(counter, Change::Add(gain));
            }
        }
        (if always_overflows { Vec::new() } else { vec![needs] }, updates)
    }
}
