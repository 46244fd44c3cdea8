//! Names that a formula uses and its model lacks.

use cltl_syntax::{
    Ambiguity, Diagnostic, Formula, Mention, Node, Pattern, Relation, Span, quote_name,
};

use crate::{Kind, System};

/// A [`NameCause`] with its place in the formula's text.
pub type NameError = Diagnostic<NameCause>;

/// Why a name in a formula means nothing in a model.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NameCause {
    /// No state has the proposition.
    #[error("the model has no proposition `{0}`")]
    Proposition(String),
    /// No proposition matches the pattern.
    #[error("no proposition of the model matches `{0}`")]
    Pattern(String),
    /// No edge mentions the counter.
    #[error("the model has no counter `{0}`")]
    Counter(String),
    /// A name of the model that a formula reads as an operator and a shorter name.
    #[error("`{0}` is a name in the model, but a formula reads its first letter as an operator")]
    Split(String),
    /// `enabled(t)`, where no edge has the proposition `t`.
    #[error("no edge of the model has the proposition `{0}`, so it is never enabled")]
    NoEdge(String),
    /// Counters and patterns get their meaning from a model.
    #[error("`{0}` needs a model: without one, a formula has only plain propositions")]
    NeedsModel(String),
    /// A name of a PRISM model that cannot stand where it does.
    #[error("`{name}` cannot stand here: {why}")]
    Unusable {
        /// The name.
        name: String,
        /// The reason.
        why: String,
    },
}

impl NameCause {
    /// Whether the model merely lacks the name, so that it may be read as never true, or as 0.
    pub fn is_absence(&self) -> bool {
        !matches!(self, Self::Unusable { .. } | Self::NeedsModel(_))
    }
}

impl System {
    /// Whether `name` stands for a proposition, or for several.
    pub(crate) fn has_proposition(&self, name: &str) -> bool {
        !self.matching(&Pattern::named(name)).is_empty()
    }

    /// The names in `formula` that neither the system nor `declared` has. If the formula is checked
    /// all the same, such a proposition never holds and such a counter stays 0.
    pub fn unknown_names(&self, formula: &Formula, declared: &[String]) -> Vec<NameError> {
        if let Some(model) = self.prism() {
            return model.name_errors(&self.resolve_truth_values(formula), declared);
        }
        let (mut errors, mut split_ends) = (Vec::new(), Vec::new());
        for (mention, span) in formula.mentions() {
            let (cause, text) = match mention {
                Mention::Split(word)
                    if self.kind != Kind::Universal
                        && (self.has_proposition(word) || self.counter(word).is_some()) =>
                {
                    split_ends.push(span.end);
                    errors.push(split_name(word, span));
                    continue;
                }
                Mention::Counter(name) if self.counter(name).is_some() => continue,
                Mention::Counter(name) => (NameCause::Counter(name.clone()), name.clone()),
                Mention::Proposition(pattern)
                    if pattern.is_enabledness() && self.kind == Kind::Universal =>
                {
                    (NameCause::NeedsModel(pattern.to_string()), pattern.to_string())
                }
                Mention::Proposition(pattern)
                    if pattern.is_enabledness() && self.is_only_on_states(pattern) =>
                {
                    let error = NameError::new(NameCause::NoEdge(pattern.text()));
                    let help =
                        "`enabled` speaks of the `props` of edges; those of states just hold";
                    errors.push(error.with_help(help).at(span.clone()));
                    continue;
                }
                Mention::Proposition(pattern) if self.knows(pattern, declared) => continue,
                Mention::Proposition(pattern) => match pattern.name() {
                    Some(name) => (NameCause::Proposition(name.into()), name.into()),
                    None => (NameCause::Pattern(pattern.text()), pattern.text()),
                },
                _ => continue,
            };
            let error = if self.kind == Kind::Universal {
                NameError::new(NameCause::NeedsModel(text)).with_help("use `find` with a model")
            } else if errors.len() < SUGGESTIONS {
                let help = self.other_notation(formula, mention, &text);
                NameError::new(cause)
                    .with_help(help.unwrap_or_else(|| self.suggestion(mention, &text)))
            } else {
                NameError::new(cause)
            };
            errors.push(error.at(span.clone()));
        }
        // What is left of a name that was split is no further mistake.
        errors.retain(|it| {
            matches!(it.cause(), NameCause::Split(_))
                || it.span().is_none_or(|span| !split_ends.contains(&span.end))
        });
        errors
    }

    fn knows(&self, pattern: &Pattern, declared: &[String]) -> bool {
        if self.kind == Kind::Universal && pattern.name().is_none() {
            return false;
        }
        !self.matching(pattern).is_empty() || declared.iter().any(|name| pattern.matches(name))
    }

    fn is_only_on_states(&self, pattern: &Pattern) -> bool {
        let matching = self.matching(pattern);
        let mut on_edges = self.edge_ids().flat_map(|edge| self.edge_props(edge));
        !matching.is_empty() && !on_edges.any(|it| matching.binary_search(it).is_ok())
    }

