//! The query for some sweeps in a row, which can be given more.

use super::configuration::Configuration;
use super::decoding::{Occurrence, Solution, SweptRun};
use super::firing::Firing;
use super::labels::{Ending, Labels};
use super::last_loop::LastLoop;
use super::plan::{Plan, Style};
use crate::cancellation::{Cancellation, EncodeError};
use crate::initial_state::InitialState;
use crate::limits;
use crate::query::{Model, Query, Sum, TermId};

/// A query for the runs that are some number of sweeps of a [`Plan`].
///
/// The query only grows, so a solver that stays alive keeps what it has learned about the earlier
/// sweeps. What it says about how the run ends is conditional on the [`goal`](Self::goal).
///
/// ```
/// use aps_encoding::{Encoder, Sweeps};
/// use cltl_syntax::Formula;
/// use counter_system::System;
///
/// let system = System::from_dot(r#"digraph { 0 -> 0 [updates="x+=2"]; 0 -> 0 [updates="y+=3"] }"#)?;
/// let encoder = Encoder::new(system, Formula::parse("F (x = y & x > 1000)")?.normal_form());
/// let one = Sweeps::new(encoder.plan()).grown_to(1, &|_| false)?;
/// // Solve `one.query()` with the assumption `one.goal()`. If that fails:
/// let two = one.grown_to(2, &|_| false)?;
/// assert!(two.into_query().to_smtlib().ends_with("(check-sat)\n"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Sweeps {
    pub(super) plan: Plan,
    pub(super) query: Query,
    initial: InitialState,
    /// The configuration after all sweeps.
    here: Configuration,
    last_loop: LastLoop,
    labels: Labels,
    pub(super) occurrences: Vec<Occurrence>,
    goal: TermId,
    ending: Ending,
}

impl Sweeps {
    /// The query for no sweep at all, whose goal is `false`.
    pub fn new(plan: Plan) -> Self {
        let mut query = Query::default();
        let instance = &plan.shared.instance;
        let initial = InitialState::encode(instance, |_| TermId::TRUE, &mut query);
        let mut here = Configuration::first(&plan, &initial, &mut query);
        let last_loop = LastLoop::new(&plan, &mut query);
        let labels = Labels::new(&plan, &mut here, &last_loop, &mut query);
        query.assert(labels.latest.at(instance.formula.root()));
        let no = TermId::FALSE;
        let ending = Ending { loops: no, stops: no, is_deadlock: no };
        Self {
            plan,
            query,
            initial,
            here,
            last_loop,
            labels,
            occurrences: Vec::new(),
            goal: no,
            ending,
        }
    }

    /// The query with at least so many sweeps, and with a new goal if it had fewer. A witness of some
    /// sweeps is one of more too. `stop` is asked now and then, with the query's size so far.
    pub fn grown_to(
        mut self,
        sweeps: usize,
        stop: &dyn Fn(usize) -> bool,
    ) -> Result<Self, EncodeError> {
        if !(1..=limits::SWEEPS).contains(&sweeps) {
            return Err(EncodeError::Sweeps);
        }
        if sweeps <= self.here.sweep {
            return Ok(self);
        }
        // This lets a solver drop all that it was told about the earlier ending.
        let Ending { loops, stops, is_deadlock } = self.ending;
        for outdated in [self.goal, loops, stops, is_deadlock] {
            self.query.imply(&[outdated], TermId::FALSE);
        }
        let mut last_sweep = 0;
        while self.here.sweep < sweeps {
            last_sweep = self.occurrences.len();
            self.add_sweep(&Cancellation { stop })?;
        }
        self.end(last_sweep);
        Ok(self)
    }

    /// The query. Together with the goal, its models are witnesses.
    pub fn query(&self) -> &Query {
        &self.query
    }

    /// The assumption that the run ends after these sweeps.
    pub fn goal(&self) -> TermId {
        self.goal
    }

    /// The query with its goal asserted, for a solver that takes no assumptions.
    pub fn into_query(mut self) -> Query {
        self.query.assert(self.goal);
        self.query
    }

