//! The search for a deduction by invariants and ranking terms: the attempts of the engine `invariants`,
//! made on the checker's own product.

use aps_encoding::Usage;
use cltl_syntax::{Core, Int, Literal};
use counter_system::{Condition, EdgeId};
use flatmc_backends::Cancel;
use flatmc_certificate::Solver;
use flatmc_certificate::format::{self, Argument, Number, Step};
use rustc_hash::FxHashMap;

use super::deduction::Deduction;
use super::strategy::Subject;
use crate::budget::{Bounded, Budget, Halt};
use crate::engines::invariants::cells::CellSearch;
use crate::product::congruences::Congruences;
use crate::product::program::{LARGEST_CONDITION, Program, Transition};
use crate::product::rule::{Rule, Update, at_least};
use crate::shares;

pub(super) struct Polyhedra {
    deduction: Deduction,
    any_model: bool,
    search: CellSearch,
}

impl Polyhedra {
    pub(super) fn new(subject: &Subject, any_model: bool, clock: &Cancel) -> Bounded<Self> {
        let mut deduction = Deduction::new(subject, any_model, clock)?;
        if any_model {
            // The polyhedra know nothing of atoms, so a solver has to drop the cubes that are absurd.
            let solver =
                &mut Solver::new(subject.settings.backends.first().ok_or(Halt::Inapplicable)?);
            let nodes = subject.claim.goal().nodes();
            let is_compound = |&literal: &usize| matches!(nodes[literal / 2], Core::And(_));
            if subject
                .automaton()?
                .transitions
                .iter()
                .any(|transition| transition.cube.iter().any(is_compound))
            {
                for cut in deduction.cuts_of_cubes(subject)? {
                    deduction.attempt(&cut, solver, clock)?;
                }
            }
        } else {
            let classes = Congruences::of(subject.view.model()).classes();
            if classes.iter().any(|(_, modulus)| !modulus.is_one()) {
                let classes =
                    classes.into_iter().map(|(offset, modulus)| (Number(offset), Number(modulus)));
                deduction.assume(Step::Congruences(classes.collect()), clock)?;
            }
        }
        Ok(Self { deduction, any_model, search: CellSearch::default() })
    }

    pub(super) fn resume(&mut self, subject: &Subject, clock: &Cancel) -> Bounded<Argument> {
        let budget = || subject.budget(clock, shares::memory::INVARIANTS);
        loop {
            if let Some(argument) = self.deduction.finished(subject)? {
                return Ok(argument);
            }
            let program = self.program(subject, &budget())?;
            let step = self.search.next_step(&program, &self.deduction.derivation, &budget)?;
            // The search would not come back to this step, so the end of a slice must not lose it.
            self.deduction.assume(step, &subject.stop)?;
        }
    }

    /// The live arcs of the product as a program. Its nodes and arcs keep their numbers.
    fn program(&self, subject: &Subject, budget: &Budget) -> Bounded<Program> {
        let (model, automaton, graph) =
            (subject.view.model(), subject.automaton()?, self.deduction.derivation.graph());
        let (atoms, congruences) = (subject.view.automaton().atoms, Congruences::of(model));
        let edges: Vec<EdgeId> = model.system.edge_ids().collect();
        let counters = if self.any_model { 0 } else { model.counters.len() };
        let balances = counters..counters + automaton.balances.len();

        // Only the numbers of the variables and of the nodes matter, as no invariant is shown to anyone.
        let mut program =
            Program { names: vec![String::new(); balances.end], ..Program::default() };
        program.states = vec![model.system.states().next().ok_or(Halt::Inapplicable)?; graph.nodes];
        let compared =
            atoms.comparisons.iter().flat_map(|comparison| &comparison.terms).map(|term| term.1);
        program.in_formula = compared.filter(|_| !self.any_model).chain(balances.clone()).collect();
        program.in_formula.sort_unstable();
        program.in_formula.dedup();

        let updates = balances.map(|balance| (balance, Update::Reset(Int::ZERO))).collect();
        let at_rest = Rule { updates, ..Rule::default() };
        for (start, &node) in graph.initial.iter().enumerate() {
            let rule = if self.any_model {
                at_rest.clone()
            } else {
                model.initial[start].rule.together_with(&at_rest)
            };
            program.initial.extend(rule.cases().into_iter().map(|rule| (node, rule)));
        }

        let mut known = FxHashMap::default();
        for (id, arc) in graph.arcs.iter().enumerate().filter(|(_, arc)| arc.usage != Usage::Never)
        {
            let (edge, transition) = (
                *edges.get(arc.edge).ok_or(Halt::Inapplicable)?,
                &automaton.transitions[arc.transition],
            );
            let (own, class) = (model.system.edge(edge), atoms.class(edge));
            let key = (own.action, own.is_deadlock().then_some(own.source), arc.transition, class);
            let rules = known.entry(key).or_insert_with(|| {
                let mut rule = Rule::default();
                if !self.any_model {
                    rule = model.rule(edge).clone();
                    let cube = transition.cube.iter().filter_map(|&number| {
                        atoms.condition(literal(number), class, &mut { LARGEST_CONDITION })
                    });
                    rule.guard = Condition::all(cube.chain([rule.guard]))
                        .replaced(&mut |test| congruences.tighten(test).into());
                }
                let first = program.rules.len();
                let rule = rule.together_with(&rule_on_balances(transition, counters));
                program.rules.extend(
                    Rule { is_deadlock: false, ..rule }.cases_among(model.action_rules().len()),
                );
                program.postponed.resize(
                    program.rules.len(),
                    transition.postpones.iter().copied().map(literal).collect(),
                );
                first..program.rules.len()
            });
            for rule in rules.clone() {
                budget.keep(200 + 64 * program.rules[rule].updates.len())?;
                program.transitions.push(Transition {
                    source: arc.source,
                    target: arc.target,
                    rule,
                    edge,
                    arc: id as u32,
                });
                program.usage.push(arc.usage);
            }
        }
        Ok(program)
    }
}

fn literal(number: usize) -> Literal {
    Literal::positive(number / 2).negated_if(number % 2 == 1)
}

fn rule_on_balances(transition: &format::Transition, first_balance: usize) -> Rule {
    let (mut tests, mut updates) = (Vec::new(), Vec::new());
    for (balance, Number(least)) in &transition.at_least {
        tests.push(at_least(first_balance + balance, least.clone()).into());
    }
    for (balance, Number(greatest)) in &transition.at_most {
        tests.push(at_least(first_balance + balance, greatest + 1).dual().into());
    }
    for (balance, Number(amount)) in &transition.adds {
        updates.push((first_balance + balance, Update::Add(amount.clone())));
    }
    for (balance, Number(value)) in &transition.sets {
        updates.push((first_balance + balance, Update::Reset(value.clone())));
    }
    updates.sort_by_key(|update| update.0);
    Rule { guard: Condition::all(tests), updates, is_deadlock: false }
}