    /// Advice on an unknown name that makes sense in the notation of another tool.
    fn other_notation(&self, formula: &Formula, mention: &Mention, text: &str) -> Option<String> {
        if matches!(mention, Mention::Counter(_)) {
            return formula.nodes().iter().find_map(|node| self.compared_symbol(node, text));
        }
        formula.ambiguities().iter().find_map(|(ambiguity, _)| match ambiguity {
            Ambiguity::Whole { word, reading } if word == text => {
                self.proposition(reading.rsplit(' ').next()?)?;
                Some(format!("write `{reading}`, with spaces"))
            }
            _ => None,
        })
    }

    /// LTSmin writes the input `push` as `input == "push"`.
    fn compared_symbol(&self, node: &Node, name: &str) -> Option<String> {
        let Node::Comparison(comparison) = node else { return None };
        let [(_, left), (_, right)] = &comparison.terms[..] else { return None };
        let sign = match comparison.relation {
            Relation::Equal => "",
            Relation::Unequal => "!",
            _ => return None,
        };
        self.proposition(right).filter(|_| name == left || name == right)?;
        let symbol = quote_name(right);
        Some(match self.proposition(left) {
            Some(_) => {
                format!("these are propositions; write `{sign}({} & {symbol})`", quote_name(left))
            }
            None => format!("`{symbol}` is a proposition; write `{sign}{symbol}` alone"),
        })
    }

    fn suggestion(&self, mention: &Mention, text: &str) -> String {
        let (names, what) = match mention {
            Mention::Counter(_) if self.has_proposition(text) => {
                return format!("`{text}` is a proposition; count it as in `F[{text} >= 3] true`");
            }
            Mention::Proposition(_) if self.counter(text).is_some() => {
                return format!(
                    "`{text}` is a counter; compare it, as in `{text} >= 1`. Inside `[ ]` that goes \
                     in parentheses and counts positions, and the bound is a number"
                );
            }
            Mention::Proposition(_)
                if ["true", "false"].contains(&text.to_lowercase().as_str()) =>
            {
                return format!("write `{}`", text.to_lowercase());
            }
            Mention::Proposition(_) if text == Self::DEADLOCK => {
                return "with --stutter=all, it holds wherever all edges are blocked".to_owned();
            }
            Mention::Proposition(_) if self.names.contains(text) && self.kind == Kind::Counters => {
                return format!("`{text}` is a state; to speak of it, give it `props=\"{text}\"`");
            }
            Mention::Counter(_) => (&self.counters, "counters; `updates` on an edge makes one"),
            _ => (&self.propositions, "propositions; `props` on a node or an edge gives it some"),
        };
        offer_names(text, names.iter().map(|name| &**name))
            .unwrap_or_else(|| format!("the model has no {what}"))
    }
}

/// The error for a name of the model that a formula reads as operators and a shorter name.
pub(crate) fn split_name(word: &str, span: &Span) -> NameError {
    let help = format!("write `{}` for the name, or a space after the operator", quote_name(word));
    NameError::new(NameCause::Split(word.to_owned())).with_help(help).at(span.clone())
}

/// Offers the one of `names` that `text` may be a slip for, or else lists some. `None` if there is none.
pub(crate) fn offer_names<'a>(
    text: &str,
    mut names: impl Iterator<Item = &'a str> + Clone,
) -> Option<String> {
    let text = text.replace('*', "");
    let name = nearest(&text, names.clone())?;
    if is_alike(&text, name) {
        return Some(format!("did you mean `{}`?", quote_name(name)));
    }
    let some: Vec<_> =
        names.by_ref().take(LISTED).map(|name| format!("`{}`", quote_name(name))).collect();
    let more = if names.next().is_some() { " and more" } else { "" };
    Some(format!("the model has {}{more}", some.join(", ")))
}

/// A suggestion compares a name with all of the model's, so only the first errors get one.
pub(crate) const SUGGESTIONS: usize = 20;
/// Where no name is alike, so many are listed.
const LISTED: usize = 6;

/// Whether one name may be a slip for the other.
fn is_alike(name: &str, candidate: &str) -> bool {
    let (name, candidate) = (short(name), short(candidate));
    let slips = name.chars().count().div_ceil(3);
    candidate.contains(&name) || strsim::osa_distance(&name, &candidate) <= slips
}

fn short(text: &str) -> String {
    text.chars().take(64).collect::<String>().to_lowercase()
}

/// The candidate that is most like `name`.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = short(name);
    candidates.into_iter().min_by_key(|candidate| {
        let candidate = short(candidate);
        let distance = strsim::osa_distance(&name, &candidate);
        let part = name.len() > 2 && candidate.contains(&name);
        (if part { distance.min(2) } else { distance }, distance)
    })
}
