//! The property files of the Model Checking Contest.
//!
//! The contest's LTL lets a dead marking repeat for ever, as the system of a net does. So every
//! reachable marking lies on a run, and reachability needs no other treatment than LTL.

use cltl_syntax::{Relation, canonical_name};
use rustc_hash::FxHashSet;

use super::names::transition_id;
use super::xml::{self, Element, Text};
use crate::formats::cause::{ContentCause, declared_twice, undeclared, unsupported};
use crate::formats::common::{Condition, Read, Sum, descend, natural_number};
use crate::formats::{ModelProperty, Question, RefusedProperty, check_size};
use crate::{ModelError, System, limits};

/// Whether a property file is XML, as the contest's are. No formula begins as XML does.
pub fn is_contest_xml(text: &str) -> bool {
    let text = text.trim_start_matches(|it: char| it.is_whitespace() || it == '\u{feff}');
    let starts_markup = |first: char| first.is_alphabetic() || matches!(first, '?' | '!');
    text.strip_prefix('<').is_some_and(|rest| rest.starts_with(starts_markup))
}

/// Reads the contest's properties about the net `system`, in the order of the file.
///
/// A property that is CTL, or names a place that the net lacks, is refused by itself, so that the
/// others can be checked. Spans are offsets into `text`.
pub fn read_contest_properties(
    text: &str,
    system: &System,
) -> Result<Vec<Result<ModelProperty, RefusedProperty>>, ModelError> {
    check_size(text)?;
    let document = xml::parse(text)?;
    let mut names = FxHashSet::default();
    let mut properties = Vec::new();
    for element in Element::root(&document, "property-set", "`<property-set>`")?.children() {
        if element.name() != "property" {
            return Err(element.unexpected("`<property>`"));
        }
        let id = element.required_child("id")?.plain_text()?;
        if id.value.is_empty() {
            return Err(element.missing("name in its `<id>`"));
        }
        if !names.insert(id.value.clone()) {
            return Err(declared_twice(&id.value, id.span));
        }
        let property = Translator { system, depth: 0 }.property(element, &id);
        properties.push(property.map_err(|error| RefusedProperty { name: id.value, error }));
    }
    Ok(properties)
}

struct Translator<'a> {
    system: &'a System,
    depth: usize,
}

