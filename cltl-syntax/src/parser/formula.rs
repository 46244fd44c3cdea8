//! The grammar of formulas, from the loosest operator to the atoms.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::cursor::{Cursor, Sums, counter, is_name};
use crate::lexer::{Token, Words};
use crate::{
    Comparison, Counting, Formula, Int, Mention, Node, NodeId, Relation, Span, SyntaxCause,
    SyntaxError, canonical_name, descend, limits,
};

type Parsed<T = NodeId> = Result<T, SyntaxError>;

/// Reads `text`, which stands at `offset` in its file.
pub(crate) fn parse_formula(text: &str, offset: usize) -> Parsed<Formula> {
    let whole = || {
        if text.len() > limits::FORMULA_BYTES {
            return Err(SyntaxError::new(SyntaxCause::TooLarge).at(0..0));
        }
        let mut parser = Parser {
            cursor: Cursor::new(text, Words::Keywords)?,
            nodes: IndexSet::default(),
            mentions: IndexMap::default(),
            depth: 0,
        };
        for span in parser.cursor.split_words() {
            let word = canonical_name(&text[span.clone()]).into_owned();
            parser.mentions.entry(Mention::Split(word)).or_insert(span);
        }
        let root = parser.equivalence()?;
        parser.close(&Token::End, "an operator")?;
        let placed = |(name, at): (Mention, Span)| (name, at.start + offset..at.end + offset);
        let mentions = parser.mentions.into_iter().map(placed).collect();
        Ok(Formula { nodes: parser.nodes.into_iter().collect(), root, mentions })
    };
    whole().map_err(|error| error.relocate(|at| at + offset))
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    nodes: IndexSet<Node, FxBuildHasher>,
    mentions: IndexMap<Mention, Span, FxBuildHasher>,
    depth: usize,
}

/// Directly inside `[ ]` a name is a proposition to count, never the start of a comparison.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Formula,
    CountingTerm,
}

impl<'a> Sums<'a> for Parser<'a> {
    fn cursor(&mut self) -> &mut Cursor<'a> {
        &mut self.cursor
    }
}

