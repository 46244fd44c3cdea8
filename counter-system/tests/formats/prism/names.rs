//! The names of a model in formulas.

use cltl_syntax::Formula;
use counter_system::{Repeat, Run, Segment, System, Trace};

use super::system;

pub(super) const MODEL: &str = r#"
    const MAX = 2; const OPEN; const double p;
    formula left = MAX - sent; formula larger = max(sent, 1); formula done = sent = MAX;
    module sender
        sent : [0..MAX]; busy : bool;
        [send] !busy & !done -> (sent'=sent+1) & (busy'=true);
        [] busy -> (busy'=false);
    endmodule
    module busy [send] true -> true; endmodule
    label "done" = sent = MAX; label "send" = busy; label "likely" = sent > p;
    rewards "energy" [send] true : 5; [] sent = 1 : 2; busy : 1; endrewards
    rewards "sender" [send] true : 1; endrewards
    rewards "heat" true : 0.5; endrewards
    rewards "queue" true : sent; endrewards"#;

fn parse(text: &str) -> Formula {
    Formula::parse(text).unwrap()
}

/// Sends and rests twice, and is then in a deadlock.
fn only_run(system: &System) -> Run {
    let [rest, send, deadlock] = system.edge_ids().collect::<Vec<_>>()[..] else { panic!() };
    let rounds = Segment::new([send, rest], Repeat::Times(2.into()));
    Run::new(0, vec![rounds, Segment::new([deadlock], Repeat::Forever)])
}

#[test]
fn each_name_means_its_first_bearer_that_can_stand_there() {
    let system = system(MODEL, "");
    let run = only_run(&system);
    let trace = Trace::new(&system, &run).unwrap();
    for text in [
        "!done & X[3] done & G (done -> left = 0) & G left + sent = MAX",
        "larger = 1 & X[3] larger + larger = 4",
        "!send & X send & \"action=send\" & X !\"action=send\"",
        "enabled(send) & X !enabled(send) & X enabled(sender)",
        "!busy & \"module=busy\" & X (busy & !\"module=busy\" & sender)",
        "X[4] G (deadlock & !sender) & X[3] !deadlock",
        "F[energy <= 14] deadlock & !F[energy <= 13] deadlock",
        "F[sender <= MAX] deadlock & !F[sender < MAX] deadlock",
        "!F[\"module=sender\" <= 2MAX - 1] deadlock",
        "!\"d*\" & X[3] \"d*\" & \"module=*\" & TRUE",
    ] {
        let (formula, resolved) = (parse(text), system.resolve(&parse(text)));
        assert_eq!(system.unknown_names(&formula, &[]), [], "{text}");
        assert_eq!(trace.truth(&formula), Some(true), "{text}");
        assert_eq!(system.resolve(&resolved), resolved, "{text}");
        assert_eq!(system.unknown_names(&resolved, &[]), [], "{text}");
    }
}

#[test]
fn an_explanation_speaks_the_names_of_the_formula() {
    let system = system(MODEL, "");
    let (run, formula) = (only_run(&system), parse("done | F[energy <= MAX] done"));
    let findings = Trace::new(&system, &run).unwrap().explain(&formula);
    let told: Vec<_> =
        findings.iter().map(|finding| formula.display(finding.node).to_string()).collect();
    assert_eq!(told, ["done", "F[energy - MAX <= 0] done"]);
    assert_eq!(findings[1].scope.as_ref().unwrap().value, (13 - 2).into());
}

#[test]
fn a_name_that_cannot_stand_there_is_an_error() {
    let system = system(MODEL, "");
    for (text, place, message) in [
        ("F dome", "dome", "did you mean `done`?"),
        ("G snt > 0", "snt", "did you mean `sent`?"),
        ("F energy", "energy", "only in a count"),
        ("F sent", "sent", "a number, not a proposition"),
        ("F[sent > 1] done", "sent", "a number, not a proposition"),
        ("F done = 1", "done", "a proposition, not a number"),
        ("F enabled(done)", "done", "no action or module"),
        ("F[busy <= OPEN] done", "OPEN", "--set OPEN="),
        ("F likely", "likely", "--set p="),
        ("F[heat > 1] done", "heat", "whole number"),
        ("F[queue > 1] done", "queue", "depends on the variable `sent`"),
        ("F \"reward=done\"", "\"reward=done\"", "no proposition"),
    ] {
        let errors = system.unknown_names(&parse(text), &[]);
        let [error] = &errors[..] else { panic!("{errors:?} for {text}") };
        let said = format!("{error}; {}", error.help().unwrap_or_default());
        assert!(said.contains(message), "{said} for {text}");
        assert_eq!(&text[error.span().unwrap()], place);
    }
}

#[test]
fn a_second_bearer_is_offered_if_it_means_something_else() {
    let system = system(MODEL, "");
    let helps = |text| -> Vec<_> {
        let warnings = system.formula_warnings(&parse(text));
        warnings.iter().map(|warning| warning.help().unwrap().to_owned()).collect()
    };
    assert_eq!(
        helps("F send"),
        [r#"write `"label=send"` or `"action=send"` to say which you mean"#]
    );
    assert_eq!(helps("F[sender > 1] true").len(), 1);
    assert_eq!(helps("F (done & sender & enabled(send) & \"label=send\")"), [""; 0]);
}