impl Translator<'_> {
    fn property(&mut self, element: Element<'_>, id: &Text) -> Read<ModelProperty> {
        let [top] = operands(element.required_child("formula")?)?;
        let (question, condition) = match top.name() {
            "all-paths" => (Question::AllRuns, *self.operand(top)?),
            // In the contest's CTL a dead marking has no successor, and only CTL has this form.
            "exists-path" if top.children().any(|it| it.name() == "next") => return Err(ctl(top)),
            "exists-path" => (Question::SomeRun, *self.operand(top)?),
            "place-bound" => {
                let tokens = Condition::Bounded(self.tokens(top)?.terms());
                (Question::Bound, Condition::Always(tokens.into()))
            }
            _ => {
                self.condition(top)?;
                return Err(top.unexpected("`<all-paths>`, `<exists-path>` or `<place-bound>`"));
            }
        };
        let description = element.child("description")?.map(|it| it.text().value);
        Ok(ModelProperty {
            name: id.value.clone(),
            description: description.filter(|text| !text.is_empty()),
            text: condition.formula(self.system, id.span.clone())?,
            question,
            span: Some(id.span.clone()),
        })
    }

    fn nested<T>(
        &mut self,
        element: Element<'_>,
        read: fn(&mut Self, Element<'_>) -> Read<T>,
    ) -> Read<T> {
        if self.depth == limits::EXPRESSION_NESTING {
            return Err(ContentCause::TooDeep.at(element.span()));
        }
        self.depth += 1;
        let result = descend(|| read(self, element));
        self.depth -= 1;
        result
    }

    /// The one condition inside `element`.
    fn operand(&mut self, element: Element<'_>) -> Read<Box<Condition>> {
        let [operand] = operands(element)?;
        self.nested(operand, Self::condition).map(Box::new)
    }

    fn conditions(&mut self, element: Element<'_>) -> Read<Vec<Condition>> {
        some_operands(element)?.map(|operand| self.nested(operand, Self::condition)).collect()
    }

    fn condition(&mut self, element: Element<'_>) -> Read<Condition> {
        Ok(match element.name() {
            "true" => operands(element).map(|[]| Condition::Constant(true))?,
            "false" => operands(element).map(|[]| Condition::Constant(false))?,
            "deadlock" => operands(element).map(|[]| Condition::Deadlock)?,
            "is-fireable" => self.fireable(element)?,
            "negation" => Condition::Not(self.operand(element)?),
            "conjunction" => Condition::all(self.conditions(element)?),
            "disjunction" => Condition::any(self.conditions(element)?),
            "next" => Condition::Next(self.operand(element)?),
            "finally" => Condition::Eventually(self.operand(element)?),
            "globally" => Condition::Always(self.operand(element)?),
            "until" => {
                operands::<2>(element)?;
                let before = self.operand(element.required_child("before")?)?;
                Condition::Until(before, self.operand(element.required_child("reach")?)?)
            }
            "integer-lt" => self.comparison(element, Relation::Less)?,
            "integer-le" => self.comparison(element, Relation::AtMost)?,
            "integer-eq" => self.comparison(element, Relation::Equal)?,
            "integer-ne" => self.comparison(element, Relation::Unequal)?,
            "integer-ge" => self.comparison(element, Relation::AtLeast)?,
            "integer-gt" => self.comparison(element, Relation::Greater)?,
            "all-paths" | "exists-path" => return Err(ctl(element)),
            _ => return Err(unknown(element)),
        })
    }

    /// One of the listed transitions can fire.
    fn fireable(&self, element: Element<'_>) -> Read<Condition> {
        let mut enabled = Vec::new();
        for transition in some_operands(element)? {
            let id = id_in(transition, "transition", "`<transition>`")?;
            let proposition = self.system.proposition(transition_id(&id.value));
            let missing = || undeclared("transition", &id.value, id.span.clone());
            enabled.push(Condition::Enabled(proposition.ok_or_else(missing)?));
        }
        Ok(Condition::any(enabled))
    }

    fn comparison(&mut self, element: Element<'_>, relation: Relation) -> Read<Condition> {
        let [left, right] = operands(element)?;
        self.number(left)?.compared(relation, self.number(right)?, element.span())
    }

    fn number(&mut self, element: Element<'_>) -> Read<Sum> {
        match element.name() {
            "integer-constant" => {
                let digits = element.plain_text()?;
                natural_number(&digits.value, digits.span).map(Sum::constant)
            }
            "tokens-count" => self.tokens(element),
            "integer-sum" => some_operands(element)?.try_fold(Sum::default(), |sum, operand| {
                Ok(sum.plus(self.nested(operand, Self::number)?))
            }),
            "integer-difference" => {
                let [left, right] = operands(element)?;
                Ok(self.nested(left, Self::number)?.minus(self.nested(right, Self::number)?))
            }
            _ => Err(unknown(element)),
        }
    }

    /// The tokens in the listed places together.
    fn tokens(&self, element: Element<'_>) -> Read<Sum> {
        let mut sum = Sum::default();
        for place in some_operands(element)? {
            let id = id_in(place, "place", "`<place>`")?;
            let missing = || undeclared("place", &id.value, id.span.clone());
            sum = sum.plus(Sum::counter(self.system.counter(&id.value).ok_or_else(missing)?));
        }
        Ok(sum)
    }
}

fn id_in(element: Element<'_>, name: &str, expected: &'static str) -> Read<Text> {
    if element.name() != name {
        return Err(element.unexpected(expected));
    }
    let text = element.plain_text()?;
    Ok(Text { value: canonical_name(&text.value).into_owned(), span: text.span })
}

/// The children of an element that must have exactly `N`.
fn operands<const N: usize>(element: Element<'_>) -> Read<[Element<'_>; N]> {
    let children: Vec<_> = element.children().collect();
    if let Some(surplus) = children.get(N) {
        return Err(surplus.unexpected("no further operand"));
    }
    let lacking = if children.is_empty() { "operand" } else { "second operand" };
    children.try_into().map_err(|_| element.missing(lacking))
}

fn some_operands(element: Element<'_>) -> Read<impl Iterator<Item = Element<'_>>> {
    element.children().next().map(|_| element.children()).ok_or_else(|| element.missing("operand"))
}

fn ctl(quantifier: Element<'_>) -> ModelError {
    unsupported("CTL", quantifier.span())
        .with_help("a property is LTL under one outermost `<all-paths>` or `<exists-path>`")
}

fn unknown(element: Element<'_>) -> ModelError {
    unsupported(format!("`<{}>` at this place in a property", element.name()), element.span())
}
