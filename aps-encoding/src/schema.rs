//! An augmented path schema, and the run that it spells.

use std::ops::Range;

use cltl_syntax::{Int, Literal, NormalForm};
use counter_system::{CounterId, EdgeId, PropId, Repeat, Run, Segment, StateId, Step, System};

/// One position of a [`Schema`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// The state of the system: the paper's origin.
    pub state: StateId,
    /// The edge to the next position; the last position has none.
    pub forward: Option<EdgeId>,
    /// Subformulas that the model shows to hold at every visit. Others may hold too.
    pub labels: Vec<Literal>,
    /// In a universal system, the propositions that hold.
    pub chosen: Vec<PropId>,
}

/// One loop of a [`Schema`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loop {
    /// The positions on it.
    pub positions: Range<usize>,
    /// The edge from its last position to its first.
    pub backward: EdgeId,
    /// How often each of its positions is visited.
    pub visits: Repeat,
}

/// An augmented path schema with repeat counts.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Schema {
    /// Which of the system's starts it begins with.
    pub start: usize,
    /// The values of that start's parameters.
    pub parameters: Vec<(CounterId, Int)>,
    /// The positions, as many as the depth.
    pub positions: Vec<Position>,
    /// The loops in order. The last ends at the last position and repeats for ever, unless the run
    /// is finite: then it ends at the last position, which is on no loop.
    pub loops: Vec<Loop>,
}

impl Schema {
    /// A line for each position: where it is in a loop, its state, and its labels.
    pub fn describe(&self, system: &System, formula: &NormalForm) -> Vec<String> {
        let line = |(index, position): (usize, &Position)| {
            let place = match self.loops.iter().find(|it| it.positions.contains(&index)) {
                None => "row".to_owned(),
                Some(around) => {
                    let visits = around.visits.times().map_or("ω".to_owned(), Int::to_string);
                    format!(
                        "loop {}..={} ×{visits}",
                        around.positions.start,
                        around.positions.end - 1
                    )
                }
            };
            let labels: Vec<_> =
                position.labels.iter().map(|&it| formula.display(it).to_string()).collect();
            format!(
                "{index} ({place}) {}: {}",
                system.state_name(position.state),
                labels.join(", ")
            )
        };
        self.positions.iter().enumerate().map(line).collect()
    }

    /// The run. The last visit of an inner loop is written as a row, since it leaves by another edge.
    pub fn run(&self) -> Run {
        let steps = |positions: Range<usize>, closing: Option<EdgeId>| {
            let mut steps = Vec::new();
            for index in positions.clone() {
                let Some(position) = self.positions.get(index) else { break };
                let edge = closing.filter(|_| index + 1 == positions.end).or(position.forward);
                steps
                    .extend(edge.map(|edge| Step::choosing(edge, position.chosen.iter().copied())));
            }
            steps
        };
        let (mut segments, mut row_start) = (Vec::new(), 0);
        for Loop { positions, backward, visits } in &self.loops {
            if row_start < positions.start {
                segments.push(Segment::new(steps(row_start..positions.start, None), Repeat::ONCE));
            }
            let turns = visits.times().map_or(Repeat::Forever, |it| Repeat::Times(it - Int::ONE));
            segments.push(Segment::new(steps(positions.clone(), Some(*backward)), turns));
            row_start = positions.start;
        }
        if self.loops.last().is_some_and(|last| last.visits == Repeat::Forever) {
            return Run::new(self.start, segments).with_parameters(self.parameters.clone());
        }
        let row = steps(row_start..self.positions.len(), None);
        segments.extend((!row.is_empty()).then(|| Segment::new(row, Repeat::ONCE)));
        Run::finite(self.start, segments).with_parameters(self.parameters.clone())
    }
}
