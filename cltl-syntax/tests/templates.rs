//! Formulas with a `?`.

use cltl_syntax::Direction::{Down, Up};
use cltl_syntax::{Formula, Int, PropertyFile, SyntaxCause, Template};

fn template(text: &str) -> Template {
    Template::parse(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

#[test]
fn the_direction_follows_relations_signs_and_operators() {
    for (text, weakens) in [
        ("G x <= ?", Up),
        ("G ? <= x", Down),
        ("G x + ? > 3", Up),
        ("G x <= -? + 1", Down),
        ("G[req - ack > ?] false", Up),
        ("G (req -> F[tick <= ?] ack)", Up),
        ("G[? > good] !fail", Down),
        ("G !(!ok U[err > ?] true)", Up),
        ("x > ? -> F a", Up),
        ("x > ? ~> a", Up),
        ("x > ? M a", Down),
        ("a R[b < ?] c", Down),
        ("a W[b < ?] c", Up),
        ("F[2..?] a", Up),
        ("G[0,?] a", Down),
        ("x > ? U[2..4] a", Down),
        ("F[(x > ?) >= 3] a", Down),
        ("G[a - (x > ?) < 3] a", Up),
        ("F[(F[0..?] a) > 2] b", Up),
        ("(a <-> b) & x = 0 & x < ?", Up),
    ] {
        assert_eq!(template(text).weakens(), weakens, "{text}");
    }
}

#[test]
fn the_text_of_an_instance_means_what_the_instance_does() {
    for text in [
        "x <= ? & x <= 0 & x <= 7",
        "G?<x",
        "x - ? >= 2 until a",
        "x>? | a",
        "G[a>?]false",
        "F[2..?] a & F[2..3] a",
        "G[1..?] a",
        "a U[1:?] b",
        "a R[1:?] b",
    ] {
        let template = template(text);
        for value in [-3, 0, 3, 7].map(Int::from) {
            let written = Formula::parse(&template.text(&value)).unwrap().normal_form();
            let instance = template.instantiate(&value).normal_form();
            assert_eq!(
                written.display(written.root()).to_string(),
                instance.display(instance.root()).to_string(),
                "{text} at {value}"
            );
        }
    }
    assert_eq!(template("x <= ? & x <= 0").instantiate(&5.into()).to_string(), "x <= 5 & x <= 0");
}

#[test]
fn a_hole_that_has_no_tightest_value_is_refused_with_the_reason() {
    for (text, words) in [
        ("G x = ?", "`=` and `!=`"),
        ("a <-> F x > ?", "both ways"),
        ("x > ? xor a", "both ways"),
        ("X[?] a", "another position"),
        ("F[?..5] a", "start of a range"),
        ("G ? x > 1", "a factor"),
        ("G x * ? > 1", "cannot be here"),
        ("a U[?/3] b", "cannot be"),
        ("G ?", "cannot be here"),
        ("x > ? & y > ?", "second `?`"),
    ] {
        let error = Template::parse(text).unwrap_err();
        assert_eq!(&text[error.span().unwrap()], "?", "{text}");
        assert!(error.to_string().contains(words), "{text}: {error}");
    }
    assert_eq!(Template::parse("G \"a?\"").unwrap_err().cause(), &SyntaxCause::NoHole);
}

#[test]
fn property_files_hold_templates() {
    let text = "peak: G x <= ?\nG a\n";
    assert_eq!(PropertyFile::parse(text).unwrap_err().cause(), &SyntaxCause::Hole);
    let properties = PropertyFile::parse_with_templates(text).unwrap().properties;
    assert_eq!(properties[0].template.as_ref().unwrap().text(&4.into()), "G x <= 4");
    assert_eq!(properties[1].template, None);
    let error = PropertyFile::parse_with_templates("a\nG x = ?").unwrap_err();
    assert_eq!(error.span(), Some(8..9));
}

#[test]
fn a_negative_value_does_not_turn_the_word_before_it_into_a_counter() {
    for text in ["next ? <= x", "x > 3M ? > y", "p until ? <= x", "Gnext ? <= x", "G ? <= x"] {
        let (template, value) = (Template::parse(text).unwrap(), (-2).into());
        let written = Formula::parse(&template.text(&value)).unwrap();
        assert_eq!(written.to_string(), template.instantiate(&value).to_string(), "{text}");
    }
}
