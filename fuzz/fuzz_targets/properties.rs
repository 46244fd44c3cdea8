//! Any bytes as a property file: every place that is reported lies in the text.
#![no_main]

use cltl_syntax::{PropertyFile, decode};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = decode(bytes.to_vec()) else { return };
    let spans = match PropertyFile::parse_with_templates(&text) {
        Ok(file) => file.properties.into_iter().map(|it| it.span).collect(),
        Err(error) => Vec::from_iter(error.span()),
    };
    assert!(spans.into_iter().all(|span| text.get(span).is_some()));
});
