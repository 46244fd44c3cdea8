//! Property files: named formulas, also as RERS, SPIN and SMV write them.

mod comments;
mod entries;
mod lines;

use rustc_hash::FxHashSet;

use self::entries::{Entry, Form};
use crate::parser::{parse_formula, parse_with_hole};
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
        Self::read(text, |body, offset| Ok((parse_formula(body, offset)?, None)))
    }

    /// Reads a property file in which each formula may have a `?`: see [`Property::template`].
    pub fn parse_with_templates(text: &str) -> Result<Self, SyntaxError> {
        Self::read(text, |body, offset| {
            let (formula, hole) = parse_with_hole(body, offset)?;
            let template = hole.map(|hole| Template::new(body, formula.clone(), hole)).transpose();
            Ok((formula, template.map_err(|error| error.relocate(|at| at + offset))?))
        })
    }

    fn read(
        text: &str,
        parse: impl Fn(&str, usize) -> Result<(Formula, Option<Template>), SyntaxError>,
    ) -> Result<Self, SyntaxError> {
        let source = comments::separate(text)?;
        let mut file = Self::default();
        file.declared.extend(source.remarks.iter().flat_map(|(_, it)| declared_names(it)));
        let mut names = FxHashSet::default();
        for entry in entries::split(&source)? {
            let body = &source.code[entry.body.clone()];
            let (formula, template) =
                parse(body, entry.body.start).map_err(|error| with_file_help(error, &entry))?;
            refuse_foreign_grouping(&formula, entry.form)?;
            let given = entry.name.clone().map(|span| &text[span]);
            let name = given.map_or_else(|| file.properties.len().to_string(), str::to_owned);
            if !names.insert(name.clone()) {
                return Err(SyntaxError::new(SyntaxCause::DuplicateName(name))
                    .at(entry.name.unwrap_or(entry.body))
                    .with_help("rename one; a formula without a name has its place as its name"));
            }
            let lines: Vec<_> = body.lines().map(str::trim).filter(|it| !it.is_empty()).collect();
            file.properties.push(Property {
                name,
                description: entry.description.filter(|it| !it.is_empty()).map(str::to_owned),
                formula,
                span: entry.body,
                named: given.is_some(),
                text: lines.join(" "),
                template,
            });
        }
        Ok(file)
    }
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
