//! The values at a new point: the flow equation itself, and the bounds that hold there.

use std::collections::BTreeMap;
use std::sync::Arc;

use aps_encoding::Sum;
use cltl_syntax::Int;
use counter_system::Change;

use super::equation::{Equation, Firings, Point};
use crate::product::intervals::Interval;

impl Equation<'_> {
    /// The flow equation.
    pub(super) fn moved(
        &mut self,
        entry: &Point,
        firings: &[Firings],
        bounds: Arc<[Interval]>,
    ) -> Point {
        let mut effects = BTreeMap::<usize, Effects>::new();
        for Firings { rule, count, .. } in firings {
            for (variable, change) in &self.graph.rules[*rule].updates {
                effects.entry(*variable).or_default().add(change, count);
            }
        }
        let mut values = entry.values.to_vec();
        for (variable, Effects { gains, losses, resets, reset_values }) in effects {
            let added = &(&entry.values[variable] + &gains) + &losses;
            let value = self.query.number("value", variable);
            let is_reset = self.is_positive(&resets);
            let is_kept = self.query.not(is_reset);
            self.query.imply_eq(&[is_kept], &value, &added);
            // After the last reset come some of the gains and some of the losses.
            if let Some((least, greatest)) =
                reset_values.iter().min().zip(reset_values.iter().max())
            {
                self.query.imply_ge(&[is_reset], &value, &(Sum::constant(least.clone()) + &losses));
                self.query.imply_ge(
                    &[is_reset],
                    &(Sum::constant(greatest.clone()) + &gains),
                    &value,
                );
            }
            values[variable] = value;
        }
        self.bounded(values, bounds)
    }

    /// The point with any values within `bounds` for the variables from `first` on.
    pub(super) fn forgetting(
        &mut self,
        mut values: Vec<Sum>,
        first: usize,
        bounds: Arc<[Interval]>,
    ) -> Point {
        for (variable, value) in values.iter_mut().enumerate().skip(first) {
            *value = bounds[variable].only_value().map_or_else(
                || self.query.number("value", variable),
                |it| Sum::constant(it.clone()),
            );
        }
        self.bounded(values, bounds)
    }

    pub(super) fn bounded(&mut self, mut values: Vec<Sum>, bounds: Arc<[Interval]>) -> Point {
        for (value, interval) in values.iter_mut().zip(&*bounds) {
            interval
                .least
                .iter()
                .for_each(|it| self.query.imply_ge(&[], value, &Sum::constant(it.clone())));
            interval
                .greatest
                .iter()
                .for_each(|it| self.query.imply_ge(&[], &Sum::constant(it.clone()), value));
            interval.only_value().inspect(|&it| *value = Sum::constant(it.clone()));
        }
        Point { values: values.into(), bounds }
    }
}

/// What the steps of a stretch do to one variable.
#[derive(Default)]
struct Effects {
    gains: Sum,
    losses: Sum,
    /// How many reset it, and to what.
    resets: Sum,
    reset_values: Vec<Int>,
}

impl Effects {
    fn add(&mut self, change: &Change, count: &Sum) {
        match change {
            Change::Add(amount) if *amount > Int::ZERO => self.gains += &(count * amount),
            Change::Add(amount) => self.losses += &(count * amount),
            Change::Reset(value) => {
                self.resets += count;
                self.reset_values.push(value.clone());
            }
        }
    }
}
