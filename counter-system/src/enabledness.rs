//! The atoms `enabled(t)`, in terms of states and counters.

use std::collections::BTreeMap;
use std::sync::Arc;

use cltl_syntax::{Core, Literal, NormalForm, NormalFormBuilder, Pattern};

use crate::{Condition, EdgeId, StateId, System, SystemBuilder};

impl System {
    /// The edges of which `enabled(t)` speaks: those with a proposition that `pattern` stands for.
    /// A deadlock loop is no step of the model, and so none of them.
    pub(crate) fn edges_with(&self, pattern: &Pattern) -> Vec<EdgeId> {
        let matching = self.matching(pattern);
        let has = |&edge: &EdgeId| {
            self.edge_props(edge).iter().any(|it| matching.binary_search(it).is_ok())
        };
        self.edge_ids().filter(has).filter(|&it| !self.edge(it).deadlock).collect()
    }

    /// An equivalent of `formula` with comparisons in place of each `enabled(t)`, and the system to
    /// read it on. That has the same ids; if it has several states, some get a new proposition.
    pub fn without_enabledness(self: &Arc<Self>, formula: &NormalForm) -> (Arc<Self>, NormalForm) {
        let atoms = formula.nodes().iter().enumerate().filter_map(|(index, node)| match node {
            Core::Proposition(it) if it.is_enabledness() => Some((index, self.edges_with(it))),
            _ => None,
        });
        let atoms: BTreeMap<_, _> = atoms.collect();
        if atoms.is_empty() {
            return (Arc::clone(self), formula.clone());
        }
        let sources = atoms.values().flatten().map(|&it| self.edge(it).source);
        let marks: BTreeMap<_, _> = sources
            .filter(|_| self.states.len() > 1)
            .map(|state| (state, self.unused_name(formula, state)))
            .collect();
        let rewritten = formula.substituted(|builder, index| {
            let ways = atoms.get(&index)?.iter().map(|&edge| {
                let mark = marks.get(&self.edge(edge).source);
                let here = mark.map_or(Literal::TRUE, |it| builder.proposition(Pattern::named(it)));
                let precondition = self.action(self.edge(edge).action).precondition();
                let passable = self.literal(precondition.condition(), builder);
                builder.and(vec![here, passable])
            });
            let ways = ways.collect();
            Some(builder.or(ways))
        });
        if marks.is_empty() {
            return (Arc::clone(self), rewritten);
        }
        // A pattern of the user's must not come to match a mark, so its matches are spelled out.
        let rewritten = rewritten.substituted(|builder, index| match &rewritten.nodes()[index] {
            Core::Proposition(pattern) if pattern.name().is_none() => {
                let names = self.matching(pattern).into_iter().map(|it| self.proposition_name(it));
                let any = names.map(|it| builder.proposition(Pattern::named(it))).collect();
                Some(builder.or(any))
            }
            _ => None,
        });
        (self.marked(&marks).into(), rewritten)
    }

    fn literal(&self, condition: &Condition, builder: &mut NormalFormBuilder) -> Literal {
        let mut all = Vec::new();
        for constraint in condition.constraints() {
            all.push(
                builder.constraint(constraint.map(|&read| Some(self.counter_name(read).into()))),
            );
        }
        for operands in condition.disjunctions() {
            let any = operands.iter().map(|operand| self.literal(operand, builder)).collect();
            all.push(builder.or(any));
        }
        builder.and(all)
    }

    fn unused_name(&self, formula: &NormalForm, state: StateId) -> String {
        let mut name = format!("state {}", state.index());
        let is_mentioned =
            |name: &str| formula.nodes().contains(&Core::Proposition(Pattern::named(name)));
        while self.proposition(&name).is_some() || is_mentioned(&name) {
            name.push('\'');
        }
        name
    }

    fn marked(&self, marks: &BTreeMap<StateId, String>) -> Self {
        let mut builder = SystemBuilder { system: self.clone() };
        for (&state, name) in marks {
            let props = [self.props(state), &[builder.proposition(name)]].concat();
            builder.system.states[state.index()].label = builder.label(props);
            for &edge in self.outgoing(state) {
                builder.label_edge(edge, self.edge_props(edge).to_vec());
            }
        }
        builder.system
    }
}
