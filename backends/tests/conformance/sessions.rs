//! Sessions, against solving afresh. `FLATMC_CASES` makes the random tests long.

use std::sync::Arc;
use std::time::Duration;

use aps_encoding::{TermId, Variable};
use cltl_syntax::Constraint;
use fastrand::Rng;
use flatmc_backends::{Answer, Backend, BackendError, Cancel, Query, Session, open_session};

use crate::{CANCELLED, backends, patience, pigeons};

fn seeds(default: u64) -> std::ops::Range<u64> {
    0..std::env::var("FLATMC_CASES").map_or(default, |it| it.parse().unwrap())
}

/// A backend that offers only `check`.
struct Plain(Arc<dyn Backend>);

impl Backend for Plain {
    fn name(&self) -> String {
        self.0.name()
    }

    fn version(&self) -> Result<String, BackendError> {
        self.0.version()
    }

    fn check(&self, query: &Query, _: usize, cancel: &Cancel) -> Result<Answer, BackendError> {
        self.0.check(query, 0, cancel)
    }
}

/// A session, and beside it the same query without assertions and those that should be in force.
struct Trial {
    rng: Rng,
    session: Box<dyn Session>,
    query: Query,
    bare: Query,
    scopes: Vec<Vec<TermId>>,
    integers: Vec<Variable>,
    atoms: Vec<TermId>,
}

impl Trial {
    fn new(session: Box<dyn Session>, seed: u64) -> Self {
        println!("seed {seed}");
        let (query, bare, integers, atoms) = Default::default();
        let (rng, scopes) = (Rng::with_seed(seed), vec![Vec::new()]);
        Self { rng, session, query, bare, scopes, integers, atoms }
    }

    fn build<T>(&mut self, step: impl Fn(&mut Query) -> T) -> T {
        step(&mut self.bare);
        step(&mut self.query)
    }

    fn assert(&mut self, term: TermId) {
        self.query.assert(term);
        self.scopes.last_mut().unwrap().push(term);
    }

    /// Integers are bounded, so that every solver decides every question.
    fn add_integer(&mut self) {
        assert_eq!(self.scopes.len(), 1);
        let integer = self.build(Query::integer);
        self.integers.push(integer);
        for sign in [1, -1] {
            let bound = Constraint { terms: vec![(sign.into(), integer)], bound: (-6).into() };
            let bound = self.build(|query| query.at_least(bound.clone()));
            self.assert(bound);
        }
    }

    fn add_atom(&mut self) {
        let atom = if self.integers.is_empty() || self.rng.bool() {
            self.build(Query::boolean)
        } else {
            let rng = &mut self.rng;
            let summand = |_| (rng.i32(-3..=3).into(), *rng.choice(&self.integers).unwrap());
            let terms = (0..3).map(summand).collect();
            let constraint = Constraint { terms, bound: self.rng.i32(-6..=6).into() };
            self.build(|query| query.at_least(constraint.clone()))
        };
        self.atoms.push(atom);
    }

    fn clause(&mut self, width: usize) -> TermId {
        let mut literals = Vec::new();
        for _ in 0..width {
            let atom = self.rng.choice(&self.atoms).copied().unwrap_or(TermId::TRUE);
            literals.push(if self.rng.bool() { atom } else { self.build(|it| it.not(atom)) });
        }
        self.build(|query| query.or(literals.clone()))
    }

    fn assert_clauses(&mut self, count: usize, width: usize) {
        for _ in 0..count {
            let clause = self.clause(width);
            self.assert(clause);
        }
    }

    fn push(&mut self) {
        self.session.push(&self.query);
        self.scopes.push(Vec::new());
    }

    fn pop(&mut self) {
        self.session.pop(&self.query);
        self.scopes.truncate((self.scopes.len() - 1).max(1));
    }

    fn assumptions(&mut self) -> Vec<TermId> {
        let widths: Vec<_> = (0..self.rng.usize(0..4)).map(|_| self.rng.usize(1..3)).collect();
        widths.into_iter().map(|width| self.clause(width)).collect()
    }

