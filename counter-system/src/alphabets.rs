//! The inputs and the outputs of a Mealy machine, and formulas that mix them up.

use cltl_syntax::{Formula, Mention, Node, NodeId, Pattern};
use rustc_hash::FxHashSet;

use crate::{FormulaOddity, FormulaWarning, PropId, System};

/// The propositions that mark the two positions of a move.
pub(crate) const INPUT: &str = "input";
pub(crate) const OUTPUT: &str = "output";

/// The positions of a move at which something can hold.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Sides {
    input: bool,
    output: bool,
}

/// A proposition that holds on only one side of a move.
#[derive(Clone, Copy)]
struct OneSided<'a> {
    pattern: &'a Pattern,
    is_input: bool,
}

pub(crate) struct Alphabets<'a> {
    system: &'a System,
    /// For each proposition.
    sides: Vec<Sides>,
}

impl<'a> Alphabets<'a> {
    pub(crate) fn of(system: &'a System) -> Self {
        let mut sides = vec![Sides::default(); system.propositions.len()];
        let has =
            |label: &[_], name| system.proposition(name).is_some_and(|it| label.contains(&it));
        for label in &system.labels {
            let (input, output) = (has(label, INPUT), has(label, OUTPUT));
            for proposition in label {
                sides[proposition.index()].input |= input;
                sides[proposition.index()].output |= output;
            }
        }
        Self { system, sides }
    }

    /// The symbols of both alphabets that `formula` uses with no `input` or `output` beside them.
    pub(crate) fn shared_symbols(&self, formula: &Formula) -> Vec<FormulaWarning> {
        let is_shared = |it: &PropId| self.sides[it.index()].input && self.sides[it.index()].output;
        let warn = |(node, side_is_open): (&Node, bool)| {
            let Node::Proposition(pattern) = node else { return None };
            let shared = self.system.matching(pattern).into_iter().find(is_shared);
            let name = self.system.proposition_name(shared.filter(|_| side_is_open)?);
            let warning = FormulaWarning::new(FormulaOddity::InputAndOutput(name.to_owned()));
            let help = format!("write `(input & {pattern})` or `(output & {pattern})`");
            Some(placed(warning.with_help(help), formula, pattern))
        };
        formula.nodes().iter().zip(open_sides(formula)).filter_map(warn).collect()
    }

    /// The places where `formula` joins an input with an output, as in `push & opened` and
    /// `push -> !opened`. Where either side may hold, as in `push | opened`, nothing is amiss.
    pub(crate) fn clashes(&self, formula: &Formula) -> Vec<FormulaWarning> {
        let nodes = formula.nodes();
        // For each node, a symbol whose side it needs, and one whose side is all that it speaks of.
        let (mut needs, mut speaks_of) = (Vec::new(), Vec::new());
        let (mut warnings, mut seen) = (Vec::new(), FxHashSet::default());
        for node in nodes {
            let operands = node.operands();
            let need = |id: &NodeId| -> Option<OneSided<'_>> { needs[id.index()] };
            let subject = |id: &NodeId| -> Option<OneSided<'_>> { speaks_of[id.index()] };
            let denied = |id: &NodeId| match &nodes[id.index()] {
                Node::Not(inner) => need(inner),
                _ => None,
            };
            let joined: Vec<_> = match node {
                Node::And(_) => operands.iter().filter_map(need).collect(),
                Node::Or(_) => operands.iter().filter_map(denied).collect(),
                Node::Implies(a, b) | Node::Iff(a, b) => {
                    need(a).into_iter().chain(subject(b)).collect()
                }
                _ => Vec::new(),
            };
            let on =
                |is_input| joined.iter().find(|it| it.is_input == is_input).map(|it| it.pattern);
            if let Some(pair) = on(true).zip(on(false)).filter(|&pair| seen.insert(pair)) {
                warnings.push(same_position(formula, pair.0, pair.1));
            }
            let (needed, spoken_of) = match node {
                Node::Proposition(pattern) => (self.one_sided(pattern), self.one_sided(pattern)),
                Node::And(_) => (operands.iter().find_map(need), common(&operands, subject)),
                Node::Or(_) => (common(&operands, need), common(&operands, subject)),
                Node::Not(inner) => (None, subject(inner)),
                _ => (None, None),
            };
            needs.push(needed);
            speaks_of.push(spoken_of);
        }
        warnings
    }

    fn one_sided<'p>(&self, pattern: &'p Pattern) -> Option<OneSided<'p>> {
        let matching = self.system.matching(pattern);
        let input = matching.iter().any(|it| self.sides[it.index()].input);
        let output = matching.iter().any(|it| self.sides[it.index()].output);
        (input != output && !pattern.is_enabledness())
            .then_some(OneSided { pattern, is_input: input })
    }
}

/// The symbol of the first operand, if all of them have one on the same side.
fn common<'a>(
    operands: &[NodeId],
    symbol: impl Fn(&NodeId) -> Option<OneSided<'a>>,
) -> Option<OneSided<'a>> {
    let first = symbol(operands.first()?)?;
    let agrees = |id| symbol(id).is_some_and(|it| it.is_input == first.is_input);
    operands.iter().all(agrees).then_some(first)
}

/// For each node, whether it stands somewhere with no `input` or `output` to say which position
/// of a move is meant. `X` keeps that knowledge, and the other temporal operators lose it.
fn open_sides(formula: &Formula) -> Vec<bool> {
    let nodes = formula.nodes();
    let is_boolean = |node: &Node| {
        matches!(
            node,
            Node::Not(_) | Node::And(_) | Node::Or(_) | Node::Implies(..) | Node::Iff(..)
        )
    };
    let mut names_side: Vec<bool> = Vec::with_capacity(nodes.len());
    for node in nodes {
        names_side.push(match node {
            Node::Proposition(pattern) => matches!(pattern.name(), Some(INPUT | OUTPUT)),
            _ => is_boolean(node) && node.operands().iter().any(|it| names_side[it.index()]),
        });
    }
    let mut open = vec![false; nodes.len()];
    open[formula.root().index()] = true;
    for (index, node) in nodes.iter().enumerate().rev() {
        let stays = is_boolean(node) || matches!(node, Node::Next(_));
        let is_open = !stays || open[index] && !names_side[index];
        let counted = node.counting().into_iter().flat_map(|it| &it.comparison().terms);
        for operand in node.operands().into_iter().chain(counted.map(|term| term.1)) {
            open[operand.index()] |= is_open;
        }
    }
    open
}

fn same_position(formula: &Formula, input: &Pattern, output: &Pattern) -> FormulaWarning {
    let oddity =
        FormulaOddity::SamePosition { input: input.to_string(), output: output.to_string() };
    let help = format!("the output of a move is one position after its input: write `X {output}`");
    placed(FormulaWarning::new(oddity).with_help(help), formula, output)
}

/// The warning, at the place where `pattern` first stands.
fn placed(warning: FormulaWarning, formula: &Formula, pattern: &Pattern) -> FormulaWarning {
    let mention = formula.mentions().iter().find(|(mention, _)| {
        matches!(mention, Mention::Proposition(it) | Mention::Constant(it) if it == pattern)
    });
    mention.into_iter().fold(warning, |warning, (_, span)| warning.at(span.clone()))
}
