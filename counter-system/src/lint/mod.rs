//! Things in a model that are legal but make properties hold for the wrong reason.

mod starts;
mod usage;

use cltl_syntax::{Constraint, Diagnostic, Span};

use crate::{Action, Change, CounterId, System};

/// Into how many cases a guard is split, to look for one that a reset defeats.
const CASES: usize = 64;

/// An [`Oddity`] with its place in the model's text.
pub type Warning = Diagnostic<Oddity>;

/// Something that the author of a model probably did not mean.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Oddity {
    /// A reachable state that no edge leaves.
    #[error("state `{0}` is a dead end: runs are infinite, so no run passes through it")]
    DeadEnd(String),
    /// A reachable state at which the guards can block every edge.
    #[error("state `{state}` is a dead end when reached with {values}: guards block every edge")]
    Blocked {
        /// The state's name.
        state: String,
        /// Values of the counters with which it is reached and cannot be left.
        values: String,
    },
    /// A guard that fails because its own edge has just reset a counter.
    #[error("a guard of the edge `{from} -> {to}` can never hold, as the edge resets `{counter}`")]
    GuardAfterReset {
        /// The state that the edge leaves.
        from: String,
        /// The state that the edge enters.
        to: String,
        /// The counter that is reset.
        counter: String,
    },
    /// A counter that guards or updates read and no edge changes.
    #[error("counter `{0}` is never updated, so it is always 0")]
    NeverUpdated(String),
    /// An attribute that a node or an edge had already, with another value.
    #[error("this value of `{0}` replaces an earlier one")]
    Replaced(&'static str),
    /// A proposition that only unreachable states have.
    #[error("`{0}` never holds: no path leads to a state that has it")]
    Unreachable(String),
    /// A proposition that looks like a list of others.
    #[error("`{0}` is read as one proposition")]
    MissingComma(String),
    /// A variable that a rule of a threshold automaton updates and also lists as `unchanged`.
    #[error("this rule updates `{0}` and also calls it unchanged; the update counts")]
    UpdatedAndUnchanged(String),
    /// A node of a net whose name or id stands for something else in formulas.
    #[error("`{name}` stands for something else in formulas, so this node goes by `{goes_by}`")]
    NameTaken {
        /// The name or id.
        name: String,
        /// What formulas call the node.
        goes_by: String,
    },
    /// A label that can be split into an input and an output in several ways.
    #[error("this label is read as the input `{input}` and the output `{output}`")]
    UnclearMove {
        /// The input, as it is read.
        input: String,
        /// The output, as it is read.
        output: String,
    },
    /// A symbol of an automaton that has the name of another of its propositions.
    #[error("`{name}` is {first} and also {second}, and holds at either")]
    TwoMeanings {
        /// The symbol.
        name: String,
        /// One of its meanings.
        first: &'static str,
        /// The other.
        second: &'static str,
    },
    /// The labels of an automaton have probabilities.
    #[error("the probabilities are dropped: every edge is possible")]
    Probabilities,
    /// An edge of a `strict` graph whose ends another edge has, with another key.
    #[error("this edge is dropped: the graph is strict, and has one with another key")]
    DroppedEdge,
    /// A name without quotes that has a no-break space or the like in it.
    #[error("the name `{0}` has a space in it that is no separator in DOT")]
    SpaceInName(String),
    /// A variable whose first value is in its range only for some values of the open constants.
    #[error("for some values of the open constants, `{0}` would start outside its range")]
    InitialOutOfRange(String),
    /// A net, or the like, in which no run gets past its first configuration.
    #[error("the model is dead from the start: no transition that changes anything can be taken")]
    DeadAtStart,
    /// The same, for a net whose places are all empty.
    #[error("the initial marking has no tokens, and no transition can make any")]
    NoTokens,
    /// Two initial states that look like processes: no path joins them, and they share a counter.
    #[error(
        "a run begins at one of the start states `{first}` and `{second}`: they are no processes that \
         interleave, although both parts use `{counter}`"
    )]
    SeparateStarts {
        /// One of the states.
        first: String,
        /// The other.
        second: String,
        /// A counter that the edges of both use.
        counter: String,
    },
    /// Operators of a threshold automaton that one of its tools groups in another way.
    #[error("this is read as `{ours}`; {tool} groups it as `{theirs}`")]
    ForeignGrouping {
        /// The tool.
        tool: &'static str,
        /// The pattern of flatmc's reading.
        ours: &'static str,
        /// The pattern of the tool's.
        theirs: &'static str,
    },
    /// A property of the model's own file that is [refused](crate::Document::refused).
    #[error("the property `{0}` cannot be read")]
    RefusedProperty(String),
    /// A variable that a rule of a mist file adds to another, and does not update.
    #[error("`{0}` keeps its value in this rule; mist would move all of it")]
    SourceKept(String),
    /// A counter that an update of a start edge reads, and that is no parameter.
    #[error("`{0}` is 0 here: the updates of a start edge read the values before it")]
    ZeroBeforeStart(String),
    /// The encoding that an XML file declares.
    #[error("the encoding `{0}` is not known, so names may be garbled")]
    UnknownEncoding(String),
}

