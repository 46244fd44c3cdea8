//! Telling the comments of a property file from its formulas.

use super::lines::{after_word, smv_heading, spin_heading, unquoted};
use crate::{SyntaxCause, SyntaxError};

pub(super) struct Source<'a> {
    /// The text with spaces for its comments, so that every offset stays.
    pub(super) code: String,
    /// What follows each `#` that has a line to itself, with its offset.
    pub(super) remarks: Vec<(usize, &'a str)>,
}

/// `-- x > 0` is a formula, and `// a: G p` one with a name. So the comments of SMV and of SPIN
/// count only in a file that has a property in that tool's form.
pub(super) fn separate(text: &str) -> Result<Source<'_>, SyntaxError> {
    let starts = text.match_indices('\n').chain(text.match_indices("*/"));
    let starts = starts.map(|(at, sign)| at + sign.len()).chain([0]);
    let mut lines = starts.map(|at| text[at..].trim_start_matches([' ', '\t']));
    let is_spin = lines.clone().any(|it| it.starts_with("ltl") && spin_heading(it).is_some());
    let is_smv = lines.any(|it| it.starts_with("LTLSPEC") && smv_heading(it).is_some());
    let starts_comment = |rest: &str| {
        rest.starts_with('#')
            || is_spin && (rest.starts_with("//") || rest.starts_with("/*"))
            || is_smv && (rest.starts_with("--") || rest.starts_with("/--"))
    };

    let mut source = Source { code: String::with_capacity(text.len()), remarks: Vec::new() };
    loop {
        let (from, rest) = (source.code.len(), &text[source.code.len()..]);
        let Some((at, _)) = unquoted(rest).find(|&(at, _)| starts_comment(&rest[at..])) else {
            source.code.push_str(rest);
            return Ok(source);
        };
        source.code.push_str(&rest[..at]);
        let start = from + at;
        let comment = comment(&text[start..]).ok_or_else(|| {
            SyntaxError::new(SyntaxCause::Unclosed("comment")).at(start..start + 2)
        })?;
        if let Some(remark) = comment.strip_prefix('#') {
            if is_spin && ["define", "include"].iter().any(|it| starts_with_word(remark, it)) {
                return Err(SyntaxError::new(SyntaxCause::Macro)
                    .at(start..start + comment.len())
                    .with_help("write the definition in the place of its name"));
            }
            if source.code.rsplit('\n').next().is_some_and(|line| line.trim().is_empty()) {
                source.remarks.push((start + 1, remark));
            }
        }
        source.code.extend(comment.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
    }
}

fn starts_with_word(text: &str, word: &str) -> bool {
    text.starts_with(word) && after_word(text, word).is_some()
}

/// The comment at the start of `text`, if it has an end.
fn comment(text: &str) -> Option<&str> {
    for (opening, closing) in [("/*", "*/"), ("/--", "--/")] {
        if let Some(inside) = text.strip_prefix(opening) {
            return inside.find(closing).map(|at| &text[..opening.len() + at + closing.len()]);
        }
    }
    text.lines().next()
}
