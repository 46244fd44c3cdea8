//! Which configuration to go on from, and which loops to accelerate.
//!
//! Single steps can creep through a million values that are all alike. So configurations are sorted
//! into *regions*, and the first few of each region come before the later ones of any.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::sync::Arc;

use cltl_syntax::{Int, gcd};
use counter_system::Run;
use counter_system::graph::Adjacency;
use rustc_hash::FxHashMap;

use super::graph::{Configuration, Graph, Origin, Round, SearchArc};
use super::starts;
use super::thresholds::Thresholds;
use crate::budget::{Bounded, Budget, Halt};
use crate::product::program::ControlProduct;
use crate::stepping::acceleration::{Acceleration, Move};

/// The arcs of a cycle, and the cycles that are tried from one configuration.
const LONGEST_CYCLE: usize = 256;
const MOST_CYCLES: usize = 6;
/// Finite loops inside one another.
const DEEPEST_NESTING: usize = 3;
/// Configurations that took more loops than this to reach are not told apart by that.
const MOST_LOOPS_OF_A_REGION: usize = 8;
/// The arcs before the first look for a lasso. Their number doubles between looks.
const FIRST_LOOK: usize = 32;
const LASSOS_PER_LOOK: usize = 8;

type Drift = Vec<(usize, Int)>;

#[derive(PartialEq, Eq, Hash)]
struct Region {
    node: usize,
    sides_of_thresholds: u64,
    /// A last loop is seen only once it has been gone round, through regions that are old by then.
    loops: usize,
}

pub(super) struct Search {
    graph: Graph,
    thresholds: Thresholds,
    /// By node of the program: its transitions, and whether the formula holds however the run goes on.
    outgoing: Adjacency<u32>,
    is_settled: Vec<bool>,
    /// By configuration: the accelerated loops on the path to it.
    loops: Vec<usize>,
    /// How many configurations there are in each region.
    regions: FxHashMap<Region, usize>,
    /// Each configuration that is yet to be expanded, after its rank.
    waiting: BinaryHeap<Reverse<(usize, usize)>>,
    guesses: VecDeque<Run>,
    next_look: usize,
}

impl Search {
    /// `control` is fully explored.
    pub(super) fn new(control: &ControlProduct, budget: &Budget) -> Bounded<Self> {
        let (program, product) = (control.program(budget)?, &control.product);
        let sources =
            (0..).zip(&program.transitions).map(|(id, transition)| (transition.source, id));
        let (loops, regions, waiting, guesses, configurations, origins, arcs) = Default::default();
        let steps =
            program.transitions.iter().map(|transition| product.step(transition.arc)).collect();
        let mut search = Self {
            thresholds: Thresholds::new(&control.model, &product.automaton, &program),
            outgoing: Adjacency::new(program.states.len(), sources),
            is_settled: product
                .nodes
                .all
                .iter()
                .map(|node| product.automaton.is_settled(node.1))
                .collect(),
            graph: Graph { program, steps, configurations, origins, arcs },
            loops,
            regions,
            waiting,
            guesses,
            next_look: FIRST_LOOK,
        };
        for (start, node) in &product.initial {
            for (beginning, mut values) in
                starts::sample(&control.model, start, search.thresholds.plenty(), budget)?
            {
                values.resize(search.graph.program.names.len(), Int::ZERO);
                search.reach(
                    Configuration { node: *node as usize, values },
                    Origin::Start(beginning.into()),
                    0,
                );
            }
        }
        Ok(search)
    }

    /// A run that is likely to be a witness. After a halt for time this can be called again.
    pub(super) fn next_guess(&mut self, may_be_finite: bool, budget: &Budget) -> Bounded<Run> {
        loop {
            if let Some(guess) = self.guesses.pop_front() {
                return Ok(guess);
            }
            let known = self.graph.arcs.len();
            let Some(Reverse((_, next))) = self.waiting.pop() else { return Err(Halt::OutOfIdeas) };
            if may_be_finite && self.has_just_settled(next) {
                self.guesses.push_back(self.graph.run(next, None));
            }
            self.expand(next);
            let arcs = self.graph.arcs.len();
            if arcs >= self.next_look || self.waiting.is_empty() {
                self.guesses.extend(self.graph.lassos(LASSOS_PER_LOOK));
                self.next_look = 2 * arcs;
            }
            budget.keep((arcs - known) * (250 + 50 * self.graph.program.names.len()))?;
            budget.work(LONGEST_CYCLE)?;
        }
    }

    fn has_just_settled(&self, configuration: usize) -> bool {
        let is_settled = |index: usize| self.is_settled[self.graph.configurations[index].node];
        is_settled(configuration)
            && self.graph.path_back(configuration).next().is_none_or(|arc| !is_settled(arc.source))
    }

