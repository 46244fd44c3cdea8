//! Satisfiability of formulas whose automaton is too large to build.
//!
//! A state of the tableau is a set of subformulas, and a SAT solver finds the steps from it one at a
//! time, as in the checker Aalta. The way to the goal of each until is searched for as in IC3, where each
//! failure becomes a *lemma* that rules out many states. A lasso is a witness. A lemma that rules out the
//! formula itself is a proof, once a fresh solver has checked all lemmas in order.
//!
//! Take `G !q & F q`. Every step from that set has `!q`, so it misses the goal of `F q`, and it ends in the
//! same set again. So no word satisfies the set, and that lemma is the proof.

mod certificate;
mod frames;
mod lemmas;
mod path;
mod refuters;
mod search;
mod solver;
mod stepper;
mod tableau;
#[cfg(test)]
mod tests;
mod transition;

use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use cltl_syntax::{Core, Literal};
use counter_system::{Kind, Repeat, Run, Segment, Step};
use flatmc_backends::{Cancel, open_session};

use crate::budget::{Bounded, Halt};
use crate::engine::{
    Engine, Entry, Job, Report, SharedState, Slice, Solver, Task, WeightedJob, lock,
};
use crate::error::CheckError;
use crate::evidence::{Method, Proof};
use crate::reduction::View;
use crate::shares;
use certificate::{Check, Doubt, Lemma};
pub(crate) use lemmas::LemmaSearch;
use path::Lasso;
use refuters::BackendRefuter;
use search::{Finding, Search};
use tableau::Tableau;

pub(super) const ENTRY: Entry = Entry { presolve, ..Entry::new("words", Words::start) };

/// Up to this size exploration is as quick, and its proofs need no solver.
const MOST_NODES_FOR_EXPLORATION: usize = 40;

fn presolve(task: &Task) -> Duration {
    let View { system, goal, .. } = &task.reduced.simplified;
    let is_large = goal.nodes().len() > MOST_NODES_FOR_EXPLORATION;
    let is_first_choice = system.kind() == Kind::Universal && is_large && !goal.counts();
    if is_first_choice { shares::time::PRESOLVE_WORDS } else { Duration::ZERO }
}

struct Words {
    task: Arc<Task>,
    stage: Mutex<Stage>,
    /// Lemmas that have passed their check, and wait for a backend to confirm them.
    unconfirmed: OnceLock<Refutation>,
    /// For each backend, its check of those.
    confirmations: Vec<Mutex<Option<Check>>>,
}

enum Stage {
    Fresh,
    Searching(Arc<Tableau>, Box<Search>),
    Checking(Refutation, Check),
}

#[derive(Clone)]
struct Refutation {
    tableau: Arc<Tableau>,
    lemmas: Arc<[Lemma]>,
}

impl Engine for Words {
    fn jobs(&self, state: &SharedState) -> Vec<WeightedJob> {
        let View { system, goal, .. } = self.view();
        if system.kind() != Kind::Universal {
            return Vec::new();
        }
        if self.unconfirmed.get().is_none() {
            return vec![WeightedJob::new(if goal.counts() {
                shares::weight::WORDS_IF_COUNTING
            } else {
                shares::weight::WORDS
            })];
        }
        let mut solvers: Vec<_> = state.solvers.iter().map(|it| it.0).collect();
        solvers.dedup_by_key(|it| it.backend);
        let weighted = |solver| WeightedJob {
            job: Job { number: 0, solver: Some(solver) },
            ..WeightedJob::new(shares::weight::WORDS)
        };
        solvers.into_iter().map(weighted).collect()
    }

    fn work(&self, job: Job, slice: &Slice) -> Report {
        match job.solver.zip(self.unconfirmed.get()) {
            Some((solver, refutation)) => self.confirm(refutation, solver, &slice.begin()),
            None => self.decide(slice).unwrap_or_else(Report::from),
        }
    }
}

impl Words {
    fn start(task: &Arc<Task>) -> Arc<dyn Engine> {
        Arc::new(Self {
            task: Arc::clone(task),
            stage: Stage::Fresh.into(),
            unconfirmed: OnceLock::new(),
            confirmations: task.settings.backends.iter().map(|_| None.into()).collect(),
        })
    }

    fn view(&self) -> &View {
        &self.task.reduced.simplified
    }

