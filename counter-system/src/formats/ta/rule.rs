//! A rule: `0: from -> to when (guard) do { updates }`.

use cltl_syntax::Int;

use super::{Reader, Role};
use crate::formats::cause::{inconsistent, undeclared};
use crate::formats::common::{Parser, Read, Updates, Word, at_least, natural_number};
use crate::{Affine, Condition, CounterId, Oddity, Warning};

/// The `do` block of a rule.
#[derive(Default)]
struct Effects<'a> {
    updates: Updates,
    unchanged: Vec<(CounterId, Word<'a>)>,
}

impl<'a> Reader<'a> {
    pub(super) fn rule(&mut self) -> Read {
        if !self.parser.tokens.at_number() {
            return Err(self.parser.tokens.unexpected("the number of a rule, or `}`"));
        }
        let label = self.parser.tokens.advance()?;
        let number = natural_number(label.text, label.span.clone())?;
        self.parser.tokens.expect(":", "`:`")?;
        let source = self.known_location()?;
        self.parser.tokens.expect("->", "`->`")?;
        let target = self.known_location()?;
        let span = self.parser.tokens.since(label.span.start);

        self.parser.tokens.expect("when", "`when`")?;
        // Stated apart from the updates, as a rule that stays in its location needs a process too.
        let occupied = at_least(source, Int::ONE).into();
        let guard = Condition::all([occupied, self.parser.condition(Parser::formula)?]);

        self.parser.tokens.expect("do", "`do`")?;
        let mut updates = self.updates()?;
        if source != target {
            updates.insert(source, Affine::increment(source, Int::NEG_ONE));
            updates.insert(target, Affine::increment(target, Int::ONE));
        }
        self.loops.add(&format!("rule{number}"), guard, updates, span);
        Ok(())
    }

    fn known_location(&mut self) -> Read<CounterId> {
        let name = self.parser.tokens.name("a location")?;
        self.counter(&name, Role::Location)
    }

    fn counter(&self, name: &Word<'_>, role: Role) -> Read<CounterId> {
        let kind = match role {
            Role::Location => "location",
            Role::Shared => "shared variable",
            Role::Parameter => "parameter",
        };
        let counter = self.parser.names.counter(name, kind)?;
        if self.roles.get(&counter) != Some(&role) {
            return Err(undeclared(kind, name.text, name.span.clone()));
        }
        Ok(counter)
    }

    /// A variable that the block does not mention keeps its value.
    fn updates(&mut self) -> Read<Updates> {
        let mut effects = Effects::default();
        self.block(|this| this.effect(&mut effects))?;
        // Published automata have this slip, so it is no error.
        for (counter, name) in effects.unchanged {
            let same = Affine::increment(counter, Int::ZERO);
            if effects.updates.get(&counter).is_some_and(|value| *value != same) {
                let warning = Warning::new(Oddity::UpdatedAndUnchanged(name.text.to_owned()));
                self.loops.warn(warning.at(name.span).with_help("take it out of `unchanged`"));
            }
        }
        Ok(effects.updates)
    }

    fn effect(&mut self, effects: &mut Effects<'a>) -> Read {
        let name = self.parser.tokens.name("an update or `}`")?;
        if !matches!(name.text, "unchanged" | "reset") || !self.parser.tokens.eat("(")? {
            let counter = self.counter(&name, Role::Shared)?;
            let value = self.parser.new_value(&name)?;
            return effects.update(counter, value, &name);
        }
        for variable in self.names()? {
            let counter = self.counter(&variable, Role::Shared)?;
            if name.text == "reset" {
                effects.update(counter, Int::ZERO.into(), &variable)?;
            } else {
                effects.unchanged.push((counter, variable));
            }
        }
        self.parser.tokens.expect(")", "`,` or `)`")
    }
}

impl Effects<'_> {
    fn update(&mut self, counter: CounterId, value: Affine, name: &Word<'_>) -> Read {
        if self.updates.insert(counter, value).is_some() {
            let what = format!("this rule updates `{}` twice", name.text);
            return Err(inconsistent(what, name.span.clone()));
        }
        Ok(())
    }
}
