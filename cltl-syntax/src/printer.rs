//! Formulas as text that parses back to the same tree.

use std::fmt::{self, Display, Formatter};

use crate::{
    Core, Counting, Formula, Literal, Node, NodeId, NormalForm, descend, quote_name, write_sum,
};

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Iff,
    Implies,
    Or,
    And,
    Temporal,
    Comparison,
    Prefix,
    Atom,
}

impl Formula {
    /// The text of one subformula. `M` and ranges repeat an operand, so that of a short formula can
    /// be huge; the printing ends at the first error of the writer.
    pub fn display(&self, node: NodeId) -> impl Display + '_ {
        Printed(move |f: &mut Formatter<'_>| self.write(f, node, Binding::Iff))
    }

    /// The text of the sum in one of this formula's counting constraints.
    pub fn display_term<'a>(&'a self, counting: &'a Counting) -> impl Display + 'a {
        Printed(move |f: &mut Formatter<'_>| {
            write_sum(f, &counting.comparison().terms, |f, &counted| {
                if self.ends_in_digit_constant(counted) {
                    return write!(f, "({})", self.display(counted));
                }
                let negation = matches!(self.nodes[counted.index()], Node::Not(_));
                self.write(f, counted, if negation { Binding::Prefix } else { Binding::Atom })
            })
        })
    }

    /// Whether `node` is `1` or `0` behind prefix operators. In a sum it would read as a number.
    fn ends_in_digit_constant(&self, mut node: NodeId) -> bool {
        loop {
            match &self.nodes[node.index()] {
                Node::Not(a) | Node::Next(a) | Node::Eventually(_, a) | Node::Always(_, a) => {
                    node = *a;
                }
                Node::Proposition(word) => {
                    return word.constant().is_some() && matches!(word.name(), Some("0" | "1"));
                }
                _ => return false,
            }
        }
    }

    /// Writes `node`, in parentheses unless it binds at least as tightly as `context`.
    fn write(&self, f: &mut Formatter<'_>, node: NodeId, context: Binding) -> fmt::Result {
        let node = &self.nodes[node.index()];
        descend(|| {
            if binding(node) >= context {
                return self.write_bare(f, node);
            }
            f.write_str("(")?;
            self.write_bare(f, node)?;
            f.write_str(")")
        })
    }

    fn write_bare(&self, f: &mut Formatter<'_>, node: &Node) -> fmt::Result {
        let infix = |f: &mut Formatter<'_>, left, left_context, sign, counting, right| {
            self.write(f, left, left_context)?;
            f.write_str(" ")?;
            self.write_operator(f, sign, counting)?;
            self.write(f, right, binding(node))
        };
        let prefix = |f: &mut Formatter<'_>, sign, counting, operand| {
            self.write_operator(f, sign, counting)?;
            self.write(f, operand, Binding::Prefix)
        };
        let chain = |f: &mut Formatter<'_>, operands: &[NodeId], sign, context| {
            operands.iter().enumerate().try_for_each(|(index, &operand)| {
                f.write_str(if index == 0 { "" } else { sign })?;
                self.write(f, operand, context)
            })
        };
        match node {
            Node::Constant(value) => value.fmt(f),
            Node::Proposition(pattern) => pattern.fmt(f),
            Node::Comparison(comparison) => {
                write_sum(f, &comparison.terms, |f, name| f.write_str(&quote_name(name)))?;
                write!(f, " {} {}", comparison.relation, comparison.bound)
            }
            Node::Not(a) => f.write_str("!").and_then(|()| self.write(f, *a, Binding::Prefix)),
            Node::And(operands) => chain(f, operands, " & ", Binding::Temporal),
            Node::Or(operands) => chain(f, operands, " | ", Binding::And),
            Node::Implies(a, b) => infix(f, *a, Binding::Or, "->", None, *b),
            Node::Iff(a, b) => infix(f, *a, Binding::Implies, "<->", None, *b),
            Node::Next(a) => prefix(f, "X", None, *a),
            Node::Eventually(c, a) => prefix(f, "F", c.as_ref(), *a),
            Node::Always(c, a) => prefix(f, "G", c.as_ref(), *a),
            Node::Until(a, c, b) => infix(f, *a, Binding::Comparison, "U", c.as_ref(), *b),
            Node::Release(a, c, b) => infix(f, *a, Binding::Comparison, "R", c.as_ref(), *b),
            Node::WeakUntil(a, c, b) => infix(f, *a, Binding::Comparison, "W", c.as_ref(), *b),
        }
    }

    fn write_operator(
        &self,
        f: &mut Formatter<'_>,
        sign: &str,
        counting: Option<&Counting>,
    ) -> fmt::Result {
        let Some(counting) = counting else { return write!(f, "{sign} ") };
        let (relation, bound) = (counting.comparison().relation, &counting.comparison().bound);
        write!(f, "{sign}[{} {relation} {bound}] ", self.display_term(counting))
    }
}

