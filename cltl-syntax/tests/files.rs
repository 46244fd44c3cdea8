//! Property files, and text as editors save it.

use cltl_syntax::{
    Ambiguity, EncodingError, PropertyEntries, PropertyFile, SpinReading, SyntaxCause, decode,
};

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

/// Each property as `name: text`.
fn properties(text: &str) -> Vec<String> {
    let file = PropertyFile::parse(text).unwrap_or_else(|error| panic!("{text}: {error}"));
    for property in &file.properties {
        assert_eq!(property.text.parse().as_ref(), Ok(&property.formula));
    }
    file.properties.iter().map(|it| format!("{}: {}", it.name, it.text)).collect()
}

#[test]
fn a_formula_goes_on_while_it_is_visibly_unfinished() {
    assert_eq!(
        properties("G (a # why\n  -> b\n)\nc &\n\n d\n  | e\nlong:\n  f\n  until g\nU: F[1:2] h\n"),
        ["0: G (a -> b )", "1: c & d | e", "long: f until g", "U: F[1:2] h"]
    );
    let text = "a: G (p\nb: F q\n";
    assert_eq!(PropertyFile::parse(text).unwrap_err().span(), Some(7..7));
}

#[test]
fn lines_that_are_formulas_by_themselves_stay_apart() {
    assert_eq!(
        properties("a & M\nxor\n-x > 0\n-- y > 0\nltl\nLTLSPEC -z > 0\nLTLSPEC n: p\n// c: q"),
        ["0: a & M", "1: xor", "2: -x > 0", "3: -- y > 0", "4: ltl", "5: LTLSPEC -z > 0"]
            .into_iter()
            .chain(["LTLSPEC n: p", "// c: q"])
            .collect::<Vec<_>>()
    );
}

#[test]
fn spin_blocks_are_read() {
    let text = "/* it's \"two\nltl no { a } */ ltl one { [] a } ltl { <> \"}\" };\n\
                ltl three\n{ a // why\n  && b; }\nG c\n";
    assert_eq!(properties(text), ["one: [] a", "1: <> \"}\"", "three: a && b", "3: G c"]);
}

#[test]
fn smv_specifications_are_read() {
    let text = "-- note: a\nLTLSPEC G a; -- why\nLTLSPEC NAME live :=\n  G (a -> -- so\n F b)\n  \
                & c;\nLTLSPEC\n  F TRUE\n";
    assert_eq!(properties(text), ["0: G a", "live: G (a -> F b) & c", "2: F TRUE"]);
}

#[test]
fn what_the_other_tool_would_read_another_way_is_refused() {
    for (text, place, cause) in [
        ("ltl { a -> b => c }", "=>", SyntaxCause::ForeignGrouping("SPIN")),
        ("ltl { a U b V c }", "V", SyntaxCause::ForeignGrouping("SPIN")),
        ("LTLSPEC a -> b <-> c", "<->", SyntaxCause::ForeignGrouping("SMV")),
        ("LTLSPEC a | b xor c", "xor", SyntaxCause::ForeignGrouping("SMV")),
        ("#define p q\nltl { p }", "#define p q", SyntaxCause::Macro),
        ("ltl p { a", "{", SyntaxCause::Unclosed("brace")),
        ("ltl p { a } /* b", "/*", SyntaxCause::Unclosed("comment")),
        ("LTLSPEC a\nCTLSPEC AG a", "CTLSPEC", SyntaxCause::Branching("CTLSPEC".into())),
    ] {
        let error = PropertyFile::parse(text).unwrap_err();
        assert_eq!((&text[error.span().unwrap()], error.cause()), (place, &cause));
    }
}

#[test]
fn what_spin_reads_another_way_is_marked() {
    use SpinReading::{BitwiseAndLogical, BitwiseAndTemporal, Complement, PrefixOfSum, Skip};
    for (formula, expected) in [
        ("[] (!x == 1)", Some((PrefixOfSum, "!"))),
        ("<> x + 1 > y", Some((PrefixOfSum, "<>"))),
        ("a | b && c", Some((BitwiseAndLogical, "|"))),
        ("a && (b) ^ c", Some((BitwiseAndLogical, "^"))),
        ("a until b & c", Some((BitwiseAndTemporal, "&"))),
        ("(!([] a)) | b", Some((BitwiseAndTemporal, "|"))),
        ("~a", Some((Complement, "~"))),
        ("[] skip", Some((Skip, "skip"))),
        ("[] !(x == 1) && !a U x > 1", None),
        ("a & b && c U d || a | b ^ c & d", None),
        ("[] (a | b -> c && <> (a & b))", None),
    ] {
        let marks = |text: &str| {
            let file = PropertyFile::parse(text).unwrap();
            let mut marks = Vec::new();
            for (ambiguity, span) in file.properties[0].formula.ambiguities() {
                if let Ambiguity::Spin(reading) = ambiguity {
                    marks.push((*reading, text[span.clone()].to_owned()));
                }
            }
            marks
        };
        let expected = expected.map(|(reading, place)| (reading, place.to_owned()));
        assert_eq!(marks(&format!("ltl p {{ {formula} }}")), Vec::from_iter(expected), "{formula}");
        assert_eq!(marks(formula), []);
    }
}

#[test]
fn a_bad_or_repeated_entry_leaves_the_others() {
    let file =
        PropertyEntries::parse("G p\na: F q)\n0: p\na: q\nltl { a -> b -> c }\na: r").unwrap();
    let names = file.entries.iter().map(|entry| match entry {
        Ok(property) => property.name.clone(),
        Err(refused) => format!("bad {}", refused.name),
    });
    assert_eq!(names.collect::<Vec<_>>(), ["0#2", "bad a", "0", "a#2", "bad 4", "a#3"]);
}

#[test]
fn a_declared_encoding_counts_unless_the_bytes_are_unicode() {
    let file = |label: &str, name: &[u8]| {
        let head = format!("<?xml version=\"1.0\" encoding = \"{label}\"?>");
        decode([head.as_bytes(), name].concat()).unwrap()[head.len()..].to_owned()
    };
    assert_eq!(file("iso-8859-2", b"\xb3"), "ł");
    assert_eq!(file("KOI8-R", b"\xc4\xc1"), "да");
    assert_eq!(file("iso-8859-2", "ł".as_bytes()), "ł");
    for wrong in ["UTF-8", "UTF-16", "unheard-of", "Shift_JIS"] {
        assert_eq!(file(wrong, b"\xe9"), "é");
    }
}
