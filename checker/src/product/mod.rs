//! The product of a system with the automaton of a formula, explored breadth first.

pub(crate) mod automaton;
pub(crate) mod cache;
pub(crate) mod conditions;
pub(crate) mod configurations;
pub(crate) mod conservation;
pub(crate) mod cursor;
pub(crate) mod fairness;
pub(crate) mod intervals;
mod lasso;
mod lattice;
mod letters;
pub(crate) mod machine;
mod nodes;
pub(crate) mod program;
pub(crate) mod rules;
mod tally;

use std::sync::Arc;

use cltl_syntax::NormalForm;
use counter_system::{CounterId, EdgeId, System};

use crate::budget::{Bounded, Budget};
use automaton::Automaton;
use configurations::Configurations;
use fairness::{Arcs, fair_components};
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
    /// Scratch space for [`read`].
    steps: Vec<(u32, u32)>,
}

impl Product {
    pub(crate) fn new(
        system: &Arc<System>,
        formula: &Arc<NormalForm>,
        tracked: Vec<CounterId>,
    ) -> Self {
        Self::over(Configurations::new(Arc::clone(system), tracked), formula)
    }

    /// With configurations of which some may be explored already.
    pub(crate) fn over(configurations: Configurations, formula: &Arc<NormalForm>) -> Self {
        let automaton = Automaton::new(Arc::clone(formula));
        Self {
            letters: Letters::new(configurations.system(), formula, automaton.atoms()),
            configurations,
            automaton,
            tally: None,
            nodes: Nodes::default(),
            initial: Vec::new(),
            arcs: Vec::new(),
            expanded: 0,
            steps: Vec::new(),
        }
    }

    /// Has the exploration keep the balances as numbers, within a horizon of so many steps.
    pub(crate) fn count_within(&mut self, formula: &NormalForm, steps: usize) {
        self.tally = Some(Tally::new(formula, steps));
    }

    /// Explores until so many nodes have their arcs, and tells whether all have. After a halt for
    /// time it can be called again.
    pub(crate) fn explore(&mut self, nodes: usize, budget: &Budget) -> Bounded<bool> {
        if self.initial.is_empty() {
            for (start, configuration) in self.configurations.initial(budget)? {
                let node = self.nodes.intern(configuration, Automaton::INITIAL);
                self.initial.push((start, node));
            }
        }
        while self.expanded < self.nodes.all.len().min(nodes) {
            let known = self.arcs.len();
            self.expand(self.expanded as u32, budget).inspect_err(|_| self.arcs.truncate(known))?;
            self.expanded += 1;
        }
        Ok(self.expanded == self.nodes.all.len())
    }

    fn expand(&mut self, source: u32, budget: &Budget) -> Bounded<()> {
        let Self { configurations, automaton, letters, tally, nodes, arcs, steps, .. } = self;
        let (configuration, state) = nodes.all[source as usize];
        let letter = letters.of(configuration, configurations, automaton, budget)?;
        if !letters.reads_edges() {
            read(automaton, tally, state, letter, steps, budget)?;
            if steps.is_empty() {
                return Ok(());
            }
        }
        let mut moves = configurations.successors(configuration, budget)?;
        while let Some(&(first, _)) = moves.first() {
            // The moves under one letter; without propositions on edges, that is all of them.
            let is_alike =
                |it: &&(EdgeId, u32)| letters.edge_class(it.0) == letters.edge_class(first);
            let count = if letters.reads_edges() {
                moves.iter().take_while(is_alike).count()
            } else {
                moves.len()
            };
            let (alike, rest) = moves.split_at(count);
            moves = rest;
            if letters.reads_edges() {
                let letter = letters.with_edge(letter, first, automaton, budget)?;
                read(automaton, tally, state, letter, steps, budget)?;
            }
            budget.keep(48 + 24 * alike.len() * steps.len())?;
            for &(transition, next) in &*steps {
                for &(edge, configuration) in alike {
                    arcs.push(Move {
                        source,
                        target: nodes.intern(configuration, next),
                        edge,
                        transition,
                    });
                }
            }
        }
        Ok(())
    }

    /// How many configurations are in some node.
    pub(crate) fn configurations_met(&self) -> usize {
        let mut is_new = vec![true; self.configurations.len()];
        self.nodes.all.iter().filter(|node| std::mem::take(&mut is_new[node.0 as usize])).count()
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

/// Fills `steps` with the transitions from `state` under `letter`, each with the state after it.
fn read(
    automaton: &mut Automaton,
    tally: &mut Option<Tally>,
    state: u32,
    letter: u32,
    steps: &mut Vec<(u32, u32)>,
    budget: &Budget,
) -> Bounded<()> {
    steps.clear();
    let obligations = tally.as_ref().map_or(state, |it| it.automaton_state(state));
    for id in automaton.transitions(obligations, letter, budget)? {
        let transition = automaton.transition(id);
        let next = match tally {
            Some(tally) => tally.step(state, id, transition, budget)?,
            None => Some(transition.target),
        };
        steps.extend(next.map(|next| (id, next)));
    }
    Ok(())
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
