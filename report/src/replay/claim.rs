//! Reading saved results.

use std::collections::BTreeMap;

use cltl_syntax::{Diagnostic, Formula, Int, Template};
use counter_system::Repeat;
use counter_system::formats::{ConstantValue, Constants};
use serde::de::Error;
use serde::{Deserialize, Deserializer};

use crate::Question;
use crate::json::{FIRST_VERSION, LATEST_VERSION, Rest};

/// Counts and parameters can be products of a model's constants, so they may be longer than those.
const NUMBER_DIGITS: usize = 100 * cltl_syntax::limits::DIGITS;

/// What one saved result says.
#[derive(Debug, Deserialize)]
pub(super) struct Claim {
    #[serde(default)]
    pub(super) name: String,
    #[serde(rename = "mode")]
    pub(super) question: Question,
    #[serde(deserialize_with = "formula")]
    pub(super) formula: Statement,
    pub(super) verdict: String,
    pub(super) initial: Option<String>,
    #[serde(default)]
    pub(super) stutter: bool,
    #[serde(default)]
    pub(super) stutter_all: bool,
    #[serde(default, deserialize_with = "constants")]
    pub(super) set: Constants,
    #[serde(default)]
    pub(super) fair: Vec<String>,
    pub(super) format: Option<String>,
    pub(super) witness: Option<Witness>,
    #[serde(default, deserialize_with = "value")]
    pub(super) bound: Option<Int>,
    #[serde(default, deserialize_with = "value")]
    pub(super) fails_at: Option<Int>,
    pub(super) pump: Option<Pump>,
    #[serde(default, deserialize_with = "value")]
    pub(super) holds_at: Option<Int>,
    /// It has a version of its own, and is read when its turn comes.
    pub(super) certificate: Option<serde_json::Value>,
}

#[derive(Debug)]
pub(super) enum Statement {
    Formula(Formula),
    Template(Template),
}

#[derive(Debug, Deserialize)]
pub(super) struct Pump {
    /// By the index of the segment.
    #[serde(deserialize_with = "values")]
    pub(super) rounds: BTreeMap<String, Int>,
    #[serde(deserialize_with = "values")]
    pub(super) parameters: BTreeMap<String, Int>,
}

#[derive(Debug, Deserialize)]
pub(super) struct Witness {
    #[serde(default, deserialize_with = "values")]
    pub(super) parameters: BTreeMap<String, Int>,
    pub(super) segments: Vec<Segment>,
    pub(super) rest: Option<Rest>,
}

#[derive(Debug, Deserialize)]
pub(super) struct Segment {
    #[serde(deserialize_with = "repeat")]
    pub(super) repeat: Repeat,
    pub(super) steps: Vec<Step>,
    #[serde(default)]
    pub(super) inner: Vec<InnerLoop>,
}

#[derive(Debug, Deserialize)]
pub(super) struct InnerLoop {
    pub(super) from: usize,
    pub(super) to: usize,
    #[serde(deserialize_with = "inner_repeat")]
    pub(super) repeat: Int,
}

#[derive(Debug, Deserialize)]
pub(super) struct Step {
    pub(super) state: String,
    pub(super) props: Vec<String>,
    pub(super) edge: Option<usize>,
    /// A step of a PRISM model has these two in place of an `edge`.
    pub(super) commands: Option<Vec<Command>>,
    #[serde(default, deserialize_with = "values")]
    pub(super) changes: BTreeMap<String, Int>,
}

#[derive(Debug, Deserialize)]
pub(super) struct Command {
    pub(super) module: String,
    pub(super) command: usize,
    pub(super) branch: usize,
}

#[derive(Deserialize)]
#[serde(expecting = "a result, which is a JSON object")]
struct Header {
    version: u64,
}

impl Claim {
    /// Reads one JSON object after another, so a file that `jq` has spread over lines reads too.
    pub(super) fn read_all(text: &str) -> Result<Vec<Self>, Diagnostic<String>> {
        for header in serde_json::Deserializer::from_str(text).into_iter() {
            let Header { version } = header.map_err(|error| diagnose(text, &error))?;
            if !(FIRST_VERSION..=LATEST_VERSION).contains(&version) {
                let cause = format!(
                    "these results have format version {version}, and this flatmc reads \
                     {FIRST_VERSION} to {LATEST_VERSION}"
                );
                return Err(Diagnostic::new(cause)
                    .with_help("replay them with the flatmc that wrote them, or a later one"));
            }
        }
        let claims = serde_json::Deserializer::from_str(text).into_iter();
        claims.collect::<Result<_, _>>().map_err(|error| diagnose(text, &error))
    }
}

fn diagnose(text: &str, error: &serde_json::Error) -> Diagnostic<String> {
    let lines = text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let at = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
    let cause = error.to_string();
    let cause = cause.rsplit_once(" at line ").map_or(cause.as_str(), |it| it.0);
    Diagnostic::new(if error.is_data() { cause.to_owned() } else { format!("not JSON: {cause}") })
        .at(at..at)
        .with_help("results are what `flatmc find --json` or `flatmc verify --json` printed")
}

fn formula<'de, D: Deserializer<'de>>(input: D) -> Result<Statement, D::Error> {
    let text = String::deserialize(input)?;
    Formula::parse(&text)
        .map(Statement::Formula)
        .or_else(|error| Template::parse(&text).map(Statement::Template).map_err(|_| error))
        .map_err(|error| D::Error::custom(format!("in `formula`: {error}")))
}

fn value<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Int>, D::Error> {
    let text = Option::<String>::deserialize(input)?;
    text.map(|it| number(&it, "a value of the `?` is a whole number")).transpose()
}

fn repeat<'de, D: Deserializer<'de>>(input: D) -> Result<Repeat, D::Error> {
    let text = String::deserialize(input)?;
    if text == "omega" {
        return Ok(Repeat::Forever);
    }
    number(&text, "`repeat` is a whole number or `omega`").map(Repeat::Times)
}

fn inner_repeat<'de, D: Deserializer<'de>>(input: D) -> Result<Int, D::Error> {
    number(&String::deserialize(input)?, "the `repeat` of an inner loop is a whole number")
}

fn values<'de, D: Deserializer<'de>>(input: D) -> Result<BTreeMap<String, Int>, D::Error> {
    let texts = BTreeMap::<String, String>::deserialize(input)?;
    let expected = "a parameter or a number of rounds is a whole number";
    texts.into_iter().map(|(name, text)| Ok((name, number(&text, expected)?))).collect()
}

fn constants<'de, D: Deserializer<'de>>(input: D) -> Result<Constants, D::Error> {
    let value = |text: String| {
        let expected = "a value in `set` is a number or a truth value";
        text.parse().or_else(|_| number(&text, expected).map(ConstantValue::from))
    };
    let texts = BTreeMap::<String, String>::deserialize(input)?;
    texts.into_iter().map(|(name, text)| Ok((name, value(text)?))).collect()
}

fn number<E: Error>(text: &str, expected: &str) -> Result<Int, E> {
    if text.len() > NUMBER_DIGITS {
        return Err(E::custom(format!(
            "a number is longer than the limit of {NUMBER_DIGITS} digits"
        )));
    }
    text.parse().map_err(|_| E::custom(expected))
}
