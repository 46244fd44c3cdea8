//! Any text as a mist file.
#![no_main]

mod documents;

libfuzzer_sys::fuzz_target!(|text: &str| {
    documents::check_model(counter_system::Format::Spec, text);
});
