//! The firing rule: what a transition needs, and what it does.

use std::collections::BTreeMap;

use cltl_syntax::{Constraint, Int};

use super::net::Net;
use super::nodes::ArcKind;
use crate::formats::cause::{Read, inconsistent};
use crate::formats::common::{Updates, at_least, at_most};
use crate::{Affine, Condition, CounterId};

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
    tests: Vec<Constraint<CounterId>>,
}

/// The firing of each transition of `net`, whose places have the given counters.
pub(super) fn firings(net: &Net, counters: &[CounterId]) -> Read<Vec<Firing>> {
    let mut firings: Vec<_> = net.transitions.iter().map(|_| Firing::default()).collect();
    for arc in &net.connections {
        let (place, is_input) = (arc.place, arc.is_input);
        let Firing { links, tests } = &mut firings[arc.transition];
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
    /// The guard and the updates. A transition takes its tokens, then
    /// resets, then gives; no place may be over its capacity after that.
    pub(super) fn into_loop(self, net: &Net, counters: &[CounterId]) -> (Condition, Updates) {
        let (mut needs, mut updates, mut always_overflows) = (self.tests, Updates::new(), false);
        for (place, Link { taken, given, reset }) in self.links {
            let (counter, capacity) = (counters[place], net.places[place].capacity.as_ref());
            let gain = &given - &taken;
            if !taken.is_zero() {
                needs.push(at_least(counter, taken));
            }
            if reset {
                always_overflows |= capacity.is_some_and(|capacity| given > *capacity);
                updates.insert(counter, given.into());
            } else {
                if let Some(capacity) = capacity.filter(|_| gain > Int::ZERO) {
                    needs.push(at_most(counter, capacity - &gain));
                }
                updates.insert(counter, Affine::increment(counter, gain));
            }
        }
        let fits = Condition::constant(!always_overflows);
        (Condition::all(needs.into_iter().map(Condition::from).chain([fits])), updates)
    }
}
