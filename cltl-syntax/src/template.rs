//! Formulas with `?` for a constant, whose tightest value is looked for.

use crate::lexer::{continues_word, is_plain_name};
use crate::parser::{Hole, parse_with_hole};
use crate::{
    Comparison, Counting, Formula, FormulaBuilder, Int, Node, NodeId, Relation, SyntaxCause,
    SyntaxError,
};

/// A way for a number to move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// To greater values.
    Up,
    /// To smaller values.
    Down,
}

impl Direction {
    /// The number that lies so many `steps` from 0 in this direction.
    pub fn at(self, steps: &Int) -> Int {
        if self == Self::Up { steps.clone() } else { -steps }
    }

    /// The other direction.
    #[must_use]
    pub fn opposite(self) -> Self {
        if self == Self::Up { Self::Down } else { Self::Up }
    }
}

/// A formula with one `?`, in which it is monotone.
///
/// ```
/// use cltl_syntax::{Direction, Template};
///
/// let backlog = Template::parse("G[req - ack > ?] false")?;
/// assert_eq!(backlog.weakens(), Direction::Up);
/// assert_eq!(backlog.text(&3.into()), "G[req - ack > 3] false");
/// # Ok::<(), cltl_syntax::SyntaxError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Template {
    text: String,
    /// With 0 for the `?`.
    formula: Formula,
    hole: Hole,
    weakens: Direction,
}

impl Template {
    /// Reads a template. The spans of its formulas, and of an error, are offsets into `text`.
    pub fn parse(text: &str) -> Result<Self, SyntaxError> {
        let (formula, hole) = parse_with_hole(text, 0)?;
        let hole = hole.ok_or_else(|| {
            SyntaxError::new(SyntaxCause::NoHole)
                .at(0..text.len())
                .with_help("write `?` for one constant, as in `G[req - ack > ?] false`")
        })?;
        Self::new(text, formula, hole)
    }

    pub(crate) fn new(text: &str, formula: Formula, hole: Hole) -> Result<Self, SyntaxError> {
        let weakens = weakening(&formula, &hole).map_err(|why| {
            SyntaxError::new(SyntaxCause::NotMonotone(why))
                .at(hole.span.clone())
                .with_help("ask for one direction at a time, with `<=`, `>=` or `->`")
        })?;
        Ok(Self { text: text.to_owned(), formula, hole, weakens })
    }

    /// Where the formula gets weaker: a run that satisfies it for one value satisfies it for every
    /// value in this direction.
    pub fn weakens(&self) -> Direction {
        self.weakens
    }

    /// The comparison or the counted operator that has the `?`, in each formula of the template.
    pub fn node(&self) -> NodeId {
        self.hole.node
    }

    /// The formula with `value` for the `?`. Any integer will do: a range of steps that ends
    /// before it starts has no step.
    pub fn instantiate(&self, value: &Int) -> Formula {
        let mut nodes = self.formula.nodes.to_vec();
        match &mut nodes[self.hole.node.index()] {
            Node::Comparison(comparison) => comparison.bound += value * self.hole.factor,
            counted => counting_of(counted).bound += value * self.hole.factor,
        }
        Formula { nodes: nodes.into(), ..self.formula.clone() }
    }

    /// What the formulas come to as the `?` goes against [`weakens`](Self::weakens) for ever: the
    /// comparison is then always true, or always false. A run that satisfies this satisfies them all.
    pub fn strongest(&self) -> Formula {
        self.with_constant_comparison(self.weakens.opposite())
    }

    fn with_constant_comparison(&self, direction: Direction) -> Formula {
        let sign = if direction == Direction::Up { self.hole.factor } else { -self.hole.factor };
        let mut nodes = self.formula.nodes.to_vec();
        match &mut nodes[self.hole.node.index()] {
            Node::Comparison(it) => (it.terms, it.bound) = (Vec::new(), sign.into()),
            counted => {
                let it = counting_of(counted);
                (it.terms, it.bound) = (Vec::new(), sign.into());
            }
        }
        Formula { nodes: nodes.into(), ..self.formula.clone() }
    }

    /// The limit of the formulas as the `?` goes in a `direction` for ever. Towards
    /// [`weakens`](Self::weakens), each of them implies it; the other way, it implies each of them.
    ///
    /// A comparison is then always true or always false. So is a constraint on a count that gets ever
    /// easier to meet. One that gets ever harder is still met where the count grows beyond all bounds:
    /// `a U[t >= n] b` holds for all `n` exactly if `G (a U[t >= 1] b)` does.
    ///
    /// That needs an empty scope to count 0. So the summands for which `is_constant` holds, such as the
    /// constants of a model, are left out. They make no difference in the limit.
    pub fn limit(&self, direction: Direction, is_constant: impl Fn(&Node) -> bool) -> Formula {
        let (here, next) =
            (self.instantiate(&Int::ZERO), self.instantiate(&direction.at(&Int::ONE)));
        let constraint = |formula: &Formula| {
            formula.nodes[self.hole.node.index()].counting().map(Counting::constraint)
        };
        match (constraint(&here), constraint(&next)) {
            (Some(mut here), Some(next)) if next.bound > here.bound => {
                here.terms
                    .retain(|(_, summand)| !is_constant(&self.formula.nodes[summand.index()]));
                self.with_diverging_count(here.terms)
            }
            _ => self.with_constant_comparison(direction),
        }
    }

