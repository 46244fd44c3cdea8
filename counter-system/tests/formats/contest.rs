//! The property files of the Model Checking Contest.

use cltl_syntax::Formula;
use counter_system::{
    ModelProperty, Question, RefusedProperty, System, is_contest_xml, limits,
    read_contest_properties,
};

use crate::assert_error;
use crate::pnml::{named, net};

fn system() -> System {
    let nodes =
        r#"<place id="p"/><place id="G*"/><transition id="t*"/><transition id="deadlock"/>"#;
    net(&(nodes.to_owned() + &named("place", "q", "queue")))
}

/// `element` inside elements with these names, the outermost first.
fn inside(names: &[&str], element: &str) -> String {
    names.iter().rev().fold(element.to_owned(), |inner, name| format!("<{name}>{inner}</{name}>"))
}

fn file(formulas: &[&str]) -> String {
    let property = |(id, it)| format!("<property><id>{id}</id><formula>{it}</formula></property>");
    inside(&["property-set"], &formulas.iter().enumerate().map(property).collect::<String>())
}

fn translate(text: &str) -> Vec<Result<ModelProperty, RefusedProperty>> {
    read_contest_properties(text, &system()).unwrap()
}

const FIREABLE: &str =
    "<is-fireable><transition>t*</transition><transition>deadlock</transition></is-fireable>";
const TOKENS: &str = "<tokens-count><place>q</place><place>G*</place></tokens-count>";
const THREE: &str = "<integer-constant>3</integer-constant>";

#[test]
fn formulas_keep_their_meaning_and_quantifier() {
    let at_most = |left, right| inside(&["integer-le"], &format!("{left}{right}"));
    let p = "<tokens-count><place>p</place></tokens-count>";
    let until = inside(&["reach"], "<deadlock/>") + &inside(&["before"], &at_most(p, TOKENS));
    let both = "<true/>".to_owned() + &inside(&["disjunction"], "<false/><deadlock/>");
    let cases = [
        (
            inside(&["exists-path", "finally"], &at_most(THREE, TOKENS)),
            (Question::SomeRun, r#"F (queue + "G\*" >= 3)"#),
        ),
        (
            inside(&["all-paths", "globally", "negation"], FIREABLE),
            (Question::AllRuns, r#"G !(enabled("t\*") | enabled("transition deadlock"))"#),
        ),
        (
            inside(&["all-paths", "next", "until"], &until),
            (Question::AllRuns, r#"X (p - queue - "G\*" <= 0 U deadlock)"#),
        ),
        (
            inside(&["all-paths", "conjunction"], &both),
            (Question::AllRuns, "true & (false | deadlock)"),
        ),
        (inside(&["all-paths"], &at_most(p, p)), (Question::AllRuns, "true")),
        (
            inside(&["place-bound"], "<place>p</place><place>q</place>"),
            (Question::Bound, "G (p + queue <= ?)"),
        ),
    ];
    for (formula, expected) in cases {
        let property = translate(&file(&[&formula])).remove(0).unwrap();
        assert_eq!((property.question, property.text.as_str()), expected);
        let parsed = Formula::parse(&property.text.replace('?', "1")).unwrap();
        assert_eq!(system().unknown_names(&parsed, &[]), []);
    }
}

#[test]
fn a_refused_property_leaves_the_others() {
    let deep = inside(&["negation"; limits::EXPRESSION_NESTING], "<true/>");
    let cases = [
        (
            inside(&["all-paths", "globally", "exists-path", "finally"], "<true/>"),
            "CTL",
            "<exists-path",
        ),
        (inside(&["negation", "all-paths", "finally"], "<true/>"), "CTL", "<all-paths"),
        (inside(&["exists-path", "next"], "<true/>"), "CTL", "<exists-path"),
        (inside(&["globally"], "<true/>"), "expected `<all-paths>`", "<globally"),
        (inside(&["all-paths", "is-live"], ""), "`<is-live>`", "<is-live"),
        (inside(&["all-paths", "negation"], "<true/><false/>"), "no further operand", "<false"),
        (inside(&["all-paths", "integer-le"], THREE), "no second operand", "<integer-le"),
        (inside(&["all-paths", "is-fireable"], ""), "no operand", "<is-fireable"),
        (inside(&["place-bound", "place"], "r"), "no place `r`", "<place>r</place>"),
        (inside(&["all-paths"], &deep), "nests deeper", "<true"),
    ];
    for (formula, cause, place) in cases {
        let text = file(&[&formula, "<all-paths><deadlock/></all-paths>"]);
        let [Err(refused), Ok(other)] = &translate(&text)[..] else { panic!("{text}") };
        assert_eq!((refused.name.as_str(), other.name.as_str()), ("0", "1"));
        assert_error(&refused.error, &text, cause, place);
    }
}

#[test]
fn every_property_gets_a_name_of_its_own() {
    let formula = "<formula><all-paths><true/></all-paths></formula>";
    let body = ["<id>a</id>", "<id> a</id>", ""]
        .map(|id| inside(&["property"], &format!("{id}{formula}")));
    let text = inside(&["property-set"], &(body.concat() + "<query/>"));
    let [Ok(first), Ok(second), Ok(third), Err(refused)] = &translate(&text)[..] else { panic!() };
    assert_eq!([&first.name, &second.name, &third.name, &refused.name], ["a", "a#2", "2", "3"]);
    assert_error(&refused.error, &text, "expected `<property>`", "<query");
}

#[test]
fn further_connectives_and_arithmetic_are_read() {
    let p = "<tokens-count><place>p</place></tokens-count>";
    let is_three = |name, operands: &[&str]| {
        inside(&["integer-eq"], &(inside(&[name], &operands.concat()) + THREE))
    };
    for (inner, expected) in [
        (inside(&["implication"], "<deadlock/><false/>"), "G (deadlock -> false)"),
        (inside(&["equivalence"], "<deadlock/><false/>"), "G (deadlock <-> false)"),
        (inside(&["exclusive-disjunction"], "<deadlock/><false/>"), "G !(deadlock <-> false)"),
        (is_three("integer-product", &[THREE, p, THREE]), "G (9p = 3)"),
        (is_three("integer-difference", &[p, THREE, THREE]), "G (p = 9)"),
        (is_three("integer-difference", &[p]), "G (-p = 3)"),
    ] {
        let property = translate(&file(&[&inside(&["invariant"], &inner)])).remove(0).unwrap();
        assert_eq!((property.question, property.text.as_str()), (Question::AllRuns, expected));
    }
    let square = file(&[&inside(&["possibility"], &is_three("integer-product", &[p, p]))]);
    let refused = translate(&square).remove(0).unwrap_err();
    assert_error(&refused.error, &square, "product of variables", "<integer-product");
}

#[test]
fn xml_is_told_from_formulas() {
    for xml in ["<?xml version='1.0'?>", "\u{feff}\n <property-set>", "<!-- note -->"] {
        assert!(is_contest_xml(xml), "{xml}");
    }
    for formula in ["<> p", "<>p", "G (p <-> q)", "", "# <property-set>"] {
        assert!(!is_contest_xml(formula), "{formula}");
    }
}
