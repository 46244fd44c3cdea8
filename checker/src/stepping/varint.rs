//! Integers of any size as bytes. Each has one spelling, and those from -63 to 63 take one byte.

use cltl_syntax::Int;

/// The spelling of the least machine word announces a number that is spelt as a length and bytes.
const ESCAPE: i64 = i64::MIN;

#[inline]
pub(super) fn write_word(bytes: &mut Vec<u8>, value: i64) {
    if value == ESCAPE { write(bytes, &value.into()) } else { write_plain(bytes, value) }
}

pub(super) fn write(bytes: &mut Vec<u8>, value: &Int) {
    match i64::try_from(value) {
        Ok(word) if word != ESCAPE => write_plain(bytes, word),
        _ => {
            let digits = value.to_le_bytes();
            write_plain(bytes, ESCAPE);
            write_plain(bytes, digits.len() as i64);
            bytes.extend_from_slice(&digits);
        }
    }
}

/// Takes a number off the front; `None` if it is not spelt as a machine word.
#[inline]
pub(super) fn read_word(bytes: &mut &[u8]) -> Option<i64> {
    let (mut zigzag, mut shift) = (0_u64, 0);
    loop {
        let byte = *bytes.split_off_first()?;
        zigzag |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            let value = (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64);
            return (value != ESCAPE).then_some(value);
        }
        shift += 7;
    }
}

/// Takes a number off the front, which [`write`] has put there.
pub(super) fn read(bytes: &mut &[u8]) -> Int {
    if let Some(word) = read_word(bytes) {
        return word.into();
    }
    let length = read_word(bytes).unwrap_or(0) as usize;
    Int::from_le_bytes(bytes.split_off(..length).unwrap_or_default())
}

/// The sign goes into the lowest bit. Then each byte has seven bits, and says whether more follow.
#[inline]
fn write_plain(bytes: &mut Vec<u8>, value: i64) {
    let mut zigzag = ((value << 1) ^ (value >> 63)) as u64;
    while zigzag >= 0x80 {
        bytes.push(zigzag as u8 | 0x80);
        zigzag >>= 7;
    }
    bytes.push(zigzag as u8);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_around_each_power_of_two_come_back() {
        let around = |bits| [-1, 0, 1].map(|offset| (Int::ONE << bits) + offset);
        let numbers: Vec<Int> = (0..200).flat_map(around).flat_map(|it: Int| [-&it, it]).collect();
        let mut bytes = Vec::new();
        for number in &numbers {
            let first = bytes.len();
            write(&mut bytes, number);
            if let Ok(word) = i64::try_from(number) {
                let mut as_word = Vec::new();
                write_word(&mut as_word, word);
                assert_eq!(as_word, bytes[first..]);
            }
        }
        let mut rest = &bytes[..];
        for number in &numbers {
            assert_eq!(read(&mut rest), *number);
        }
    }
}
