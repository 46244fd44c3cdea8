//! Certificates for claims that are false, each of which cheats on one rule.

use flatmc_checker::{Certificate, Checker, System, Verdict};
use serde_json::{Value, json};

use crate::check;

/// `x` counts up for ever. Its one edge has the number 0.
const RISING: &str = r#"digraph { 0 -> 0 [props=p, when="x >= 0", updates="x+=1"] }"#;

fn assert_rejected(model: &str, formula: &str, argument: &Value, reason: &str) {
    let (system, formula) = (System::from_dot(model).unwrap(), formula.parse().unwrap());
    assert_eq!(
        Checker::new().batch(system.clone()).find(&formula).unwrap().verdict,
        Verdict::Found
    );
    let certificate =
        Certificate::from_json(&json!({"version": 1, "witnesses": argument}).to_string());
    let rejection = check(&certificate.unwrap(), &system, &formula).unwrap_err();
    assert!(rejection.to_string().contains(reason), "{argument}: {rejection}");
}

fn deduction(automaton: &Value, steps: &[Value]) -> Value {
    json!({"deduction": {"automaton": automaton, "any_model": false, "steps": steps}})
}

#[test]
fn an_automaton_must_accept_every_witness() {
    let one_state = |holds: &[usize], transitions: Value| json!({"balances": [], "states": [{"holds": holds}], "transitions": transitions});
    // In `F p`, 2 is `p` and 4 is the until.
    for (automaton, reason) in [
        (one_state(&[], json!([])), "from state 0"),
        (one_state(&[1], json!([])), "begins in"),
        (one_state(&[4], json!([{"postpones": [4]}])), "from state 0"),
        (one_state(&[], json!([{"postpones": [4]}])), "from state 0"),
        (one_state(&[], json!([{"postpones": [5]}])), "no until 5"),
        (one_state(&[], json!([{"cube": [3]}])), "from state 0"),
        (one_state(&[], json!([{"target": 1}])), "no state"),
        (one_state(&[6], json!([])), "no subformula"),
    ] {
        assert_rejected(RISING, "F p", &deduction(&automaton, &[]), reason);
    }
}

#[test]
fn a_counted_until_must_come_nearer_to_its_end() {
    // The count diverges, so the until stays open whatever its balance. But that has to keep counting.
    for update in [json!({"sets": [[0, "0"]]}), json!({"adds": [[0, "-1"]]}), json!({})] {
        let mut waiting = update;
        (waiting["postpones"], waiting["at_most"]) = (json!([4]), json!([[0, "4"]]));
        let ending = json!({"target": 1, "at_least": [[0, "5"]]});
        let automaton = json!({
            "balances": [4],
            "states": [{"open": [0]}, {}],
            "transitions": [waiting, ending, {"source": 1, "target": 1}],
        });
        let argument = json!({"enumeration": {"automaton": automaton, "balances": {"best": 9}}});
        assert_rejected(
            "digraph { 0 -> 0 [props=p] }",
            "F[p >= 5] true",
            &argument,
            "from state 0",
        );
    }
}

