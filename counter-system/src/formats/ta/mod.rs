//! Threshold automata, as ByMC and TACO write them.
//!
//! A location's counter is the number of processes in it, so a rule takes 1 from one counter and
//! adds 1 to another.

mod rule;

use cltl_syntax::{DistinctNames, Span};
use rustc_hash::FxHashMap;

use super::cause::unsupported;
use super::common::{Comments, Loops, Meaning, Parser, Read, Word, natural_number};
use super::{Document, ModelProperty, Question, RefusedProperty};
use crate::{Condition, CounterId, Oddity, Warning};

const HEADERS: [&str; 5] = ["thresholdAutomaton", "threshAuto", "skel", "ta", "TA"];

pub(super) fn read(text: &str) -> Read<Document> {
    let mut parser = Parser::new(text, Comments::Slashes)?;
    if !HEADERS.contains(&parser.tokens.peek()) {
        return Err(parser.tokens.unexpected("`thresholdAutomaton`, `skel` or `ta`"));
    }
    parser.tokens.advance()?;
    let name = parser.tokens.name("the name of the automaton")?;
    parser.tokens.expect("{", "`{`")?;
    let mut reader = Reader {
        parser,
        loops: Loops::new(name.text),
        roles: FxHashMap::default(),
        macros: Vec::new(),
        initial: Vec::new(),
        initial_span: name.span,
        properties: Vec::new(),
        refused: Vec::new(),
        property_names: DistinctNames::default(),
    };
    while !reader.parser.tokens.eat("}")? {
        reader.item()?;
    }
    reader.finish()
}

/// What a counter is in the automaton.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Location,
    Shared,
    Parameter,
}

struct Reader<'a> {
    parser: Parser<'a>,
    loops: Loops,
    roles: FxHashMap<CounterId, Role>,
    macros: Vec<Word<'a>>,
    /// The `assumptions` and the `inits`.
    initial: Vec<Condition>,
    /// The keyword of the last of those sections.
    initial_span: Span,
    properties: Vec<ModelProperty>,
    refused: Vec<RefusedProperty>,
    property_names: DistinctNames,
}

impl<'a> Reader<'a> {
    fn item(&mut self) -> Read {
        let unexpected = self.parser.tokens.unexpected("a declaration, a section or `}`");
        let keyword = self.parser.tokens.advance()?;
        match keyword.text {
            "local" => {
                self.declaration(|this, name| this.parser.names.declare(name, Meaning::Local))
            }
            "shared" => self.declaration(|this, name| this.declare(name, Role::Shared)),
            "parameters" => self.declaration(|this, name| this.declare(name, Role::Parameter)),
            "unknowns" => Err(unsupported("`unknowns`, which ask for synthesis", keyword.span)
                .with_help("give each a value with `define`")),
            "define" => self.definition(),
            "assumptions" | "assume" | "inits" => {
                self.initial_span = keyword.span;
                self.section(Self::initial_condition)
            }
            "locations" => self.section(Self::location),
            "rules" => self.section(Self::rule),
            "specifications" | "spec" => self.section(Self::specification),
            _ => Err(unexpected),
        }
    }

    fn finish(mut self) -> Read<Document> {
        self.parser.tokens.expect("", "the end of the file")?;
        for name in &self.macros {
            self.parser.read_macro(name)?;
        }
        for warning in self.parser.warnings {
            self.loops.warn(warning);
        }
        let system = self.loops.starting_where(&Condition::all(self.initial), self.initial_span)?;
        Ok(Document { system, properties: self.properties, refused: self.refused })
    }

    fn declare(&mut self, name: &Word<'a>, role: Role) -> Read {
        let counter = self.loops.declare_counter(name.text, name.span.clone())?;
        self.roles.insert(counter, role);
        self.parser.names.declare(name, Meaning::Counter(counter))
    }

    fn declaration(&mut self, declare: fn(&mut Self, &Word<'a>) -> Read) -> Read {
        for name in self.names()? {
            declare(self, &name)?;
        }
        self.parser.tokens.expect(";", "`,` or `;`")
    }

    fn names(&mut self) -> Read<Vec<Word<'a>>> {
        let mut names = vec![self.parser.tokens.name("a name")?];
        while self.parser.tokens.eat(",")? {
            names.push(self.parser.tokens.name("a name")?);
        }
        Ok(names)
    }

    fn definition(&mut self) -> Read {
        let name = self.parser.tokens.name("the name of a macro")?;
        if !self.parser.tokens.eat("=")? {
            self.parser.tokens.expect("==", "`==`")?;
        }
        self.parser.names.declare(&name, Meaning::UnreadMacro(self.parser.tokens.position()))?;
        self.macros.push(name);
        self.parser.tokens.skip_statement()?;
        self.parser.tokens.expect(";", "`;`")
    }

    /// Reads `(count) { entry; … }`. The count means nothing: most files have 0.
    fn section(&mut self, entry: fn(&mut Self) -> Read) -> Read {
        if self.parser.tokens.eat("(")? {
            let count = self.parser.tokens.advance()?;
            natural_number(count.text, count.span)?;
            self.parser.tokens.expect(")", "`)`")?;
        }
        self.block(entry)
    }

    fn block(&mut self, mut entry: impl FnMut(&mut Self) -> Read) -> Read {
        self.parser.tokens.expect("{", "`{`")?;
        while !self.parser.tokens.eat("}")? {
            entry(self)?;
            if self.parser.tokens.peek() != "}" {
                self.parser.tokens.expect(";", "`;`")?;
            }
        }
        Ok(())
    }

    fn initial_condition(&mut self) -> Read {
        self.initial.push(self.parser.condition(Parser::formula)?);
        Ok(())
    }

    /// Reads `name: [0; 1]`. The numbers are the values of the local variables, which no rule reads.
    fn location(&mut self) -> Read {
        let name = self.parser.tokens.name("a location or `}`")?;
        self.declare(&name, Role::Location)?;
        let tokens = &mut self.parser.tokens;
        tokens.expect(":", "`:`")?;
        if tokens.eat("[]")? {
            return Ok(());
        }
        tokens.expect("[", "`[`")?;
        while tokens.at_number() || matches!(tokens.peek(), ";" | "," | "-") {
            tokens.advance()?;
        }
        tokens.expect("]", "a number or `]`")
    }

    /// A specification that cannot be read is refused by itself, so that the others can be checked.
    fn specification(&mut self) -> Read {
        let label = self.parser.tokens.name("the name of a specification, or `}`")?;
        self.parser.tokens.expect(":", "`:`")?;
        let (name, start) = (self.property_names.claim(label.text), self.parser.tokens.position());
        match self.formula_text(&label) {
            Ok(text) => self.properties.push(ModelProperty {
                name,
                description: None,
                text,
                question: Question::AsCommanded,
                span: Some(label.span),
            }),
            Err(error) => {
                if self.parser.tokens.peek().is_empty() {
                    return Err(error);
                }
                self.parser.tokens.seek(start)?;
                self.parser.tokens.skip_statement()?;
                let warning = Warning::new(Oddity::RefusedProperty(name.clone()));
                self.loops.warn(warning.at(label.span).with_help(error.to_string()));
                self.refused.push(RefusedProperty { name, error });
            }
        }
        Ok(())
    }

    fn formula_text(&mut self, label: &Word<'_>) -> Read<String> {
        let formula = self.parser.formula()?;
        if !self.parser.tokens.at_end_of_statement() {
            return Err(self.parser.tokens.unexpected("an operator or `;`"));
        }
        formula.formula(self.loops.names(), label.span.clone())
    }
}
