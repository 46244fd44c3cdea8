//! A backend from outside the project: a small SAT solver. A query has no integers if the model has
//! no counters and the formula does not count; on any other this backend gives up.

use std::sync::Arc;

use flatmc_checker::backends::{Answer, Backend, BackendError, Cancel, Query, Unknown};
use flatmc_checker::encoding::{Sort, Term, TermId, Value};
use flatmc_checker::{Checker, Engine, Evidence, Formula, System};

struct Backtracking;

impl Backend for Backtracking {
    fn name(&self) -> String {
        "backtracking".to_owned()
    }

    fn version(&self) -> Result<String, BackendError> {
        Ok("1.0".to_owned())
    }

    fn check(&self, query: &Query, _: usize, cancel: &Cancel) -> Result<Answer, BackendError> {
        if query.variables().any(|(_, sort)| sort == Sort::Int) {
            return Ok(Answer::Unknown(Unknown::GaveUp("it knows no integers".to_owned())));
        }
        let mut values = Vec::new();
        while !cancel.is_cancelled() {
            if is_refuted(query, &values) {
                while values.pop_if(|value| *value).is_some() {}
                let Some(last) = values.last_mut() else { return Ok(Answer::Unsat) };
                *last = true;
            } else if values.len() < query.variables().len() {
                values.push(false);
            } else {
                return Ok(Answer::Sat(values.into_iter().map(Value::Bool).collect()));
            }
        }
        Ok(Answer::Unknown(Unknown::Cancelled))
    }
}

/// Whether the values of the first variables already make an assertion false.
fn is_refuted(query: &Query, values: &[bool]) -> bool {
    let mut truths: Vec<Option<bool>> = Vec::new();
    for term in query.terms() {
        let junction = |operands: &[TermId], decisive: bool| {
            let mut operands = operands.iter().map(|it| truths[it.index()]);
            if operands.clone().any(|it| it == Some(decisive)) {
                return Some(decisive);
            }
            operands.all(|it| it.is_some()).then_some(!decisive)
        };
        truths.push(match term {
            Term::Constant(value) => Some(*value),
            Term::Variable(variable) => values.get(variable.index()).copied(),
            Term::Not(operand) => truths[operand.index()].map(|it| !it),
            Term::And(operands) => junction(operands, false),
            Term::Or(operands) => junction(operands, true),
            Term::AtLeast(_) => None,
        });
    }
    query.assertions().iter().any(|it| truths[it.index()] == Some(false))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let system = System::from_dot("digraph { 0 -> 0 -> 1 -> 0; 1 [props=done] }")?;
    let backend: Arc<dyn Backend> = Arc::new(Backtracking);
    let checker = Checker::new().engine(Engine::Flat).backends([backend]).depth(3);
    let outcome = checker.batch(system).find(&Formula::parse("G F done")?)?;
    let Evidence::Witness(witness) = outcome.evidence else { return Err("no witness".into()) };
    println!("{}: {:?}", outcome.verdict, witness.origin());
    Ok(())
}

#[test]
fn it_finds_the_witness() {
    main().unwrap();
}
