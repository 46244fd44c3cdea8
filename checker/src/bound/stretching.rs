//! Getting the most out of one witness, by the evaluator alone: the level that it really reaches, and
//! the one that it reaches with its loops repeated as often as the guards allow.

use cltl_syntax::{Int, Template, gcd};
use counter_system::{Pump, Repeat, Run, System, Trace};
use flatmc_backends::Cancel;

/// Of a witness with more loops, only the longest are pumped alone.
const MOST_SINGLE_LOOPS: usize = 8;
/// A count is taken to grow with the level by a fraction with one of these denominators.
const DENOMINATORS: [u8; 5] = [1, 2, 3, 12, 60];
/// A number with more bits than this is not searched for.
const MOST_BITS: usize = 4096;

pub(super) enum Stretched {
    BeatsEveryValue(Pump),
    /// The greatest level that was found to fail, with its witness.
    Reaches(Int, Run),
}

pub(super) struct Stretcher<'a> {
    pub(super) system: &'a System,
    pub(super) template: &'a Template,
    pub(super) cancel: &'a Cancel,
}

impl Stretcher<'_> {
    /// `run` is a witness at `level`.
    pub(super) fn stretch(&self, run: &Run, level: &Int) -> Stretched {
        let beats_all = |pump: &Pump| pump.beats_every_value(self.system, run, self.template);
        if self.violates(run, &(level + 1)) && beats_all(&Pump::default()) {
            return Stretched::BeatsEveryValue(Pump::default());
        }
        let own = self.reach(run, level);
        let mut best = (own.clone(), run.clone());
        for pump in pumps(run, &own).into_iter().take_while(|_| !self.cancel.is_cancelled()) {
            let pumped = |times: &Int| {
                pump.applied(run, times).filter(|it| Trace::new(self.system, it).is_ok())
            };
            if !pumped(&Int::ONE).is_some_and(|it| self.violates(&it, &(&own + 1))) {
                continue;
            }
            if beats_all(&pump) {
                return Stretched::BeatsEveryValue(pump);
            }
            let longest = self
                .greatest(&Int::ONE, |times| pumped(times).is_some())
                .and_then(|it| pumped(&it));
            if let Some(longest) = longest.filter(|it| self.violates(it, &(&best.0 + 1))) {
                best = (self.reach(&longest, &(&best.0 + 1)), longest);
            }
        }
        Stretched::Reaches(best.0, best.1)
    }

    fn violates(&self, run: &Run, level: &Int) -> bool {
        let formula = self.template.instantiate(&self.template.weakens().at(level));
        Trace::new(self.system, run).is_ok_and(|trace| {
            trace.truth(&formula) == Some(false) && trace.is_fair() == Some(true)
        })
    }

    /// The greatest level that `run` violates, given one that it does.
    fn reach(&self, run: &Run, level: &Int) -> Int {
        self.greatest(level, |it| self.violates(run, it)).unwrap_or_else(|| level.clone())
    }

    /// A number from `known` on that `passes`, and whose successor does not, unless time runs out.
    fn greatest(&self, known: &Int, passes: impl Fn(&Int) -> bool) -> Option<Int> {
        let (mut passing, mut bits) = (known.clone(), 0);
        let mut failing = loop {
            let next = &passing + (Int::ONE << bits);
            if self.cancel.is_cancelled() || !passes(&next) {
                break next;
            }
            (passing, bits) = (next, Some(2 * bits + 2).filter(|&it| it <= MOST_BITS)?);
        };
        while &passing + 1 < failing && !self.cancel.is_cancelled() {
            let middle: Int = (&passing + &failing) >> 1;
            *(if passes(&middle) { &mut passing } else { &mut failing }) = middle.clone();
        }
        Some(passing)
    }
}

/// The ways to make a witness of `level` longer that are worth a try: one loop alone, or all loops
/// and parameters in the proportions that they have to the level.
fn pumps(run: &Run, level: &Int) -> Vec<Pump> {
    let counts = || {
        run.segments
            .iter()
            .enumerate()
            .filter(|it| it.1.repeat != Repeat::ONCE)
            .filter_map(|(index, it)| Some((index, it.repeat.times()?)))
    };
    let mut loops: Vec<_> = counts().collect();
    loops.sort_by(|a, b| b.1.cmp(a.1));
    let alone = loops
        .iter()
        .take(MOST_SINGLE_LOOPS)
        .map(|(index, _)| Pump::new(vec![(*index, Int::ONE)], Vec::new()));
    let mut pumps: Vec<_> = alone.collect();
    // Each count is about a multiple of the level, or else of the smallest count that is large.
    let size = level.clone().max(-level).max(Int::ONE);
    let smallest = loops.iter().map(|it| it.1).rfind(|&it| it * it >= size).cloned();
    for unit in [size].into_iter().chain(smallest) {
        for denominator in DENOMINATORS {
            let share = |amount: &Int| {
                Some((amount * denominator * 2 + &unit * amount.signum()) / (2 * &unit))
                    .filter(|it: &Int| !it.is_zero())
            };
            let rounds = counts().filter_map(|(index, count)| Some((index, share(count)?)));
            let parameters =
                run.parameters.iter().filter_map(|(it, value)| Some((*it, share(value)?)));
            let pump = Pump::new(rounds.collect(), parameters.collect());
            for pump in [in_lowest_terms(&pump), pump] {
                if pump != Pump::default() && !pumps.contains(&pump) {
                    pumps.push(pump);
                }
            }
        }
    }
    pumps
}

/// It is easier to read, though it may grow too slowly for the check that it beats every value.
fn in_lowest_terms(pump: &Pump) -> Pump {
    let amounts = pump.rounds.iter().map(|it| &it.1).chain(pump.parameters.iter().map(|it| &it.1));
    let divisor = amounts.fold(Int::ZERO, |all, amount| gcd(&all, amount));
    Pump::new(
        pump.rounds.iter().map(|(it, rounds)| (*it, rounds / &divisor)).collect(),
        pump.parameters.iter().map(|(it, amount)| (*it, amount / &divisor)).collect(),
    )
}
