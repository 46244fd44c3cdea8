//! Where each slot of a node lies among its words. A field is as narrow as its values so far allow.

use crate::stepping::cursor::scrambled;

#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    word: u32,
    shift: u32,
    /// The greatest number that it can hold: all ones.
    mask: u64,
    /// The value that a 0 in it stands for.
    least: i64,
    /// What the hash of a node grows by with this slot. So the hash is the same in every format.
    pub(super) weight: u64,
}

impl Field {
    fn greatest(&self) -> i64 {
        self.least.saturating_add_unsigned(self.mask)
    }

    /// The least and the greatest of `value` and all that the field can hold.
    pub(super) fn range_with(&self, value: i64) -> (i64, i64) {
        (self.least.min(value), self.greatest().max(value))
    }

    pub(super) fn is_no_wider_than(&self, other: &Self) -> bool {
        self.mask <= other.mask
    }

    #[inline]
    pub(super) fn get(&self, words: &[u64]) -> i64 {
        self.least.wrapping_add((words[self.word as usize] >> self.shift & self.mask) as i64)
    }

    /// Tells whether the value fits. If it does not, nothing is written.
    #[inline]
    pub(super) fn set(&self, words: &mut [u64], value: i64) -> bool {
        let (bits, word) = (value.abs_diff(self.least), &mut words[self.word as usize]);
        let fits = value >= self.least && bits <= self.mask;
        if fits {
            *word = *word & !(self.mask << self.shift) | bits << self.shift;
        }
        fits
    }
}

#[derive(Clone, Debug)]
pub(super) struct Format {
    /// By slot.
    pub(super) fields: Vec<Field>,
    /// For each word its first slot, and then the number of slots.
    firsts: Vec<usize>,
    /// How often it has been changed.
    pub(super) generation: usize,
}

impl Format {
    /// With room for each slot's range of values.
    pub(super) fn new(ranges: impl Iterator<Item = (i64, i64)>, generation: usize) -> Self {
        let (mut format, mut used) = (Self { fields: Vec::new(), firsts: vec![0], generation }, 0);
        for (slot, (least, greatest)) in ranges.enumerate() {
            let width = (u64::BITS - greatest.abs_diff(least).leading_zeros()).max(1);
            if used + width > u64::BITS {
                format.firsts.push(slot);
                used = 0;
            }
            let (word, mask) = (format.firsts.len() as u32 - 1, u64::MAX >> (u64::BITS - width));
            format.fields.push(Field {
                word,
                shift: used,
                mask,
                least,
                weight: scrambled(slot as u64),
            });
            used += width;
        }
        format.firsts.push(format.fields.len());
        format
    }

    pub(super) fn words(&self) -> usize {
        self.firsts.len() - 1
    }

    /// The slots that lie in one word.
    pub(super) fn slots_in(&self, word: usize) -> std::ops::Range<usize> {
        self.firsts[word]..self.firsts[word + 1]
    }

    /// A format in which `slot` has room for `value`. The slots that `also` names
    /// get one more bit.
    pub(super) fn widened(&self, slot: usize, value: i64, also: impl Fn(usize) -> bool) -> Self {
        let range = |(index, field): (usize, &Field)| match value {
            _ if index == slot && value < field.least => {
                field.range_with(value.saturating_sub_unsigned(field.mask))
            }
            _ if index == slot => field.range_with(value),
            _ if also(index) => field.range_with(field.greatest().saturating_add(1)),
            _ => (field.least, field.greatest()),
        };
        Self::new(self.fields.iter().enumerate().map(range), self.generation + 1)
    }
}
