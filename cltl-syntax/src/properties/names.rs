//! Names for properties of which a file gives several the same one.

use rustc_hash::FxHashMap;

/// Hands out names that differ from all earlier ones. The second `safe` is `safe#2`, and so on.
///
/// ```
/// let mut names = cltl_syntax::DistinctNames::default();
/// assert_eq!([names.claim("safe"), names.claim("safe")], ["safe", "safe#2"]);
/// assert_eq!(cltl_syntax::DistinctNames::original("safe#2"), "safe");
/// ```
#[derive(Clone, Debug, Default)]
pub struct DistinctNames {
    /// How often each name has been asked for.
    claims: FxHashMap<String, usize>,
}

impl DistinctNames {
    /// `wanted`, with a number after it if it is taken.
    pub fn claim(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while self.claims.contains_key(&name) {
            let count = self.claims.entry(wanted.to_owned()).or_default();
            *count += 1;
            name = format!("{wanted}#{count}");
        }
        self.claims.insert(name.clone(), 1);
        name
    }

    /// `name` without the number that [`claim`](Self::claim) has put after it.
    pub fn original(name: &str) -> &str {
        match name.rsplit_once('#') {
            Some((wanted, number)) if number.parse::<usize>().is_ok() => wanted,
            _ => name,
        }
    }
}
