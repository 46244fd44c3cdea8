//! Whether a certificate supports what a saved result says.

use std::sync::Arc;
use std::time::Duration;

use aps_encoding::{Query, TermId};
use cltl_syntax::{Formula, Int};
use counter_system::{NameError, System};
use flatmc_backends::{Backend, Cancel, built_in, memory};
use flatmc_certificate::{Certificate, Context, Coverage, Refuter, Rejection, Solver, Stretch};

use super::Status;
use super::claim::{Claim, Statement};
use crate::{Message, Question};

/// The graph of one check may take so much, or half of what the process has left.
const MOST_BYTES: u64 = 4 << 30;

pub(super) type QueryWriter = Box<dyn FnMut(&str) -> Result<(), Message> + Send + Sync>;

/// How certificates are checked.
pub(super) struct Examiner {
    pub(super) backends: Vec<Arc<dyn Backend>>,
    pub(super) timeout: Duration,
    pub(super) cancel: Cancel,
    pub(super) writer: Option<QueryWriter>,
}

impl Default for Examiner {
    fn default() -> Self {
        let backends = built_in().into_iter().take(1).collect();
        Self { backends, timeout: Duration::from_secs(60), cancel: Cancel::new(), writer: None }
    }
}

/// A formula on a system.
type Instance = (Arc<System>, Formula);

impl Claim {
    fn name_errors(&self, system: &System) -> Vec<NameError> {
        match &self.formula {
            Statement::Formula(formula) => system.unknown_names(formula, &[]),
            Statement::Template(template) => {
                system.unknown_names(&template.instantiate(&Int::ZERO), &[])
            }
        }
    }

    /// What a certificate for this line takes for granted, for the line is as untrusted as that is.
    pub(super) fn assumptions(&self, system: &System) -> Vec<String> {
        let mut all = Vec::from_iter(self.initial.iter().map(|state| format!("--initial {state}")));
        if self.stutter || self.stutter_all {
            all.push(if self.stutter_all { "--stutter=all" } else { "--stutter" }.to_owned());
        }
        all.extend(self.set.iter().map(|(name, value)| format!("--set {name}={value}")));
        all.extend(self.fair.iter().map(|name| format!("--fair={name}")));
        all.extend(self.name_errors(system).iter().map(|error| error.cause().to_string()));
        all
    }

    /// The instances of which any one would support the verdict, if it had no witness.
    fn certified_instances(&self, system: &Arc<System>) -> Result<Vec<Instance>, String> {
        // The checker would read such a name as `false`, which is not what the model says.
        if let Some(error) =
            self.name_errors(system).iter().find(|error| !error.cause().is_absence())
        {
            return Err(error.cause().to_string());
        }
        let only = |formula| Ok(vec![(Arc::clone(system), formula)]);
        match (self.question, &self.formula, self.verdict.as_str(), &self.holds_at) {
            (Question::Verify, Statement::Formula(formula), "holds", _)
            | (Question::Find | Question::Sat, Statement::Formula(formula), "none", _) => {
                only(formula.clone())
            }
            (Question::Bound, _, "bounded", _) if self.bound != self.holds_at => {
                Err("`holds_at` is not the `bound`".to_owned())
            }
            (
                Question::Bound,
                Statement::Template(template),
                "bounded" | "unknown",
                Some(value),
            ) => only(template.instantiate(value)),
            // It holds for all values if their strongest limit does, or with a parameter for the `?`.
            (Question::Bound, Statement::Template(template), "holds", None) => {
                let mut all = vec![(
                    Arc::clone(system),
                    system.limit(template, template.weakens().opposite()),
                )];
                let (widened, name) = system.with_free_parameter();
                all.extend(template.with_counter(&name).map(|formula| (widened.into(), formula)));
                Ok(all)
            }
            (_, _, verdict, _) => {
                Err(format!("a certificate does not support the verdict `{verdict}`"))
            }
        }
    }
}

impl Examiner {
    /// The status of the `saved` certificate, and what it covers. Only the writer can cause an error.
    pub(super) fn examine(
        &mut self,
        claim: &Claim,
        saved: &serde_json::Value,
        system: &Arc<System>,
    ) -> Result<(Status, Option<Coverage>), Message> {
        let certificate =
            Certificate::from_json(&saved.to_string()).map_err(|error| error.to_string());
        let (certificate, instances) = match (certificate, claim.certified_instances(system)) {
            (Ok(certificate), Ok(instances)) => (certificate, instances),
            (Err(fault), _) | (_, Err(fault)) => return Ok((Status::Failed(fault), None)),
        };
        let (cancel, is_negated) = (
            self.cancel.child(self.timeout),
            matches!(claim.question, Question::Verify | Question::Bound),
        );
        let bytes = memory::available().map_or(MOST_BYTES, |left| MOST_BYTES.min(left / 2));
        let check = |(system, formula): &Instance, writer: Option<&mut QueryWriter>| {
            let solvers = self.backends.iter().map(Solver::new).collect();
            let mut panel = Panel { solvers, writer, error: None };
            let context =
                &mut Context::new(&mut panel, &cancel, bytes.try_into().unwrap_or(usize::MAX));
            let outcome = certificate.check(system, formula, is_negated, context);
            panel.error.map_or(Ok(outcome), Err)
        };
        // The queries that are written must be those of the instance that the certificate is for.
        let mut instance = &instances[0];
        if let Some(other) = instances.get(1)
            && check(instance, None)?.is_err_and(|rejection| rejection.is_fault_of_certificate())
        {
            instance = other;
        }
        Ok(match check(instance, self.writer.as_mut())? {
            Ok(_) if self.backends.is_empty() => {
                (Status::Unchecked("there is no solver".to_owned()), None)
            }
            Ok(coverage) => (Status::Confirmed, Some(coverage)),
            Err(rejection) if rejection.is_fault_of_certificate() => {
                (Status::Failed(rejection.to_string()), None)
            }
            Err(rejection) => (Status::Unchecked(rejection.to_string()), None),
        })
    }
}

/// Writes each query, and has every solver refute it.
struct Panel<'a> {
    solvers: Vec<Solver>,
    writer: Option<&'a mut QueryWriter>,
    error: Option<Message>,
}

impl Refuter for Panel<'_> {
    fn begin(&mut self) {
        self.solvers.iter_mut().for_each(Solver::begin);
    }

    fn refutes(
        &mut self,
        query: &mut Query,
        case: TermId,
        _: &[Stretch],
        cancel: &Cancel,
    ) -> Result<bool, Rejection> {
        if let Some(write) = &mut self.writer {
            let mut whole = query.clone();
            whole.assert(case);
            if let Err(error) = write(&whole.to_smtlib()) {
                self.error = Some(error);
                return Err(Rejection::Cancelled);
            }
        }
        for solver in &mut self.solvers {
            if solver.solve(query, case, cancel)?.is_some() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
