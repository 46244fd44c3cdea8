//! The `.spec` files of mist: `vars`, `rules`, `init`, `target` and `invariants`, in that order.

use cltl_syntax::Relation;

use super::cause::inconsistent;
use super::common::{Comments, Condition, Loops, Meaning, Parser, Read, Updates};
use super::{Document, ModelProperty, Question};

const SECTIONS: [&str; 5] = ["vars", "rules", "init", "target", "invariants"];

pub(super) fn read(text: &str) -> Read<Document> {
    let mut reader =
        Reader { parser: Parser::new(text, Comments::Hash)?, loops: Loops::new("net") };
    reader.variables()?;
    reader.rules()?;
    let start = reader.parser.tokens.position();
    reader.parser.tokens.expect("init", "a rule or `init`")?;
    let init = if reader.at_end_of_section() {
        Condition::Constant(true)
    } else {
        reader.conjunction()?
    };
    let init_span = reader.parser.tokens.since(start);
    let target = reader.target()?;
    reader.invariants()?;
    let alternatives = reader.parser.expand(&init, init_span.clone())?;
    let system = reader.loops.starting_where(&alternatives, init_span)?;
    Ok(Document { system, properties: vec![target] })
}

struct Reader<'a> {
    parser: Parser<'a>,
    loops: Loops,
}

impl Reader<'_> {
    fn at_end_of_section(&self) -> bool {
        let next = self.parser.tokens.peek();
        next.is_empty() || SECTIONS.contains(&next)
    }

    fn variables(&mut self) -> Read {
        self.parser.tokens.expect("vars", "`vars`")?;
        while !self.at_end_of_section() {
            let name = self.parser.tokens.name("a variable or `rules`")?;
            let counter = self.loops.declare_counter(name.text, name.span.clone())?;
            self.parser.declare(&name, Meaning::Counter(counter))?;
        }
        Ok(())
    }

    fn rules(&mut self) -> Read {
        self.parser.tokens.expect("rules", "a variable or `rules`")?;
        let mut number = 0;
        while !self.at_end_of_section() {
            let start = self.parser.tokens.position();
            let guard = self.conjunction()?;
            let alternatives = self.parser.expand(&guard, self.parser.tokens.since(start))?;
            self.parser.tokens.expect("->", "`,` or `->`")?;
            let updates = self.updates()?;
            let span = self.parser.tokens.since(start);
            self.loops.add(&format!("rule{number}"), alternatives, updates, span);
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
            let counter = self.parser.counter(&name, "variable")?;
            if updates.insert(counter, self.parser.change(&name, counter)?).is_some() {
                return Err(inconsistent(
                    format!("this rule updates `{}` twice", name.text),
                    name.span,
                ));
            }
        }
        Ok(updates)
    }

    fn target(&mut self) -> Read<ModelProperty> {
        let start = self.parser.tokens.position();
        self.parser.tokens.expect("target", "`,` or `target`")?;
        let span = self.parser.tokens.since(start);
        if self.at_end_of_section() {
            return Err(self.parser.tokens.unexpected("a target, such as `x >= 1`"));
        }
        let never = Condition::Always(Condition::Not(self.alternatives()?.into()).into());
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
    fn alternatives(&mut self) -> Read<Condition> {
        let mut alternatives = Vec::new();
        while !self.at_end_of_section() {
            alternatives.push(self.conjunction()?);
        }
        Ok(Condition::any(alternatives))
    }

    fn conjunction(&mut self) -> Read<Condition> {
        let mut constraints = vec![self.constraint()?];
        while self.parser.tokens.eat(",")? {
            constraints.push(self.constraint()?);
        }
        Ok(Condition::all(constraints))
    }

    fn constraint(&mut self) -> Read<Condition> {
        if self.at_end_of_section() {
            return Err(self.parser.tokens.unexpected("a constraint, such as `x >= 1`"));
        }
        let parser = &mut self.parser;
        if parser.tokens.eat("true")? {
            return Ok(Condition::Constant(true));
        }
        let start = parser.tokens.position();
        let left = parser.sum()?;
        if let Some(relation) = parser.relation()? {
            let right = parser.sum()?;
            return left.compared(relation, right, parser.tokens.since(start));
        }
        parser.tokens.expect("in", "`>=`, `=` or `in`")?;
        parser.tokens.expect("[", "`[`")?;
        let lowest = parser.sum()?;
        parser.tokens.expect(",", "`,`")?;
        let highest = parser.sum()?;
        parser.tokens.expect("]", "`]`")?;
        let span = parser.tokens.since(start);
        Ok(Condition::All(vec![
            left.clone().compared(Relation::AtLeast, lowest, span.clone())?,
            left.compared(Relation::AtMost, highest, span)?,
        ]))
    }
}
