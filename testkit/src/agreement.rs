//! The exact evaluator beside the naive one.

use counter_system::{Run, RunError, Trace};

use crate::{NoWord, Problem, Word};

/// A run as both evaluators see it. Panics unless they agree on its guards and on all its values.
pub fn trace_and_word<'a>(
    problem: &'a Problem,
    run: &'a Run,
) -> Result<(Trace<'a>, Word<'a>), NoWord> {
    let Problem { system, formula, .. } = problem;
    let (trace, word) = match (Trace::new(system, run), Word::try_unroll(system, run, formula)) {
        (Ok(trace), Ok(word)) => (trace, word),
        (_, Err(why @ NoWord::Unsettled))
        | (Err(RunError::Guard { .. } | RunError::Start), Err(why @ NoWord::Blocked)) => {
            return Err(why);
        }
        (trace, word) => panic!("{:?}, {:?}: {problem}\n{run:?}", trace.err(), word.err()),
    };
    for (position, (_, values)) in word.positions.iter().enumerate() {
        assert_eq!(&trace.values_at(&position.into()), values, "{problem}\n{run:?}");
    }
    Ok((trace, word))
}
