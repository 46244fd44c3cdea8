//! The steps of a formula's automaton, as one propositional formula.
//!
//! A state is a set of *obligations*: subformulas that the rest of the word must satisfy. Each
//! subformula is unfolded into *gates* over the present letter and the next state's obligations.
//! The clauses only say what a true gate needs. So every word satisfies them, with each gate set to
//! its truth on that word, and a refutation of the clauses is one of all words.

use cltl_syntax::{Core, Literal, NormalForm};

use super::solver::Bit;
use crate::budget::{Bounded, Budget};

/// Obligations in ascending order. They stand for their conjunction.
pub(super) type Obligations = Vec<Literal>;

pub(super) fn is_subset(part: &[Literal], whole: &[Literal]) -> bool {
    debug_assert!(whole.is_sorted());
    part.len() <= whole.len() && part.iter().all(|it| whole.binary_search(it).is_ok())
}

/// Whether the tableau leaves the truth of this node to the letter.
pub(super) fn is_atom(node: &Core) -> bool {
    matches!(
        node,
        Core::Proposition(_) | Core::Constraint(_) | Core::Until { counting: Some(_), .. }
    )
}

/// A place in [`Tableau::gates`].
pub(super) type GateId = usize;

/// A gate with its clauses and their share of a solver.
const BYTES_PER_GATE: usize = 400;

#[derive(Debug)]
pub(super) enum Gate {
    /// A proposition or its negation. A counted until or a comparison is one too: leaving its truth
    /// free only admits more words.
    Atom(Literal),
    /// The next state has this obligation.
    Later(Literal),
    /// Some `G a` holds from some position on.
    Limit,
    All(Vec<GateId>),
    Any(Vec<GateId>),
    Until {
        goal: GateId,
        put_off: GateId,
    },
}

#[derive(Debug)]
pub(super) struct Tableau {
    /// Operands come first. The variable of a gate has the gate's number.
    pub(super) gates: Vec<Gate>,
    pub(super) root: Literal,
    /// For each literal, the gate that says that it holds now, and the one for the next position.
    now: Vec<Option<GateId>>,
    next: Vec<Option<GateId>>,
    /// For `G a`, and for an until whose goal has one, the gate for `F G a`.
    limit: Vec<Option<GateId>>,
}

impl Tableau {
    pub(super) fn new(formula: &NormalForm, budget: &Budget) -> Bounded<Self> {
        let literals = 2 * formula.nodes().len();
        let [now, next, limit] = [(); 3].map(|()| vec![None; literals]);
        let mut tableau = Self { gates: Vec::new(), root: formula.root(), now, next, limit };
        let needs = needs(formula);
        for (place, node) in formula.nodes().iter().enumerate() {
            for literal in [Literal::positive(place), !Literal::positive(place)] {
                let before = tableau.gates.len();
                if needs[literal.index()] == Need::NowAndNext {
                    tableau.add_next(literal, node);
                    tableau.add_limit(literal, node);
                }
                if needs[literal.index()] != Need::Never {
                    tableau.add_now(literal, node);
                }
                budget.keep(BYTES_PER_GATE * (tableau.gates.len() - before))?;
            }
        }
        Ok(tableau)
    }

    fn add(&mut self, gate: Gate) -> GateId {
        self.gates.push(gate);
        self.gates.len() - 1
    }

    /// A conjunction is handed on in its parts, so that a lemma can speak of just some of them.
    fn add_next(&mut self, literal: Literal, node: &Core) {
        let gate = match node {
            Core::And(operands) if !literal.is_negated() && literal != self.root => {
                Gate::All(operands.iter().map(|&it| self.next_gate(it)).collect())
            }
            _ => Gate::Later(literal),
        };
        self.next[literal.index()] = Some(self.add(gate));
    }

    fn add_limit(&mut self, literal: Literal, node: &Core) {
        let Core::Until { hold, counting: None, goal } = node else { return };
        self.limit[literal.index()] = if literal.is_negated() {
            (*hold == Literal::TRUE).then(|| self.add(Gate::Limit))
        } else {
            // Whatever its hold, the until implies `F G a`, which makes it true from some point on.
            self.limit[goal.index()]
        };
    }

    fn add_now(&mut self, literal: Literal, node: &Core) {
        let negated = literal.is_negated();
        let junction = if negated { Gate::Any } else { Gate::All };
        let now = |it: &Literal| self.now_gate(it.negated_if(negated));
        let gate = match node {
            Core::True => junction(Vec::new()),
            Core::And(operands) => junction(operands.iter().map(now).collect()),
            Core::Next(operand) => {
                self.now[literal.index()] = Some(self.next_gate(operand.negated_if(negated)));
                return;
            }
            Core::Until { hold, counting: None, goal } => {
                let (goal, going_on) = (now(goal), vec![now(hold), self.next_gate(literal)]);
                let going_on = self.add(junction(going_on));
                if negated {
                    Gate::All(vec![goal, going_on])
                } else {
                    Gate::Until { goal, put_off: going_on }
                }
            }
            Core::Proposition(_) | Core::Constraint(_) | Core::Until { .. } => Gate::Atom(literal),
        };
        self.now[literal.index()] = Some(self.add(gate));
    }

