//! What a prover works on. Its invariants get worse and dearer as the model grows, so it also tries
//! smaller problems that have a witness whenever the user's has one.

use std::sync::Arc;

use cltl_syntax::{Core, Formula, NormalForm, Pattern};
use counter_system::{Kind, System};

use super::prover::Prover;
use crate::engine::Task;
use crate::evidence::{Method, Proof};
use crate::reduction::{Reduced, View};
use crate::shares;

/// A quotient is worth a prover of its own if it is at least so many times smaller.
const LEAST_SHRINKING: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Subject {
    Model,
    /// The model with alike states merged.
    Quotient,
    /// All words.
    FormulaAlone,
}

impl Subject {
    pub(super) const ALL: [Self; 3] = [Self::Model, Self::Quotient, Self::FormulaAlone];

    /// `None` if it would only repeat the work on the model.
    pub(super) fn prover(self, task: &Arc<Task>) -> Option<Prover> {
        let Reduced { folded, merged, .. } = &*task.reduced;
        let smaller = shares::memory::INVARIANTS_OF_SMALLER_PROBLEM;
        match self {
            Self::Model => Some(Prover::new(task, folded.clone(), shares::memory::INVARIANTS)),
            _ if folded.system.kind() == Kind::Universal => None,
            Self::Quotient => {
                let edges = |system: &System| system.edge_ids().len();
                (edges(&merged.system) * LEAST_SHRINKING <= edges(&folded.system))
                    .then(|| Prover::new(task, merged.clone(), smaller))
            }
            Self::FormulaAlone => {
                let (words, formula) = over_free_propositions(&folded.goal)?;
                Some(Prover::new(task, View::new(words.into(), formula), smaller))
            }
        }
    }

    /// The proof without what is true of the subject only, and not of the user's model.
    pub(super) fn proof_for_the_model(self, mut proof: Proof, reduced: &Reduced) -> Proof {
        match self {
            Self::Model => {}
            Self::Quotient => {
                // A class is named after one of its states, of which its invariant is true. But
                // with modes folded in, the other copies of that state may be in other classes.
                if !Arc::ptr_eq(&reduced.folded.system, &reduced.simplified.system) {
                    proof.invariants.clear();
                }
                let classes = reduced.merged.system.states().len();
                proof.facts.push(format!("classes of alike states, each taken as one: {classes}"));
            }
            // Its invariants are about the words that suit the formula best, and no others.
            Self::FormulaAlone => proof = Proof::new(Method::Formula),
        }
        proof
    }
}

/// The formula with a proposition of its own for each atom, and the system of all words over those.
/// Any run of any model gives such a word, on which it has the same truth.
fn over_free_propositions(formula: &NormalForm) -> Option<(System, NormalForm)> {
    let mut names = vec!["true".to_owned()];
    let free = formula.substituted(|builder, index| {
        matches!(formula.nodes()[index], Core::Proposition(_) | Core::Constraint(_)).then(|| {
            names.push(format!("p{index}"));
            builder.proposition(Pattern::named(&names[names.len() - 1]))
        })
    });
    Some((System::universal(&Formula::parse(&names.join(" & ")).ok()?), free))
}
