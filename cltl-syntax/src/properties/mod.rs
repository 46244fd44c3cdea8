//! Property files: named formulas, also as RERS, SPIN and SMV write them.

mod comments;
mod entries;
mod lines;
mod names;
mod spin;

use rustc_hash::FxHashSet;

use self::entries::{Entry, Form};
pub use self::names::DistinctNames;
use crate::parser::{Hole, parse_formula, parse_with_hole};
use crate::{
    Ambiguity, Formula, Grouping, Span, SyntaxCause, SyntaxError, Template, canonical_name,
};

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
    /// The formula as written, on one line and without comments.
    pub text: String,
    /// The formula with its `?`, if it has one. Then `formula` has 0 in that place.
    pub template: Option<Template>,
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
        Self::whole(text, PropertyEntries::read(text, plain)?)
    }

    /// Reads a property file in which each formula may have a `?`: see [`Property::template`].
    pub fn parse_with_templates(text: &str) -> Result<Self, SyntaxError> {
        Self::whole(text, PropertyEntries::read(text, parse_with_hole)?)
    }

    fn whole(
        text: &str,
        (file, name_spans): (PropertyEntries, NameSpans),
    ) -> Result<Self, SyntaxError> {
        let (mut properties, mut names) = (Vec::new(), FxHashSet::default());
        for (entry, name_span) in file.entries.into_iter().zip(name_spans) {
            let property = entry.map_err(|refused| refused.error)?;
            let name =
                name_span.clone().map_or(properties.len().to_string(), |it| text[it].to_owned());
            if !names.insert(name.clone()) {
                return Err(SyntaxError::new(SyntaxCause::DuplicateName(name))
                    .at(name_span.unwrap_or(property.span))
                    .with_help("rename one; a formula without a name has its place as its name"));
            }
            properties.push(Property { name, ..property });
        }
        Ok(Self { properties, declared: file.declared })
    }
}

/// The contents of a property file in which one bad formula, or a repeated name, spoils no other.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PropertyEntries {
    /// The properties in order, with [distinct](DistinctNames) names.
    pub entries: Vec<Result<Property, RefusedFormula>>,
    /// Propositions declared by `#inputs` and `#outputs`, which a model need not have.
    pub declared: Vec<String>,
}

/// A property whose formula cannot be read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RefusedFormula {
    /// The name given to it, or else its place in the file, counted from 0.
    pub name: String,
    /// Whether the file gives the name.
    pub named: bool,
    /// What is wrong, with the place in the file.
    pub error: SyntaxError,
}

/// Where the name of each entry stands, if it has one.
type NameSpans = Vec<Option<Span>>;

/// Reads a formula, given where it stands in the file.
type Parse = fn(&str, usize) -> Result<(Formula, Option<Hole>), SyntaxError>;

impl PropertyEntries {
    /// Reads a property file. It fails only if it is unclear where the properties begin and end.
    ///
    /// ```
    /// let file = cltl_syntax::PropertyEntries::parse("safe: G !crash)\nsafe: F done\n")?;
    /// assert!(file.entries[0].is_err());
    /// assert_eq!(file.entries[1].as_ref().unwrap().name, "safe#2");
    /// # Ok::<(), cltl_syntax::SyntaxError>(())
    /// ```
    pub fn parse(text: &str) -> Result<Self, SyntaxError> {
        Ok(Self::read(text, plain)?.0)
    }

    /// Reads a property file in which each formula may have a `?`: see [`Property::template`].
    pub fn parse_with_templates(text: &str) -> Result<Self, SyntaxError> {
        Ok(Self::read(text, parse_with_hole)?.0)
    }

    fn read(text: &str, parse: Parse) -> Result<(Self, NameSpans), SyntaxError> {
        let source = comments::separate(text)?;
        let mut file = Self::default();
        file.declared.extend(source.remarks.iter().flat_map(|(_, it)| declared_names(it)));
        let entries = entries::split(&source)?;
        let name_spans: NameSpans = entries.iter().map(|entry| entry.name.clone()).collect();
        // The names that the file gives come first, so that no number takes one away.
        let mut names = DistinctNames::default();
        let given: Vec<_> =
            name_spans.iter().map(|span| Some(names.claim(&text[span.clone()?]))).collect();
        for (entry, given) in entries.iter().zip(given) {
            let named = given.is_some();
            let name = given.unwrap_or_else(|| names.claim(&file.entries.len().to_string()));
            let property = property(entry, &source.code[entry.body.clone()], &name, parse);
            file.entries.push(property.map_err(|error| RefusedFormula { name, named, error }));
        }
        Ok((file, name_spans))
    }
}

fn plain(body: &str, offset: usize) -> Result<(Formula, Option<Hole>), SyntaxError> {
    Ok((parse_formula(body, offset)?, None))
}

fn property(
    entry: &Entry<'_>,
    body: &str,
    name: &str,
    parse: Parse,
) -> Result<Property, SyntaxError> {
    let offset = entry.body.start;
    let (mut formula, hole) = parse(body, offset).map_err(|error| with_file_help(error, entry))?;
    refuse_foreign_grouping(&formula, entry.form)?;
    if entry.form == Form::Spin {
        formula.ambiguities =
            [formula.ambiguities(), &spin::differences(body, offset)].concat().into();
    }
    let template = hole.map(|hole| Template::new(body, formula.clone(), hole)).transpose();
    let lines: Vec<_> = body.lines().map(str::trim).filter(|it| !it.is_empty()).collect();
    Ok(Property {
        name: name.to_owned(),
        description: entry.description.filter(|it| !it.is_empty()).map(str::to_owned),
        formula,
        span: entry.body.clone(),
        named: entry.name.is_some(),
        text: lines.join(" "),
        template: template.map_err(|error| error.relocate(|at| at + offset))?,
    })
}

fn with_file_help(error: SyntaxError, entry: &Entry<'_>) -> SyntaxError {
    let (Some(span), SyntaxCause::Unexpected { .. }) = (error.span(), error.cause()) else {
        return error;
    };
    match entry.continued_at {
        Some(line) if span.start >= line => error.with_help(
            "this line goes on with the formula above it; check that one's parentheses and its end",
        ),
        _ => error,
    }
}

/// A formula reads the same wherever it stands, as saved results hold only its text. So where the
/// tool whose form it has would read it another way, it must be made clear.
fn refuse_foreign_grouping(formula: &Formula, form: Form) -> Result<(), SyntaxError> {
    use Grouping::{IffImplies, ImpliesIff, ImpliesImplies, OrXor, UntilUntil};
    let (tool, different): (_, &[_]) = match form {
        Form::Plain => return Ok(()),
        Form::Spin => ("SPIN", &[IffImplies, ImpliesImplies, UntilUntil]),
        Form::Smv => ("SMV", &[IffImplies, ImpliesIff, UntilUntil, OrXor]),
    };
    let differs = |it: &Ambiguity| matches!(it, Ambiguity::Grouping(it) if different.contains(it));
    formula.ambiguities().iter().find(|it| differs(&it.0)).map_or(Ok(()), |(_, span)| {
        Err(SyntaxError::new(SyntaxCause::ForeignGrouping(tool))
            .at(span.clone())
            .with_help("add parentheses to say what this operator joins"))
    })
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
