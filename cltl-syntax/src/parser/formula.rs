//! The parser of formulas, and what it gathers on its way.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::cursor::{Cursor, Sums};
use crate::lexer::{Token, Words};
use crate::{
    Ambiguity, Formula, Grouping, Int, Mention, Node, NodeId, Span, SyntaxCause, SyntaxError,
    canonical_name, descend, limits,
};

pub(super) type Parsed<T = NodeId> = Result<T, SyntaxError>;

/// The `?` of a formula, which is read as 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Hole {
    /// Where it stands in the formula's own text.
    pub(crate) span: Span,
    /// The comparison or the counted operator in whose bound it is.
    pub(crate) node: NodeId,
    /// What its value is multiplied by in that bound: 1 or -1.
    pub(crate) factor: i8,
    /// If it ends a range of steps: the range's start, and where its brackets stand.
    pub(crate) range: Option<(Int, Span)>,
}

/// Reads `text`, which stands at `offset` in its file.
pub(crate) fn parse_formula(text: &str, offset: usize) -> Parsed<Formula> {
    let whole = || {
        let cursor = cursor(text)?;
        if let Some(span) = cursor.holes().next() {
            return Err(SyntaxError::new(SyntaxCause::Hole).at(span).with_help(
                "write a number here, or use `flatmc bound`; a name with `?` goes in double quotes",
            ));
        }
        Ok(Parser::new(cursor).finish(text, offset)?.0)
    };
    whole().map_err(|error| error.relocate(|at| at + offset))
}

/// Like [`parse_formula`], for a text that may have one `?`.
pub(crate) fn parse_with_hole(text: &str, offset: usize) -> Parsed<(Formula, Option<Hole>)> {
    let whole = || {
        let cursor = cursor(text)?;
        if let Some(span) = cursor.holes().nth(1) {
            return Err(SyntaxError::new(SyntaxCause::SecondHole).at(span));
        }
        Parser::new(cursor).finish(text, offset)
    };
    whole().map_err(|error| error.relocate(|at| at + offset))
}

fn cursor(text: &str) -> Parsed<Cursor<'_>> {
    if text.len() > limits::FORMULA_BYTES {
        return Err(SyntaxError::new(SyntaxCause::TooLarge).at(0..0));
    }
    Cursor::new(text, Words::Keywords)
}

pub(super) struct Parser<'a> {
    pub(super) cursor: Cursor<'a>,
    /// Each with whether it has the `?`. That node changes later, so it is shared with no other.
    nodes: IndexSet<(Node, bool), FxBuildHasher>,
    mentions: IndexMap<Mention, Span, FxBuildHasher>,
    ambiguities: Vec<(Ambiguity, Span)>,
    depth: usize,
    /// How many nodes stand for steps that were written out.
    pub(super) steps: usize,
    /// The factor of a `?` in the comparison that was read last, until its reader takes it.
    pub(super) hole_factor: Option<i8>,
    pub(super) hole: Option<Hole>,
}

impl<'a> Sums<'a> for Parser<'a> {
    fn cursor(&mut self) -> &mut Cursor<'a> {
        &mut self.cursor
    }

    fn hole_in_bound(&mut self, factor: i8) {
        self.hole_factor = Some(factor);
    }
}

impl<'a> Parser<'a> {
    fn new(cursor: Cursor<'a>) -> Self {
        Self {
            ambiguities: cursor.doubtful_words(),
            cursor,
            nodes: IndexSet::default(),
            mentions: IndexMap::default(),
            depth: 0,
            steps: 0,
            hole_factor: None,
            hole: None,
        }
    }

    fn finish(mut self, text: &str, offset: usize) -> Parsed<(Formula, Option<Hole>)> {
        for span in self.cursor.split_words() {
            let word = canonical_name(&text[span.clone()]).into_owned();
            self.mentions.entry(Mention::Split(word)).or_insert(span);
        }
        let root = self.equivalence()?;
        self.close(&Token::End, "an operator")?;
        let placed = |at: Span| at.start + offset..at.end + offset;
        let formula = Formula {
            nodes: self.nodes.into_iter().map(|(node, _)| node).collect(),
            root,
            mentions: self.mentions.into_iter().map(|(it, at)| (it, placed(at))).collect(),
            ambiguities: self.ambiguities.into_iter().map(|(it, at)| (it, placed(at))).collect(),
        };
        Ok((formula, self.hole))
    }

    pub(super) fn add(&mut self, node: Node) -> NodeId {
        NodeId(self.nodes.insert_full((node, false)).0 as u32)
    }

    /// Adds a node whose bound has the `?` in it, if there is a `factor` for that.
    pub(super) fn add_with_hole(&mut self, node: Node, factor: Option<i8>) -> NodeId {
        let node = NodeId(self.nodes.insert_full((node, factor.is_some())).0 as u32);
        if let Some(factor) = factor {
            let span = self.cursor.holes().next().unwrap_or_default();
            self.hole = Some(Hole { span, node, factor, range: None });
        }
        node
    }

    pub(super) fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn mention(&mut self, mention: Mention, span: Span) {
        self.mentions.entry(mention).or_insert(span);
    }

    /// Notes that the operator at the cursor is the second of such a pair.
    pub(super) fn note(&mut self, grouping: Grouping) {
        self.ambiguities.push((Ambiguity::Grouping(grouping), self.cursor.span()));
    }

    pub(super) fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == limits::NESTING {
            return Err(self.cursor.error(SyntaxCause::TooDeep));
        }
        self.depth += 1;
        let result = descend(|| inner(self));
        self.depth -= 1;
        result
    }
}