    /// The witness that `model` stands for; `None` if it does not satisfy the query and the goal.
    pub fn decode(&self, model: &Model) -> Option<SweptRun> {
        debug_assert_ne!(self.plan.style, Style::Flow, "a flow is no run");
        let solution = self.solution(model)?;
        let start =
            self.initial.decode(&self.plan.shared.instance.system, model, &solution.truths)?;
        solution.run(&self.plan, start, &self.occurrences, self.ending)
    }

    pub(super) fn solution<'a>(&self, model: &'a Model) -> Option<Solution<'a>> {
        Some(Solution { model, truths: self.query.truths(model)? }).filter(|it| it.holds(self.goal))
    }

    fn add_sweep(&mut self, cancellation: &Cancellation<'_>) -> Result<(), EncodeError> {
        let Self { plan, query, here, last_loop, labels, occurrences, .. } = self;
        let (in_loop, mut length) = (last_loop.includes_sweep, Sum::ZERO);
        labels.enter_loop(last_loop.enter(here, query), query);
        let (moves, stretch_length) = (plan.moves.len(), plan.stretch_length());
        for first in (0..moves.max(1)).step_by(stretch_length) {
            cancellation.check(query)?;
            let (mut stretch, end) =
                (labels.begin_stretch(plan, here.sweep, query), moves.min(first + stretch_length));
            for action in first..end {
                cancellation.check(query)?;
                if let Some(mut firing) =
                    Firing::begin(plan, &plan.moves[action], here, last_loop, query)
                {
                    let chosen = stretch.read(&mut firing, query);
                    occurrences.push(Occurrence {
                        action,
                        count: firing.finish(query),
                        in_loop,
                        chosen,
                    });
                }
            }
            length += &stretch.length();
            if end == moves {
                (0..here.values.len()).for_each(|quantity| here.settle(quantity, query));
                here.sweep += 1;
                last_loop.advance(here.sweep, query);
            }
            labels.end_stretch(plan, (stretch, in_loop), here, last_loop, query);
        }
        query.imply_ge(&[in_loop], &Sum::constant(limits::STEPS_OF_A_LAST_SWEEP), &length);
        Ok(())
    }

    /// Writes how the run ends, given the first occurrence of the last sweep.
    fn end(&mut self, last_sweep: usize) {
        let Self { plan, query, here, last_loop, .. } = self;
        let instance = &plan.shared.instance;
        let mut flag =
            |role, possible| if possible { query.flag(role, here.sweep) } else { TermId::FALSE };
        let can_deadlock = instance.system.stutters_when_blocked() && plan.needs_deadlock();
        self.goal = flag("goal", true);
        self.ending = Ending {
            loops: flag("loops", plan.needs_last_loop()),
            stops: flag("stops", instance.allows_finite || can_deadlock),
            is_deadlock: flag("deadlock", can_deadlock),
        };
        let Ending { loops, stops, is_deadlock } = self.ending;
        query.imply_any(&[self.goal], vec![loops, stops]);
        query.imply(&[stops, last_loop.includes_previous], TermId::FALSE);
        query.imply(&[loops], last_loop.includes_previous);
        // The loop needs a step. Sweeps without one can as well come first, so the last has it.
        query.imply_any(
            &[loops],
            self.occurrences[last_sweep..].iter().map(|it| it.count.taken).collect(),
        );
        last_loop.close(loops, here, query);
        if !instance.allows_finite {
            query.imply(&[stops], is_deadlock);
        }
        self.labels.end(plan, self.ending, here, query);
        if can_deadlock {
            self.block(is_deadlock);
        }
    }

    /// Demands, where `is_deadlock`, that no edge can be taken after the last sweep.
    fn block(&mut self, is_deadlock: TermId) {
        let Self { plan, query, here, .. } = self;
        let instance = &plan.shared.instance;
        let mut blocked_states = Vec::new();
        for state in
            instance.system.states().filter(|&it| instance.system.deadlock_loop(it).is_some())
        {
            let is_here = here.states[state.index()];
            blocked_states.push(is_here);
            for edge in instance.proper_edges(state).filter(|_| is_here != TermId::FALSE) {
                let guard = instance.effect(edge).precondition.condition();
                query.refute(&[is_deadlock, is_here], guard, &mut |test, query| {
                    here.satisfies(&test.map(|counter| Some(counter.index())), Sum::ZERO, query)
                });
            }
        }
        query.imply_any(&[is_deadlock], blocked_states);
    }
}
