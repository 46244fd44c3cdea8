//! Place/transition nets in PNML, and the properties of the Model Checking Contest.
//!
//! `file` finds the `<net>` elements, `contents` sorts what is in each, and `nodes` reads one place,
//! transition or arc. `net` joins them all into one net. `firing` and `priorities` give each
//! transition its guard and updates, and `names` says what formulas call it.

mod contents;
mod contest;
mod file;
mod firing;
mod labels;
mod names;
mod net;
mod nodes;
mod notation;
mod priorities;
mod xml;

use cltl_syntax::DeclaredEncoding;
pub use contest::{is_contest_xml, read_contest_properties};

use super::Document;
use super::cause::declared_twice;
use super::common::{Loops, Read};
use crate::{CounterId, Oddity, Warning};
use net::Net;
use xml::Element;

pub(super) fn read(text: &str) -> Read<Document> {
    let net = Net::read(Element::root(&xml::parse(text)?, "pnml", "`<pnml>`")?)?;
    let mut loops = Loops::new("net");
    let encoding = DeclaredEncoding::of(text.as_bytes()).unwrap_or_else(|label| {
        if !text.is_ascii() {
            let warning = Warning::new(Oddity::UnknownEncoding(label));
            loops.warn(warning.with_help("save the file as UTF-8"));
        }
        None
    });
    let counters = add_places(&net, &mut loops, encoding)?;
    add_transitions(&net, &counters, &mut loops, encoding)?;
    let marking = net.places.iter().map(|place| place.marking.clone());
    Ok(Document::new(loops.starting_at(counters.into_iter().zip(marking)), Vec::new()))
}

fn add_places(
    net: &Net,
    loops: &mut Loops,
    encoding: Option<DeclaredEncoding>,
) -> Read<Vec<CounterId>> {
    let places: Vec<_> = net.places.iter().map(|place| &place.identity).collect();
    let mut counters = Vec::new();
    for (place, names) in places.iter().zip(names::of_places(&places, loops)) {
        let counter = loops.declare_counter(names.shown, place.span.clone())?;
        let aliases = loops.aliases();
        names.register(counter, [&mut aliases.counters, &mut aliases.former_counters], encoding);
        counters.push(counter);
    }
    Ok(counters)
}

fn add_transitions(
    net: &Net,
    counters: &[CounterId],
    loops: &mut Loops,
    encoding: Option<DeclaredEncoding>,
) -> Read {
    let firings = firing::firings(net, counters)?.into_iter();
    let (mut guards, updates): (Vec<_>, Vec<_>) =
        firings.map(|firing| firing.into_loop(net, counters)).unzip();
    priorities::apply(&net.transitions, &mut guards)?;

    let transitions: Vec<_> = net.transitions.iter().map(|it| &it.identity).collect();
    let named = transitions.iter().zip(names::of_transitions(&transitions, loops));
    for ((transition, names), (guard, updates)) in named.zip(guards.into_iter().zip(updates)) {
        if loops.names().proposition(names.id).is_some() {
            return Err(declared_twice(names.id, transition.span.clone()));
        }
        let proposition = loops.add(names.shown, guard, updates, transition.span.clone());
        let aliases = loops.aliases();
        names.register(
            proposition,
            [&mut aliases.propositions, &mut aliases.former_propositions],
            encoding,
        );
        if let Some(name) = names.shared {
            aliases.shared.entry(name.into()).or_default().push(proposition);
        }
    }
    Ok(())
}
