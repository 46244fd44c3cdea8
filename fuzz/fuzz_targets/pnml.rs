//! Any text as a Petri net.
#![no_main]

mod documents;

libfuzzer_sys::fuzz_target!(|text: &str| {
    documents::check_model(counter_system::Format::Pnml, text);
});
