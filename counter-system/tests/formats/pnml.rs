//! Nets as the standard writes them.

use cltl_syntax::{Formula, Mention, Node};
use counter_system::{Format, System, SystemBuilder};

use crate::{assert_refused, loops, read, start, warnings};

pub(crate) fn file(body: &str) -> String {
    format!(r#"<pnml><net id="n" type="ptnet"><page id="top">{body}</page></net></pnml>"#)
}

pub(crate) fn net(body: &str) -> System {
    read(Format::Pnml, &file(body)).system
}

/// The places `p` and `q`, the transition `t`, and arcs given as source, target, type and weight.
fn with_arcs(arcs: &[(&str, &str, &str, u32)]) -> String {
    let mut body = r#"<place id="p"/><place id="q"/><transition id="t"/>"#.to_owned();
    for (source, target, kind, weight) in arcs {
        body += &format!(
            r#"<arc source="{source}" target="{target}"><type value="{kind}"/>
               <inscription><text>{weight}</text></inscription></arc>"#
        );
    }
    body
}

#[test]
fn arcs_make_one_guard_and_the_net_effect() {
    let cases: [(&[_], _); 8] = [
        (&[("p", "t", "normal", 2), ("t", "q", "normal", 3)], "t: [p >= 2] => p-2 q+3"),
        (&[("p", "t", "normal", 2), ("t", "p", "normal", 2)], "t: [p >= 2] =>"),
        (&[("p", "t", "normal", 3), ("t", "p", "normal", 1)], "t: [p >= 3] => p-2"),
        (&[("p", "t", "normal", 1), ("p", "t", "normal", 2)], "t: [p >= 3] => p-3"),
        (&[("p", "t", "inhibitor", 1), ("q", "t", "inhibitor", 3)], "t: [-p >= 0, -q >= -2] =>"),
        (&[("p", "t", "read", 4), ("p", "t", "normal", 1)], "t: [p >= 4] => p-1"),
        (&[("p", "t", "reset", 1)], "t: [] => p:=0"),
        (
            &[("t", "p", "normal", 2), ("p", "t", "reset", 1), ("p", "t", "normal", 5)],
            "t: [p >= 5] => p:=2",
        ),
    ];
    for (arcs, expected) in cases {
        assert_eq!(loops(&net(&with_arcs(arcs))), [expected]);
    }
}

#[test]
fn pages_and_references_are_flattened() {
    let system = net(r#"<arc id="a" source="r2" target="t"/>
        <page id="inner"><referencePlace id="r2" ref="r1"/><transition id="t"/>
          <page id="innermost"><referencePlace id="r1" ref="p"/></page></page>
        <transition id="u"/><referenceTransition id="ru" ref="u"/><arc source="ru" target="r1"/>
        <place id="p"><initialMarking><text> 1<!-- many -->00000000000000000000000
        </text></initialMarking></place>"#);
    assert_eq!(loops(&system), ["t: [p >= 1] => p-1", "u: [] => p+1"]);
    assert_eq!(start(&system), ": [] => p:=100000000000000000000000");
    assert!(system.stutters_when_blocked());
}

#[test]
fn pages_nest_to_any_depth() {
    let body = "<page>".repeat(100_000) + r#"<place id="p"/>"# + &"</page>".repeat(100_000);
    assert_eq!(net(&body).counters().len(), 1);
}

pub(crate) fn named(kind: &str, id: &str, name: &str) -> String {
    format!(r#"<{kind} id="{id}"><name><text>{name}</text></name></{kind}>"#)
}

#[test]
fn nodes_go_by_id_or_by_unique_name() {
    let nodes = [
        named("place", "p1", "wait\n  here"),
        named("place", "p2", "twin"),
        named("place", "p3", "twin"),
        named("transition", "t1", "send"),
        named("transition", "t2", "send ack"),
    ];
    let read = net(&nodes.concat());
    assert_eq!(warnings(&read), [""; 0]);
    for system in [SystemBuilder::with_names_of(&read).build(), read] {
        let names: Vec<_> = system.counters().map(|it| system.counter_name(it)).collect();
        assert_eq!(names, ["wait here", "p2", "p3"]);
        assert_eq!(system.counter("p1"), system.counters().next());
        assert_eq!(system.counter("twin"), None);
        assert_eq!(system.proposition_name(system.proposition("t2").unwrap()), "send ack");
        for (pattern, count) in [(r#""t*""#, 2), (r#""send*""#, 2), (r#""*1""#, 1), ("t1", 1)] {
            let formula = Formula::parse(pattern).unwrap();
            let Mention::Proposition(pattern) = &formula.mentions()[0].0 else { panic!() };
            assert_eq!(system.matching(pattern).len(), count, "{pattern}");
        }
    }
}

#[test]
fn a_name_belongs_to_each_transition_that_has_it() {
    let nodes = [
        ("t1", "pay cash"),
        ("t2", "pay cash"),
        ("t3", "pay"),
        ("t4", "t1"),
        ("t5", "True"),
        ("t6", "True"),
    ];
    let system = net(&nodes.map(|(id, name)| named("transition", id, name)).concat());
    for (text, expected) in [
        (r#""pay cash""#, &["t1", "t2"][..]),
        (r#""pay*""#, &["t1", "t2", "pay"]),
        ("t1", &["t1"]),
        (r#""*1""#, &["t1", "t4"]),
        ("True", &["t5", "t6"]),
    ] {
        let formula = system.resolve(&Formula::parse(text).unwrap());
        let Node::Proposition(pattern) = &formula.nodes()[0] else { panic!("{text}") };
        let names: Vec<_> =
            system.matching(pattern).into_iter().map(|it| system.proposition_name(it)).collect();
        assert_eq!(names, expected, "{text}");
    }
}

#[test]
fn an_id_wins_over_a_name_with_a_warning() {
    let places = named("place", "P0", "P1") + &named("place", "P1", "done");
    let system = net(&(places + "<transition id='t'/>"));
    assert_eq!(system.counter_name(system.counter("P1").unwrap()), "done");
    assert_eq!(
        warnings(&system),
        ["`P1` stands for something else in formulas, so this node goes by `P0`"]
    );
}

#[test]
fn no_transition_takes_the_proposition_deadlock() {
    for (node, shown) in [
        (named("transition", "deadlock", "deadlock"), "transition deadlock"),
        (named("transition", "deadlock", "stop"), "stop"),
        (named("transition", "t", "deadlock"), "t"),
    ] {
        let system = net(&(node + r#"<place id="p"/>"#));
        assert_eq!(loops(&system), [format!("{shown}: [] =>")]);
        assert_ne!(system.proposition(shown), system.proposition("deadlock"));
        assert_eq!(system.warnings().len(), 1);
    }
}

#[test]
fn faults_are_named_and_placed() {
    let marked = |text| format!(r#"<place id="p"><initialMarking>{text}</initialMarking></place>"#);
    let cases = [
        (marked("<text>-1</text>"), "a natural number", "<text>-1</text>"),
        (marked("<text>1,5</text>"), "a natural number", "<text>1,5</text>"),
        (marked("<text>1</text><value>2</value>"), "two values", "<value>2</value>"),
        (marked("<text>1</text><text>1</text>"), "given twice", "<text"),
        (marked("<count>1</count>"), "`<count>`", "<count"),
        (r#"<place id="p"><hlinitialMarking/></place>"#.into(), "coloured", "<hlinitialMarking"),
        (r#"<place id="p"><initialmarking/></place>"#.into(), "`<initialm", "<initialmarking"),
        (r#"<place id="p"/><transition id='p'/>"#.into(), "declared twice", "id='p'"),
        ("<place/>".into(), "has no `id`", "<place"),
        (r#"<referencePlace id="r" ref="r"/>"#.into(), "leads to no", r#"ref="r""#),
        (with_arcs(&[("p", "s", "normal", 1)]), "with the id `s`", r#"target="s""#),
        (with_arcs(&[("p", "q", "normal", 1)]), "two places", "<arc"),
        (with_arcs(&[("t", "t", "normal", 1)]), "two transitions", "<arc"),
        (with_arcs(&[("t", "p", "inhibitor", 1)]), "must lead from a place", "<arc"),
        (with_arcs(&[("p", "t", "inhibitor", 0)]), "weight 0", "<arc"),
        (with_arcs(&[("p", "t", "transfer", 1)]), "`transfer`", r#"value="transfer""#),
    ];
    for (body, cause, place) in cases {
        assert_refused(Format::Pnml, &file(&body), cause, place);
    }
    for (text, cause, place) in [
        ("<pnml><net type='symmetricnet'/></pnml>", "coloured", "type='symmetricnet'"),
        ("<pnml><net/><net/></pnml>", "several nets", "<net"),
        ("<pnml/>", "has no `<net>`", "<pnml"),
        ("<property-set/>", "expected `<pnml>`", "<property-set"),
        ("<!DOCTYPE pnml [<!ENTITY a 'b'>]><pnml>&a;</pnml>", "document type", "<!DOCTYPE"),
    ] {
        assert_refused(Format::Pnml, text, cause, place);
    }
}

#[test]
fn malformed_xml_is_placed() {
    for (text, rest) in [("<pnml>\n<é></é>é</net>", "</net>"), ("<pnml>\n<net>", "")] {
        let error = Format::Pnml.read(text).unwrap_err();
        assert!(error.to_string().starts_with("malformed XML"), "{error}");
        assert_eq!(&text[error.span().unwrap().start..], rest);
    }
}

#[test]
fn a_large_net_is_stored_by_its_arcs() {
    let (places, transitions) = (10_000, 30_000);
    let mut body: String = (0..places).map(|it| format!(r#"<place id="p{it}"/>"#)).collect();
    for it in 0..transitions {
        let (from, to) = (it % places, (it + 1 + it / places) % places);
        body += &format!(
            r#"<transition id="t{it}"/><arc source="p{from}" target="t{it}"/>
               <arc source="t{it}" target="p{to}"/>"#
        );
    }
    let system = net(&body);
    let stored: usize =
        system.actions().map(|it| it.updates().len() + it.when().counters().count()).sum();
    assert_eq!(stored, places + 3 * transitions);
}
