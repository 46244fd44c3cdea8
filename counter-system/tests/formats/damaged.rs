//! Damaged files are read or refused, never with a panic or a place outside the text.

use cltl_syntax::Formula;
use counter_system::{Format, ModelError, ModelProperty, System, read_contest_properties};
use fastrand::Rng;

use crate::read;

const NET: &str = include_str!("../../../examples/buffer.pnml");
const CONTEST: &str = include_str!("../../../examples/buffer.xml");
const SPEC: &str = include_str!("../../../examples/readers.spec");
const AUTOMATON: &str = include_str!("../../../examples/quorum.ta");

const INSERTS: [&str; 16] =
    ["", "é", "\u{feff}", "0", "-", "(", ")", "'", "\"", "*", "/*", "<", "/>", "&#0;", ";", "\n"];

/// `text` with a few short stretches replaced by signs, or by other stretches of it.
pub(crate) fn damage(rng: &mut Rng, text: &str) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    for _ in 0..rng.usize(1..3) {
        let mut stretch = || {
            let start = rng.usize(..characters.len());
            start..characters.len().min(start + rng.usize(..12))
        };
        let (lost, copied) = (stretch(), stretch());
        let new: Vec<char> = if rng.bool() {
            characters[copied].to_vec()
        } else {
            INSERTS[rng.usize(..INSERTS.len())].chars().collect()
        };
        characters.splice(lost, new);
    }
    characters.into_iter().collect()
}

pub(crate) fn check_error(error: &ModelError, text: &str) {
    assert!(error.span().is_some_and(|span| text.get(span).is_some()), "{error} in {text}");
}

fn check_property(property: &ModelProperty, system: &System) {
    let formula = Formula::parse(&property.text).unwrap();
    assert_eq!(system.unknown_names(&formula, &[]), [], "{}", property.text);
}

#[test]
fn models() {
    let mut rng = Rng::with_seed(2);
    for (format, sample) in
        [(Format::Pnml, NET), (Format::Spec, SPEC), (Format::ThresholdAutomaton, AUTOMATON)]
    {
        let mut accepted = 0;
        for _ in 0..3000 {
            let text = damage(&mut rng, sample);
            match format.read(&text) {
                Ok(document) => {
                    document.properties.iter().for_each(|it| check_property(it, &document.system));
                    accepted += 1;
                }
                Err(error) => check_error(&error, &text),
            }
        }
        assert!((30..2900).contains(&accepted), "{accepted} of {format:?}");
    }
}

#[test]
fn contest_properties() {
    let (mut rng, system) = (Rng::with_seed(3), read(Format::Pnml, NET).system);
    let mut accepted = 0;
    for _ in 0..3000 {
        let text = damage(&mut rng, CONTEST);
        let properties = read_contest_properties(&text, &system);
        for property in properties.inspect_err(|error| check_error(error, &text)).iter().flatten() {
            match property {
                Ok(property) => check_property(property, &system),
                Err(refused) => check_error(&refused.error, &text),
            }
            accepted += 1;
        }
    }
    assert!(accepted > 30);
}