    fn expand(&mut self, source: usize) {
        let here = self.graph.configurations[source].clone();
        for transition in self.outgoing.of(here.node).to_vec() {
            if let Some(values) = self.graph.program.rule(transition).successor(&here.values) {
                let node = self.graph.program.transitions[transition as usize].target;
                self.connect(source, Move::Step(transition), None, Configuration { node, values });
            }
        }
        self.leave_loop_sooner(source);
        let mut directions = Vec::new();
        for length in self.cycles_into(source) {
            self.accelerate(source, length, &mut directions);
        }
    }

    /// The steps after a loop may add to what it has counted, so it may have to end a little sooner.
    fn leave_loop_sooner(&mut self, configuration: usize) {
        let last = self.graph.path_back(configuration).next();
        if let Some(SearchArc {
            source, taken: Move::Loop(steps, count), round: Some(round), ..
        }) = last
            && *count > Int::from(2)
        {
            let target =
                self.graph.configurations[configuration].moved(&round.drift, &Int::NEG_ONE);
            self.connect(
                *source,
                Move::Loop(Arc::clone(steps), count - 1),
                Some(Arc::clone(round)),
                target,
            );
        }
    }

    /// The lengths of the shortest cycles with which the path to a configuration ends.
    fn cycles_into(&self, exit: usize) -> Vec<usize> {
        let node = |configuration: usize| self.graph.configurations[configuration].node;
        let mut lengths = Vec::new();
        for (length, arc) in (1..=LONGEST_CYCLE).zip(self.graph.path_back(exit)) {
            // A loop around nothing but a loop is nothing new.
            if node(arc.source) == node(exit) && (length > 1 || arc.round.is_none()) {
                lengths.push(length);
            }
            if lengths.len() == MOST_CYCLES {
                break;
            }
        }
        lengths
    }

    /// Repeats the last `length` arcs before `exit`. Shorter cycles have gone in the `directions`.
    fn accelerate(&mut self, exit: usize, length: usize, directions: &mut Vec<Drift>) {
        let mut cycle: Vec<_> = self.graph.path_back(exit).take(length).collect();
        cycle.reverse();
        let (entry, exit) = (cycle[0].source, self.graph.configurations[exit].clone());
        let steps: Arc<[Move]> = cycle.iter().map(|arc| arc.taken.clone()).collect();
        let (rule, value) = (|it| self.graph.program.rule(it), |it: usize| exit.values[it].clone());
        let Some(Acceleration { drift, rounds: most, .. }) =
            Acceleration::new(&steps, &rule, &value)
        else {
            return;
        };
        let mut postponed = self.graph.postponed_by(cycle[0]).to_vec();
        postponed
            .retain(|until| cycle.iter().all(|arc| self.graph.postponed_by(arc).contains(until)));
        if most.is_none() && postponed.is_empty() {
            self.guesses.push_back(self.graph.run(entry, Some(&steps)));
        }
        let direction = in_lowest_terms(&drift);
        let is_too_deep = steps.iter().any(|part| part.depth() >= DEEPEST_NESTING);
        if drift.is_empty() || is_too_deep || directions.contains(&direction) {
            return;
        }
        let stops = self.thresholds.stops(&exit.values, &drift, most.as_ref());
        directions.extend((!stops.is_empty()).then_some(direction));
        let round = Arc::new(Round { drift, postponed });
        for further in stops {
            let target = exit.moved(&round.drift, &further);
            self.connect(
                entry,
                Move::Loop(Arc::clone(&steps), further + 1),
                Some(Arc::clone(&round)),
                target,
            );
        }
    }

    fn connect(
        &mut self,
        source: usize,
        taken: Move,
        round: Option<Arc<Round>>,
        target: Configuration,
    ) {
        let loops = self.loops[source] + usize::from(round.is_some());
        let target = self.reach(target, Origin::Arc(self.graph.arcs.len()), loops);
        self.graph.arcs.push(SearchArc { source, target, taken, round });
    }

    fn reach(&mut self, configuration: Configuration, origin: Origin, loops: usize) -> usize {
        let (index, is_new) = self.graph.configurations.insert_full(configuration);
        if is_new {
            let Configuration { node, values } = &self.graph.configurations[index];
            let sides_of_thresholds = self.thresholds.sides(values);
            let region = Region {
                node: *node,
                sides_of_thresholds,
                loops: loops.min(MOST_LOOPS_OF_A_REGION),
            };
            let earlier = self.regions.entry(region).or_default();
            self.waiting.push(Reverse((*earlier + loops, index)));
            *earlier += 1;
            self.graph.origins.push(origin);
            self.loops.push(loops);
        }
        index
    }
}

/// The shortest whole vector that points as `drift` does.
fn in_lowest_terms(drift: &[(usize, Int)]) -> Drift {
    let divisor = drift.iter().fold(Int::ZERO, |divisor, (_, amount)| gcd(&divisor, amount));
    drift.iter().map(|(variable, amount)| (*variable, amount / &divisor)).collect()
}
