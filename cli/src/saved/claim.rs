//! Reading saved results.

use cltl_syntax::{Diagnostic, Formula, Int};
use counter_system::Repeat;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};

/// The version of the format. Adding a field does not change it.
pub(super) const VERSION: u64 = 1;

/// Counts can be products of a model's constants, so they may be longer than those.
const COUNT_DIGITS: usize = 100 * cltl_syntax::limits::DIGITS;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Question {
    Find,
    Verify,
    Sat,
}

/// What one saved result says.
#[derive(Debug, Deserialize)]
pub(crate) struct Claim {
    #[serde(default)]
    pub(crate) name: String,
    #[serde(rename = "mode")]
    pub(crate) question: Question,
    #[serde(deserialize_with = "formula")]
    pub(super) formula: Formula,
    pub(crate) verdict: String,
    pub(crate) initial: Option<String>,
    #[serde(default)]
    pub(crate) stutter: bool,
    pub(super) witness: Option<Witness>,
}

#[derive(Debug, Deserialize)]
pub(super) struct Witness {
    pub(super) segments: Vec<Segment>,
}

#[derive(Debug, Deserialize)]
pub(super) struct Segment {
    #[serde(deserialize_with = "repeat")]
    pub(super) repeat: Repeat,
    pub(super) steps: Vec<Step>,
}

#[derive(Debug, Deserialize)]
pub(super) struct Step {
    pub(super) state: String,
    pub(super) props: Vec<String>,
    pub(super) edge: Option<usize>,
}

#[derive(Deserialize)]
#[serde(expecting = "a result, which is a JSON object")]
struct Header {
    version: u64,
}

impl Claim {
    /// Reads one JSON object after another, so a file that `jq` has spread over lines reads too.
    pub(crate) fn read_all(text: &str) -> Result<Vec<Self>, Diagnostic<String>> {
        for header in serde_json::Deserializer::from_str(text).into_iter() {
            let Header { version } = header.map_err(|error| diagnose(text, &error))?;
            if version != VERSION {
                let cause = format!(
                    "these results have format version {version}, and this flatmc reads {VERSION}"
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

fn formula<'de, D: Deserializer<'de>>(input: D) -> Result<Formula, D::Error> {
    Formula::parse(&String::deserialize(input)?)
        .map_err(|error| D::Error::custom(format!("in `formula`: {error}")))
}

fn repeat<'de, D: Deserializer<'de>>(input: D) -> Result<Repeat, D::Error> {
    let text = String::deserialize(input)?;
    if text == "omega" {
        return Ok(Repeat::Forever);
    }
    if text.len() > COUNT_DIGITS {
        return Err(D::Error::custom(format!(
            "the count is longer than the limit of {COUNT_DIGITS} digits"
        )));
    }
    text.parse::<Int>()
        .map(Repeat::Times)
        .map_err(|_| D::Error::custom("`repeat` is a whole number or `omega`"))
}
