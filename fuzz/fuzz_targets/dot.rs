//! Any bytes as a model, which is then analysed and encoded.
#![no_main]

use aps_encoding::Encoder;
use cltl_syntax::{Formula, decode};
use counter_system::System;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = decode(bytes.to_vec()) else { return };
    match System::from_dot(&text) {
        Err(error) => assert!(error.span().is_none_or(|span| text.get(span).is_some())),
        Ok(system) => {
            assert!(
                system
                    .warnings()
                    .iter()
                    .filter_map(|it| it.span())
                    .all(|it| text.get(it).is_some())
            );
            system.is_flat();
            let encoder = Encoder::new(system.with_stutter(), Formula::truth().normal_form());
            drop(encoder.encode_until(2, &|size| size > 10_000));
        }
    }
});
