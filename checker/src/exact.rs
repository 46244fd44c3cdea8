//! Plain LTL on the configurations themselves. If they are finitely many, this decides.

use std::sync::Arc;

use cltl_syntax::NormalForm;
use counter_system::{Run, System};
use flatmc_backends::Cancel;

use crate::budget::{Bounded, Budget};
use crate::product::Product;
use crate::{Method, Proof, limits};

/// The nodes that are explored before the first look for a lasso, and the growth between looks.
const FIRST_LOOK: usize = 64;
const GROWTH: usize = 6;

/// The end of a search that needs no solver.
#[derive(Debug)]
pub(crate) enum Decision {
    Run(Run),
    Proof(Proof),
}

#[derive(Debug)]
pub(crate) struct Exact {
    product: Product,
    budget: Budget,
    next_look: usize,
}

impl Exact {
    /// `None` if the formula counts.
    pub(crate) fn new(system: &Arc<System>, formula: &Arc<NormalForm>) -> Option<Self> {
        (!formula.counts()).then(|| Self {
            product: Product::new(system, formula, system.relevant_counters(formula)),
            budget: Budget::new(Cancel::new(), limits::PRODUCT_BYTES),
            next_look: FIRST_LOOK,
        })
    }

    /// Goes on from where the last call stopped.
    pub(crate) fn resume(&mut self, cancel: &Cancel) -> Bounded<Decision> {
        self.budget.renew(cancel);
        loop {
            let complete = self.product.explore(self.next_look, &self.budget)?;
            if let Some(run) = self.product.lasso() {
                return Ok(Decision::Run(run));
            }
            if complete {
                let configurations = self.product.configurations.len();
                return Ok(Decision::Proof(Proof::new(Method::Exhaustive { configurations })));
            }
            self.next_look *= GROWTH;
        }
    }
}
