//! The grammar of declarations and commands.

use super::lexer::{Class, Tokens};
use super::syntax::{
    Body, Command, Constant, Declaration, Earner, Expression, File, Module, Name, Outcome, Reward,
    Type, Update,
};
use crate::ModelError;
use crate::formats::cause::{inconsistent, unsupported};
use crate::formats::common::Read;

/// Words that can be no name. PRISM reserves more, such as `A` and `rate`, but they do no harm here.
const KEYWORDS: [&str; 18] = [
    "bool",
    "clock",
    "const",
    "double",
    "endinit",
    "endmodule",
    "endrewards",
    "false",
    "formula",
    "func",
    "global",
    "init",
    "int",
    "invariant",
    "label",
    "module",
    "rewards",
    "true",
];

/// The types of models whose commands interleave and synchronise in the usual way.
fn model_type(word: &str) -> Option<&'static str> {
    match word {
        "probabilistic" => Some("dtmc"),
        "nondeterministic" => Some("mdp"),
        "stochastic" => Some("ctmc"),
        _ => ["dtmc", "mdp", "ctmc", "ctmdp", "pomdp", "smg", "lts"]
            .into_iter()
            .find(|known| *known == word),
    }
}

pub(super) fn parse(text: &str) -> Read<File> {
    let mut parser = Parser { tokens: Tokens::new(text)?, depth: 0, file: File::default() };
    while parser.tokens.class() != Class::End {
        parser.item()?;
    }
    if parser.file.modules.is_empty() {
        return Err(parser.tokens.unexpected("a `module`"));
    }
    Ok(parser.file)
}

pub(super) struct Parser<'a> {
    pub(super) tokens: Tokens<'a>,
    /// How many expressions are open.
    pub(super) depth: usize,
    file: File,
}

