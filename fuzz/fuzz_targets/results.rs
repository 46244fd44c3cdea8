//! Any text as saved results, replayed on counter systems with and without parameters, a Mealy
//! machine and all words.
#![no_main]
#![allow(dead_code, reason = "the modules are the command's, which has no library")]

#[path = "../../cli/src/saved/claim.rs"]
mod claim;
#[path = "../../cli/src/saved/judge.rs"]
mod judge;
#[path = "../../cli/src/saved/replayer.rs"]
mod replayer;

use std::sync::LazyLock;

use counter_system::System;
use replayer::Replayer;

static MODELS: LazyLock<[Replayer; 3]> = LazyLock::new(|| {
    let read = |text| System::from_dot(text).unwrap();
    [
        read(include_str!("../../examples/figure1.dot")),
        read(include_str!("../../examples/coffee.dot")),
        read(include_str!("../../cli/tests/stored/parameters.dot")).with_stutter_all(),
    ]
    .map(Replayer::new)
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    for claim in claim::Claim::read_all(text).unwrap_or_default() {
        MODELS.iter().chain([&Replayer::for_words(&claim)]).for_each(|it| drop(it.replay(&claim)));
    }
});
