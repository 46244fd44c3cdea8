//! Problems whose witnesses need loops inside loops.

use std::time::Duration;

use flatmc_checker::model::Run;
use flatmc_checker::{Checker, Evidence, System};

const CHOICE: &str =
    "digraph { 0 -> r -> 0 -> a -> 0 -> s -> 0; r [props=req]; a [props=ack]; s [props=sync] }";

fn witness(dot: &str, formula: &str) -> Run {
    let checker = Checker::new().engines(["nested"]).unwrap().timeout(Duration::from_secs(120));
    let outcome = checker.batch(System::from_dot(dot).unwrap()).find(&formula.parse().unwrap());
    match outcome.unwrap().evidence {
        Evidence::Witness(witness) => witness.run().clone(),
        other => panic!("{formula}: {other:?}"),
    }
}

/// The counts of the inner loops of all segments.
fn inner_counts(dot: &str, formula: &str) -> Vec<String> {
    let segments = witness(dot, formula).segments;
    segments.iter().flat_map(|it| &it.inner).map(|it| it.repeat.to_string()).collect()
}

#[test]
fn a_clock_wraps_again_and_again() {
    let uptime = include_str!("../../examples/uptime.dot");
    assert_eq!(inner_counts(uptime, "G F reboot"), ["4294967295"]);
    let sensors = include_str!("../../examples/sensors.dot");
    let lags = "G F reset & F (reset & X !(!reset U[2e1 - e2 >= -10] reset))";
    assert!(!witness(sensors, lags).is_flat());
}

#[test]
fn counts_are_met_in_every_round_and_no_more_than_met() {
    let huge = format!("1{}", "0".repeat(30));
    let often = format!("G F (!sync U[req >= {huge}] sync)");
    assert_eq!(inner_counts(CHOICE, &often), [huge]);
    let mealy = r#"digraph { 0 -> 0 [label="try/error"]; 0 -> 0 [label="reset/ok"] }"#;
    assert_eq!(inner_counts(mealy, "G F (!ok U[error >= 1000000] ok)").len(), 1);
    for formula in [
        "G F (!sync U[req >= 1000000] sync) & G F (!req U[ack >= 3000] req)",
        "G F sync & G (sync -> X (!sync U[true >= 1000000] sync)) & G F[true <= 1000010] sync",
        "G F sync & G[req - ack > 1000000] false & G (sync -> X (!ack U[req >= 999999] ack))",
    ] {
        assert!(!witness(CHOICE, formula).is_flat(), "{formula}");
    }
}

#[test]
fn finite_loops_nest_too() {
    let table = r#"digraph { 0 -> 0 [updates="i+=1,t+=1", guards="i<=100000"]; 1 -> 0; 2 -> 2;
        0 -> 1 [when="i=100000", updates="i:=0,j+=1"]; 1 -> 2 [when="j>=70000"]; 2 [props=done] }"#;
    let run = witness(table, "F (done & t > 9000000000)");
    assert!(run.segments.iter().any(|it| it.repeat.times().is_some() && !it.inner.is_empty()));
    let clock = r#"digraph { 0 -> 0 [updates="s+=1", guards="s<=599"]; 3 -> 0; 3 [props=day];
        0 -> 1 [when="s=599", updates="s:=0,m+=1"]; 1 -> 0 [guards="m<=599"];
        1 -> 2 [when="m=600", updates="m:=0,h+=1"]; 2 -> 0 [guards="h<=99999"];
        2 -> 3 [when="h=100000", updates="h:=0"] }"#;
    assert!(!witness(clock, "G F day").is_flat());
}

#[test]
fn counters_may_drift_be_filled_for_later_or_be_parameters() {
    let buffer = r#"digraph { 0 -> 0 [updates="x+=3,total+=3"]; 0 -> 1; 2 [props=flush];
        1 -> 1 [updates="x-=2,y+=1", guards="x>=0"]; 1 -> 2 [when="x=0,y>=1000001", updates="y:=0"];
        2 -> 0 [guards="total>=0"] }"#;
    assert_eq!(inner_counts(buffer, "G F flush").len(), 2);
    let timer = r#"digraph { __start -> a [updates="n:=?", guards="n>=1000000"]; b [props=tick];
        a -> a [updates="x+=1", guards="x<=n"]; a -> b [when="x=n", updates="x:=0"]; b -> a }"#;
    let run = witness(timer, "G F tick");
    assert_eq!(run.segments.last().unwrap().inner[0].repeat, run.parameters[0].1);
}

#[test]
fn a_witness_is_flat_where_that_is_easy() {
    assert!(witness(CHOICE, "G F (!sync U[req >= 20] sync)").is_flat());
    assert!(witness(CHOICE, "F (!sync U[req >= 1000000] sync) & G F sync").is_flat());
}
