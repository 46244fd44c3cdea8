//! The product of a system with the automaton of a formula, explored breadth first.

mod lasso;
mod letters;
mod nodes;
mod tally;

use std::sync::Arc;

use cltl_syntax::NormalForm;
use counter_system::{CounterId, EdgeId, System};

use crate::automaton::Automaton;
use crate::budget::{Bounded, Budget};
use crate::configurations::Configurations;
use crate::fairness::{Arcs, fair_components};
use letters::Letters;
use nodes::Nodes;
use tally::Tally;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    pub(crate) source: u32,
    pub(crate) target: u32,
    pub(crate) edge: EdgeId,
    /// The automaton's transition.
    pub(crate) transition: u32,
}

#[derive(Debug)]
pub(crate) struct Product {
    pub(crate) configurations: Configurations,
    pub(crate) automaton: Automaton,
    letters: Letters,
    tally: Option<Tally>,
    /// A configuration and a state of the automaton, or of the tally if there is one, in the order
    /// of their distance from a start.
    pub(crate) nodes: Nodes,
    /// Each possible start of the system, with its node.
    pub(crate) initial: Vec<(usize, u32)>,
    /// In the order of their sources.
    pub(crate) arcs: Vec<Move>,
    /// The nodes before this one have all their arcs.
    expanded: usize,
}

impl Product {
    pub(crate) fn new(
        system: &Arc<System>,
        formula: &Arc<NormalForm>,
        tracked: Vec<CounterId>,
    ) -> Self {
        let automaton = Automaton::new(Arc::clone(formula));
        Self {
            letters: Letters::new(system, formula, automaton.atoms()),
            configurations: Configurations::new(Arc::clone(system), tracked),
            automaton,
            tally: None,
            nodes: Nodes::default(),
            initial: Vec::new(),
            arcs: Vec::new(),
            expanded: 0,
        }
    }

    /// Has the exploration keep the balances as numbers, within a horizon of so many steps.
    pub(crate) fn count_within(&mut self, formula: &NormalForm, steps: usize) {
        self.tally = Some(Tally::new(formula, steps));
    }

    /// Explores until so many nodes have their arcs, and tells whether all have. After a halt for
    /// time it can be called again.
    pub(crate) fn explore(&mut self, nodes: usize, budget: &Budget) -> Bounded<bool> {
        if self.nodes.all.is_empty() {
            for (start, configuration) in self.configurations.initial(budget)? {
                let node = self.nodes.intern(configuration, Automaton::INITIAL);
                self.initial.push((start, node));
            }
        }
        let mut steps = Vec::new();
        while self.expanded < self.nodes.all.len().min(nodes) {
            let (source, (configuration, state)) =
                (self.expanded as u32, self.nodes.all[self.expanded]);
            let letter = self.letters.of(
                configuration,
                &self.configurations,
                &mut self.automaton,
                budget,
            )?;
            let obligations = self.tally.as_ref().map_or(state, |it| it.automaton_state(state));
            steps.clear();
            for id in self.automaton.transitions(obligations, letter, budget)? {
                let transition = self.automaton.transition(id);
                let next = match &mut self.tally {
                    Some(tally) => tally.step(state, id, transition, budget)?,
                    None => Some(transition.target),
                };
                steps.extend(next.map(|next| (id, next)));
            }
            if !steps.is_empty() {
                let moves = self.configurations.successors(configuration, budget)?;
                budget.keep(48 + 24 * moves.len() * steps.len())?;
                for &(transition, next) in &steps {
                    for &(edge, configuration) in moves {
                        let target = self.nodes.intern(configuration, next);
                        self.arcs.push(Move { source, target, edge, transition });
                    }
                }
            }
            self.expanded += 1;
        }
        Ok(self.expanded == self.nodes.all.len())
    }

    /// The fair components, nearest first. Only arcs over the automaton's own fair components can be
    /// in one, and they are often few.
    pub(crate) fn fair_components(&self) -> Vec<Vec<u32>> {
        let mut recurrent = vec![false; self.automaton.transition_count()];
        for component in fair_components(&self.automaton, 0..recurrent.len() as u32) {
            component.iter().for_each(|&transition| recurrent[transition as usize] = true);
        }
        let arcs = (0..).zip(&self.arcs).filter(|(_, arc)| recurrent[arc.transition as usize]);
        let arcs: Vec<u32> = arcs.map(|(id, _)| id).collect();
        if arcs.is_empty() { Vec::new() } else { fair_components(self, arcs.iter().copied()) }
    }
}

impl Arcs for Product {
    fn nodes(&self) -> usize {
        self.nodes.all.len()
    }

    fn ends(&self, arc: u32) -> (usize, usize) {
        let arc = &self.arcs[arc as usize];
        (arc.source as usize, arc.target as usize)
    }

    fn postponed(&self, arc: u32) -> &[cltl_syntax::Literal] {
        &self.automaton.transition(self.arcs[arc as usize].transition).postponed
    }
}
