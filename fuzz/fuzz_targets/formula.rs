//! A formula is refused with a place inside the text, or else prints as one that reads the same.
#![no_main]

use cltl_syntax::{Formula, SyntaxCause};

libfuzzer_sys::fuzz_target!(|text: &str| {
    match Formula::parse(text) {
        Err(error) => assert!(error.span().and_then(|span| text.get(span)).is_some()),
        Ok(formula) => {
            formula.normal_form();
            match Formula::parse(&formula.to_string()) {
                Ok(again) => assert_eq!(again, formula),
                // Printing multiplies constants out and adds parentheses.
                Err(error) => assert!(matches!(
                    error.cause(),
                    SyntaxCause::TooManyDigits | SyntaxCause::TooDeep
                )),
            }
        }
    }
});
