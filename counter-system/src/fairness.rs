//! Weak fairness: a step that stays possible is taken in the end.
//!
//! A run is fair to a proposition `m` of edges if it satisfies `G F (m | !enabled(m))`. A system
//! keeps the propositions to which its runs must be fair, and the checker counts no other run.

use cltl_syntax::{Formula, FormulaBuilder, Node, Pattern};

use crate::system::sorted;
use crate::{NameCause, NameError, PropId, System, Trace};

impl System {
    /// Keeps only the runs that are weakly fair to the proposition `name`. Unless the model has that
    /// very name, each `*` in it stands for any text, and the runs are fair to each match by itself.
    pub fn with_fairness_to(self, name: &str) -> Result<Self, NameError> {
        let is_literal = self.proposition(&cltl_syntax::canonical_name(name)).is_some();
        let pattern = if is_literal { Pattern::named(name) } else { Pattern::with_wildcards(name) };
        let mut builder = FormulaBuilder::new();
        let enabled = builder.add(Node::Proposition(pattern.clone().into_enabledness()));
        let resolved = self.resolve(&builder.finish(enabled));

        let mut on_edges = vec![false; self.propositions.len()];
        for edge in self.edge_ids().filter(|&edge| !self.edge(edge).is_deadlock()) {
            self.edge_props(edge).iter().for_each(|prop| on_edges[prop.index()] = true);
        }
        let mut props = Vec::new();
        for node in resolved.nodes() {
            if let Node::Proposition(pattern) = node {
                // A module whose commands can never fire is a fine name, and asks nothing.
                let is_step = |prop: &PropId| on_edges[prop.index()] || self.prism.is_some();
                props.extend(self.matching(pattern).into_iter().filter(is_step));
            }
        }
        if props.is_empty() {
            let steps = self.propositions().filter(|prop| on_edges[prop.index()]);
            let names: Vec<_> = steps.map(|prop| self.proposition_name(prop)).collect();
            let help = crate::names::offer_names(name, names.iter().copied());
            let help = help.unwrap_or_else(|| "give edges `props` to name them".to_owned());
            return Err(NameError::new(NameCause::NoEdge(name.to_owned())).with_help(help));
        }
        Ok(self.with_fair_propositions(props))
    }

    /// Keeps only the runs that are weakly fair to every module of a [PRISM model](Self::prism). Any
    /// other system has no modules, and stays as it is.
    #[must_use]
    pub fn with_fair_modules(self) -> Self {
        let modules = self.prism().map_or(Vec::new(), |model| model.module_propositions().to_vec());
        self.with_fair_propositions(modules)
    }

    fn with_fair_propositions(mut self, props: Vec<PropId>) -> Self {
        for &prop in &props {
            if let Some(disabled) = self.prism().and_then(|model| model.disabled(&self, prop)) {
                self.disabled.insert(prop, disabled);
            }
        }
        self.fair = sorted([self.fair, props].concat());
        self
    }

    /// The propositions to which runs must be weakly fair, in order.
    pub fn fair_propositions(&self) -> &[PropId] {
        &self.fair
    }

    /// The formula that holds of the fair runs that satisfy `formula`.
    pub fn fair_and(&self, formula: &Formula) -> Formula {
        if self.fair.is_empty() {
            return formula.clone();
        }
        let mut builder = FormulaBuilder::new();
        let mut conjuncts = vec![builder.copy(formula)];
        for &prop in &self.fair {
            let name = self.proposition_name(prop);
            let taken = builder.add(Node::Proposition(Pattern::named(name)));
            let disabled = match self.disabled.get(&prop) {
                Some(condition) => self.write_condition(condition, &mut builder),
                None => {
                    let enabled = Node::Proposition(Pattern::named(name).into_enabledness());
                    let enabled = builder.add(enabled);
                    builder.add(Node::Not(enabled))
                }
            };
            let served = builder.add(Node::Or(vec![taken, disabled]));
            let eventually = builder.add(Node::Eventually(None, served));
            conjuncts.push(builder.add(Node::Always(None, eventually)));
        }
        let whole = builder.add(Node::And(conjuncts));
        builder.finish(whole)
    }
}

impl Trace<'_> {
    /// Whether the run is fair to the system's [fair propositions](System::fair_propositions); `None`
    /// if the evaluator cannot tell.
    ///
    /// A finite run counts as fair. Its system is never stuck, so it can go on by serving the
    /// propositions in turn, each if it is enabled when its turn comes.
    pub fn is_fair(&self) -> Option<bool> {
        if self.system.fair.is_empty() || self.run.is_finite() {
            return Some(true);
        }
        self.truth(&self.system.fair_and(&Formula::truth()))
    }
}
