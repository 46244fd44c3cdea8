//! The `.spec` files of mist: `vars`, `rules`, `init`, `target` and `invariants`, in that order.

use cltl_syntax::Span;

use super::cause::inconsistent;
use super::common::{Comments, Loops, Ltl, Meaning, Parser, Read, Updates};
use super::{Document, ModelProperty, Question};
use crate::{Condition, Oddity, Warning};

const SECTIONS: [&str; 5] = ["vars", "rules", "init", "target", "invariants"];

pub(super) fn read(text: &str) -> Read<Document> {
    let mut reader =
        Reader { parser: Parser::new(text, Comments::Hash)?, loops: Loops::new("net") };
    reader.variables()?;
    reader.rules()?;
    let start = reader.parser.tokens.position();
    reader.parser.tokens.expect("init", "a rule or `init`")?;
    let init = match at_end_of_section(&reader.parser) {
        true => Condition::TRUE,
        false => reader.parser.condition(conjunction)?,
    };
    let init_span = reader.parser.tokens.since(start);
    let target = reader.target()?;
    reader.invariants()?;
    let system = reader.loops.starting_where(&init, init_span)?;
    Ok(Document::new(system, vec![target]))
}

struct Reader<'a> {
    parser: Parser<'a>,
    loops: Loops,
}

impl Reader<'_> {
    fn variables(&mut self) -> Read {
        self.parser.tokens.expect("vars", "`vars`")?;
        while !at_end_of_section(&self.parser) {
            let name = self.parser.tokens.name("a variable or `rules`")?;
            let counter = self.loops.declare_counter(name.text, name.span.clone())?;
            self.parser.names.declare(&name, Meaning::Counter(counter))?;
        }
        Ok(())
    }

    fn rules(&mut self) -> Read {
        self.parser.tokens.expect("rules", "a variable or `rules`")?;
        let mut number = 0;
        while !at_end_of_section(&self.parser) {
            let start = self.parser.tokens.position();
            let guard = match self.parser.tokens.peek() {
                "->" => Condition::TRUE,
                _ => self.parser.condition(conjunction)?,
            };
            self.parser.tokens.expect("->", "`,` or `->`")?;
            let updates = self.updates()?;
            let span = self.parser.tokens.since(start);
            self.warn_of_copy(&updates, span.clone());
            self.loops.add(&format!("rule{number}"), guard, updates, span);
            number += 1;
        }
        Ok(())
    }

    /// Reads the updates of a rule and the `;` that ends it.
    fn updates(&mut self) -> Read<Updates> {
        let mut updates = Updates::new();
        while !self.parser.tokens.eat(";")? {
            if !updates.is_empty() {
                self.parser.tokens.expect(",", "`,` or `;`")?;
            }
            let name = self.parser.tokens.name("an update, such as `x' = x + 1`")?;
            let counter = self.parser.names.counter(&name, "variable")?;
            if updates.insert(counter, self.parser.new_value(&name)?).is_some() {
                return Err(inconsistent(
                    format!("this rule updates `{}` twice", name.text),
                    name.span,
                ));
            }
        }
        Ok(updates)
    }

    /// mist takes `x' = x + y` to move all of `y`, whether or not the rule goes on to say `y' = 0`.
    fn warn_of_copy(&mut self, updates: &Updates, span: Span) {
        let mut read = updates.values().flat_map(|value| value.variables());
        if let Some(&source) = read.find(|source| !updates.contains_key(source)) {
            let name = self.loops.names().counter_name(source).to_owned();
            let help = format!("add `{name}' = 0` to move it, or `{name}' = {name}` to copy it");
            self.loops.warn(Warning::new(Oddity::SourceKept(name)).at(span).with_help(help));
        }
    }

    fn target(&mut self) -> Read<ModelProperty> {
        let start = self.parser.tokens.position();
        self.parser.tokens.expect("target", "`,` or `target`")?;
        let span = self.parser.tokens.since(start);
        if at_end_of_section(&self.parser) {
            return Err(self.parser.tokens.unexpected("a target, such as `x >= 1`"));
        }
        let never = Ltl::Always(Ltl::Not(self.alternatives()?.into()).into());
        Ok(ModelProperty {
            name: "target".to_owned(),
            description: None,
            text: never.formula(self.loops.names(), span.clone())?,
            question: Question::AsCommanded,
            span: Some(span),
        })
    }

    /// Nothing checks that the invariants are true, so no verdict may rest on them.
    fn invariants(&mut self) -> Read {
        if self.parser.tokens.eat("invariants")? {
            self.alternatives()?;
        }
        self.parser.tokens.expect("", "the end of the file")
    }

    /// As in mist, an alternative ends where no comma follows a constraint.
    fn alternatives(&mut self) -> Read<Ltl> {
        let mut alternatives = Vec::new();
        while !at_end_of_section(&self.parser) {
            alternatives.push(conjunction(&mut self.parser)?);
        }
        Ok(Ltl::any(alternatives))
    }
}

fn at_end_of_section(parser: &Parser<'_>) -> bool {
    let next = parser.tokens.peek();
    next.is_empty() || SECTIONS.contains(&next)
}

/// Reads constraints between commas.
fn conjunction(parser: &mut Parser<'_>) -> Read<Ltl> {
    let mut constraints = Vec::new();
    while constraints.is_empty() || parser.tokens.eat(",")? {
        if at_end_of_section(parser) {
            return Err(parser.tokens.unexpected("a constraint, such as `x >= 1`"));
        }
        constraints.push(parser.formula_before_arrow()?);
    }
    Ok(Ltl::all(constraints))
}
