//! The grammar of atoms, and of the parentheses around a formula.

use super::cursor::{Sums, counter, is_name};
use super::formula::{Parsed, Parser};
use crate::lexer::Token;
use crate::{Mention, Node, Pattern, Span};

/// Directly inside `[ ]` a name is a proposition to count, never the start of a comparison.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Formula,
    CountingTerm,
}

impl Parser<'_> {
    pub(super) fn atom(&mut self, place: Place) -> Parsed {
        if place == Place::Formula && self.at_lone_number() {
            return self.lone_number();
        }
        if place == Place::Formula && self.at_comparison() {
            let comparison = self.comparison(is_name, |this| {
                let span = this.cursor.span();
                let name = counter(&mut this.cursor)?;
                this.mention(Mention::Counter(name.clone()), span);
                Ok(name)
            })?;
            let hole = self.hole_factor.take();
            return Ok(self.add_with_hole(Node::Comparison(comparison), hole));
        }
        let node = match self.cursor.peek().clone() {
            Token::Constant(value) => Node::Constant(value),
            Token::Name(_)
                if self.cursor.current() == "enabled" && *self.cursor.ahead(1) == Token::Open =>
            {
                return self.enabledness();
            }
            Token::Name(pattern) => self.proposition(pattern, self.cursor.span()),
            Token::Open => {
                self.cursor.advance();
                let inner = self.nested(Self::equivalence)?;
                self.close(&Token::Close, "an operator or `)`")?;
                return Ok(inner);
            }
            Token::Relation(_) => {
                let help = "a bound in steps is written `F[0..5] done`; a counter that is named \
                            like an operator goes in double quotes, as in `\"F\" <= 3`";
                return Err(self.cursor.unexpected("a formula").with_help(help));
            }
            _ => {
                let help = "a formula looks like `G (req -> F ack)`; a name that is also an \
                            operator goes in double quotes";
                return Err(self.cursor.unexpected("a formula").with_help(help));
            }
        };
        self.cursor.advance();
        Ok(self.add(node))
    }

    fn enabledness(&mut self) -> Parsed {
        let help = "`enabled(t)` takes one proposition of an edge, as a name or a pattern";
        let cursor = &mut self.cursor;
        cursor.advance();
        cursor.advance();
        let (Token::Name(name), span) = (cursor.peek().clone(), cursor.span()) else {
            return Err(cursor.unexpected("a name").with_help(help));
        };
        cursor.advance();
        cursor.expect(&Token::Close, "`)`").map_err(|error| error.with_help(help))?;
        let node = self.proposition(name.into_enabledness(), span);
        Ok(self.add(node))
    }

    fn proposition(&mut self, pattern: Pattern, span: Span) -> Node {
        let mention = match pattern.constant() {
            Some(_) => Mention::Constant(pattern.clone()),
            None => Mention::Proposition(pattern.clone()),
        };
        self.mention(mention, span);
        Node::Proposition(pattern)
    }

    /// Whether a number stands next that starts no sum.
    fn at_lone_number(&self) -> bool {
        use Token::{Hole, Minus, Name, Number, Plus, Relation, Times};
        let goes_on = matches!(self.cursor.ahead(1), Relation(_) | Plus | Minus | Times | Name(_));
        matches!(self.cursor.peek(), Number(_) | Hole) && !goes_on
    }

    /// `1` or `0`.
    fn lone_number(&mut self) -> Parsed {
        let digits = self.cursor.current();
        let word = Pattern::bare(digits);
        if word.constant().is_none() {
            let error = self.cursor.unexpected("a formula");
            return Err(match self.cursor.peek() {
                Token::Hole => error,
                _ => error.with_help(format!(
                    "a name that is a number goes in quotes, as in `\"{digits}\"`; a comparison \
                     looks like `x >= 3`"
                )),
            });
        }
        let node = self.proposition(word, self.cursor.span());
        self.cursor.advance();
        Ok(self.add(node))
    }

    fn at_comparison(&self) -> bool {
        match (self.cursor.peek(), self.cursor.ahead(1)) {
            (Token::Number(_) | Token::Hole | Token::Plus | Token::Minus, _) => true,
            (Token::Name(_), next) => {
                matches!(next, Token::Relation(_) | Token::Plus | Token::Minus | Token::Times)
            }
            _ => false,
        }
    }

    /// Reads the token that ends a formula. What stands there instead is often a name that has
    /// swallowed an operator.
    pub(super) fn close(&mut self, end: &Token, expected: &'static str) -> Parsed<()> {
        let (before, found) = (self.cursor.previous(), self.cursor.current());
        self.cursor.expect(end, expected).map_err(|error| {
            let spaced = ["WU", "U", "R", "W"].iter().find_map(|operator| {
                let glued = |name: &&str| !name.is_empty();
                let left = before.strip_suffix(operator).filter(glued);
                let right = found.strip_prefix(operator).filter(glued);
                let left = left.map(|name| format!("{name} {operator}"));
                left.or(right.map(|name| format!("{operator} {name}")))
            });
            error.with_help(match (spaced, self.cursor.peek()) {
                (_, Token::End | Token::Close) => "check that the parentheses pair up".to_owned(),
                _ if [before, found].iter().any(|it| ["not", "and", "or"].contains(it)) => {
                    "write `!`, `&` and `|` in place of words".to_owned()
                }
                (Some(spaced), _) => format!("write `{spaced}`, with a space"),
                (_, Token::OpenBracket) => {
                    "a constraint follows an operator: `a U[a > 3] b`".into()
                }
                (_, Token::Relation(_)) => "a comparison has one relation and no parentheses \
                                            inside; join two of them with `&`"
                    .to_owned(),
                _ => "join formulas with `&`, `|`, `->` or `U`; a name with spaces or signs goes \
                      in double quotes"
                    .to_owned(),
            })
        })
    }
}
