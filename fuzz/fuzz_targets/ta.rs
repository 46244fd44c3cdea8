//! Any text as a threshold automaton.
#![no_main]

mod documents;

libfuzzer_sys::fuzz_target!(|text: &str| {
    documents::check_model(counter_system::Format::ThresholdAutomaton, text);
});
