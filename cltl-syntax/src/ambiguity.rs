//! Places in a formula that its author, or another tool, may read another way.

use rustc_hash::FxHashSet;

use crate::lexer::Token;
use crate::{Span, canonical_name};

/// Something in the text of a formula that can be read in two ways.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ambiguity {
    /// Two operators with no parentheses to group them.
    Grouping(Grouping),
    /// A word such as `Go`, read as `G o`, where nothing else suggests that `o` is a name.
    Split {
        /// The whole word.
        word: String,
        /// How it is read.
        reading: String,
    },
    /// A word such as `GFACK`, read as one name, which Spot reads as `G F ACK`.
    Whole {
        /// The word.
        word: String,
        /// How Spot reads it.
        reading: String,
    },
    /// Something in an `ltl` block that SPIN reads in another way.
    Spin(SpinReading),
}

/// How SPIN's reading of a formula differs. It displays as a sentence that says so.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SpinReading {
    /// `!x == 1` or `[] x > 0`.
    #[error("this operator applies to the whole comparison; SPIN groups `!x == 1` as `(!x) == 1`")]
    PrefixOfSum,
    /// `a | b && c`.
    #[error("`a | b && c` is read as `a | (b && c)`; SPIN groups `|` and `^` before `&&`")]
    BitwiseAndLogical,
    /// `a & b U c` or `[]a & []b`.
    #[error(
        "`a & b U c` is read as `a & (b U c)`; SPIN groups `&`, `|` and `^` before `U`, and takes \
         their operands for numbers"
    )]
    BitwiseAndTemporal,
    /// `~a`.
    #[error("`~` is read as `!`; SPIN flips every bit, so that `~true` is true")]
    Complement,
    /// `skip`.
    #[error("`skip` is read as a name; in SPIN it is `true`")]
    Skip,
}

/// Pairs of operators on whose grouping Spot, SPIN and SMV do not all agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Grouping {
    /// `a -> b <-> c`, read as `(a -> b) <-> c`.
    ImpliesIff,
    /// `a <-> b -> c`, read as `a <-> (b -> c)`.
    IffImplies,
    /// `a -> b -> c`, read as `a -> (b -> c)`.
    ImpliesImplies,
    /// `a U b U c`, read as `a U (b U c)`.
    UntilUntil,
    /// `a | b xor c`, read as `a | (b xor c)`.
    OrXor,
}

const PREFIX_LETTERS: [char; 3] = ['F', 'G', 'X'];

/// The words of a formula that may or may not begin with operators, each where it first stands.
pub(crate) fn doubtful_words(text: &str, tokens: &[(Token, Span)]) -> Vec<(Ambiguity, Span)> {
    let names = tokens.iter().filter_map(|(token, span)| match token {
        Token::Name(name) if name.constant().is_none() => Some(span.clone()),
        _ => None,
    });
    // Letters that touch a name from the left were split off it.
    let words: Vec<(Span, &str)> = names
        .filter(|span| !text[span.clone()].starts_with(['"', '“']))
        .map(|span| {
            (text[..span.start].trim_end_matches(PREFIX_LETTERS).len()..span.end, &text[span])
        })
        .collect();
    let alone: FxHashSet<&str> =
        words.iter().filter(|(word, name)| word.len() == name.len()).map(|it| it.1).collect();
    let mut seen = FxHashSet::default();
    let mut doubtful = Vec::new();
    for (span, name) in words {
        let word = &text[span.clone()];
        let was_split = word != name;
        let is_clear = if was_split {
            alone.contains(name) || is_numbered_letter(name)
        } else {
            !word.starts_with(PREFIX_LETTERS)
        };
        if !is_clear && seen.insert(word) {
            let (word, reading) = (canonical_name(word).into_owned(), spaced(word));
            let ambiguity = if was_split {
                Ambiguity::Split { word, reading }
            } else {
                Ambiguity::Whole { word, reading }
            };
            doubtful.push((ambiguity, span));
        }
    }
    doubtful
}

/// `p0`, as generators name propositions. `Gp0` is no word that someone would choose as a name.
fn is_numbered_letter(name: &str) -> bool {
    matches!(name.as_bytes(), [_, digits @ ..] if !digits.is_empty() && digits.iter().all(u8::is_ascii_digit))
}

/// `word` with a space after each leading `F`, `G` and `X`.
fn spaced(word: &str) -> String {
    let rest = word.trim_start_matches(PREFIX_LETTERS);
    let letters = word[..word.len() - rest.len()].chars();
    letters.flat_map(|letter| [letter, ' ']).chain(rest.chars()).collect()
}