    fn alone(&self, assumptions: &[TermId]) -> Query {
        let mut query = self.bare.clone();
        self.scopes.iter().flatten().chain(assumptions).for_each(|&term| query.assert(term));
        query
    }

    /// Solves on another thread, and has the answer confirmed.
    fn solve(&mut self, assumptions: &[TermId], time: Duration, judge: &dyn Backend) -> Answer {
        let solve = || self.session.solve(&self.query, assumptions, &patience().child(time));
        let answer = std::thread::scope(|scope| scope.spawn(solve).join().unwrap()).unwrap();
        let core = self.session.core();
        match &answer {
            Answer::Sat(model) => assert!(self.alone(assumptions).is_satisfied_by(model)),
            Answer::Unsat => {
                assert!(core.iter().all(|term| assumptions.contains(term)));
                assert_eq!(judge.check(&self.alone(&core), 0, &patience()).unwrap(), answer);
            }
            Answer::Unknown(_) => assert!(answer == CANCELLED && time != Duration::MAX),
        }
        assert!(answer == Answer::Unsat || core.is_empty());
        answer
    }
}

#[test]
fn random_operations_agree_with_solving_afresh() {
    let Some((judge, _)) = backends().next() else { return };
    let plain: Arc<dyn Backend> = Arc::new(Plain(Arc::clone(&judge)));
    for (backend, configuration) in backends().chain([(plain, 0)]) {
        let mut answers = Vec::new();
        for seed in seeds(5) {
            let mut trial = Trial::new(open_session(&backend, configuration), seed);
            for _ in 0..80 {
                match trial.rng.u8(0..12) {
                    0 if trial.scopes.len() == 1 => trial.add_integer(),
                    0..3 => trial.add_atom(),
                    3..5 => trial.assert_clauses(1, 2),
                    5..7 => trial.push(),
                    7..9 => trial.pop(),
                    kind => {
                        let brief = Duration::from_micros(trial.rng.u64(0..300));
                        let time = if kind == 9 { brief } else { Duration::MAX };
                        let assumptions = trial.assumptions();
                        answers.push(trial.solve(&assumptions, time, &*judge));
                    }
                }
            }
        }
        assert!(answers.contains(&Answer::Unsat));
        assert!(answers.iter().any(|answer| matches!(answer, Answer::Sat(_))));
    }
}

/// The problems are near the threshold, where one clause lost or wrongly learned changes the answer.
#[test]
fn no_moment_of_cancelling_spoils_a_later_answer() {
    let Some((judge, _)) = backends().next() else { return };
    for (backend, configuration) in backends() {
        for seed in seeds(1) {
            let mut trial = Trial::new(open_session(&backend, configuration), seed);
            (0..20).for_each(|_| trial.add_integer());
            (0..100).for_each(|_| trial.add_atom());
            trial.assert_clauses(200, 3);
            for _ in 0..5 {
                trial.push();
                trial.assert_clauses(130, 3);
                let assumptions = trial.assumptions();
                let mut time = Duration::from_micros(trial.rng.u64(50..500));
                while trial.solve(&assumptions, time, &*judge) == CANCELLED {
                    assert!(time < Duration::from_secs(30), "the solver gets nowhere");
                    time += time / 4;
                }
                trial.pop();
            }
        }
    }
}

#[test]
fn a_hard_question_can_be_left_for_an_easy_one() {
    for (backend, configuration) in backends() {
        let (mut session, mut query) = (open_session(&backend, configuration), Query::default());
        session.push(&query);
        query = pigeons(16);
        for _ in 0..2 {
            let brief = Cancel::new().child(Duration::from_millis(50));
            assert_eq!(session.solve(&query, &[], &brief).unwrap(), CANCELLED);
        }
        session.pop(&query);
        let (needed, idle) = (query.boolean(), query.boolean());
        let denial = query.not(needed);
        query.assert(denial);
        assert!(matches!(session.solve(&query, &[idle], &patience()), Ok(Answer::Sat(_))));
        assert_eq!(session.solve(&query, &[idle, needed], &patience()).unwrap(), Answer::Unsat);
        assert_eq!(session.core(), [needed]);
    }
}