impl Parser<'_> {
    fn add(&mut self, node: Node) -> NodeId {
        NodeId(self.nodes.insert_full(node).0 as u32)
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == limits::NESTING {
            return Err(self.cursor.error(SyntaxCause::TooDeep));
        }
        self.depth += 1;
        let result = descend(|| inner(self));
        self.depth -= 1;
        result
    }

    fn equivalence(&mut self) -> Parsed {
        let left = self.implication()?;
        if !self.cursor.eat(&Token::Iff) {
            return Ok(left);
        }
        let right = self.nested(Self::equivalence)?;
        Ok(self.add(Node::Iff(left, right)))
    }

    fn implication(&mut self) -> Parsed {
        let conjunction = |this: &mut Self| this.chain(&Token::And, Node::And, Self::temporal);
        let left = self.chain(&Token::Or, Node::Or, conjunction)?;
        if !self.cursor.eat(&Token::Implies) {
            return Ok(left);
        }
        let right = self.nested(Self::implication)?;
        Ok(self.add(Node::Implies(left, right)))
    }

    fn chain(
        &mut self,
        operator: &Token,
        node: fn(Vec<NodeId>) -> Node,
        operand: impl Fn(&mut Self) -> Parsed,
    ) -> Parsed {
        let first = operand(self)?;
        if self.cursor.peek() != operator {
            return Ok(first);
        }
        let mut operands = vec![first];
        while self.cursor.eat(operator) {
            operands.push(operand(self)?);
        }
        Ok(self.add(node(operands)))
    }

    fn temporal(&mut self) -> Parsed {
        let left = self.prefixed(Place::Formula)?;
        let node = match self.cursor.peek() {
            Token::Until if *self.cursor.ahead(3) == Token::Slash => return self.frequency(left),
            Token::Until => Node::Until,
            Token::Release => Node::Release,
            Token::WeakUntil => Node::WeakUntil,
            _ => return Ok(left),
        };
        self.cursor.advance();
        let counting = self.counting()?;
        let right = self.nested(Self::temporal)?;
        Ok(self.add(node(left, counting, right)))
    }

    /// `a U[n/d] b` is `F[d·a - n·true >= 0] b`.
    fn frequency(&mut self, counted: NodeId) -> Parsed {
        let cursor = &mut self.cursor;
        cursor.advance();
        cursor.expect(&Token::OpenBracket, "`[`")?;
        let start = cursor.span().start;
        let numerator = cursor.number().ok_or_else(|| cursor.unexpected("a number"))?;
        cursor.advance();
        let fraction = start..cursor.span().end;
        let denominator = cursor.number().ok_or_else(|| cursor.unexpected("a number"))?;
        if denominator.is_zero() || numerator > denominator {
            return Err(SyntaxError::new(SyntaxCause::Frequency).at(fraction));
        }
        cursor.expect(&Token::CloseBracket, "`]`")?;
        let terms = vec![(denominator, counted), (-numerator, self.add(Node::Constant(true)))];
        let counting =
            Counting(Comparison { terms, relation: Relation::AtLeast, bound: Int::ZERO });
        let goal = self.nested(Self::temporal)?;
        Ok(self.add(Node::Eventually(Some(counting), goal)))
    }

    fn counting(&mut self) -> Parsed<Option<Counting>> {
        let start = self.cursor.span().start;
        if !self.cursor.eat(&Token::OpenBracket) {
            return Ok(None);
        }
        if *self.cursor.ahead(1) == Token::Slash {
            return Err(self.cursor.error(SyntaxCause::Frequency));
        }
        let counted = |this: &mut Self| this.prefixed(Place::CountingTerm);
        let comparison = self.nested(|this| this.comparison(starts_operand, counted))?;
        if matches!(comparison.relation, Relation::Equal | Relation::Unequal) {
            let help = "use `<`, `<=`, `>=` or `>`; for an exact count, keep it in a counter of \
                        the model and compare that";
            let error = SyntaxError::new(SyntaxCause::CountedEquality).with_help(help);
            return Err(error.at(start..self.cursor.span().end));
        }
        self.cursor.expect(&Token::CloseBracket, "`]`")?;
        Ok(Some(Counting(comparison)))
    }

    fn prefixed(&mut self, place: Place) -> Parsed {
        let operator = self.cursor.peek().clone();
        if !matches!(operator, Token::Not | Token::Next | Token::Eventually | Token::Always) {
            return self.atom(place);
        }
        self.cursor.advance();
        let counts = matches!(operator, Token::Eventually | Token::Always);
        let counting = if counts { self.counting()? } else { None };
        let operand = self.nested(|this| this.prefixed(place))?;
        Ok(self.add(match operator {
            Token::Not => Node::Not(operand),
            Token::Next => Node::Next(operand),
            Token::Eventually => Node::Eventually(counting, operand),
            _ => Node::Always(counting, operand),
        }))
    }

    fn atom(&mut self, place: Place) -> Parsed {
        if place == Place::Formula && self.at_comparison() {
            let comparison = self.comparison(is_name, |this| {
                let span = this.cursor.span();
                let name = counter(&mut this.cursor)?;
                this.mentions.entry(Mention::Counter(name.clone())).or_insert(span);
                Ok(name)
            })?;
            return Ok(self.add(Node::Comparison(comparison)));
        }
        let node = match self.cursor.peek().clone() {
            Token::Constant(value) => Node::Constant(value),
            Token::Name(_)
                if self.cursor.current() == "enabled" && *self.cursor.ahead(1) == Token::Open =>
            {
                return self.enabledness();
            }
            Token::Name(pattern) => {
                let mention = Mention::Proposition(pattern.clone());
                self.mentions.entry(mention).or_insert(self.cursor.span());
                Node::Proposition(pattern)
            }
            Token::Open => {
                self.cursor.advance();
                let inner = self.nested(Self::equivalence)?;
                self.close(&Token::Close, "an operator or `)`")?;
                return Ok(inner);
            }
            Token::Relation(_) => {
                let help = "a bound in steps is written `F[true <= 5] done`";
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
        let pattern = name.into_enabledness();
        self.mentions.entry(Mention::Proposition(pattern.clone())).or_insert(span);
        Ok(self.add(Node::Proposition(pattern)))
    }

    fn at_comparison(&self) -> bool {
        match (self.cursor.peek(), self.cursor.ahead(1)) {
            (Token::Number(_) | Token::Plus | Token::Minus, _) => true,
            (Token::Name(_), next) => {
                matches!(next, Token::Relation(_) | Token::Plus | Token::Minus | Token::Times)
            }
            _ => false,
        }
    }

    /// Reads the token that ends a formula. What stands there instead is often a name that has
    /// swallowed an operator.
    fn close(&mut self, end: &Token, expected: &'static str) -> Parsed<()> {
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

fn starts_operand(token: &Token) -> bool {
    use Token::{Always, Constant, Eventually, Name, Next, Not, Open};
    matches!(token, Name(_) | Constant(_) | Open | Not | Next | Eventually | Always)
}
