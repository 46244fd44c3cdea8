//! Any bytes as a property file: every place that is reported lies in the text.
#![no_main]

use cltl_syntax::{Property, PropertyEntries, RefusedFormula, Span, decode};

fn places(entry: Result<Property, RefusedFormula>) -> Vec<Span> {
    match entry {
        Ok(property) => {
            let ambiguities = property.formula.ambiguities().iter().map(|(_, span)| span.clone());
            ambiguities.chain([property.span]).collect()
        }
        Err(refused) => Vec::from_iter(refused.error.span()),
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = decode(bytes.to_vec()) else { return };
    let spans = match PropertyEntries::parse_with_templates(&text) {
        Ok(file) => file.entries.into_iter().flat_map(places).collect(),
        Err(error) => Vec::from_iter(error.span()),
    };
    assert!(spans.into_iter().all(|span| text.get(span).is_some()));
});
