//! Errors and warnings about the names that a formula uses of a PRISM model.

use cltl_syntax::{Diagnostic, Formula, Int, Mention, Node, Pattern, Span, quote_name};
use indexmap::IndexSet;

use crate::formats::PrismModel;
use crate::formats::prism::definitions::{Bearer, Earning, Meaning, Role, Sort};
use crate::names::{SUGGESTIONS, offer_names, split_name};
use crate::resolution::{fixed_number, role_of};
use crate::{Condition, FormulaOddity, FormulaWarning, NameCause, NameError, limits};

/// A name in one role. That of a comparison is a pattern without wildcards.
type Use = (Pattern, Role);

/// Each name of `formula`, once for each role that it has.
fn uses(formula: &Formula) -> IndexSet<Use> {
    let mut uses = IndexSet::new();
    let mut note = |id: cltl_syntax::NodeId, is_counted: bool| match &formula.nodes()[id.index()] {
        Node::Proposition(pattern) => {
            let role = role_of(pattern);
            let role = if is_counted && role == Role::Proposition { Role::Counted } else { role };
            uses.insert((pattern.clone(), role));
        }
        Node::Comparison(comparison) => {
            uses.extend(
                comparison.terms.iter().map(|(_, name)| (Pattern::named(name), Role::Term)),
            );
        }
        _ => {}
    };
    for node in formula.nodes() {
        for (_, counted) in node.counting().iter().flat_map(|counting| &counting.comparison().terms)
        {
            note(*counted, true);
        }
        node.operands().into_iter().for_each(|operand| note(operand, false));
    }
    note(formula.root(), false);
    uses
}

fn place(formula: &Formula, (pattern, role): &Use) -> Option<Span> {
    let found = formula.mentions().iter().find(|(mention, _)| match mention {
        Mention::Counter(name) => *role == Role::Term && pattern.name() == Some(name),
        Mention::Proposition(own) | Mention::Constant(own) => *role != Role::Term && own == pattern,
        _ => false,
    });
    found.map(|(_, span)| span.clone())
}

fn placed<Cause>(diagnostic: Diagnostic<Cause>, span: Option<Span>) -> Diagnostic<Cause> {
    span.into_iter().fold(diagnostic, Diagnostic::at)
}

impl PrismModel {
    pub(crate) fn name_errors(&self, formula: &Formula, declared: &[String]) -> Vec<NameError> {
        let (mut errors, mut split_ends) = (Vec::new(), Vec::new());
        for (mention, span) in formula.mentions() {
            if let Mention::Split(word) = mention
                && self.bearers(word).next().is_some()
            {
                split_ends.push(span.end);
                errors.push(split_name(word, span));
            }
        }
        for used @ (pattern, role) in &uses(formula) {
            let chosen = self.chosen(pattern, *role);
            let is_declared =
                *role != Role::Term && declared.iter().any(|name| pattern.matches(name));
            let error = match chosen.is_empty() && !is_declared {
                true => Some(self.missing(pattern, *role, errors.len() < SUGGESTIONS)),
                false => {
                    chosen.iter().find_map(|(name, bearer)| self.unusable(name, bearer, *role))
                }
            };
            let Some(error) = error else { continue };
            // What is left of a name that was split is no further mistake.
            let span = place(formula, used);
            if span.as_ref().is_none_or(|span| !split_ends.contains(&span.end)) {
                errors.push(placed(error, span));
            }
        }
        for node in formula.nodes() {
            if let Node::Comparison(comparison) = node
                && self.has_too_many_cases(comparison)
            {
                let name = comparison.terms[0].1.clone();
                let why = format!("its comparison has more than {} cases", limits::COMBINATIONS);
                errors.push(NameError::new(NameCause::Unusable { name, why }));
            }
        }
        errors
    }

