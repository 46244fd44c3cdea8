//! Small values for the parameters of a start, found without a solver.

use cltl_syntax::Int;
use counter_system::Run;
use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::product::rule::{Rule, excess};
use crate::stepping::machine::Machine;
use crate::stepping::machine::{Test, WordUpdate};

/// Far enough from the ends of a word that sums of bounds do not overflow.
const UNBOUNDED: i128 = 1 << 62;
/// Bounds can push each other up for ever, so each choice is followed only so far.
const MOST_REVISIONS: usize = 200;

/// Each case of the condition on the parameters of each start.
pub(super) struct Starts(Vec<Case>);

struct Case {
    start: usize,
    rule: Rule,
    updates: Vec<(u32, WordUpdate)>,
    sampler: Sampler,
}

impl Case {
    /// `None` if it plainly has no solution, or none in machine words.
    fn new(start: usize, parameters: &[usize], rule: Rule) -> Option<Self> {
        let (mut tests, mut updates) = (Vec::new(), Vec::new());
        for constraint in rule.constraints() {
            tests.push(Test::new(&constraint.terms, &constraint.bound)?);
        }
        for (variable, update) in &rule.updates {
            updates.push((*variable as u32, WordUpdate::new(update)?));
        }
        Some(Self { start, sampler: Sampler::new(parameters, tests)?, rule, updates })
    }
}

impl Starts {
    pub(super) fn new(machine: &Machine) -> Self {
        let mut all = Vec::new();
        for (start, initial) in machine.model.initial.iter().enumerate() {
            for rule in initial.rule.cases() {
                all.extend(Case::new(start, &initial.parameters, rule));
            }
        }
        Self(all)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A run without steps, and the values at its position 0. Later `walks` may get larger values.
    pub(super) fn sample(
        &self,
        machine: &Machine,
        walks: usize,
        rng: &mut Rng,
    ) -> Option<(Run, Vec<i64>)> {
        let Case { start, rule, updates, sampler } = rng.choice(&self.0)?;
        let scale = rng.u32(0..=walks.ilog2() / 2).min(rng.u32(0..=walks.ilog2()));
        let mut chosen = sampler.sample(1 << scale, rng)?;
        chosen.sort_unstable();
        let mut before = vec![0; machine.variables()];
        for &(parameter, value) in &chosen {
            before[parameter as usize] = value;
        }
        // The sampler has seen only the constraints at the top of the guard.
        let holds = |constraint: &_| Some(excess(constraint, |it| before[it].into()) >= Int::ZERO);
        if !rule.guard.disjunctions().is_empty() && rule.guard.truth(&holds) != Some(true) {
            return None;
        }
        let mut values = before.clone();
        for (variable, update) in updates {
            values[*variable as usize] = update.value(*variable, &before)?;
        }
        let parameters = chosen
            .into_iter()
            .map(|(it, value)| (machine.model.counters[it as usize], value.into()));
        Some((Run::new(*start, Vec::new()).with_parameters(parameters.collect()), values))
    }
}

/// One conjunction of tests on the parameters, and the bounds that it gives each at once.
struct Sampler {
    tests: Vec<Test>,
    /// For each parameter, the tests that read it.
    readers: FxHashMap<u32, Vec<usize>>,
    bounds: Bounds,
}

type Bounds = FxHashMap<u32, (i128, i128)>;

impl Sampler {
    /// `None` if it plainly has no solution. `tests` read only the `parameters`.
    fn new(parameters: &[usize], tests: Vec<Test>) -> Option<Self> {
        let mut readers: FxHashMap<_, Vec<_>> =
            parameters.iter().map(|&it| (it as u32, Vec::new())).collect();
        for (index, test) in tests.iter().enumerate() {
            test.terms.iter().for_each(|term| readers.entry(term.1).or_default().push(index));
        }
        let mut bounds = readers.keys().map(|&it| (it, (-UNBOUNDED, UNBOUNDED))).collect();
        let sampler = Self { tests, readers, bounds: Bounds::default() };
        sampler.narrow(&mut bounds, (0..sampler.tests.len()).collect())?;
        Some(Self { bounds, ..sampler })
    }

    /// A solution in which each value is within `spread` of the smallest that was still possible.
    /// `None` if this attempt ran into a dead end.
    fn sample(&self, spread: i128, rng: &mut Rng) -> Option<Vec<(u32, i64)>> {
        // Those that many tests read come first: they tend to bound the others.
        let mut order: Vec<_> = self.readers.keys().copied().collect();
        rng.shuffle(&mut order);
        if rng.u8(..4) > 0 {
            order.sort_by_key(|parameter| std::cmp::Reverse(self.readers[parameter].len()));
        }
        let mut bounds = self.bounds.clone();
        for &parameter in &order {
            let (least, greatest) = bounds[&parameter];
            let smallest = 0.clamp(least, greatest);
            let (low, high) = (least.max(smallest - spread), greatest.min(smallest + spread));
            let value = match rng.u8(..3) {
                0 => smallest,
                1 => high,
                _ => rng.i128(low..=high),
            };
            bounds.insert(parameter, (value, value));
            self.narrow(&mut bounds, self.readers[&parameter].clone())?;
        }
        let value = |parameter: u32| bounds[&parameter].0 as i64;
        let is_solution = self.tests.iter().all(|it| it.sum(value) >= it.bound.into());
        is_solution
            .then(|| order.into_iter().map(|parameter| (parameter, value(parameter))).collect())
    }

    /// Tightens the bounds by the `pending` tests, and by those that this concerns in turn.
    fn narrow(&self, bounds: &mut Bounds, mut pending: Vec<usize>) -> Option<()> {
        for next in 0..pending.len() + MOST_REVISIONS {
            let Some(test) = pending.get(next).map(|&it| &self.tests[it]) else { break };
            let best = |bounds: &Bounds, &(factor, parameter): &(i64, u32)| {
                i128::from(factor)
                    * if factor > 0 { bounds[&parameter].1 } else { bounds[&parameter].0 }
            };
            let slack =
                test.terms.iter().map(|it| best(bounds, it)).sum::<i128>() - i128::from(test.bound);
            if slack < 0 {
                return None;
            }
            for &(factor, parameter) in &test.terms {
                let ((least, greatest), room) =
                    (bounds[&parameter], slack / i128::from(factor).abs());
                let narrower =
                    if factor > 0 { (greatest - room, greatest) } else { (least, least + room) };
                if room < greatest - least {
                    bounds.insert(parameter, narrower);
                    pending.extend(&self.readers[&parameter]);
                }
            }
        }
        Some(())
    }
}