impl Oddity {
    /// A stable name for the variant, for programs.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::DeadEnd(_) => "dead_end",
            Self::Blocked { .. } => "blocked",
            Self::GuardAfterReset { .. } => "guard_after_reset",
            Self::NeverUpdated(_) => "never_updated",
            Self::Replaced(_) => "replaced",
            Self::Unreachable(_) => "unreachable",
            Self::MissingComma(_) => "missing_comma",
            Self::UpdatedAndUnchanged(_) => "updated_and_unchanged",
            Self::NameTaken { .. } => "name_taken",
            Self::UnclearMove { .. } => "unclear_move",
            Self::TwoMeanings { .. } => "two_meanings",
            Self::Probabilities => "probabilities",
            Self::DroppedEdge => "dropped_edge",
            Self::SpaceInName(_) => "space_in_name",
            Self::InitialOutOfRange(_) => "initial_out_of_range",
            Self::DeadAtStart => "dead_at_start",
            Self::NoTokens => "no_tokens",
            Self::SeparateStarts { .. } => "separate_starts",
            Self::ForeignGrouping { .. } => "grouping",
            Self::RefusedProperty(_) => "refused_property",
            Self::SourceKept(_) => "source_kept",
            Self::ZeroBeforeStart(_) => "zero_before_start",
            Self::UnknownEncoding(_) => "unknown_encoding",
        }
    }
}

impl System {
    /// What is odd about the system, as far as its text shows.
    pub fn warnings(&self) -> Vec<Warning> {
        let mut warnings = self.remarks.clone();
        warnings.extend(starts::dead_start(self));
        warnings.extend(starts::separate_starts(self));
        let mut warn = |oddity, span: Option<Span>, help: &str| {
            let warning = Warning::new(oddity).with_help(help);
            warnings.push(span.into_iter().fold(warning, Warning::at));
        };
        let name = |state| self.state_name(state).to_owned();
        let mut ends = self.dead_ends();
        ends.sort_by_key(|state| self.states[state.index()].name);
        ends.dedup_by_key(|state| self.states[state.index()].name);
        for state in ends {
            let help = "give it an edge, or let it repeat for ever with --stutter";
            warn(Oddity::DeadEnd(name(state)), self.state_span(state), help);
        }

        for &(attribute, place) in &self.replacements {
            warn(
                Oddity::Replaced(attribute),
                Some(place.span()),
                "only the last value counts; write one",
            );
        }
        let (reachable, mut seen) = (self.reachable(), vec![false; self.propositions.len()]);
        let (reached, others): (Vec<_>, Vec<_>) =
            self.states().partition(|it| reachable[it.index()]);
        let props = |state| {
            let on_edges = self.outgoing(state).iter().flat_map(|&it| self.edge_props(it));
            self.props(state).iter().chain(on_edges)
        };
        reached.into_iter().flat_map(props).for_each(|it| seen[it.index()] = true);
        if let Some(mark) = self.proposition(Self::DEADLOCK).filter(|_| self.stutters_when_blocked)
        {
            seen[mark.index()] = true;
        }
        for state in others {
            for &it in props(state).filter(|it| !std::mem::replace(&mut seen[it.index()], true)) {
                let oddity = Oddity::Unreachable(self.proposition_name(it).into());
                warn(oddity, self.state_span(state), "check the spelling of this state's name");
            }
        }

        let mut accounted = vec![false; self.counters.len()];
        self.actions().flat_map(usage::written).for_each(|it| accounted[it.index()] = true);
        self.parameters().iter().for_each(|it| accounted[it.index()] = true);
        let defeats: Vec<_> = self.actions().map(|it| self.defeating_reset(it)).collect();
        for edge in &self.edges {
            if let Some(counter) = defeats[edge.action.index()] {
                let (from, to, counter) = (name(edge.source), name(edge.target), counter.into());
                let help = "`guards` are read after the updates; use `when` to test the old value";
                warn(Oddity::GuardAfterReset { from, to, counter }, edge.span(), help);
            }
            for counter in usage::read(self.action(edge.action)) {
                if !std::mem::replace(&mut accounted[counter.index()], true) {
                    let oddity = Oddity::NeverUpdated(self.counter_name(counter).into());
                    warn(oddity, edge.span(), "check its spelling");
                }
            }
        }

        if self.kind == crate::Kind::Counters && !self.names_stand_alone {
            for proposition in &self.propositions {
                let mut words = proposition.split([' ', '\t', '\n', ';', '|', '&']);
                if words.any(|word| word != &**proposition && self.proposition(word).is_some()) {
                    let oddity = Oddity::MissingComma(proposition.to_string());
                    warn(oddity, None, "commas separate the names in `props`");
                }
            }
        }
        warnings
    }

    /// A counter whose reset makes an alternative of the guard fail for every old value.
    fn defeating_reset(&self, action: &Action) -> Option<&str> {
        let is_reset = |c: &_| matches!(action.change(*c), Some(Change::Reset(_)));
        action.guard().counters().find(is_reset)?;
        for case in action.guard().condition().cases(CASES) {
            let mut read = case.constraints().iter().flat_map(|it| &it.terms).map(|term| term.1);
            let Some(counter) = read.find(is_reset) else { continue };
            let before = case.substituted(|&counter| action.value_after(counter));
            if before.as_constant() == Some(false) || has_opposites(before.constraints()) {
                return Some(self.counter_name(counter));
            }
        }
        None
    }
}

/// Whether two of the constraints bound one sum from both sides, and leave it no value.
fn has_opposites(all: &[Constraint<CounterId>]) -> bool {
    all.iter().any(|constraint| {
        let dual = constraint.dual();
        all.iter().any(|other| other.terms == dual.terms && other.bound >= dual.bound)
    })
}
