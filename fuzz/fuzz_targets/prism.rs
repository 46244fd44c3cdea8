//! Any text as a model in PRISM's language, and each of its definitions in a formula.
#![no_main]

mod documents;

use cltl_syntax::{Formula, quote_name};
use counter_system::Format;

libfuzzer_sys::fuzz_target!(|text: &str| {
    documents::check_model(Format::Prism, text);
    let Ok(document) = Format::Prism.read(text) else { return };
    let (system, model) = (&document.system, document.system.prism().unwrap());
    for name in model.labels().chain(model.formulas()).chain(model.rewards()).map(quote_name) {
        let Ok(formula) = Formula::parse(&format!("F[{name} > 1] ({name} | {name} > 1)")) else {
            continue;
        };
        system.unknown_names(&formula, &[]);
        let resolved = system.resolve(&formula);
        assert_eq!(system.resolve(&resolved), resolved);
    }
});
