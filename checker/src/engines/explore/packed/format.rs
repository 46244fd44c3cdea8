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
    /// For each word, the slot that each of its bits belongs to. Unused bits go with the last slot.
    owners: Vec<[u32; 64]>,
    /// How often it has been changed.
    pub(super) generation: usize,
}

impl Format {
    /// With room for each slot's range of values.
    pub(super) fn new(ranges: impl Iterator<Item = (i64, i64)>, generation: usize) -> Self {
        let mut format = Self { fields: Vec::new(), owners: vec![[0; 64]], generation };
        let mut used = 0;
        for (slot, (least, greatest)) in ranges.enumerate() {
            let width = (u64::BITS - greatest.abs_diff(least).leading_zeros()).max(1);
            if used + width > u64::BITS {
                format.owners.push([0; 64]);
                used = 0;
            }
            let (word, mask) = (format.words() as u32 - 1, u64::MAX >> (u64::BITS - width));
            format.owners[word as usize][used as usize..].fill(slot as u32);
            format.fields.push(Field {
                word,
                shift: used,
                mask,
                least,
                weight: scrambled(slot as u64),
            });
            used += width;
        }
        format
    }

    pub(super) fn words(&self) -> usize {
        self.owners.len()
    }

    /// The slots of one word that have some of `bits`, perhaps with repeats.
    #[inline]
    pub(super) fn slots_with(&self, word: usize, mut bits: u64) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let slot = *self.owners[word].get(bits.trailing_zeros() as usize)? as usize;
            let field = &self.fields[slot];
            bits &= (bits - 1) & !(field.mask << field.shift);
            Some(slot)
        })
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
