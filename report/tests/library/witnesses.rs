//! Witnesses as a person gets them: folded, cut to fit, and with small parameters.

use flatmc_report::{Checker, Model, ModelOptions, Properties, Report, Source, Status, Style};
use serde_json::{Value, json};

use super::{only_report, statuses};

/// A violation that `engine` has found, and that replays.
fn violation(model: &str, formula: &str, engine: &str) -> Report {
    let model = Model::new(Source::new("model", model), &ModelOptions::new()).unwrap();
    let checker = Checker::new().engines([engine]).unwrap().jobs(1);
    let report = only_report(model.verify(checker, &Properties::new().formula(formula)));
    let saved = Source::new("saved", report.to_json());
    assert_eq!(statuses(model.replay(&saved)), [Status::Confirmed], "{report}");
    report
}

fn saved_witness(report: &Report) -> Value {
    serde_json::from_str::<Value>(&report.to_json()).unwrap()["witness"].take()
}

/// The lines of the table, with single spaces.
fn table(report: &Report, style: Style) -> Vec<String> {
    let text = report.text(style);
    let lines = text.split("\n\n").nth(1).unwrap().lines();
    lines.map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

fn nodes(report: &Report) -> usize {
    let is_node = |line: &&str| line.trim_start().starts_with("w0_") && !line.contains("->");
    report.to_dot().unwrap().lines().filter(is_node).filter(|line| line.contains("label=")).count()
}

#[test]
fn repeats_in_the_last_loop_are_folded() {
    let model = r#"digraph {
      s -> s [props="tick", when="ms < 999", updates="ms+=1"];
      s -> s [props="wrap", when="ms = 999", updates="ms:=0"];
      __start -> s;
    }"#;
    let report = violation(model, "F G tick", "explore");
    let expected = [
        "╭ for ever, entering with ms = 0",
        "0 │ tick ×999 ms+=1",
        "999 │ wrap ms:=0",
        "╰ no counter drifts",
    ];
    assert_eq!(table(&report, Style::new()), expected);
    assert_eq!(nodes(&report), 2);
    // A reader of the first version knows no loops inside loops.
    assert!(report.to_json().starts_with(r#"{"version":1,"#));
}

#[test]
fn a_long_witness_keeps_the_step_that_breaks_the_property() {
    let chain: Vec<_> = (0..=400).map(|state| format!("s{state}")).collect();
    let model =
        format!("digraph {{ __start -> {} -> s400; s217 [props=bad] }}", chain.join(" -> "));
    let report = violation(&model, "G !bad", "explore");

    let cut = table(&report, Style::new());
    assert!(cut.len() < 110, "{cut:#?}");
    let place = cut.iter().position(|line| line == "217 s217 {bad}").unwrap();
    assert!(cut[place - 3].ends_with("to 214, which -v shows"), "{cut:#?}");
    assert!(cut[place + 3].starts_with("… positions 220 to"), "{cut:#?}");
    assert_eq!(table(&report, Style::new().whole(true)).len(), 403);

    assert!(nodes(&report) < 40);
    assert!(report.to_dot().unwrap().contains(r#"label="s217\n{bad}""#));
}

#[test]
fn parameters_are_as_small_as_the_bug_allows() {
    let pool = r#"digraph {
      __start -> s [updates="n:=?, t:=?, free:=?", guards="n - 3t > 0, t >= 1, free - n = 0"];
      s -> s [props="take", when="free >= 1", updates="free-=1, held+=1"];
      s -> s [props="rest"];
    }"#;
    let countdown = r#"digraph {
      __start -> up [updates="n:=?", guards="n <= -7"];
      up -> up [updates="x+=1"];
      up -> done [when="x + n = 0"];
      done -> done;
      done [props="done"];
    }"#;
    for (model, formula, least) in [
        (pool, "G held < 21", json!({"n": "21", "t": "1", "free": "21"})),
        (pool, "G free > 0", json!({"n": "4", "t": "1", "free": "4"})),
        (countdown, "G !done", json!({"n": "-7"})),
    ] {
        for engine in ["walk", "nested", "schema", "sweep"] {
            let report = violation(model, formula, engine);
            assert_eq!(saved_witness(&report)["parameters"], least, "{engine}: {report}");
        }
    }
}

/// Multiplied out, the guard of `swap` would have 2^40 alternatives.
#[test]
fn a_model_with_assignments_and_a_guard_tree_is_told_drawn_and_saved() {
    let guard: Vec<_> = (1..=40).map(|bound| format!("(x < {bound} | y < {bound})")).collect();
    let text = format!(
        "module m x : [0..9] init 0; y : [0..9] init 7; [swap] {} -> (x'=y) & (y'=x); endmodule",
        guard.join(" & ")
    );
    let model = Model::new(Source::new("swap.prism", text), &ModelOptions::new()).unwrap();
    let info: Value = serde_json::from_str(&model.info(&Checker::new()).to_json()).unwrap();
    assert_eq!(info["counters"], json!(["x", "y"]));

    let report = only_report(model.verify(Checker::new(), &Properties::new().formula("F G x = 0")));
    let saved = Source::new("saved", report.to_json());
    assert_eq!(statuses(model.replay(&saved)), [Status::Confirmed], "{report}");
    let table = table(&report, Style::new()).join("\n");
    assert!(table.ends_with("x'=y, y'=x\n╰ the values repeat every 2 rounds"), "{table}");
    assert!(report.to_dot().unwrap().contains("x'=y, y'=x"));
    let last_loop = saved_witness(&report)["segments"].as_array().unwrap().last().unwrap().clone();
    assert_eq!(last_loop["steps"].as_array().unwrap().len(), 2);
    assert_eq!(last_loop["drift"], json!({"x": "0", "y": "0"}));
}
