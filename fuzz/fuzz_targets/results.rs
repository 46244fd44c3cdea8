//! Any text as saved results, replayed on counter systems with and without parameters, a Mealy
//! machine and all words.
#![no_main]

use flatmc_report::{ModelOptions, Replay, Source};

const MODELS: [&str; 3] = [
    include_str!("../../examples/figure1.dot"),
    include_str!("../../examples/coffee.dot"),
    include_str!("../../cli/tests/stored/parameters.dot"),
];

libfuzzer_sys::fuzz_target!(|text: &str| {
    let results = Source::new("results", text);
    for model in MODELS {
        let Ok(replay) = Replay::new(&results) else { return };
        let replay = replay.against(Source::new("model", model), &ModelOptions::new()).unwrap();
        replay.flatten().for_each(|replayed| drop(replayed.to_string()));
    }
});
