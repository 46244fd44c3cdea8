//! Alone in its program, as it weighs the whole process.
#![cfg(target_os = "linux")]

use std::time::Duration;

use cltl_syntax::Constraint;
use flatmc_backends::{Answer, Cancel, Query, built_in};

fn resident_megabytes() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
    line.trim_end_matches("kB").trim().parse::<u64>().unwrap() >> 10
}

#[test]
fn a_check_frees_its_terms() {
    let mut query = Query::default();
    let (x, y) = (query.integer(), query.integer());
    for factor in 2..5000 {
        let terms = vec![(factor.into(), x), (1.into(), y)];
        query.at_least(Constraint { terms, bound: factor.into() });
    }
    let patience = Cancel::new().child(Duration::from_secs(300));
    for backend in built_in() {
        let weight_after = |checks: usize| {
            for _ in 0..checks {
                assert!(matches!(backend.check(&query, 0, &patience), Ok(Answer::Sat(_))));
            }
            resident_megabytes()
        };
        let (warm, later) = (weight_after(5), weight_after(30));
        assert!(later < warm + 30, "{} grew from {warm} to {later} MB", backend.name());
    }
}
