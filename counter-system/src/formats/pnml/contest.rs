//! The property files of the Model Checking Contest.
//!
//! The contest's LTL lets a dead marking repeat for ever, as the system of a net does. So every
//! reachable marking lies on a run, and reachability needs no other treatment than LTL.

use cltl_syntax::{DistinctNames, Int, Relation, Span, canonical_name};

use super::names::transition_id;
use super::xml::{self, Element, Text};
use crate::formats::cause::{ContentCause, undeclared, unsupported};
use crate::formats::common::{Ltl, Read, Sum, descend, natural_number};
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
/// others can be checked. One without an `<id>` is named by its place, counted from 0, and a repeated
/// name is made [distinct](DistinctNames). Spans are offsets into `text`.
pub fn read_contest_properties(
    text: &str,
    system: &System,
) -> Result<Vec<Result<ModelProperty, RefusedProperty>>, ModelError> {
    check_size(text)?;
    let document = xml::parse(text)?;
    let mut names = DistinctNames::default();
    let mut properties = Vec::new();
    for element in Element::root(&document, "property-set", "`<property-set>`")?.children() {
        let id = id_of(element);
        let name = match &id {
            Ok(Some(id)) => names.claim(&id.value),
            _ => names.claim(&properties.len().to_string()),
        };
        let property = id.and_then(|id| {
            let span = id.map_or_else(|| element.span(), |id| id.span);
            Translator { system, depth: 0 }.property(element, &name, span)
        });
        properties.push(property.map_err(|error| RefusedProperty { name, error }));
    }
    Ok(properties)
}

fn id_of(property: Element<'_>) -> Read<Option<Text>> {
    if property.name() != "property" {
        return Err(property.unexpected("`<property>`"));
    }
    let id = property.child("id")?.map(Element::plain_text).transpose()?;
    Ok(id.filter(|id| !id.value.is_empty()))
}

struct Translator<'a> {
    system: &'a System,
    depth: usize,
}

impl Translator<'_> {
    fn property(&mut self, element: Element<'_>, name: &str, span: Span) -> Read<ModelProperty> {
        let [top] = operands(element.required_child("formula")?)?;
        let (question, condition) = match top.name() {
            "all-paths" => (Question::AllRuns, *self.operand(top)?),
            // In the contest's CTL a dead marking has no successor, and only CTL has this form.
            "exists-path" if top.children().any(|it| it.name() == "next") => return Err(ctl(top)),
            "exists-path" => (Question::SomeRun, *self.operand(top)?),
            // The contest's early years had these three for reachability.
            "invariant" => (Question::AllRuns, Ltl::Always(self.operand(top)?)),
            "impossibility" => {
                (Question::AllRuns, Ltl::Always(Ltl::Not(self.operand(top)?).into()))
            }
            "possibility" => (Question::SomeRun, Ltl::Eventually(self.operand(top)?)),
            "place-bound" => {
                let tokens = Ltl::Bounded(self.tokens(top)?.terms());
                (Question::Bound, Ltl::Always(tokens.into()))
            }
            _ => {
                self.condition(top)?;
                return Err(top.unexpected("`<all-paths>`, `<exists-path>` or `<place-bound>`"));
            }
        };
        let description = element.child("description")?.map(|it| it.text().value);
        Ok(ModelProperty {
            name: name.to_owned(),
            description: description.filter(|text| !text.is_empty()),
            text: condition.formula(self.system, span.clone())?,
            question,
            span: Some(span),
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
    fn operand(&mut self, element: Element<'_>) -> Read<Box<Ltl>> {
        let [operand] = operands(element)?;
        self.nested(operand, Self::condition).map(Box::new)
    }

    fn conditions(&mut self, element: Element<'_>) -> Read<Vec<Ltl>> {
        some_operands(element)?.map(|operand| self.nested(operand, Self::condition)).collect()
    }

    fn condition(&mut self, element: Element<'_>) -> Read<Ltl> {
        Ok(match element.name() {
            "true" => operands(element).map(|[]| Ltl::Constant(true))?,
            "false" => operands(element).map(|[]| Ltl::Constant(false))?,
            "deadlock" => operands(element).map(|[]| Ltl::Deadlock)?,
            "is-fireable" => self.fireable(element)?,
            "negation" => Ltl::Not(self.operand(element)?),
            "conjunction" => Ltl::all(self.conditions(element)?),
            "disjunction" => Ltl::any(self.conditions(element)?),
            "implication" => self.connective(element, Ltl::Implies)?,
            "equivalence" => self.connective(element, Ltl::Iff)?,
            "exclusive-disjunction" => Ltl::Not(self.connective(element, Ltl::Iff)?.into()),
            "next" => Ltl::Next(self.operand(element)?),
            "finally" => Ltl::Eventually(self.operand(element)?),
            "globally" => Ltl::Always(self.operand(element)?),
            "until" => {
                operands::<2>(element)?;
                let before = self.operand(element.required_child("before")?)?;
                Ltl::Until(before, self.operand(element.required_child("reach")?)?)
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

    fn connective(
        &mut self,
        element: Element<'_>,
        join: fn(Box<Ltl>, Box<Ltl>) -> Ltl,
    ) -> Read<Ltl> {
        let [left, right] = operands(element)?;
        let left = self.nested(left, Self::condition)?;
        Ok(join(left.into(), self.nested(right, Self::condition)?.into()))
    }

    /// One of the listed transitions can fire.
    fn fireable(&self, element: Element<'_>) -> Read<Ltl> {
        let mut enabled = Vec::new();
        for transition in some_operands(element)? {
            let id = id_in(transition, "transition", "`<transition>`")?;
            let proposition = self.system.proposition(transition_id(&id.value));
            let missing = || undeclared("transition", &id.value, id.span.clone());
            enabled.push(Ltl::Enabled(proposition.ok_or_else(missing)?));
        }
        Ok(Ltl::any(enabled))
    }

    fn comparison(&mut self, element: Element<'_>, relation: Relation) -> Read<Ltl> {
        let [left, right] = operands(element)?;
        self.number(left)?.compared(relation, self.number(right)?, element.span())
    }

    fn number(&mut self, element: Element<'_>) -> Read<Sum> {
        match element.name() {
            "integer-constant" => {
                let digits = element.plain_text()?;
                Ok(Sum::constant(match digits.value.strip_prefix('-') {
                    Some(magnitude) => -natural_number(magnitude, digits.span)?,
                    None => natural_number(&digits.value, digits.span)?,
                }))
            }
            "tokens-count" => self.tokens(element),
            "integer-sum" => Ok(self.numbers(element)?.into_iter().fold(Sum::default(), Sum::plus)),
            "integer-difference" => {
                let mut operands = self.numbers(element)?;
                // TAPAAL reads a lone operand as its negative.
                let first = if operands.len() == 1 { Sum::default() } else { operands.remove(0) };
                Ok(operands.into_iter().fold(first, Sum::minus))
            }
            "integer-product" => {
                let mut product = Sum::constant(Int::ONE);
                for factor in self.numbers(element)? {
                    product = product.product(factor, element.span())?;
                }
                Ok(product)
            }
            _ => Err(unknown(element)),
        }
    }

    fn numbers(&mut self, element: Element<'_>) -> Read<Vec<Sum>> {
        some_operands(element)?.map(|operand| self.nested(operand, Self::number)).collect()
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