    /// The error for a name that has no bearer that can stand in `role`.
    fn missing(&self, pattern: &Pattern, role: Role, suggests: bool) -> NameError {
        let text = pattern.text();
        let error = NameError::new(match (role, pattern.name()) {
            (Role::Term, _) => NameCause::Counter(text.clone()),
            (_, Some(_)) => NameCause::Proposition(text.clone()),
            (_, None) => NameCause::Pattern(text.clone()),
        });
        let Some(other) = pattern.name().and_then(|name| self.bearers(name).next()) else {
            let names = self.named().filter(|(_, bearer)| bearer.can_stand(role));
            let names: IndexSet<_> = names.map(|(name, _)| name).collect();
            return match suggests.then(|| offer_names(&text, names.iter().copied())).flatten() {
                Some(help) => error.with_help(help),
                None => error,
            };
        };
        let name = quote_name(&text);
        let (why, help) = match (role, other.sort) {
            (Role::Enabled, _) => (
                "it is no action or module",
                format!("`enabled` speaks of steps; write `{name}` alone"),
            ),
            (_, Sort::Reward) => (
                "a reward stands only in a count",
                format!("sum it up in brackets, as in `F[{name} <= 10] done`"),
            ),
            (Role::Term, _) => (
                "it is a proposition, not a number",
                format!(
                    "write `{name}` or `!{name}` alone, or count it as in `F[{name} >= 3] true`"
                ),
            ),
            _ => (
                "it is a number, not a proposition",
                format!(
                    "compare it, as in `{name} >= 1`. Inside `[ ]` that goes in parentheses and \
                     counts positions, and the bound is a number or a constant"
                ),
            ),
        };
        NameError::new(NameCause::Unusable { name: text.clone(), why: why.to_owned() })
            .with_help(help)
    }

    /// The error for a bearer whose definition cannot be put into a formula.
    fn unusable(&self, name: &str, bearer: &Bearer, role: Role) -> Option<NameError> {
        let (why, help) = match self.meaning(bearer) {
            Err(error) => (error.to_string(), error.help().map(str::to_owned)),
            Ok(Meaning::Number(cases))
                if role == Role::Counted && fixed_number(cases).is_none() =>
            {
                let tests = cases.iter().flat_map(|(when, _)| when.leaves());
                let read = cases.iter().flat_map(|(_, value)| value.terms());
                let (_, counter) = read.chain(tests.flat_map(|test| &test.terms)).next()?;
                let open = &self.variables()[counter.index()].name;
                let help = format!(
                    "fix it with `--set {open}=…`; or keep the count in a variable, and compare that"
                );
                (format!("the bound of a count is fixed, but `{open}` is open"), Some(help))
            }
            Ok(_) => return None,
        };
        let error = NameError::new(NameCause::Unusable { name: name.to_owned(), why });
        Some(help.into_iter().fold(error, NameError::with_help))
    }

    /// A warning for each bare name of which another bearer would mean something else.
    pub(crate) fn ambiguous_names(&self, formula: &Formula) -> Vec<FormulaWarning> {
        let mut warnings = Vec::<FormulaWarning>::new();
        for used @ (pattern, role) in &uses(formula) {
            let Some(name) = pattern.name() else { continue };
            let mut bearers = self.bearers(name).filter(|bearer| bearer.can_stand(*role));
            let Some(first) = bearers.next() else { continue };
            let others: Vec<_> =
                bearers.filter(|other| !self.mean_the_same(first, other)).collect();
            let Some(other) = others.first() else { continue };
            let offers = [first].into_iter().chain(others.iter().copied());
            let offers: Vec<_> =
                offers.map(|bearer| format!("`\"{}\"`", bearer.qualified(name))).collect();
            let oddity = FormulaOddity::SharedName {
                name: name.to_owned(),
                taken: first.sort.word(),
                other: other.sort.word(),
            };
            if warnings.iter().all(|known| *known.cause() != oddity) {
                let help = format!("write {} to say which you mean", offers.join(" or "));
                warnings.push(placed(
                    FormulaWarning::new(oddity).with_help(help),
                    place(formula, used),
                ));
            }
        }
        warnings
    }

    /// As far as their texts show. A proposition means the same as a reward of 1 for it.
    fn mean_the_same(&self, first: &Bearer, second: &Bearer) -> bool {
        let as_reward = |bearer| {
            let (when, with) = match self.meaning(bearer).as_ref().ok()? {
                Meaning::State(condition) => (condition.clone(), None),
                Meaning::Step(step) => (Condition::TRUE, Some(*step)),
                other => return Some(other.clone()),
            };
            Some(Meaning::Reward(vec![Earning {
                amount: Int::ONE,
                when,
                with,
                without: Vec::new(),
            }]))
        };
        as_reward(first) == as_reward(second)
    }
}
