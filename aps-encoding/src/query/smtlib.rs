//! A query as a script of SMT-LIB 2. No text of the user's appears in it.

use std::fmt::{self, Display, Write};

use cltl_syntax::Int;

use super::{Query, Sort, Term, TermId};

/// A term that would print deeper than this is defined by name, so printing needs little stack.
const INLINE_DEPTH: u8 = 8;

impl Query {
    /// A script that sets the logic, declares and asserts everything, and ends in `(check-sat)`.
    pub fn to_smtlib(&self) -> String {
        let mut script =
            Script { query: self, named: vec![false; self.terms.len()], out: String::new() };
        // Writing to a string does not fail.
        let _ = script.write();
        script.out
    }
}

struct Script<'a> {
    query: &'a Query,
    named: Vec<bool>,
    out: String,
}

impl Script<'_> {
    fn write(&mut self) -> fmt::Result {
        let query = self.query;
        self.out.push_str("(set-option :produce-models true)\n(set-logic QF_LIA)\n");
        for (variable, sort) in query.variables() {
            let sort = if sort == Sort::Bool { "Bool" } else { "Int" };
            writeln!(self.out, "(declare-fun {} () {sort})", query.name(variable))?;
        }
        let mut uses = vec![0_u32; query.terms.len()];
        query.assertions.iter().for_each(|it| uses[it.index()] += 1);
        for (index, term) in query.terms.iter().enumerate().rev() {
            // A negation is never named, so each of its uses is one of its operand.
            let count = if matches!(term, Term::Not(_)) { uses[index] } else { uses[index].min(1) };
            operands(term).iter().for_each(|it| uses[it.index()] += count);
        }
        let mut depths = Vec::with_capacity(uses.len());
        for (index, term) in query.terms.iter().enumerate() {
            let depth = operands(term).iter().map(|it| depths[it.index()] + 1).max().unwrap_or(0);
            let worth_a_name = match term {
                Term::And(_) | Term::Or(_) => {
                    uses[index] > 1 || uses[index] > 0 && depth >= INLINE_DEPTH
                }
                Term::AtLeast(constraint) => uses[index] > 1 && constraint.terms.len() > 3,
                Term::Constant(_) | Term::Variable(_) | Term::Not(_) => false,
            };
            if worth_a_name {
                write!(self.out, "(define-fun t{index} () Bool ")?;
                self.term(TermId(index as u32))?;
                self.out.push_str(")\n");
                self.named[index] = true;
            }
            depths.push(if worth_a_name { 0 } else { depth.min(INLINE_DEPTH) });
        }
        for &assertion in &query.assertions {
            self.out.push_str("(assert ");
            self.term(assertion)?;
            self.out.push_str(")\n");
        }
        self.out.write_str("(check-sat)\n")
    }

    fn term(&mut self, id: TermId) -> fmt::Result {
        let query = self.query;
        let term = &query.terms[id.index()];
        let operator = match term {
            _ if self.named[id.index()] => return write!(self.out, "t{}", id.index()),
            Term::Constant(value) => return write!(self.out, "{value}"),
            Term::Variable(variable) => return self.out.write_str(&query.name(*variable)),
            Term::AtLeast(constraint) => {
                let several = constraint.terms.len() > 1;
                self.out.push_str(if several { "(>= (+" } else { "(>=" });
                for (factor, variable) in &constraint.terms {
                    match query.name(*variable) {
                        name if factor.is_one() => write!(self.out, " {name}")?,
                        name => write!(self.out, " (* {} {name})", Numeral(factor))?,
                    }
                }
                let close = if several { ")" } else { "" };
                return write!(self.out, "{close} {})", Numeral(&constraint.bound));
            }
            Term::Not(_) => "(not",
            Term::And(_) => "(and",
            Term::Or(_) => "(or",
        };
        self.out.push_str(operator);
        for &operand in operands(term) {
            self.out.push(' ');
            self.term(operand)?;
        }
        self.out.write_char(')')
    }
}

fn operands(term: &Term) -> &[TermId] {
    match term {
        Term::Not(operand) => std::slice::from_ref(operand),
        Term::And(operands) | Term::Or(operands) => operands,
        Term::Constant(_) | Term::Variable(_) | Term::AtLeast(_) => &[],
    }
}

/// SMT-LIB has no negative literals.
struct Numeral<'a>(&'a Int);

impl Display for Numeral<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self.0 < Int::ZERO { write!(f, "(- {})", -self.0) } else { self.0.fmt(f) }
    }
}
