//! Any text as the contest's properties about one net.
#![no_main]

mod documents;

use std::sync::LazyLock;

use counter_system::{Format, System, read_contest_properties};
use documents::{check_error, check_model, check_property};

static NET: LazyLock<System> = LazyLock::new(|| {
    check_model(Format::Pnml, include_str!("../../examples/buffer.pnml")).unwrap()
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    let properties = read_contest_properties(text, &NET);
    for property in properties.inspect_err(|error| check_error(error, text)).iter().flatten() {
        match property {
            Ok(property) => check_property(property, &NET),
            Err(refused) => check_error(&refused.error, text),
        }
    }
});
