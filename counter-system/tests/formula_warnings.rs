//! What a formula means on a model, and what is odd about it there.

use cltl_syntax::Formula;
use counter_system::{NameCause, Repeat, Run, Segment, System, Trace};

fn machine() -> System {
    let text = r#"digraph { 0 -> 0 [label="push / opened"]; 0 -> 0 [label="hello / hello"];
                            0 -> 0 [label="ask / FALSE"] }"#;
    System::from_dot(text).unwrap()
}

fn kinds(system: &System, text: &str) -> Vec<&'static str> {
    let warnings = system.formula_warnings(&Formula::parse(text).unwrap());
    assert!(warnings.iter().all(|it| it.span().is_some() && it.help().is_some()));
    warnings.iter().map(|it| it.cause().kind()).collect()
}

#[test]
fn a_symbol_of_both_alphabets_needs_its_side() {
    for text in ["!opened W hello", "G (input -> F hello)", "G[hello > 2] input", "F \"h*\""] {
        assert_eq!(kinds(&machine(), text), ["input_and_output"], "{text}");
    }
    for text in ["F (hello & output)", "G (input & hello -> X hello)", "G (output -> !hello)"] {
        assert_eq!(kinds(&machine(), text), [""; 0], "{text}");
    }
}

#[test]
fn an_input_and_an_output_never_meet() {
    for text in [
        "G (push -> !opened)",
        "G (push | ask -> opened)",
        "F (opened & X ask & push)",
        "G (!push | !opened)",
        "F (input & FALSE)",
    ] {
        assert_eq!(kinds(&machine(), text), ["same_position"], "{text}");
    }
    for text in ["G (push -> X opened)", "F (push | opened)", "G (!push & !opened)"] {
        assert_eq!(kinds(&machine(), text), [""; 0], "{text}");
    }
}

#[test]
fn doubtful_words_matter_only_without_a_model() {
    let text = "Gpush & GFACK & (a -> b <-> c)";
    let words = System::universal(&Formula::parse(text).unwrap());
    assert_eq!(kinds(&words, text), ["split_word", "whole_word", "grouping"]);
    assert_eq!(kinds(&machine(), text), ["grouping"]);
}

#[test]
fn the_evaluator_reads_a_constant_as_a_name_only_if_the_model_has_it() {
    let system = System::from_dot("digraph { 0 -> 0; 0 [props=\"False\"]; 1 [props=1] }").unwrap();
    let run = Run::new(0, vec![Segment::new(system.edge_ids(), Repeat::Forever)]);
    let formula = Formula::parse("G (TRUE & True & False & !FALSE & !1 & !0)").unwrap();
    assert!(Trace::new(&system, &run).unwrap().satisfies(&formula));
    assert!(system.unknown_names(&formula, &[]).is_empty());
}

#[test]
fn names_in_the_notation_of_other_tools_get_advice() {
    let first_error =
        |text| machine().unknown_names(&Formula::parse(text).unwrap(), &[]).swap_remove(0);
    assert!(first_error("input == \"push\"").help().unwrap().contains("(input & push)"));
    assert!(first_error("action != opened").help().unwrap().contains("`!opened`"));
    assert_eq!(first_error("enabled(push)").cause(), &NameCause::NoEdge("push".into()));
}