    fn with_diverging_count(&self, terms: Vec<(Int, NodeId)>) -> Formula {
        let (mut builder, mut images) = (FormulaBuilder::new(), Vec::<NodeId>::new());
        for (index, node) in self.formula.nodes.iter().enumerate() {
            let mut counting = node.counting().map(|counting| counting.comparison().clone());
            if index == self.hole.node.index() {
                counting = Some(Comparison::new(terms.clone(), Relation::AtLeast, Int::ONE));
            }
            for (_, counted) in counting.iter_mut().flat_map(|comparison| &mut comparison.terms) {
                *counted = images[counted.index()];
            }
            let image = builder
                .add(node.rebuilt(|operand| images[operand.index()], counting.map(Counting)));
            images.push(match node {
                _ if index != self.hole.node.index() => image,
                // These are negated untils.
                Node::Always(..) | Node::Release(..) => builder.add(Node::Eventually(None, image)),
                _ => builder.add(Node::Always(None, image)),
            });
        }
        builder.finish(images[self.formula.root.index()])
    }

    /// The formula with the `counter` of this name for the `?`, unless that is the bound of a count.
    pub fn with_counter(&self, counter: &str) -> Option<Formula> {
        let mut nodes = self.formula.nodes.to_vec();
        let Node::Comparison(comparison) = &mut nodes[self.hole.node.index()] else { return None };
        comparison.terms.push((Int::from(-self.hole.factor), counter.to_owned()));
        Some(Formula { nodes: nodes.into(), ..self.formula.clone() })
    }

    /// The author's text with `value` for the `?`. It reads as a formula that means the same as
    /// [`instantiate`](Self::instantiate) gives.
    pub fn text(&self, value: &Int) -> String {
        let (span, filling) = match &self.hole.range {
            // An empty range is refused as a slip; this constraint is met by no scope either.
            Some((first, brackets)) if value < first => (brackets, "[true < 0]".to_owned()),
            // Before a sign, an operator such as `next` or `M` would read as a counter.
            _ if *value < Int::ZERO && ends_in_a_name(&self.text[..self.hole.span.start]) => {
                (&self.hole.span, format!("0 - {}", -value))
            }
            _ => (&self.hole.span, value.to_string()),
        };
        let (before, after) = (&self.text[..span.start], &self.text[span.end..]);
        let joins_word = before.ends_with(continues_word) && filling.starts_with(continues_word);
        format!("{before}{}{filling}{after}", if joins_word { " " } else { "" })
    }
}

fn ends_in_a_name(text: &str) -> bool {
    let word = text.trim_end().rsplit(|it| !continues_word(it)).next().unwrap_or_default();
    let after_operators =
        word.trim_start_matches(|it: char| it.is_ascii_digit() || "FGX".contains(it));
    is_plain_name(after_operators)
}

fn counting_of(node: &mut Node) -> &mut Comparison<NodeId> {
    match node {
        Node::Eventually(Some(counting), _)
        | Node::Always(Some(counting), _)
        | Node::Until(_, Some(counting), _)
        | Node::Release(_, Some(counting), _)
        | Node::WeakUntil(_, Some(counting), _) => &mut counting.0,
        _ => unreachable!("the parser gives a hole only to a node with a bound"),
    }
}

/// How the truth of one formula follows that of another, or a number.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Follows {
    With,
    Against,
}

impl Follows {
    fn with_if(condition: bool) -> Self {
        if condition { Self::With } else { Self::Against }
    }

    fn then(self, next: Self) -> Self {
        Self::with_if(self == next)
    }
}

/// Follows the `?` from its node up to the root. The error says why it is not monotone.
fn weakening(formula: &Formula, hole: &Hole) -> Result<Direction, &'static str> {
    let mut follows: Vec<Option<Follows>> = vec![None; formula.nodes.len()];
    let factor = Follows::with_if(hole.factor > 0);
    let own = follows_sum(&formula.nodes[hole.node.index()])?.then(Follows::Against);
    follows[hole.node.index()] = Some(own.then(factor));
    for (index, node) in formula.nodes.iter().enumerate().skip(hole.node.index() + 1) {
        let mut ways = Vec::new();
        for (place, operand) in node.operands().into_iter().enumerate() {
            let Some(inner) = follows[operand.index()] else { continue };
            ways.push(inner.then(match (node, place) {
                (Node::Iff(..), _) => return Err("under `<->` or `xor` it counts both ways"),
                (Node::Not(_), _) | (Node::Implies(..), 0) => Follows::Against,
                _ => Follows::With,
            }));
        }
        for (factor, counted) in node.counting().iter().flat_map(|it| &it.comparison().terms) {
            let Some(inner) = follows[counted.index()] else { continue };
            ways.push(inner.then(Follows::with_if(*factor >= Int::ZERO)).then(follows_sum(node)?));
        }
        // The `?` is written once, and notation that repeats an operand keeps its polarity.
        assert!(ways.iter().all(|way| *way == ways[0]), "`?` has both polarities");
        follows[index] = ways.first().copied();
    }
    Ok(match follows[formula.root.index()] {
        Some(Follows::Against) => Direction::Down,
        _ => Direction::Up,
    })
}

/// How the truth of a comparison or a counted operator follows its sum.
fn follows_sum(node: &Node) -> Result<Follows, &'static str> {
    let relation = match node {
        Node::Comparison(comparison) => Some(comparison.relation),
        _ => node.counting().map(|it| it.comparison().relation),
    };
    let constraint = match relation {
        Some(Relation::AtLeast | Relation::Greater) => Follows::With,
        Some(Relation::AtMost | Relation::Less) => Follows::Against,
        _ => return Err("`=` and `!=` single out one value"),
    };
    // These speak of all scopes that meet the constraint, so more scopes make them harder.
    let is_universal = matches!(node, Node::Always(..) | Node::Release(..));
    Ok(constraint.then(Follows::with_if(!is_universal)))
}
