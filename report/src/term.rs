//! A linear term over the counters, in the user's names.

use std::cmp::Ordering;
use std::fmt::Write;

use cltl_syntax::{Int, quote_name, write_sum};
use counter_system::{Affine, System};

/// `2x + y - 1`
pub(crate) fn term(system: &System, value: &Affine) -> String {
    let constant = value.constant();
    if value.terms().is_empty() {
        return constant.to_string();
    }
    let mut text = String::new();
    // Writing to a string cannot fail.
    let _ = write_sum(&mut text, value.terms(), |text, &counter| {
        text.write_str(&quote_name(system.counter_name(counter)))
    });
    match constant.cmp(&Int::ZERO) {
        Ordering::Less => format!("{text} - {}", -constant),
        Ordering::Equal => text,
        Ordering::Greater => format!("{text} + {constant}"),
    }
}
