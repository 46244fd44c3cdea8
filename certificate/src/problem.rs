//! What a certificate has to show, stated from the model as it was read and the formula as written.

use std::sync::Arc;

use cltl_syntax::{Formula, FormulaBuilder, Literal, NormalForm};
use counter_system::{Condition, System};

use crate::context::below;
use crate::format::{Argument, Certificate, VERSION};
use crate::{Checked, Context, Derivation, Rejection, enumeration, lemmas};

/// The claim that no run of a system satisfies a goal.
#[derive(Clone, Debug)]
pub struct Problem {
    system: Arc<System>,
    goal: NormalForm,
}

/// What an accepted certificate has shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coverage {
    /// The model has no witness.
    Whole,
    /// The model has no witness, unless it can reach a step that leaves a range or is undefined. Only a
    /// PRISM model can have such a step.
    UnlessFaulty,
}

impl Certificate {
    /// Checks that no run of `system` satisfies `formula`; or, if it `is_negated`, that none violates it.
    /// The caller must heed [`System::unknown_names`]: such a name is read as `false`, or as 0.
    pub fn check(
        &self,
        system: &Arc<System>,
        formula: &Formula,
        is_negated: bool,
        context: &mut Context<'_>,
    ) -> Result<Coverage, Rejection> {
        if self.version != VERSION {
            return Err(Rejection::Version(self.version));
        }
        // What is fair is the system's to say. The certificate can only do without that assumption.
        Problem::new(system, formula, is_negated, self.fair).check(&self.witnesses, context)?;
        match (Problem::of_faults(system), &self.faults) {
            (None, _) => Ok(Coverage::Whole),
            (Some(faults), Some(argument)) => {
                faults.check(argument, context).map(|()| Coverage::Whole)
            }
            (Some(_), None) => Ok(Coverage::UnlessFaulty),
        }
    }
}

impl Problem {
    /// The goal is `formula`, or its negation; if it `is_fair`, together with the system's fairness.
    pub fn new(system: &Arc<System>, formula: &Formula, is_negated: bool, is_fair: bool) -> Self {
        let mut goal = system.resolve(formula);
        if is_negated {
            goal = goal.negated();
        }
        if is_fair {
            goal = system.fair_and(&goal);
        }
        let (system, goal) = system.without_enabledness(&goal.normal_form());
        Self { system, goal }
    }

    /// The goal is to reach a faulty step of a PRISM model. `None` if the system has no such step.
    pub fn of_faults(system: &Arc<System>) -> Option<Self> {
        let faults = system.prism()?.faults();
        let any = Condition::any(faults.iter().map(|fault| fault.when.clone()));
        let mut builder = FormulaBuilder::new();
        let root = system.write_condition(&any, &mut builder);
        let goal = builder.finish(root).eventually().normal_form();
        (!faults.is_empty()).then(|| Self { system: Arc::clone(system), goal })
    }

    /// The system, with the propositions that the goal needs in place of `enabled(t)`.
    pub fn system(&self) -> &Arc<System> {
        &self.system
    }

    /// The goal. The literals of a certificate are its own.
    pub fn goal(&self) -> &NormalForm {
        &self.goal
    }

    /// Checks that `argument` shows the claim.
    pub fn check(&self, argument: &Argument, context: &mut Context<'_>) -> Result<(), Rejection> {
        match argument {
            Argument::Lemmas(all) => lemmas::check(self, all, context),
            Argument::Enumeration { automaton, balances } => {
                enumeration::check(self, automaton, balances, context)
            }
            Argument::Deduction { automaton, any_model, steps } => {
                let mut derivation = Derivation::new(self, automaton, *any_model, context)?;
                for step in steps {
                    derivation.apply(step, context)?;
                }
                derivation.graph().check_is_empty()
            }
        }
    }

    pub(crate) fn literal(&self, number: usize) -> Checked<Literal> {
        let node = below(number / 2, self.goal.nodes().len(), "subformula")?;
        Ok(Literal::positive(node).negated_if(number % 2 == 1))
    }

    pub(crate) fn literals(&self, numbers: &[usize]) -> Checked<Vec<Literal>> {
        numbers.iter().map(|&number| self.literal(number)).collect()
    }
}
