//! A formula is refused with a place inside the text, or else prints as one that reads the same.
#![no_main]

use cltl_syntax::{Formula, SyntaxCause, Template};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(template) = Template::parse(text) {
        for value in [-1, 0, 7] {
            template.instantiate(&value.into()).normal_form();
            if let Err(error) = Formula::parse(&template.text(&value.into())) {
                assert_eq!(error.cause(), &SyntaxCause::TooManySteps);
            }
        }
    }
    match Formula::parse(text) {
        Err(error) => assert!(error.span().and_then(|span| text.get(span)).is_some()),
        // Written out, the operands that such notation repeats can be exponentially many.
        Ok(formula) if written_size(&formula) > 100_000 => drop(formula.normal_form()),
        Ok(formula) => {
            formula.normal_form();
            match Formula::parse(&formula.to_string()) {
                // Notation such as `M` numbers its subformulas in an order of its own.
                Ok(again) => assert_eq!(again.to_string(), formula.to_string()),
                // Printing multiplies constants out and adds parentheses.
                Err(error) => assert!(matches!(
                    error.cause(),
                    SyntaxCause::TooManyDigits | SyntaxCause::TooDeep
                )),
            }
        }
    }
});

fn written_size(formula: &Formula) -> usize {
    let mut sizes: Vec<usize> = Vec::new();
    for node in formula.nodes() {
        let counted = node.counting().into_iter().flat_map(|it| &it.comparison().terms);
        let operands = node.operands().into_iter().chain(counted.map(|term| term.1));
        sizes.push(operands.map(|it| sizes[it.index()]).fold(1, usize::saturating_add));
    }
    sizes[formula.root().index()]
}