    pub(super) fn now_gate(&self, literal: Literal) -> GateId {
        self.now[literal.index()].expect("every obligation and operand is needed now")
    }

    fn next_gate(&self, literal: Literal) -> GateId {
        self.next[literal.index()].expect("every obligation is needed next")
    }

    /// The gate of the goal, if the obligation is an until.
    pub(super) fn goal_gate(&self, obligation: Literal) -> Option<GateId> {
        match self.gates[self.now_gate(obligation)] {
            Gate::Until { goal, .. } => Some(goal),
            _ => None,
        }
    }

    /// An atom and its negation share a variable.
    pub(super) fn bit(&self, gate: GateId) -> Bit {
        match self.gates[gate] {
            Gate::Atom(atom) if atom.is_negated() => {
                !Bit::of(self.now[(!atom).index()].unwrap_or(gate))
            }
            _ => Bit::of(gate),
        }
    }

    /// The obligation holds at this position.
    pub(super) fn now(&self, obligation: Literal) -> Bit {
        self.bit(self.now_gate(obligation))
    }

    /// The goal of the until holds at this position.
    pub(super) fn goal(&self, until: Literal) -> Bit {
        self.bit(self.goal_gate(until).expect("only untils have goals"))
    }

    /// The clause that the next state lacks one of these obligations, unless an `excuse` is true.
    pub(super) fn avoiding(&self, obligations: &[Literal], excuses: &[Bit]) -> Vec<Bit> {
        let lacks = obligations.iter().map(|&it| !self.bit(self.next_gate(it)));
        lacks.chain(excuses.iter().copied()).collect()
    }

    /// The clauses that hold if no word satisfies the set. If `G a` and `G b` exclude each other, so
    /// do `F G a` and `F G b`: a word with both limits has a suffix that satisfies the set.
    pub(super) fn excluding(&self, set: &[Literal]) -> impl Iterator<Item = Vec<Bit>> + use<> {
        let lacks_limit = |it: &Literal| Some(!self.bit(self.limit[it.index()]?));
        let by_limits: Option<Vec<Bit>> = set.iter().map(lacks_limit).collect();
        [self.avoiding(set, &[])].into_iter().chain(by_limits)
    }

    pub(super) fn clauses(&self) -> Vec<Vec<Bit>> {
        let mut clauses = Vec::new();
        for (id, gate) in self.gates.iter().enumerate() {
            let needs_any = |operands: &[GateId]| {
                operands.iter().map(|&it| self.bit(it)).chain([!self.bit(id)]).collect()
            };
            match gate {
                Gate::All(operands) => clauses.extend(operands.iter().map(|&it| needs_any(&[it]))),
                Gate::Any(operands) => clauses.push(needs_any(operands)),
                Gate::Until { goal, put_off } => clauses.push(needs_any(&[*goal, *put_off])),
                Gate::Later(literal) => {
                    clauses.extend(self.limit[literal.index()].map(|it| needs_any(&[it])));
                    let opposite = self.next[(!*literal).index()].filter(|_| literal.is_negated());
                    clauses.extend(opposite.map(|it| vec![!self.bit(id), !self.bit(it)]));
                }
                Gate::Atom(_) | Gate::Limit => {}
            }
        }
        clauses
    }
}

/// The positions at which a literal's truth is asked for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    Never,
    Now,
    NowAndNext,
}

fn needs(formula: &NormalForm) -> Vec<Need> {
    let mut needs = vec![Need::Never; 2 * formula.nodes().len()];
    needs[formula.root().index()] = Need::NowAndNext;
    for (place, node) in formula.nodes().iter().enumerate().rev() {
        for literal in [Literal::positive(place), !Literal::positive(place)] {
            let own = needs[literal.index()];
            let of_operands = match node {
                _ if own == Need::Never => continue,
                Core::And(_) if !literal.is_negated() && literal != formula.root() => own,
                Core::And(_) => Need::Now,
                Core::Next(_) => Need::NowAndNext,
                Core::Until { counting: None, .. } => {
                    needs[literal.index()] = Need::NowAndNext;
                    Need::Now
                }
                _ => continue,
            };
            for operand in node.operands() {
                let need = &mut needs[operand.negated_if(literal.is_negated()).index()];
                *need = of_operands.max(*need);
            }
        }
    }
    needs
}