    fn decide(&self, slice: &Slice) -> Bounded<Report> {
        let mut stage = lock(&self.stage);
        loop {
            *stage = match &mut *stage {
                Stage::Fresh => {
                    let budget = self.task.budget(&slice.stop, shares::memory::TABLEAU);
                    let tableau = Arc::new(Tableau::new(&self.view().goal, &budget)?);
                    let search = Search::new(&tableau, budget).into();
                    Stage::Searching(tableau, search)
                }
                Stage::Searching(tableau, search) => match search.resume(&slice.begin())? {
                    Finding::Word(lasso) => return Ok(self.offer(&lasso, &slice.stop)),
                    Finding::NoWord(lemmas) => {
                        let (tableau, lemmas) = (Arc::clone(tableau), lemmas.into());
                        let fresh = solver::Solver::new(tableau.gates.len(), Vec::new());
                        let check = Check::new(&tableau, &lemmas, Box::new(fresh));
                        Stage::Checking(Refutation { tableau, lemmas }, check)
                    }
                },
                Stage::Checking(refutation, check) => {
                    return Ok(match check.resume(&slice.begin()) {
                        Err(doubt) => doubt.report(solver::NAME),
                        Ok(()) if self.task.settings.confirm => {
                            self.unconfirmed.get_or_init(|| refutation.clone());
                            Report::Advanced
                        }
                        Ok(()) => refutation.proof(None).into(),
                    });
                }
            };
        }
    }

    fn confirm(&self, refutation: &Refutation, solver: Solver, cancel: &Cancel) -> Report {
        let (backend, Refutation { tableau, lemmas }) = (self.task.backend(solver), refutation);
        let mut check = lock(&self.confirmations[solver.backend]);
        let check = check.get_or_insert_with(|| {
            let session = open_session(backend, solver.configuration);
            Check::new(tableau, lemmas, Box::new(BackendRefuter::new(session, tableau.gates.len())))
        });
        match check.resume(cancel) {
            Ok(()) => refutation.proof(Some(backend.name())).into(),
            Err(doubt) => doubt.report(&backend.name()),
        }
    }

    fn offer(&self, lasso: &Lasso, stop: &Cancel) -> Report {
        let view @ View { system, goal, .. } = self.view();
        let proposition = |node: &Core| match node {
            Core::Proposition(pattern) => system.proposition(pattern.name()?),
            _ => None,
        };
        let propositions: Vec<_> = goal.nodes().iter().map(proposition).collect();
        let edge = system.edge_ids().next().expect("the system of all words has one edge");
        let step = |letter: &Vec<Literal>| {
            Step::choosing(edge, letter.iter().filter_map(|it| propositions[it.node()]))
        };
        let (stem, cycle) = lasso.letters.split_at(lasso.loop_start);
        let stem = (!stem.is_empty()).then(|| Segment::new(stem.iter().map(step), Repeat::ONCE));
        let cycle = Segment::new(cycle.iter().map(step), Repeat::Forever);
        let run = Run::new(0, stem.into_iter().chain([cycle]).collect());

        // If the search was free to choose the truth of anything but a proposition, this is a guess.
        let is_free = |(node, it): (&Core, &Option<_>)| tableau::is_atom(node) && it.is_none();
        let is_guess = goal.nodes().iter().zip(&propositions).any(is_free);
        let report = match is_guess {
            true => self.task.offer_guess(view, run, stop),
            false => self.task.offer(view, run, None, stop),
        };
        report.unwrap_or(Halt::OutOfIdeas.into())
    }
}

impl Refutation {
    fn proof(&self, confirmed_by: Option<String>) -> Proof {
        let sets = self.lemmas.iter().map(|lemma| lemma.sets.len()).sum();
        let solvers = [solver::NAME.to_owned()].into_iter().chain(confirmed_by).collect();
        Proof { solvers, ..Proof::new(Method::Tableau { sets }) }
    }
}

impl Doubt {
    fn report(self, solver: &str) -> Report {
        match self {
            Self::Paused => Report::Halted(Halt::Time),
            Self::Undecided => Report::Halted(Halt::OutOfIdeas),
            Self::Failed(error) => Report::Failed(error),
            Self::Wrong => Report::Fatal(CheckError::Internal(format!(
                "`{solver}` rejects the proof that no word satisfies the formula"
            ))),
        }
    }
}
