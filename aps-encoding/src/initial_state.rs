//! How a run begins: one of the starts, with values for its parameters.

use std::collections::BTreeMap;

use cltl_syntax::{Constraint, Int};
use counter_system::{CounterId, StateId, System};

use crate::instance::Instance;
use crate::query::{Model, Query, Sum, TermId};

#[derive(Clone, Debug)]
pub(crate) struct InitialState {
    /// For each start, a term that says that the run may begin with it. The values of all the
    /// chosen starts apply, so nothing needs to keep two from being chosen.
    pub(crate) starts: Vec<TermId>,
    /// The parameters that something reads. The others may as well be 0.
    parameters: BTreeMap<CounterId, Sum>,
    /// The first value of each of [`Instance::counters`].
    pub(crate) values: Vec<Sum>,
}

impl InitialState {
    /// `is_at` gives the term that a start at that state implies, or `false` to rule it out.
    pub(crate) fn encode(
        instance: &Instance,
        is_at: impl Fn(StateId) -> TermId,
        query: &mut Query,
    ) -> Self {
        let system = &instance.system;
        let read = system.parameters().into_iter();
        let read = read.filter(|it| instance.counters.binary_search(it).is_ok());
        let parameters = read.map(|it| (it, query.number("parameter", 0))).collect();
        let mut this = Self { starts: Vec::new(), parameters, values: Vec::new() };
        let mut cases = vec![Vec::new(); instance.counters.len()];
        for start in system.starts() {
            let allowed = query
                .condition(system.start_condition(start).condition(), &mut |test, query| {
                    this.parameters_satisfy(test, query)
                });
            if allowed == TermId::FALSE || is_at(start.state) == TermId::FALSE {
                this.starts.push(TermId::FALSE);
                continue;
            }
            let is_only = system.starts().len() == 1;
            let chosen = if is_only { TermId::TRUE } else { query.flag("start", 0) };
            query.imply(&[chosen], is_at(start.state));
            query.imply(&[chosen], allowed);
            for (cases, &counter) in cases.iter_mut().zip(&instance.counters) {
                let term = system.first_term(start, counter);
                cases.push((chosen, Sum::of_term(&term, |read| this.parameters[read].clone())));
            }
            this.starts.push(chosen);
        }
        query.imply_any(&[], this.starts.clone());
        this.values = cases.into_iter().map(|cases| query.select("first", 0, cases)).collect();
        this
    }

    fn parameters_satisfy(&self, test: &Constraint<CounterId>, query: &mut Query) -> TermId {
        let term = Sum::weighted(&test.terms, |read| self.parameters[read].clone());
        query.ge(&term, &Sum::constant(test.bound.clone()))
    }

    /// The start that a model chooses, and the values of its parameters.
    pub(crate) fn decode(
        &self,
        system: &System,
        model: &Model,
        truths: &[bool],
    ) -> Option<(usize, Vec<(CounterId, Int)>)> {
        let start = self.starts.iter().position(|chosen| truths[chosen.index()])?;
        let value = |counter| self.parameters.get(counter).map_or(Int::ZERO, |it| model.sum(it));
        Some((start, system.starts()[start].parameters.iter().map(|it| (*it, value(it))).collect()))
    }
}
