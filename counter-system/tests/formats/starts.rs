//! Models whose starts leave most of them out of every run.

use counter_system::{Format, System};

use crate::pnml::file;
use crate::read;

fn kinds(system: &System) -> Vec<&'static str> {
    system.warnings().iter().map(|warning| warning.cause().kind()).collect()
}

#[test]
fn a_net_that_cannot_move_gets_a_warning() {
    let net = |tokens: u32, more: &str| {
        file(&format!(
            "<place id='p' initialMarking='{tokens}'/><transition id='t'/>
             <arc source='p' target='t' weight='2'/>{more}"
        ))
    };
    for (text, expected) in [
        (net(0, ""), Some("no_tokens")),
        (net(0, "<transition id='stray'/>"), Some("no_tokens")),
        (net(1, ""), Some("dead_at_start")),
        (net(2, ""), None),
        (net(0, "<transition id='source'/><arc source='source' target='p'/>"), None),
    ] {
        assert_eq!(kinds(&read(Format::Pnml, &text).system), Vec::from_iter(expected), "{text}");
    }
}

#[test]
fn parameters_count_as_able_to_move_until_they_are_set() {
    let spec = |init| {
        let text = format!("vars x y rules x >= 2, y >= 1 -> x' = x - 1; init {init} target x = 0");
        read(Format::Spec, &text).system
    };
    assert_eq!(kinds(&spec("y = 1")), [""; 0]);
    assert_eq!(kinds(&spec("y = 0")), ["dead_at_start"]);
    assert_eq!(kinds(&spec("y = 1").with_parameter("x", &1.into()).unwrap()), ["dead_at_start"]);
}

#[test]
fn processes_side_by_side_get_a_warning() {
    let two = |second: &str| {
        let first = "__start -> p; p -> p [updates=\"x+=1\"]";
        kinds(&read(Format::Dot, &format!("digraph {{ {first}; {second} }}")).system)
    };
    for other in [
        "__start_q -> q; q -> q [updates=\"x-=1\"]",
        "__start -> q; q -> q; q -> q [when=\"x > 0\"]",
    ] {
        assert_eq!(two(other), ["separate_starts"], "{other}");
    }
    for other in [
        "__start -> q; q -> q [updates=\"y+=1\"]",
        "__start -> q; q -> p [updates=\"x-=1\"]",
        "q -> q [updates=\"x-=1\"]",
    ] {
        assert_eq!(two(other), [""; 0], "{other}");
    }
}
