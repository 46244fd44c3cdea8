//! The configurations that the search has reached, the arcs between them, and the runs that they spell.

use std::sync::Arc;

use cltl_syntax::{Int, Literal};
use counter_system::{Repeat, Run, Segment, Step};

use crate::Table;
use crate::product::fairness::{Arcs, fair_components, fair_cycle};
use crate::product::program::Program;
use crate::stepping::acceleration::{Move, segments};

/// A node of the program, and the value of each variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Configuration {
    pub(super) node: usize,
    pub(super) values: Vec<Int>,
}

impl Configuration {
    /// The configuration after so many more `rounds`, each of which adds `drift`.
    pub(super) fn moved(&self, drift: &[(usize, Int)], rounds: &Int) -> Self {
        let mut moved = self.clone();
        for (variable, amount) in drift {
            moved.values[*variable] += amount * rounds;
        }
        moved
    }
}

pub(super) struct SearchArc {
    pub(super) source: usize,
    pub(super) target: usize,
    /// Its steps are transitions of the program.
    pub(super) taken: Move,
    /// For a loop, what each of its rounds does.
    pub(super) round: Option<Arc<Round>>,
}

pub(super) struct Round {
    pub(super) drift: Vec<(usize, Int)>,
    /// The untils that each of its steps postpones, in order.
    pub(super) postponed: Vec<Literal>,
}

/// How a configuration was first reached.
#[derive(Clone)]
pub(super) enum Origin {
    /// As the beginning of this run without steps.
    Start(Box<Run>),
    Arc(usize),
}

pub(super) struct Graph {
    pub(super) program: Program,
    /// For each transition of the program, its step in the model.
    pub(super) steps: Vec<Step>,
    pub(super) configurations: Table<Configuration>,
    /// By configuration.
    pub(super) origins: Vec<Origin>,
    pub(super) arcs: Vec<SearchArc>,
}

impl Graph {
    /// The arcs by which a configuration was first reached, last first.
    pub(super) fn path_back(&self, configuration: usize) -> impl Iterator<Item = &SearchArc> {
        let into = |configuration: usize| match self.origins[configuration] {
            Origin::Start(_) => None,
            Origin::Arc(arc) => Some(&self.arcs[arc]),
        };
        std::iter::successors(into(configuration), move |arc| into(arc.source))
    }

    /// The run that leads to a configuration, and then takes `last_loop` for ever if there is one.
    pub(super) fn run(&self, configuration: usize, last_loop: Option<&[Move]>) -> Run {
        let (mut stem, mut first) = (Vec::new(), configuration);
        for arc in self.path_back(configuration) {
            stem.push(arc.taken.clone());
            first = arc.source;
        }
        stem.reverse();
        let Origin::Start(beginning) = &self.origins[first] else {
            unreachable!("the path back ends at a start");
        };
        let step = |transition: u32| self.steps[transition as usize].clone();
        let mut all = segments(&stem, &step);
        all.extend(
            last_loop.map(|round| Segment::of_parts(segments(round, &step), Repeat::Forever)),
        );
        beginning.with_segments(all)
    }

    /// A lasso into each of the nearest fair components.
    pub(super) fn lassos(&self, most: usize) -> Vec<Run> {
        let mut lassos = Vec::new();
        for inner in fair_components(self, 0..self.arcs.len() as u32).iter().take(most) {
            let Some(cycle) = fair_cycle(self, inner) else { continue };
            let round: Vec<_> =
                cycle.iter().map(|&arc| self.arcs[arc as usize].taken.clone()).collect();
            lassos.push(self.run(self.ends(inner[0]).0, Some(&round)));
        }
        lassos
    }

    pub(super) fn postponed_by<'a>(&'a self, arc: &'a SearchArc) -> &'a [Literal] {
        match (&arc.taken, &arc.round) {
            (Move::Step(transition), _) => self.program.postponed_by(*transition),
            (Move::Loop(..), round) => round.as_ref().map_or(&[], |round| &round.postponed),
        }
    }
}

impl Arcs for Graph {
    fn nodes(&self) -> usize {
        self.configurations.len()
    }

    fn ends(&self, arc: u32) -> (usize, usize) {
        let arc = &self.arcs[arc as usize];
        (arc.source, arc.target)
    }

    fn postponed(&self, arc: u32) -> &[Literal] {
        self.postponed_by(&self.arcs[arc as usize])
    }
}
