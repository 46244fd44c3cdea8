//! Property files: one formula a line, and the files of the RERS Challenge.

use rustc_hash::FxHashSet;

use crate::parser::parse_formula;
use crate::{Formula, Span, SyntaxCause, SyntaxError, canonical_name};

/// A named formula.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Property {
    /// The name given to it, or else its place in the file, counted from 0.
    pub name: String,
    /// The text after a RERS heading such as `#12:`.
    pub description: Option<String>,
    /// The formula. Its spans are offsets into the file.
    pub formula: Formula,
    /// Where the formula's text stands in the file.
    pub span: Span,
    /// Whether the file gives the name.
    pub named: bool,
}

/// The contents of a property file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PropertyFile {
    /// The properties in order.
    pub properties: Vec<Property>,
    /// Propositions declared by `#inputs` and `#outputs`, which a model need not have.
    pub declared: Vec<String>,
}

impl PropertyFile {
    /// Reads a property file.
    ///
    /// ```
    /// let file = cltl_syntax::PropertyFile::parse("safe: G !crash  # always\nF done\n")?;
    /// assert_eq!(file.properties[0].name, "safe");
    /// assert_eq!(file.properties[1].name, "1");
    /// # Ok::<(), cltl_syntax::SyntaxError>(())
    /// ```
    pub fn parse(text: &str) -> Result<Self, SyntaxError> {
        let mut file = Self::default();
        let mut names = FxHashSet::default();
        let mut heading = None;
        let offset = |part: &str| part.as_ptr() as usize - text.as_ptr() as usize;
        for line in text.lines() {
            let (code, comment) = split_unquoted(line, '#').unwrap_or((line, ""));
            if code.trim().is_empty() {
                file.declared.extend(declared_names(comment));
                heading = rers_heading(comment).or(heading);
                continue;
            }
            // With an operator before it, a colon is a mistake in the formula.
            let is_name = |it: &str| {
                it.trim().starts_with('"') && it.trim().ends_with('"')
                    || !it.contains(['!', '&', '|', '>', '['])
            };
            let (label, body) =
                split_unquoted(code, ':').filter(|it| is_name(it.0)).unwrap_or(("", code));
            let (label, body) = (label.trim().trim_matches('"'), body.trim());
            let (number, description) = heading.take().unzip();
            let given = Some(label).filter(|label| !label.is_empty()).or(number);
            let name = given.map_or_else(|| file.properties.len().to_string(), str::to_owned);
            let formula =
                parse_formula(body, offset(body)).map_err(|error| match error.span() {
                    Some(span) if span.start == offset(body) + body.len() => error.with_help(
                        "in a file, a formula ends with its line; check its parentheses too",
                    ),
                    _ => error,
                })?;
            if !names.insert(name.clone()) {
                let place = given.unwrap_or(body);
                return Err(SyntaxError::new(SyntaxCause::DuplicateName(name))
                    .at(offset(place)..offset(place) + place.len())
                    .with_help("rename one; a formula without a name has its place as its name"));
            }
            file.properties.push(Property {
                name,
                description: description.filter(|text| !text.is_empty()).map(str::to_owned),
                formula,
                span: offset(body)..offset(body) + body.len(),
                named: given.is_some(),
            });
        }
        Ok(file)
    }
}

/// Splits at the first `sign` that is not inside a quoted name.
fn split_unquoted(line: &str, sign: char) -> Option<(&str, &str)> {
    let mut closing = None;
    let mut characters = line.char_indices();
    while let Some((at, character)) = characters.next() {
        match (closing, character) {
            (None, '"') => closing = Some('"'),
            (None, '“') => closing = Some('”'),
            (None, _) if character == sign => return Some((&line[..at], &line[at + 1..])),
            (Some(_), '\\') => drop(characters.next()),
            _ if closing == Some(character) => closing = None,
            _ => {}
        }
    }
    None
}

/// `12: text`, after the `#`.
fn rers_heading(comment: &str) -> Option<(&str, &str)> {
    let (number, description) = comment.split_once(':')?;
    let numeric = !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit());
    numeric.then(|| (number, description.trim()))
}

/// `inputs [A, B]` or `outputs [X]`, after the `#`.
fn declared_names(comment: &str) -> Vec<String> {
    let declaration = |keyword, prefix| {
        let list = comment.strip_prefix(keyword)?.trim().strip_prefix('[')?.strip_suffix(']')?;
        let symbols = list.split(',').map(str::trim).filter(|symbol| !symbol.is_empty());
        Some(symbols.map(|symbol| format!("{prefix}{}", canonical_name(symbol))).collect())
    };
    declaration("inputs", 'i').or_else(|| declaration("outputs", 'o')).unwrap_or_default()
}