impl Parser<'_> {
    fn item(&mut self) -> Read {
        let (word, span) = (self.tokens.peek(), self.tokens.span());
        if let Some(kind) = model_type(word) {
            self.tokens.advance();
            return match self.file.model_type.replace(kind) {
                Some(_) => Err(inconsistent("the type of the model is given twice", span)),
                None => Ok(()),
            };
        }
        match word {
            "const" | "rate" | "prob" => self.constant()?,
            "formula" => {
                self.tokens.advance();
                let definition = (self.name("the name of the formula")?, self.definition()?);
                self.file.formulas.push(definition);
            }
            "label" => {
                self.tokens.advance();
                let definition = (self.quoted_name()?, self.definition()?);
                self.file.labels.push(definition);
            }
            "global" => {
                self.tokens.advance();
                let variable = self.declaration()?;
                self.file.globals.push(variable);
            }
            "module" => self.module()?,
            "rewards" => self.rewards()?,
            "init" => {
                self.tokens.advance();
                let condition = self.expression()?;
                self.tokens.expect("endinit", "an operator or `endinit`")?;
                if self.file.initial.replace(condition).is_some() {
                    return Err(inconsistent("the model has a second `init … endinit`", span));
                }
            }
            "player" => self.skip_list("endplayer", "a module, an action or `endplayer`")?,
            "observables" => self.skip_list("endobservables", "a variable or `endobservables`")?,
            "observable" => {
                self.tokens.advance();
                self.quoted_name()?;
                self.definition()?;
            }
            _ => return Err(self.no_item()),
        }
        Ok(())
    }

    fn no_item(&self) -> ModelError {
        let span = self.tokens.span();
        let starts_property = matches!(
            self.tokens.peek(),
            "P" | "Pmin"
                | "Pmax"
                | "R"
                | "Rmin"
                | "Rmax"
                | "S"
                | "T"
                | "A"
                | "E"
                | "filter"
                | "multi"
        );
        match self.tokens.peek() {
            "pta" | "popta" | "tptg" => clocks(span),
            "csg" => unsupported("concurrent games", span),
            "ma" => unsupported("Markov automata", span),
            "idtmc" | "imdp" | "ipomdp" => unsupported("intervals of probabilities", span),
            "system" => unsupported("`system … endsystem`", span).with_help(
                "without it, all modules run in parallel and synchronise on the actions they share",
            ),
            _ if starts_property || self.tokens.class() == Class::Quoted => {
                unsupported("PRISM's properties", span).with_help(
                    "give the file of the model, and a formula such as `G (req -> F ack)` with -f",
                )
            }
            _ => self.tokens.unexpected("`module`, `const`, `formula`, `label` or the like"),
        }
    }

    pub(super) fn name(&mut self, expected: &'static str) -> Read<Name> {
        if self.tokens.class() != Class::Word || KEYWORDS.contains(&self.tokens.peek()) {
            return Err(self.tokens.unexpected(expected));
        }
        Ok(Name { span: self.tokens.span(), text: self.tokens.advance().to_owned() })
    }

    fn quoted_name(&mut self) -> Read<Name> {
        let text = self.tokens.peek().trim_matches('"');
        // In a formula, `=` separates the kind of a name from the name.
        if self.tokens.class() != Class::Quoted || text.is_empty() || text.contains('=') {
            return Err(self.tokens.unexpected("a name in double quotes"));
        }
        let span = self.tokens.span();
        self.tokens.advance();
        Ok(Name { text: cltl_syntax::canonical_name(text).into_owned(), span })
    }

    /// `= expression;`
    fn definition(&mut self) -> Read<Expression> {
        self.tokens.expect("=", "`=`")?;
        let value = self.expression()?;
        self.tokens.expect(";", "an operator or `;`")?;
        Ok(value)
    }

    fn skip_list(&mut self, end: &str, expected: &'static str) -> Read {
        while !self.tokens.eat(end) {
            if !(self.tokens.eat(",") || self.tokens.eat("[") || self.tokens.eat("]")) {
                self.name(expected)?;
            }
        }
        Ok(())
    }

    fn constant(&mut self) -> Read {
        self.tokens.eat("const");
        let is_typed = !matches!(self.tokens.ahead(1), "=" | ";");
        let kind = match self.tokens.peek() {
            "int" => Some(Type::Int),
            "bool" => Some(Type::Bool),
            "double" => Some(Type::Double),
            "rate" | "prob" if is_typed => Some(Type::Double),
            _ => None,
        };
        if kind.is_some() {
            self.tokens.advance();
        }
        let name = self.name("the name of the constant")?;
        let value = if self.tokens.eat(";") { None } else { Some(self.definition()?) };
        self.file.constants.push(Constant { name, kind: kind.unwrap_or(Type::Int), value });
        Ok(())
    }

    fn declaration(&mut self) -> Read<Declaration> {
        let name = self.name("a variable, a command or `endmodule`")?;
        self.tokens.expect(":", "`:`, as in `x : [0..3];`")?;
        let (kind, range) = if self.tokens.eat("[") {
            let low = self.expression()?;
            self.tokens.expect("..", "an operator or `..`")?;
            let high = self.expression()?;
            self.tokens.expect("]", "an operator or `]`")?;
            (Type::Int, Some([low, high]))
        } else if self.tokens.eat("bool") {
            (Type::Bool, None)
        } else if self.tokens.peek() == "clock" {
            return Err(clocks(self.tokens.span()));
        } else {
            self.tokens.expect("int", "a range such as `[0..3]`, `bool` or `int`")?;
            (Type::Int, None)
        };
        let initial = if self.tokens.eat("init") { Some(self.expression()?) } else { None };
        self.tokens.expect(";", "`init` or `;`")?;
        Ok(Declaration { name, kind, range, initial })
    }

    fn module(&mut self) -> Read {
        self.tokens.advance();
        let name = self.name("the name of the module")?;
        let body = if self.tokens.eat("=") { self.renaming()? } else { self.module_body()? };
        self.file.modules.push((name, body));
        Ok(())
    }

    fn module_body(&mut self) -> Read<Body> {
        let mut module = Module::default();
        while !self.tokens.eat("endmodule") {
            match self.tokens.peek() {
                "[" => module.commands.push(self.command()?),
                "invariant" => return Err(clocks(self.tokens.span())),
                _ => module.variables.push(self.declaration()?),
            }
        }
        Ok(Body::Written(module))
    }

    fn renaming(&mut self) -> Read<Body> {
        let base = self.name("the module to copy")?;
        self.tokens.expect("[", "`[`, as in `[x1=x2]`")?;
        let mut pairs = Vec::new();
        while !self.tokens.eat("]") {
            if !pairs.is_empty() {
                self.tokens.expect(",", "`,` or `]`")?;
            }
            let old = self.name("a name to replace")?;
            self.tokens.expect("=", "`=`")?;
            pairs.push((old, self.name("the new name")?));
        }
        self.tokens.expect("endmodule", "`endmodule`")?;
        Ok(Body::Renamed { base, pairs })
    }

    /// `[send]` or `[]`
    fn action(&mut self) -> Read<Option<String>> {
        self.tokens.advance();
        if self.tokens.eat("]") {
            return Ok(None);
        }
        let name = self.name("an action or `]`")?;
        self.tokens.expect("]", "`]`")?;
        Ok(Some(name.text))
    }

    fn command(&mut self) -> Read<Command<Name>> {
        let start = self.tokens.span().start;
        let (action, guard) = (self.action()?, self.expression()?);
        self.tokens.expect("->", "an operator or `->`")?;
        let mut outcomes = Vec::new();
        if self.at_updates() {
            outcomes.push(Outcome { weight: None, updates: self.updates()? });
            self.tokens.expect(";", "`&` or `;`")?;
        } else {
            outcomes.push(self.weighted_outcome()?);
            while self.tokens.eat("+") {
                outcomes.push(self.weighted_outcome()?);
            }
            self.tokens.expect(";", "`&`, `+` or `;`")?;
        }
        Ok(Command { action, guard, outcomes, span: self.tokens.since(start) })
    }

    fn at_updates(&self) -> bool {
        let [first, second, third] = [0, 1, 2].map(|distance| self.tokens.ahead(distance));
        (first == "true" && second != "?") || (first == "(" && third == "'") || second == "'"
    }

    fn weighted_outcome(&mut self) -> Read<Outcome<Name>> {
        if self.tokens.peek() == "[" {
            return Err(unsupported("intervals of probabilities", self.tokens.span()));
        }
        if self.at_updates() {
            return Err(self.tokens.unexpected("the probability of this branch"));
        }
        let weight = Some(self.expression()?);
        self.tokens.expect(":", "`:` after the probability").map_err(|error| {
            error.with_help("an update looks like `(x'=x+1)`, and a branch like `0.5 : (x'=0)`")
        })?;
        Ok(Outcome { weight, updates: self.updates()? })
    }

    fn updates(&mut self) -> Read<Vec<Update<Name>>> {
        let mut updates = Vec::new();
        if self.tokens.eat("true") {
            return Ok(updates);
        }
        while updates.is_empty() || self.tokens.eat("&") {
            let start = self.tokens.span().start;
            self.tokens.expect("(", "an update in parentheses, such as `(x'=x+1)`")?;
            let variable = self.name("a variable")?;
            self.tokens.expect("'", "`'`, as in `(x'=x+1)`")?;
            self.tokens.expect("=", "`=`")?;
            let value = self.expression()?;
            self.tokens.expect(")", "an operator or `)`")?;
            updates.push(Update { variable, value, span: self.tokens.since(start) });
        }
        Ok(updates)
    }

    fn rewards(&mut self) -> Read {
        self.tokens.advance();
        let is_named = self.tokens.class() == Class::Quoted;
        let name = if is_named { Some(self.quoted_name()?) } else { None };
        let mut rewards = Vec::new();
        while !self.tokens.eat("endrewards") {
            let earner = match self.tokens.peek() {
                "[" => self.action()?.map_or(Earner::Unlabelled, Earner::Action),
                _ => Earner::Any,
            };
            let guard = self.expression()?;
            self.tokens.expect(":", "an operator or `:`")?;
            rewards.push(Reward { earner, guard, value: self.expression()? });
            self.tokens.expect(";", "an operator or `;`")?;
        }
        self.file.rewards.push((name, rewards));
        Ok(())
    }
}

fn clocks(span: cltl_syntax::Span) -> ModelError {
    unsupported("clocks", span)
        .with_help("count time in an integer variable, which an action such as `[tick]` raises")
}
