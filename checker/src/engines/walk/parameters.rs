//! Small values for the parameters of a start, found without a solver.

use counter_system::Run;
use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::product::cursor::Layout;
use crate::product::machine::Test;

/// Far enough from the ends of a word that sums of bounds do not overflow.
const UNBOUNDED: i128 = 1 << 62;
/// Bounds can push each other up for ever, so each choice is followed only so far.
const MOST_REVISIONS: usize = 200;

/// Each start, by its index, with each alternative of the condition on its parameters.
pub(super) struct Starts(Vec<(usize, Condition)>);

impl Starts {
    pub(super) fn new(Layout { system, machine, .. }: &Layout) -> Self {
        let mut all = Vec::new();
        for (index, start) in system.starts().iter().enumerate() {
            let slots: Vec<_> =
                start.parameters.iter().filter_map(|&it| machine.slot(it)).collect();
            // The other counters are 0 before the start's updates.
            let on_parameters = |&test: &u32| {
                let Test { terms, bound } = &machine.tests[test as usize];
                let terms =
                    terms.iter().copied().filter(|term| slots.binary_search(&term.1).is_ok());
                Test { terms: terms.collect(), bound: *bound }
            };
            for tests in &machine.effects[start.action.index()].alternatives {
                all.extend(
                    Condition::new(&slots, tests.iter().map(on_parameters).collect())
                        .map(|it| (index, it)),
                );
            }
        }
        Self(all)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A run without steps, and the slots at its position 0. Later `walks` may get larger values.
    pub(super) fn sample(
        &self,
        layout: &Layout,
        walks: usize,
        rng: &mut Rng,
    ) -> Option<(Run, Vec<i64>)> {
        let (start, condition) = rng.choice(&self.0)?;
        let scale = rng.u32(0..=walks.ilog2() / 2).min(rng.u32(0..=walks.ilog2()));
        let mut chosen = condition.sample(1 << scale, rng)?;
        chosen.sort_unstable();
        let mut values = vec![0; layout.machine.counters.len()];
        chosen.iter().for_each(|&(slot, value)| values[slot as usize] = value);
        for &(slot, update) in
            &layout.machine.effects[layout.system.starts()[*start].action.index()].updates
        {
            values[slot as usize] = update.applied(values[slot as usize])?;
        }
        let parameters = chosen
            .into_iter()
            .map(|(slot, value)| (layout.machine.counters[slot as usize], value.into()));
        Some((Run::new(*start, Vec::new()).with_parameters(parameters.collect()), values))
    }
}

/// One conjunction of tests on the parameters, and the bounds that it gives each at once.
struct Condition {
    tests: Vec<Test>,
    /// For each parameter's slot, the tests that read it.
    readers: FxHashMap<u32, Vec<usize>>,
    bounds: Bounds,
}

type Bounds = FxHashMap<u32, (i128, i128)>;

impl Condition {
    /// `None` if it plainly has no solution. `tests` read only the `slots`.
    fn new(slots: &[u32], tests: Vec<Test>) -> Option<Self> {
        let mut readers: FxHashMap<_, Vec<_>> = slots.iter().map(|&it| (it, Vec::new())).collect();
        for (index, test) in tests.iter().enumerate() {
            test.terms.iter().for_each(|term| readers.entry(term.1).or_default().push(index));
        }
        let mut bounds = readers.keys().map(|&it| (it, (-UNBOUNDED, UNBOUNDED))).collect();
        let condition = Self { tests, readers, bounds: Bounds::default() };
        condition.narrow(&mut bounds, (0..condition.tests.len()).collect())?;
        Some(Self { bounds, ..condition })
    }

    /// A solution in which each value is within `spread` of the smallest that was still possible.
    /// `None` if this attempt ran into a dead end.
    fn sample(&self, spread: i128, rng: &mut Rng) -> Option<Vec<(u32, i64)>> {
        // Those that many tests read come first: they tend to bound the others.
        let mut order: Vec<_> = self.readers.keys().copied().collect();
        rng.shuffle(&mut order);
        if rng.u8(..4) > 0 {
            order.sort_by_key(|slot| std::cmp::Reverse(self.readers[slot].len()));
        }
        let mut bounds = self.bounds.clone();
        for &slot in &order {
            let (least, greatest) = bounds[&slot];
            let smallest = 0.clamp(least, greatest);
            let (low, high) = (least.max(smallest - spread), greatest.min(smallest + spread));
            let value = match rng.u8(..3) {
                0 => smallest,
                1 => high,
                _ => rng.i128(low..=high),
            };
            bounds.insert(slot, (value, value));
            self.narrow(&mut bounds, self.readers[&slot].clone())?;
        }
        let value = |slot: u32| bounds[&slot].0 as i64;
        let is_solution = self.tests.iter().all(|it| it.sum(value) >= it.bound.into());
        is_solution.then(|| order.into_iter().map(|slot| (slot, value(slot))).collect())
    }

    /// Tightens the bounds by the `pending` tests, and by those that this concerns in turn.
    fn narrow(&self, bounds: &mut Bounds, mut pending: Vec<usize>) -> Option<()> {
        for next in 0..pending.len() + MOST_REVISIONS {
            let Some(test) = pending.get(next).map(|&it| &self.tests[it]) else { break };
            let best = |bounds: &Bounds, &(factor, slot): &(i64, u32)| {
                i128::from(factor) * if factor > 0 { bounds[&slot].1 } else { bounds[&slot].0 }
            };
            let slack =
                test.terms.iter().map(|it| best(bounds, it)).sum::<i128>() - i128::from(test.bound);
            if slack < 0 {
                return None;
            }
            for &(factor, slot) in &test.terms {
                let ((least, greatest), room) = (bounds[&slot], slack / i128::from(factor).abs());
                let narrower =
                    if factor > 0 { (greatest - room, greatest) } else { (least, least + room) };
                if room < greatest - least {
                    bounds.insert(slot, narrower);
                    pending.extend(&self.readers[&slot]);
                }
            }
        }
        Some(())
    }
}
