//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use bytesize::ByteSize;
use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
use clap::{ArgAction, Args, Parser, Subcommand, ValueEnum};
use flatmc_report::Format;
use flatmc_report::checker::{encoding, engine_names, limits};

const EXAMPLES: &str = "\
Examples:
  flatmc verify server.dot -f 'G[ack - req > 0] false'
  flatmc find model.dot -f 'F (done & x >= 1000000)' --dot witness.dot
  flatmc verify model.dot -F properties.cltl --json > results.jsonl
  flatmc verify net.pnml -F LTLCardinality.xml
  flatmc verify broadcast.ta --set N=4
  flatmc bound server.dot -f 'G pending <= ?'
  flatmc replay model.dot results.jsonl
  flatmc sat -f 'G F p & F G !p'

Exit codes:
  0  all found, holds or bounded          3  otherwise some unknown
  1  some none, violated or unbounded     4  solver or internal failure
  2  bad usage or input                 130  interrupted";

/// A model checker for counting LTL over counter systems.
#[derive(Debug, Parser)]
#[command(name = "flatmc", version, after_help = EXAMPLES, max_term_width = 80)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
    /// Say more on standard error: invariants and jobs; twice, also schemas with their labels
    #[arg(short, long, global = true, action = ArgAction::Count, help_heading = "Output")]
    pub(crate) verbose: u8,
    /// Say nothing on standard error but errors, and that a model has no run
    #[arg(short, long, global = true, conflicts_with = "verbose", help_heading = "Output")]
    pub(crate) quiet: bool,
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Is there a run that satisfies the formula? (found, none, unknown)
    #[command(after_help = "Example:\n  flatmc find model.dot -f 'F[tick >= 1000] done'")]
    Find {
        #[command(flatten)]
        model: Model,
        #[command(flatten)]
        check: Check,
    },
    /// Do all runs satisfy the formula? (holds, violated, unknown)
    #[command(after_help = "Examples:\n  flatmc verify model.dot -f 'G (req -> F ack)'\n  \
                            flatmc verify model.dot -F properties.cltl --shard 1/4 --json")]
    Verify {
        #[command(flatten)]
        model: Model,
        #[command(flatten)]
        check: Check,
    },
    /// Is there any word that satisfies the formula? (found, none, unknown)
    #[command(after_help = "Example:\n  flatmc sat -f 'G F p & G (p -> X !p)'")]
    Sat {
        #[command(flatten)]
        check: Check,
    },
    /// What is the tightest constant for the ? in the formula? (bounded, holds, unbounded, unknown)
    #[command(after_help = "Examples:\n  flatmc bound model.dot -f 'G[req - ack > ?] false'\n  \
                            flatmc bound net.pnml -F UpperBounds.xml")]
    Bound {
        #[command(flatten)]
        model: Model,
        #[command(flatten)]
        check: Check,
    },
    /// Re-check the witnesses and the certificates in saved --json output
    #[command(override_usage = "flatmc replay [OPTIONS] [MODEL] <RESULTS>")]
    #[command(after_help = "Examples:\n  flatmc replay model.dot results.jsonl\n  \
        flatmc replay results-of-sat.jsonl --backend cvc5 --smtlib queries")]
    Replay(Replay),
    /// Print the query for one depth as SMT-LIB 2 (QF_LIA)
    #[command(after_help = "Example:\n  flatmc encode model.dot -f 'F done' --depth 16 | z3 -in")]
    Encode(Encode),
    /// Show a model's sizes, names, flatness, dead ends and warnings
    #[command(after_help = "Example:\n  flatmc info model.dot")]
    Info {
        #[command(flatten)]
        model: Model,
        /// Print one JSON object
        #[arg(long)]
        json: bool,
    },
    /// List the solvers and their versions
    #[command(after_help = "Example:\n  flatmc backends --backend z3,smtlib:yices-smt2")]
    Backends {
        /// Try these instead of the built-in ones
        #[arg(long, value_name = "A,B")]
        backend: Vec<String>,
        /// Print JSON Lines
        #[arg(long)]
        json: bool,
    },
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(flatmc completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// What `--fair` without names stands for. No argument can have a NUL in it.
pub(crate) const EVERY_MODULE: &str = "\0";

#[derive(Clone, Debug, Args)]
pub(crate) struct Model {
    /// A file in PRISM's language, DOT, PNML, mist's .spec or ByMC's .ta or .eta, or - for standard input
    #[arg(value_name = "MODEL")]
    pub(crate) path: PathBuf,
    /// The model's format [default: by its extension, or else dot]
    #[arg(long, value_parser = format(), help_heading = "Model")]
    pub(crate) format: Option<Format>,
    /// Fix a parameter or a constant; may be repeated
    #[arg(long, value_name = "NAME=N", value_delimiter = ',', value_parser = setting, help_heading = "Model")]
    pub(crate) set: Vec<(String, String)>,
    /// Keep only the runs that are weakly fair to every module, or to these propositions
    #[arg(
        long,
        value_name = "A,B",
        num_args = 0..=1,
        require_equals = true,
        default_missing_value = EVERY_MODULE,
        value_delimiter = ',',
        help_heading = "Model"
    )]
    pub(crate) fair: Vec<String>,
    /// Begin in this state, whatever the file says
    #[arg(long, value_name = "NAME", help_heading = "Model")]
    pub(crate) initial: Option<String>,
    /// Let a state with no outgoing edge repeat for ever
    #[arg(
        long,
        value_enum,
        value_name = "WHERE",
        num_args = 0..=1,
        require_equals = true,
        default_missing_value = "ends",
        help_heading = "Model"
    )]
    pub(crate) stutter: Option<Stutter>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, ValueEnum)]
