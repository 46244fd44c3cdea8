//! The texts of `props`, `updates`, `guards` and `when`.

use cltl_syntax::{
    Comparison, GuardTree, Int, Relation, SyntaxCause, SyntaxError, parse_linear_updates,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::attributes::Attribute;
use super::graph::{Arrow, Graph};
use super::lexer::Id;
use super::{ModelCause, ModelError, remark};
use crate::system::sorted;
use crate::{Action, ActionId, Affine, Condition, CounterId, Oddity, PropId, SystemBuilder};

pub(super) struct Reader<'a> {
    graph: &'a Graph<'a>,
    pub(super) builder: SystemBuilder,
    /// Large models repeat a few texts many times.
    actions: FxHashMap<[&'a str; 3], ActionId>,
    /// The counters that some edge updates, or leaves open.
    written: FxHashSet<CounterId>,
}

/// The `updates` of an edge.
#[derive(Default)]
struct Updates {
    values: Vec<(CounterId, Affine)>,
    /// The counters of `n:=?`.
    open: Vec<CounterId>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(graph: &'a Graph<'a>) -> Self {
        let (actions, written) = Default::default();
        Self { graph, builder: SystemBuilder::new(), actions, written }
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
        suspects.retain(|counter| !self.written.contains(counter));
        for name in suspects.into_iter().map(|it| system.counter_name(it)) {
            let arrows = self.graph.arrows.iter();
            for (arrow, attribute) in
                arrows.flat_map(|it| COUNTER_ATTRIBUTES.map(|name| (it, name)))
            {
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

    /// The action of an edge between states.
    pub(super) fn action(&mut self, arrow: &Arrow) -> Result<ActionId, ModelError> {
        let graph = self.graph;
        let texts = COUNTER_ATTRIBUTES
            .map(|attribute| graph.value(&arrow.attributes, attribute).map_or("", |it| &it.text));
        if let Some(&known) = self.actions.get(&texts) {
            return Ok(known);
        }
        let mut action = Action::default();
        for (counter, value) in self.updates(arrow)?.values {
            action = action.with_assignment(counter, value);
        }
        let guard = self.guard(arrow, Attribute::Guards)?;
        let when = self.guard(arrow, Attribute::When)?;
        let action = self.builder.action(action.with_guard(guard.into()).with_when(when.into()));
        self.actions.insert(texts, action);
        Ok(action)
    }

    /// The action of a start edge, and its parameters.
    ///
    /// With `n:=?, free:=n+1`, `free` becomes a parameter too, and a guard ties it to `n`. So a start
    /// only ever sets counters to constants.
    pub(super) fn start(
        &mut self,
        arrow: &Arrow,
    ) -> Result<(ActionId, Vec<CounterId>), ModelError> {
        let Updates { values, open } = self.updates(arrow)?;
        let mut guards = vec![self.guard(arrow, Attribute::Guards)?];
        let mut when = self.guard(arrow, Attribute::When)?;
        let open = sorted(open);
        let is_open = |counter: &CounterId| open.binary_search(counter).is_ok();
        let value_before = |counter: &CounterId| match is_open(counter) {
            true => Affine::increment(*counter, Int::ZERO),
            false => Int::ZERO.into(),
        };
        let (mut action, mut parameters) = (Action::default(), open.clone());
        for (counter, value) in values {
            for &read in value.variables().filter(|&read| *read != counter && !is_open(read)) {
                let system = &mut self.builder.system;
                let oddity = Oddity::ZeroBeforeStart(system.counter_name(read).to_owned());
                remark(
                    &mut system.remarks,
                    oddity,
                    arrow.place,
                    "write its first value in its place",
                );
            }
            let first = value.substituted(value_before);
            if !value.variables().any(is_open) {
                // `x+=1` stays as it is written.
                let is_plain = value.as_increment_of(&counter).is_some();
                action = action.with_assignment(counter, if is_plain { value } else { first });
                continue;
            }
            let terms = [first.terms(), &[(Int::NEG_ONE, counter)]].concat();
            let bound = -first.constant();
            guards.push(condition_of(&Comparison::new(terms, Relation::Equal, bound)));
            parameters.push(counter);
        }
        if parameters.len() > open.len() {
            when = when.substituted(value_before);
        }
        let action = action.with_guard(Condition::all(guards).into()).with_when(when.into());
        Ok((self.builder.action(action), sorted(parameters)))
    }

    fn updates(&mut self, arrow: &Arrow) -> Result<Updates, ModelError> {
        let (graph, mut updates) = (self.graph, Updates::default());
        let Some(text) = graph.value(&arrow.attributes, Attribute::Updates) else {
            return Ok(updates);
        };
        let error = |cause, span, help| {
            let error = ModelError::new(cause).at(span).with_help(help);
            error.relocate(|at| text.source_offset(graph.source, at))
        };
        let mut written = parse_linear_updates(&text.text)
            .map_err(|error| self.inside(text, Attribute::Updates, error))?;
        // Counters are numbered in this order, and witnesses list them by their numbers.
        written.sort_by_key(|update| update.value.is_none());
        let mut seen = FxHashSet::default();
        for update in written {
            let counter = self.builder.counter(&update.counter);
            if update.value.is_none() && !graph.is_start(arrow.source as usize) {
                let help =
                    "write it on an edge `__start -> NAME`; a later edge gives a counter a value";
                return Err(error(ModelCause::LateParameter(update.counter), update.span, help));
            }
            if !seen.insert(counter) {
                let help = "the updates of an edge happen at once; combine the two";
                return Err(error(ModelCause::UpdatedTwice(update.counter), update.span, help));
            }
            match update.value {
                Some((terms, constant)) => {
                    updates.values.push((counter, Affine::new(self.bind(&terms), constant)));
                }
                None => updates.open.push(counter),
            }
        }
        self.written.extend(seen);
        Ok(updates)
    }

    fn guard(&mut self, arrow: &Arrow, attribute: Attribute) -> Result<Condition, ModelError> {
        let Some(text) = self.graph.value(&arrow.attributes, attribute) else {
            return Ok(Condition::TRUE);
        };
        let tree =
            GuardTree::parse(&text.text).map_err(|error| self.inside(text, attribute, error))?;
        let mut leaf = |written: &Comparison<String>| {
            let terms = self.bind(&written.terms);
            condition_of(&Comparison::new(terms, written.relation, written.bound.clone()))
        };
        Ok(tree.fold(&mut leaf, Condition::all, Condition::any))
    }

    fn bind(&mut self, terms: &[(Int, String)]) -> Vec<(Int, CounterId)> {
        terms.iter().map(|(factor, name)| (factor.clone(), self.builder.counter(name))).collect()
    }
}

const COUNTER_ATTRIBUTES: [Attribute; 3] = [Attribute::Updates, Attribute::Guards, Attribute::When];

fn condition_of(comparison: &Comparison<CounterId>) -> Condition {
    let conjunction = |all: Vec<_>| Condition::all(all.into_iter().map(Condition::from));
    Condition::any(comparison.alternatives().into_iter().map(conjunction))
}
