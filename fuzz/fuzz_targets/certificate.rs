//! Any text as a certificate. It is checked with a solver that refutes everything, so that the whole
//! checker runs.
#![no_main]

use std::sync::Arc;
use std::time::Duration;

use aps_encoding::{Query, TermId};
use counter_system::System;
use flatmc_backends::Cancel;
use flatmc_certificate::{Certificate, Context, Refuter, Rejection, Stretch};

struct Credulous;

impl Refuter for Credulous {
    fn begin(&mut self) {}

    fn refutes(
        &mut self,
        _: &mut Query,
        _: TermId,
        _: &[Stretch],
        _: &Cancel,
    ) -> Result<bool, Rejection> {
        Ok(true)
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(certificate) = Certificate::from_json(text) else { return };
    assert_eq!(Certificate::from_json(&certificate.to_json()).unwrap(), certificate);
    let system = Arc::new(System::from_dot(include_str!("../../examples/server.dot")).unwrap());
    for formula in ["G pending >= 0", "G[ack - req > 0] false", "G (req -> F[tick <= 5] ack)"] {
        let (refuter, cancel) = (&mut Credulous, Cancel::new().child(Duration::from_millis(100)));
        let context = &mut Context::new(refuter, &cancel, 1 << 20);
        let outcome = certificate.check(&system, &formula.parse().unwrap(), true, context);
        drop(outcome.map_err(|rejection| rejection.to_string()));
    }
});