fn binding(node: &Node) -> Binding {
    match node {
        Node::Iff(..) => Binding::Iff,
        Node::Implies(..) => Binding::Implies,
        Node::Or(_) => Binding::Or,
        Node::And(_) => Binding::And,
        Node::Until(..) | Node::Release(..) | Node::WeakUntil(..) => Binding::Temporal,
        Node::Comparison(_) => Binding::Comparison,
        Node::Not(_) | Node::Next(_) | Node::Eventually(..) | Node::Always(..) => Binding::Prefix,
        Node::Constant(_) | Node::Proposition(_) => Binding::Atom,
    }
}

impl Display for Formula {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.display(self.root).fmt(f)
    }
}

/// Written out, shared subformulas can grow exponentially, so a literal is shown only so deep.
const SHOWN_LEVELS: usize = 5;

impl NormalForm {
    /// The text of a literal, for people. What lies deep inside it is left out as `…`.
    pub fn display(&self, literal: Literal) -> impl Display + '_ {
        Printed(move |f: &mut Formatter<'_>| self.write(f, literal, SHOWN_LEVELS))
    }

    fn write(&self, f: &mut Formatter<'_>, literal: Literal, levels: usize) -> fmt::Result {
        let Some(below) = levels.checked_sub(1) else { return f.write_str("…") };
        f.write_str(if literal.is_negated() { "!" } else { "" })?;
        match &self.nodes()[literal.node()] {
            Core::True => return f.write_str("true"),
            Core::Proposition(pattern) => return pattern.fmt(f),
            Core::Constraint(constraint) => {
                f.write_str("(")?;
                write_sum(f, &constraint.terms, |f, name| f.write_str(&quote_name(name)))?;
                write!(f, " >= {}", constraint.bound)?;
            }
            Core::And(operands) => {
                for (index, &operand) in operands.iter().enumerate().take(SHOWN_LEVELS + 1) {
                    f.write_str(if index == 0 { "(" } else { " & " })?;
                    self.write(f, operand, if index < SHOWN_LEVELS { below } else { 0 })?;
                }
            }
            Core::Next(operand) => {
                f.write_str("(X ").and_then(|()| self.write(f, *operand, below))?
            }
            Core::Until { hold, counting, goal } => {
                f.write_str("(")?;
                self.write(f, *hold, below)?;
                f.write_str(" U")?;
                if let Some(counting) = counting {
                    f.write_str("[")?;
                    write_sum(f, &counting.terms, |f, &counted| self.write(f, counted, below))?;
                    write!(f, " >= {}]", counting.bound)?;
                }
                f.write_str(" ")?;
                self.write(f, *goal, below)?;
            }
        }
        f.write_str(")")
    }
}

struct Printed<F>(F);

impl<F: Fn(&mut Formatter<'_>) -> fmt::Result> Display for Printed<F> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        (self.0)(f)
    }
}
