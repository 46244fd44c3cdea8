//! Runs that beat every value of a `?`, as some of their counts grow.

use cltl_syntax::{Formula, Int, Node, Template};

use crate::evaluator::{Extent, extent_when_pumped};
use crate::{CounterId, Repeat, Run, Segment, System, Trace};

/// No check is made with numbers of more bits than this.
const MOST_BITS: usize = 1 << 18;
/// A loop is pumped so often before it is asked to move linearly, which leaves rounds to peel.
const LEAST_TIMES: u32 = 1 << 10;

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
    /// A run that violates the template's weakest [limit](System::limit) needs no pump. Otherwise it is
    /// pumped `2n` times and `n` is put for the `?`, for one `n` that is so large that it stands for
    /// infinitely many. The manual's page on bounds has the proof.
    ///
    /// With general assignments the counters need not be linear in `n`, so that is checked first.
    pub fn beats_every_value(&self, system: &System, run: &Run, template: &Template) -> bool {
        let violates = |run: &Run, formula: &Formula| {
            Trace::new(system, run).is_ok_and(|trace| {
                trace.truth(formula) == Some(false) && trace.is_fair() == Some(true)
            })
        };
        if *self == Self::default() && violates(run, &system.limit(template, template.weakens())) {
            return true;
        }
        let at_zero = system.fair_and(&system.resolve(&template.instantiate(&Int::ZERO)));
        let Some(bits) = self.bits_beyond_all_constants(system, run, &at_zero) else {
            return false;
        };
        let n = Int::ONE << bits;
        let formula = template.instantiate(&template.weakens().at(&n));
        self.applied(run, &(2 * n)).is_some_and(|pumped| violates(&pumped, &formula))
    }

    /// `None` where the proof does not apply: a count of counted formulas has too many divisors to
    /// bound, and inner loops with general assignments need not move linearly.
    fn bits_beyond_all_constants(
        &self,
        system: &System,
        run: &Run,
        formula: &Formula,
    ) -> Option<usize> {
        if !run.is_flat() && system.has_general_assignments() || has_nested_counts(formula) {
            return None;
        }
        let mut total = constants_of_formula(formula) + constants_of_system(system);
        total += magnitude(run.segments.iter().filter_map(|segment| segment.repeat.times()));
        total += magnitude(run.parameters.iter().chain(&self.parameters).map(|(_, value)| value));
        total += magnitude(self.rounds.iter().map(|(_, rounds)| rounds));
        let loops = run.segments.iter().filter(|segment| segment.repeat != Repeat::ONCE).count();
        // No pump changes the count of an inner loop, so these are as good as written out.
        let mut steps: Int = run.segments.iter().map(Segment::round_length).sum();
        let mut slopes = loops + self.rounds.len();
        if system.has_general_assignments() {
            let extent = self.extent(system, run)?;
            // The extent is measured from `LEAST_TIMES` on, and so are the offsets in it.
            total += extent.greatest * (LEAST_TIMES + 1);
            (steps, slopes) = (extent.steps.into(), slopes + extent.changes_of_slope);
        }

        // No slope and no offset along the run is above this. The divisors are the slopes of the atoms
        // on the loops, and then two more for the guards and for each counted term.
        let size: Int = (total + Int::from(2)).pow(3) * (steps + formula.nodes().len() + 2);
        let countings = formula.nodes().iter().filter(|node| node.counting().is_some()).count();
        let divisors = atoms(system, formula).checked_mul(slopes)? + 2 * (countings + 2);
        let bits = (64 * size.as_sign_words().1.len()).checked_mul(2 * divisors)?;
        (bits <= MOST_BITS).then_some(bits)
    }

    /// `None` unless, pumped `2n` times, all counters are linear in `n` and the rounds of the loops.
    fn extent(&self, system: &System, run: &Run) -> Option<Extent> {
        let base = self.applied(run, &LEAST_TIMES.into())?;
        let start = system.starts().get(run.start)?;
        let first = system.first_values_with(start, &base.parameters)?;
        let next = system.first_values_with(start, &self.applied(&base, &2.into())?.parameters)?;
        let first_growth = next.iter().zip(&first).map(|(next, first)| next - first).collect();
        let mut growth = vec![Int::ZERO; run.segments.len()];
        for (segment, rounds) in &self.rounds {
            growth[*segment] += 2 * rounds;
        }
        // This also refuses steps that are not the system's.
        Trace::new(system, &base).ok()?;
        extent_when_pumped(system, (&base, &growth), (first, first_growth))
    }
}

/// Whether one operator with a counting constraint has another below it.
fn has_nested_counts(formula: &Formula) -> bool {
    let mut counts_within = Vec::<bool>::new();
    for node in formula.nodes() {
        let counted = node.counting().into_iter().flat_map(|counting| &counting.comparison().terms);
        let mut operands = node.operands().into_iter().chain(counted.map(|term| term.1));
        let below = operands.any(|operand| counts_within[operand.index()]);
        if below && node.counting().is_some() {
            return true;
        }
        counts_within.push(below || node.counting().is_some());
    }
    false
}

/// An upper bound on the number of different terms that `formula` compares.
fn atoms(system: &System, formula: &Formula) -> usize {
    let mut atoms = 0;
    for node in formula.nodes() {
        match node {
            Node::Comparison(_) => atoms += 1,
            Node::Proposition(pattern) if pattern.is_enabledness() => {
                for edge in system.edges_with(pattern) {
                    let action = system.action(system.edge(edge).action);
                    atoms += action.when().counters().chain(action.guard().counters()).count();
                }
            }
            _ => {}
        }
    }
    atoms
}

fn constants_of_formula(formula: &Formula) -> Int {
    let mut total = Int::ZERO;
    for node in formula.nodes() {
        if let Some(counting) = node.counting() {
            total += magnitude_of_sum(&counting.comparison().terms, &counting.comparison().bound);
        }
        if let Node::Comparison(comparison) = node {
            total += magnitude_of_sum(&comparison.terms, &comparison.bound);
        }
    }
    total
}

fn constants_of_system(system: &System) -> Int {
    let mut total = Int::ZERO;
    for action in system.actions() {
        for leaf in action.when().condition().leaves().chain(action.guard().condition().leaves()) {
            total += magnitude_of_sum(&leaf.terms, &leaf.bound);
        }
        for (_, term) in action.assignments() {
            total += magnitude_of_sum(term.terms(), term.constant());
        }
    }
    total
}

fn magnitude_of_sum<V>(terms: &[(Int, V)], constant: &Int) -> Int {
    magnitude(terms.iter().map(|(factor, _)| factor).chain([constant]))
}

/// The sum of their absolute values.
fn magnitude<'a>(numbers: impl Iterator<Item = &'a Int>) -> Int {
    numbers.map(|number| number.clone().max(-number)).sum()
}
