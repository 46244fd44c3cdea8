//! Runs that beat every value of a `?`, as some of their counts grow.

use cltl_syntax::{Formula, Int, Node, Template};

use crate::{Change, CounterId, Repeat, Run, System, Trace};

/// No check is made with numbers of more bits than this.
const MOST_BITS: usize = 1 << 18;

/// What to add to a run, any number of times over. With nothing in it, the run stays as it is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pump {
    /// A segment, by its index, and so many more rounds of it.
    pub rounds: Vec<(usize, Int)>,
    /// A parameter, and so much more of it.
    pub parameters: Vec<(CounterId, Int)>,
}

impl Pump {
    /// The pump with these parts.
    pub fn new(rounds: Vec<(usize, Int)>, parameters: Vec<(CounterId, Int)>) -> Self {
        Self { rounds, parameters }
    }

    /// `run` with the pump added so many `times`. `None` if it has no such finite segment or parameter.
    pub fn applied(&self, run: &Run, times: &Int) -> Option<Run> {
        let mut run = run.clone();
        for (segment, rounds) in &self.rounds {
            let Repeat::Times(count) = &mut run.segments.get_mut(*segment)?.repeat else {
                return None;
            };
            *count += rounds * times;
        }
        for (parameter, amount) in &self.parameters {
            run.parameters.iter_mut().find(|it| it.0 == *parameter)?.1 += amount * times;
        }
        Some(run)
    }

    /// Whether, for every value of the `?`, pumping `run` often enough gives a run that violates the
    /// template. `false` only means that this was not shown.
    ///
    /// Pump `2n` times, and put `n` for the `?`. Each number that the evaluator then works out is
    /// linear in `n`, but for rounding, so each of its decisions is the same for all large `n` with the
    /// same remainders. One evaluation, at an `n` beyond all that the constants can add up to, so
    /// stands for infinitely many; and a run that violates one value violates all stronger ones.
    pub fn beats_every_value(&self, system: &System, run: &Run, template: &Template) -> bool {
        let Some(bits) =
            self.bits_beyond_all_constants(system, run, &template.instantiate(&Int::ZERO))
        else {
            return false;
        };
        let n = Int::ONE << bits;
        let formula = template.instantiate(&template.weakens().at(&n));
        let pumped = self.applied(run, &(2 * n));
        pumped.is_some_and(|run| {
            Trace::new(system, &run).is_ok_and(|it| it.truth(&formula) == Some(false))
        })
    }

    /// `None` where the argument does not apply: the product of two pumped counts is not linear, and
    /// a count of counted formulas has too many divisors to bound.
    fn bits_beyond_all_constants(
        &self,
        system: &System,
        run: &Run,
        formula: &Formula,
    ) -> Option<usize> {
        let mut counts_within = Vec::<bool>::new();
        let (mut constants, mut atoms) = (Vec::new(), 0);
        for node in formula.nodes() {
            let counted = node.counting().into_iter().flat_map(|it| &it.comparison().terms);
            let operands = node.operands().into_iter().chain(counted.clone().map(|term| term.1));
            let below = operands.into_iter().any(|it| counts_within[it.index()]);
            if below && node.counting().is_some() {
                return None;
            }
            counts_within.push(below || node.counting().is_some());
            constants.extend(
                counted.map(|term| &term.0).chain(node.counting().map(|it| &it.comparison().bound)),
            );
            match node {
                Node::Comparison(it) => {
                    constants.extend(it.terms.iter().map(|term| &term.0).chain([&it.bound]));
                    atoms += 1;
                }
                Node::Proposition(it) if it.is_enabledness() => {
                    let actions = system
                        .edges_with(it)
                        .into_iter()
                        .map(|it| system.action(system.edge(it).action));
                    atoms += actions
                        .map(|it| it.when().counters().chain(it.guard().counters()).count())
                        .sum::<usize>();
                }
                _ => {}
            }
        }
        for action in system.actions() {
            let tests = [action.when(), action.guard()]
                .into_iter()
                .flat_map(|it| it.alternatives())
                .flatten();
            constants.extend(
                tests.flat_map(|it| it.terms.iter().map(|term| &term.0).chain([&it.bound])),
            );
            constants
                .extend(action.updates().iter().map(|(_, Change::Add(it) | Change::Reset(it))| it));
        }
        constants.extend(run.segments.iter().filter_map(|it| it.repeat.times()));
        constants.extend(
            run.parameters
                .iter()
                .chain(&self.parameters)
                .map(|it| &it.1)
                .chain(self.rounds.iter().map(|it| &it.1)),
        );

        // No slope and no offset along the run is above this. The divisors are the slopes of the atoms
        // on the loops, and then two more for the guards and for each counted term.
        let total: Int = constants.into_iter().map(|it| it.clone().max(-it)).sum();
        let size: Int =
            (total + Int::from(2)).pow(3) * (run.written_steps() + formula.nodes().len() + 2);
        let loops =
            run.segments.iter().filter(|it| it.repeat != Repeat::ONCE).count() + self.rounds.len();
        let countings = formula.nodes().iter().filter(|it| it.counting().is_some()).count();
        let divisors = atoms * loops + 2 * (countings + 2);
        let bits = (64 * size.as_sign_words().1.len()).checked_mul(2 * divisors)?;
        Some(bits).filter(|&it| it <= MOST_BITS && run.is_flat())
    }
}
