//! Property files, and text as editors save it.

use cltl_syntax::{EncodingError, PropertyFile, SyntaxCause, decode};

fn names(text: &str) -> Vec<String> {
    PropertyFile::parse(text).unwrap().properties.into_iter().map(|it| it.name).collect()
}

#[test]
fn formulas_are_named_or_numbered() {
    assert_eq!(names("# note\nG p\n\n\tsafe :\tG !q # why\nF \"a: #b\""), ["0", "safe", "2"]);
}

#[test]
fn rers_headings_name_describe_and_declare() {
    let file = PropertyFile::parse("#inputs [A, B]\n#outputs [X]\n#12: X follows A\n(iA WU oX)\n")
        .unwrap();
    assert_eq!(file.declared, ["iA", "iB", "oX"]);
    assert_eq!(file.properties[0].name, "12");
    assert_eq!(file.properties[0].description.as_deref(), Some("X follows A"));
}

#[test]
fn errors_have_their_place_in_the_file() {
    let text = "a: G p\nb: F (q &)\n";
    assert_eq!(PropertyFile::parse(text).unwrap_err().span(), Some(16..17));
    assert_eq!(PropertyFile::parse("G !p -> mode:on").unwrap_err().span(), Some(12..13));
    let error = PropertyFile::parse("a: p\na: q").unwrap_err();
    assert_eq!(
        (error.cause(), error.span()),
        (&SyntaxCause::DuplicateName("a".into()), Some(5..6))
    );
}

#[test]
fn every_common_encoding_gives_the_same_text() {
    let text = "größe: G p\nF q\n";
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{text}");
    let saved: [Vec<u8>; 8] = [
        marked.clone().into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.chars().map(|it| it as u8).collect(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
    ];
    for bytes in saved {
        assert_eq!(decode(bytes).as_deref(), Ok(text));
    }
}

#[test]
fn what_is_no_text_is_refused() {
    assert_eq!(decode(b"\x7fELF\0\0\0\0".to_vec()), Err(EncodingError::Binary));
    assert_eq!(decode(b"\xef\xbb\xbfp\xff".to_vec()), Err(EncodingError::Malformed("UTF-8")));
}
