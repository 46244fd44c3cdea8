//! Place/transition nets in PNML, and the properties of the Model Checking Contest.

mod contest;
mod firing;
mod labels;
mod names;
mod net;
mod nodes;
mod xml;

pub use contest::{is_contest_xml, read_contest_properties};

use super::Document;
use super::cause::declared_twice;
use super::common::{Loops, Read};
use crate::System;
use net::Net;
use xml::Element;

pub(super) fn read(text: &str) -> Read<Document> {
    let net = Net::read(Element::root(&xml::parse(text)?, "pnml", "`<pnml>`")?)?;
    Ok(Document { system: system_of(&net)?, properties: Vec::new() })
}

fn system_of(net: &Net) -> Read<System> {
    let mut loops = Loops::new("net");

    let places: Vec<_> = net.places.iter().map(|place| &place.identity).collect();
    let mut counters = Vec::new();
    for (place, names) in places.iter().zip(names::of_places(&places, &mut loops)) {
        let counter = loops.declare_counter(names.shown, place.span.clone())?;
        loops.alias_counter(names.id, counter);
        counters.push(counter);
    }

    let transitions: Vec<_> = net.transitions.iter().map(|it| &it.identity).collect();
    let named = transitions.iter().zip(names::of_transitions(&transitions, &mut loops));
    for ((transition, names), firing) in named.zip(firing::firings(net, &counters)?) {
        if loops.names().proposition(names.id).is_some() {
            return Err(declared_twice(names.id, transition.span.clone()));
        }
        let (needs, updates) = firing.into_loop(net, &counters);
        let proposition = loops.add(names.shown, needs, updates, transition.span.clone());
        loops.alias_proposition(names.id, proposition);
    }

    let marking = net.places.iter().map(|place| place.marking.clone());
    Ok(loops.starting_at(counters.into_iter().zip(marking)))
}