pub(crate) enum Stutter {
    /// In states with no outgoing edge, as plain --stutter does
    Ends,
    /// Wherever all edges are blocked, with the proposition `deadlock`
    All,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Properties")]
pub(crate) struct Properties {
    /// A formula; may be repeated [default: the properties in the model's file, if any]
    #[arg(short = 'f', long = "formula", value_name = "FORMULA", allow_hyphen_values = true)]
    pub(crate) formulas: Vec<String>,
    /// A file of formulas or of the Model Checking Contest's XML, or - for standard input; may be repeated
    #[arg(short = 'F', long = "file", value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,
    /// Only the properties with these names
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub(crate) only: Vec<String>,
    /// Only every Nth property, starting with the Ith
    #[arg(long, value_name = "I/N", value_parser = shard)]
    pub(crate) shard: Option<(usize, usize)>,
    /// Warn about a name that the model lacks, instead of refusing it
    #[arg(long)]
    pub(crate) allow_unknown: bool,
    /// Where each of the formulas, and then each of the files, stands on the command line.
    #[arg(skip)]
    pub(crate) order: Vec<usize>,
}

impl Properties {
    pub(crate) fn note_order(&mut self, matches: &clap::ArgMatches) {
        self.order = ["formulas", "files"]
            .iter()
            .filter_map(|it| matches.indices_of(it))
            .flatten()
            .collect();
    }
}

#[derive(Debug, Args)]
pub(crate) struct Check {
    #[command(flatten)]
    pub(crate) properties: Properties,
    /// The engines; `auto` is all of them, and `flat` those that search flat schemas and never prove
    #[arg(
        long,
        value_name = "A,B",
        value_delimiter = ',',
        default_value = "auto",
        value_parser = engine_names(),
        help_heading = "Search"
    )]
    pub(crate) engine: Vec<String>,
    /// Have the flat search try schemas of N positions only
    #[arg(long, value_name = "N", value_parser = depth(), help_heading = "Search")]
    pub(crate) depth: Option<usize>,
    /// Have the flat search stop at N positions
    #[arg(long, value_name = "N", value_parser = depth(), conflicts_with = "depth", help_heading = "Search")]
    pub(crate) max_depth: Option<usize>,
    /// Go on to the least depth that has a witness
    #[arg(long, help_heading = "Search")]
    pub(crate) minimal: bool,
    /// Solvers: z3, cvc5, yices, smtlib:COMMAND [default: all that are built in]
    #[arg(long, value_name = "A,B", help_heading = "Search")]
    pub(crate) backend: Vec<String>,
    /// Have a second backend repeat each refutation that a proof rests on
    #[arg(long, help_heading = "Search")]
    pub(crate) confirm: bool,
    /// Answer holds or none only with a certificate that has passed its check; --json prints it
    #[arg(long, help_heading = "Search")]
    pub(crate) certify: bool,
    /// Check the model as it is, and follow every order of its steps
    #[arg(long, help_heading = "Search")]
    pub(crate) no_reductions: bool,
    /// The memory for each check, solvers included, such as 500M or 8G
    #[arg(long, value_name = "SIZE", value_parser = bytes, help_heading = "Search")]
    pub(crate) memory: Option<usize>,
    /// The time for each property
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds, help_heading = "Search")]
    pub(crate) timeout: Duration,
    /// Worker threads [default: one a core]
    #[arg(short, long, value_name = "N", value_parser = up_to(limits::JOBS), help_heading = "Search")]
    pub(crate) jobs: Option<usize>,
    /// Print JSON Lines, one line a property
    #[arg(long, help_heading = "Output")]
    pub(crate) json: bool,
    /// Draw the witnesses in this file, for Graphviz
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub(crate) dot: Option<PathBuf>,
    /// Write the results to this file as one page, with a plot and a table of each witness
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub(crate) html: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub(crate) struct Replay {
    #[command(flatten)]
    pub(crate) model: Model,
    /// The saved output, or - for standard input. For results of sat, leave MODEL out
    pub(crate) results: Option<PathBuf>,
    /// Solvers that must each refute every query: z3, cvc5, yices, smtlib:COMMAND [default: the first that is built in]
    #[arg(long, value_name = "A,B", help_heading = "Certificates")]
    pub(crate) backend: Vec<String>,
    /// Write the queries to this new or empty folder; each must be unsat
    #[arg(long, value_name = "DIR", help_heading = "Certificates")]
    pub(crate) smtlib: Option<PathBuf>,
    /// The time for each certificate
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds, help_heading = "Certificates")]
    pub(crate) timeout: Duration,
}

