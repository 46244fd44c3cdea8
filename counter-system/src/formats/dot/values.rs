//! The texts of `props`, `updates`, `guards` and `when`.

use cltl_syntax::{
    Comparison, Constraint, Relation, StartUpdates, SyntaxCause, SyntaxError, parse_guards,
    parse_start_updates,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::attributes::Attribute;
use super::graph::{Arrow, Graph};
use super::lexer::Id;
use super::{ModelCause, ModelError};
use crate::system::sorted;
use crate::{Action, ActionId, Change, CounterId, Guard, PropId, SystemBuilder, limits};

pub(super) struct Reader<'a> {
    graph: &'a Graph<'a>,
    pub(super) builder: SystemBuilder,
    /// Large models repeat a few texts many times. The flag is for start edges.
    actions: FxHashMap<([&'a str; 3], bool), ActionId>,
    /// The counters that some start edge leaves open.
    parameters: FxHashSet<CounterId>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(graph: &'a Graph<'a>) -> Self {
        let (actions, parameters) = Default::default();
        Self { graph, builder: SystemBuilder::new(), actions, parameters }
    }

    /// Names between commas; one with a comma in it stands in quotes.
    pub(super) fn props(&mut self, value: &Id<'_>) -> Result<Vec<PropId>, ModelError> {
        let mut props = Vec::new();
        let mut rest = value.text.trim();
        while !rest.is_empty() {
            let quoted = rest.strip_prefix('"').and_then(|inside| inside.split_once('"'));
            let (name, after) = match quoted.map(|(name, after)| (name, after.trim_start())) {
                Some((name, after)) if after.is_empty() || after.starts_with(',') => (name, after),
                _ => rest.split_at(rest.find(',').unwrap_or(rest.len())),
            };
            if name.starts_with(['[', '{']) && !name.contains([']', '}']) {
                let at = rest.as_ptr() as usize - value.text.as_ptr() as usize;
                let (expected, found) = ("a name", format!("`{}`", &name[..1]));
                let error = SyntaxError::new(SyntaxCause::Unexpected { expected, found });
                let error =
                    error.at(at..at + 1).with_help("list the names without brackets: `p, q`");
                return Err(self.inside(value, Attribute::Props, error));
            }
            if !name.trim().is_empty() {
                props.push(self.builder.proposition(name.trim()));
            }
            rest = after.strip_prefix(',').unwrap_or(after).trim_start();
        }
        Ok(props)
    }

    fn inside(&self, value: &Id<'_>, attribute: Attribute, error: SyntaxError) -> ModelError {
        let error = error.relocate(|at| value.source_offset(self.graph.source, at));
        error.map(|cause| ModelCause::Attribute { attribute: attribute.name(), cause })
    }

    /// `1e3` is 1 times the counter `e3`. If no edge updates such a counter, a number was meant.
    pub(super) fn refuse_exponents(&self) -> Result<(), ModelError> {
        let system = &self.builder.system;
        let is_exponent =
            |name: &str| name.strip_prefix(['e', 'E']).is_some_and(|it| it.parse::<u16>().is_ok());
        let mut suspects: Vec<_> = system
            .counters()
            .filter(|&it| is_exponent(system.counter_name(it)))
            .take(100)
            .collect();
        suspects.retain(|counter| !self.parameters.contains(counter));
        suspects.retain(|&counter| system.actions().all(|it| it.change(counter).is_none()));
        for name in suspects.into_iter().map(|it| system.counter_name(it)) {
            let guards = self
                .graph
                .arrows
                .iter()
                .flat_map(|it| [(it, Attribute::Guards), (it, Attribute::When)]);
            for (arrow, attribute) in guards {
                let Some(value) = self.graph.value(&arrow.attributes, attribute) else { continue };
                let is_word =
                    |at: usize| !value.text[at + name.len()..].starts_with(char::is_alphanumeric);
                let follows_digit =
                    |at: usize| value.text[..at].ends_with(|it: char| it.is_ascii_digit());
                if let Some((at, _)) =
                    value.text.match_indices(name).find(|it| follows_digit(it.0) && is_word(it.0))
                {
                    let error = SyntaxError::new(SyntaxCause::Numeral).at(at - 1..at + name.len());
                    return Err(self.inside(value, attribute, error));
                }
            }
        }
        Ok(())
    }

    pub(super) fn action(&mut self, arrow: &Arrow) -> Result<ActionId, ModelError> {
        let graph = self.graph;
        let values = [Attribute::Updates, Attribute::Guards, Attribute::When]
            .map(|attribute| graph.value(&arrow.attributes, attribute));
        let texts = values.map(|value| value.map_or("", |value| &value.text));
        let is_start = graph.is_start(arrow.source as usize);
        if let Some(&known) = self.actions.get(&(texts, is_start)) {
            return Ok(known);
        }
        let [updates, guards, when] = values;
        let action = updates.map_or(Ok(Action::default()), |text| self.updates(text, is_start))?;
        let guards = self.comparisons(guards, Attribute::Guards)?;
        let when = self.comparisons(when, Attribute::When)?;
        let ((ways, size), (other_ways, other_size)) = (expansion(&guards), expansion(&when));
        if ways * other_ways > limits::ALTERNATIVES as f64
            || ways * other_size + other_ways * size > limits::COMPARISONS as f64
        {
            return Err(ModelError::new(ModelCause::TooManyAlternatives)
                .at(arrow.place.span())
                .with_help("each `!=` doubles them; spread the tests over several edges"));
        }
        let action = action.with_guard(self.guard(&guards)).with_when(self.guard(&when));
        let action = self.builder.action(action);
        self.actions.insert((texts, is_start), action);
        Ok(action)
    }

    fn written_updates(&self, value: &Id<'_>) -> Result<StartUpdates, ModelError> {
        parse_start_updates(&value.text)
            .map_err(|error| self.inside(value, Attribute::Updates, error))
    }

    pub(super) fn parameters(&mut self, start: &Arrow) -> Result<Vec<CounterId>, ModelError> {
        let value = self.graph.value(&start.attributes, Attribute::Updates);
        let updates = value.map_or(Ok(StartUpdates::default()), |it| self.written_updates(it))?;
        Ok(sorted(updates.parameters.iter().map(|(name, _)| self.builder.counter(name)).collect()))
    }

    fn updates(&mut self, value: &Id<'_>, is_start: bool) -> Result<Action, ModelError> {
        let source = self.graph.source;
        let error = |cause, span, help| {
            ModelError::new(cause)
                .at(span)
                .relocate(|at| value.source_offset(source, at))
                .with_help(help)
        };
        let twice = |name, span| {
            error(
                ModelCause::UpdatedTwice(name),
                span,
                "the updates of an edge happen at once; combine the two",
            )
        };
        let written = self.written_updates(value)?;
        let mut action = Action::default();
        for update in written.assignments {
            let counter = self.builder.counter(&update.counter);
            if action.change(counter).is_some() {
                return Err(twice(update.counter, update.span));
            }
            let change = if update.resets { Change::Reset } else { Change::Add };
            action = action.with_update(counter, change(update.value));
        }
        let mut open = FxHashSet::default();
        for (name, span) in written.parameters {
            let counter = self.builder.counter(&name);
            if !is_start {
                let help = "write it on an edge `__start -> NAME`; a later edge changes counters by constants";
                return Err(error(ModelCause::LateParameter(name), span, help));
            }
            if action.change(counter).is_some() || !open.insert(counter) {
                return Err(twice(name, span));
            }
        }
        self.parameters.extend(open);
        Ok(action)
    }

    fn comparisons(
        &self,
        value: Option<&Id<'_>>,
        attribute: Attribute,
    ) -> Result<Written, ModelError> {
        let Some(value) = value else { return Ok(vec![Vec::new()]) };
        parse_guards(&value.text).map_err(|error| self.inside(value, attribute, error))
    }

    fn guard(&mut self, written: &Written) -> Guard {
        let mut alternatives = Vec::new();
        for comparisons in written {
            let mut expanded: Vec<Vec<Constraint<CounterId>>> = vec![Vec::new()];
            for comparison in comparisons {
                let mut bind = |it: &Constraint<String>| it.map(|c| Some(self.builder.counter(c)));
                let ways = comparison.alternatives();
                let before = expanded.len();
                for _ in 1..ways.len() {
                    expanded.extend_from_within(..before);
                }
                for (copies, way) in expanded.chunks_mut(before).zip(&ways) {
                    copies.iter_mut().for_each(|all| all.extend(way.iter().map(&mut bind)));
                }
            }
            alternatives.append(&mut expanded);
        }
        Guard::any(alternatives)
    }
}

/// A guard as written: alternatives of conjunctions.
type Written = Vec<Vec<Comparison<String>>>;

/// How many alternatives and comparisons a guard has once each `!=` is split. Floats do not overflow.
fn expansion(written: &Written) -> (f64, f64) {
    written.iter().fold((0.0, 0.0), |(alternatives, comparisons), all| {
        let ways = (all.iter().filter(|it| it.relation == Relation::Unequal).count() as f64).exp2();
        (alternatives + ways, comparisons + ways * all.len() as f64)
    })
}