#[test]
fn a_step_must_follow() {
    let anything = json!({"balances": [], "states": [{}], "transitions": [{}]});
    let cells = |invariant: &[&str], moves: Value, rankings: Value| json!({"cells": {"cells": [{"node": [0, 0], "invariant": invariant}], "moves": moves, "rankings": rankings}});
    let ranked = |term: &str, falling: &[usize], bounded: &[usize]| {
        let ranking = json!({"component": [0], "term": term, "offsets": [], "falling": falling, "bounded": bounded});
        cells(&["1x0 >= 0"], json!([{"source": 0, "target": 0, "arc": [0, 0]}]), json!([ranking]))
    };
    for (step, reason) in [
        (json!({"facts": ["1x0 >= 1"]}), "hold at first"),
        (json!({"facts": ["-1x0 >= -9"]}), "keeps fact 0"),
        (json!({"facts": ["1y0 >= 0"]}), "`y0` means nothing"),
        (json!({"congruences": [["0", "2"]]}), "congruences"),
        (json!({"congruences": [["0", "0"]]}), "congruences"),
        (json!({"law": []}), "holds at first"),
        (json!({"law": [["1n0 >= 1"]]}), "holds at first"),
        (json!({"law": [["-1n0 >= 0"]]}), "keeps law 0"),
        (json!({"law": [["1y0 -1x0 >= 0"], ["1n0 >= 2"]]}), "keeps law 0"),
        (json!({"law": [["1n1 >= 0"]]}), "`n1` means nothing"),
        (json!({"cut": {"arcs": [{"transition": 0}], "depth": 0, "ahead": true}}), "a cut"),
        (json!({"cut": {"arcs": [{"transition": 0}], "depth": 5, "ahead": false}}), "a cut"),
        (
            json!({"cut": {"arcs": [{"transition": 1}], "depth": 0, "ahead": false}}),
            "no run is accepted",
        ),
        (json!({"no_cycle": {"arc": [0, 0], "depth": 1, "untils": []}}), "stays in a component"),
        (cells(&[">= 1"], json!([]), json!([])), "begins in a cell"),
        (cells(&[], json!([]), json!([])), "is a move"),
        (
            cells(&["-1x0 >= 0"], json!([{"source": 0, "target": 0, "arc": [0, 0]}]), json!([])),
            "is a move",
        ),
        (ranked("1x0 >= 0", &[0], &[0]), "ranking term"),
        (ranked("-1x0 >= -9", &[0], &[0]), "ranking term"),
        (ranked("-1x0 >= 0", &[0], &[]), "rules out no move"),
        (ranked(">= 0", &[7], &[0]), "rules out no move"),
    ] {
        assert_rejected(RISING, "true", &deduction(&anything, &[step]), reason);
    }
}

#[test]
fn more_detail_rules_out_no_run() {
    // The witness raises `x` past the threshold, lowers `y` twice, and then stays.
    let model = r#"digraph { __start -> 0 [updates="y:=2"]; 0 -> 0 [updates="x+=1"];
        0 -> 0 [when="x >= 3 && y >= 1", updates="y-=1"] }"#;
    let automaton = json!({"balances": [], "states": [{"holds": [4]}, {}],
        "transitions": [{"target": 1, "cube": [3]}, {"postpones": [4]}, {"source": 1, "target": 1}]});
    let steps = [
        json!({"threshold": "1x0 >= 3"}),
        json!({"threshold": "1x1 >= 3"}),
        json!({"threshold": "1x0 >= 1"}),
        json!({"threshold": "1x1 >= 1"}),
        json!({"probe": {"edge": 1, "last": false}}),
        json!({"probe": {"edge": 1, "last": true}}),
        json!({"probe": {"edge": 9, "last": true}}),
        json!({"cut": {"arcs": [{"transition": 0}], "depth": 1, "ahead": false}}),
    ];
    assert_rejected(model, "F y <= 0", &deduction(&automaton, &steps), "a cut");
}

#[test]
fn a_lemma_must_follow() {
    for (lemmas, reason) in [
        (json!([]), "rule out the formula"),
        (json!([{"until": null, "sets": [[4]]}]), "lemma 0"),
        (json!([{"until": null, "sets": [[]]}]), "lemma 0"),
        (json!([{"until": 4, "sets": [[4]]}]), "lemma 0"),
        (json!([{"until": 4, "sets": [[4, 3]]}]), "lemma 0"),
        (json!([{"until": 4, "sets": [[5]]}]), "lemma 0"),
        (json!([{"until": 5, "sets": [[5]]}]), "no plain until"),
    ] {
        assert_rejected(RISING, "F p", &json!({"lemmas": lemmas}), reason);
    }
}
