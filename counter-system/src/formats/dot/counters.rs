//! Reading a graph as a counter system.

use cltl_syntax::{
    Comparison, Constraint, Relation, SyntaxCause, SyntaxError, parse_guards, parse_updates,
};
use rustc_hash::FxHashMap;

use super::attributes::Attribute;
use super::graph::{Arrow, Entry, Graph};
use super::lexer::Id;
use super::{ModelCause, ModelError};
use crate::{
    Action, ActionId, Change, CounterId, Guard, PropId, Start, StateId, System, SystemBuilder,
    limits,
};

pub(super) fn read(graph: &Graph<'_>, entries: &[Entry]) -> Result<System, ModelError> {
    let mut reader = Reader { graph, builder: SystemBuilder::new(), actions: FxHashMap::default() };
    let mut states = Vec::with_capacity(graph.nodes.len());
    for index in 0..graph.nodes.len() {
        // Start nodes are never looked up, so any id does for them.
        let mut state = StateId::new(0);
        if !graph.is_start(index) {
            let (name, node) = graph.node(index);
            let props = graph.value(&node.attributes, Attribute::Props);
            let props = props.map_or(Ok(Vec::new()), |text| reader.props(text))?;
            state = reader.builder.placed_state(name, props, node.place);
        }
        states.push(state);
    }
    // Start edges are read even where `initial` overrides them, so that their counters exist.
    let actions = graph.arrows.iter().map(|arrow| reader.action(arrow));
    let actions = actions.collect::<Result<Vec<_>, _>>()?;
    reader.refuse_exponents()?;
    let mut builder = reader.builder;
    for &Entry { node, arrow } in entries {
        let action = arrow.map_or_else(|| builder.action(Action::default()), |it| actions[it]);
        builder.system.starts.push(Start {
            state: states[node],
            action,
            number: arrow,
            parameters: Vec::new(),
        });
    }
    for (number, arrow) in graph.transitions() {
        let (source, target) = (states[arrow.source as usize], states[arrow.target as usize]);
        builder.link(source, target, actions[number], Some(number), arrow.place);
    }
    Ok(builder.build())
}

struct Reader<'a> {
    graph: &'a Graph<'a>,
    builder: SystemBuilder,
    /// Large models repeat a few texts many times.
    actions: FxHashMap<[&'a str; 3], ActionId>,
}

impl Reader<'_> {
    /// Names between commas; one with a comma in it stands in quotes.
    fn props(&mut self, value: &Id<'_>) -> Result<Vec<PropId>, ModelError> {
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
    fn refuse_exponents(&self) -> Result<(), ModelError> {
        let system = &self.builder.system;
        let is_exponent =
            |name: &str| name.strip_prefix(['e', 'E']).is_some_and(|it| it.parse::<u16>().is_ok());
        let mut suspects: Vec<_> = system
            .counters()
            .filter(|&it| is_exponent(system.counter_name(it)))
            .take(100)
            .collect();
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

    fn action(&mut self, arrow: &Arrow) -> Result<ActionId, ModelError> {
        let graph = self.graph;
        let values = [Attribute::Updates, Attribute::Guards, Attribute::When]
            .map(|attribute| graph.value(&arrow.attributes, attribute));
        let texts = values.map(|value| value.map_or("", |value| &value.text));
        if let Some(&known) = self.actions.get(&texts) {
            return Ok(known);
        }
        let [updates, guards, when] = values;
        let action = updates.map_or(Ok(Action::default()), |text| self.updates(text))?;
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
        self.actions.insert(texts, action);
        Ok(action)
    }

    fn updates(&mut self, value: &Id<'_>) -> Result<Action, ModelError> {
        let updates = parse_updates(&value.text);
        let mut action = Action::default();
        for update in updates.map_err(|error| self.inside(value, Attribute::Updates, error))? {
            let counter = self.builder.counter(&update.counter);
            if action.change(counter).is_some() {
                return Err(ModelError::new(ModelCause::UpdatedTwice(update.counter))
                    .at(update.span)
                    .relocate(|at| value.source_offset(self.graph.source, at))
                    .with_help("the updates of an edge happen at once; combine the two"));
            }
            let change = if update.resets { Change::Reset } else { Change::Add };
            action = action.with_update(counter, change(update.value));
        }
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