#[derive(Debug, Args)]
pub(crate) struct Encode {
    #[command(flatten)]
    pub(crate) model: Model,
    /// The number of positions of the schema
    #[arg(long, value_name = "N", value_parser = depth(), required_unless_present = "sweeps")]
    pub(crate) depth: Option<usize>,
    /// Print the query for this many sweeps over all edges instead
    #[arg(long, value_name = "N", conflicts_with = "depth")]
    #[arg(value_parser = up_to(encoding::limits::SWEEPS))]
    pub(crate) sweeps: Option<usize>,
    /// Ask for a run that violates the formula, as verify does
    #[arg(long)]
    pub(crate) negate: bool,
    #[command(flatten)]
    pub(crate) properties: Properties,
}

fn up_to(most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most as u64)
}

fn depth() -> RangedU64ValueParser<usize> {
    up_to(encoding::limits::DEPTH)
}

fn format() -> impl TypedValueParser<Value = Format> {
    let names = PossibleValuesParser::new(["dot", "prism", "pnml", "spec", "ta", "eta"]);
    names.try_map(|name| name.parse::<Format>())
}

fn setting(text: &str) -> Result<(String, String), &'static str> {
    let expected = "expected a name and a value, such as n=4";
    let (name, value) = text.rsplit_once('=').ok_or(expected)?;
    Ok((name.trim().trim_matches('"').to_owned(), value.trim().to_owned()))
}

/// Less is probably a number without its unit.
fn bytes(text: &str) -> Result<usize, &'static str> {
    let size = text.parse().ok().filter(|&it: &ByteSize| it >= ByteSize::mb(1));
    let size = size.ok_or("expected a size of at least 1M, such as 500M, 8G or 8GiB")?;
    Ok(usize::try_from(size.as_u64()).unwrap_or(usize::MAX))
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&it: &f64| it > 0.0);
    let seconds = seconds.ok_or("expected a positive number of seconds, such as 10 or 0.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let parts = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
    parts.filter(|&(i, n)| n > 0 && i <= n).ok_or("expected I/N with I from 1 to N, such as 2/8")
}
