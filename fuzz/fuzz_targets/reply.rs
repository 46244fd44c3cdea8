//! Any bytes as a solver's reply. A model is accepted only if it satisfies the query.
#![no_main]

use aps_encoding::Query;
use cltl_syntax::Constraint;
use flatmc_backends::{Answer, read_answer};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut query = Query::default();
    let (flag, number) = (query.boolean(), query.integer());
    let negative =
        query.at_least(Constraint { terms: vec![((-1).into(), number)], bound: 1.into() });
    let either = query.or([flag, negative]);
    query.assert(either);
    if let Ok(Answer::Sat(model)) = read_answer(bytes, &query) {
        assert!(query.is_satisfied_by(&model));
    }
});
