//! Putting the definitions of a model in place of their names in a formula.
//!
//! A model in PRISM's language has labels, formulas, constants and rewards. The engines and the
//! evaluator know none of these: they get a formula with only comparisons of counters and
//! propositions of edges. A [`Resolution`] remembers which subformula of the user's each new one
//! stands for, so that an explanation can use the user's names.

use cltl_syntax::{
    Comparison, Counting, Direction, Formula, FormulaBuilder, Int, Node, NodeId, Pattern, Relation,
    Template,
};

use crate::formats::prism::definitions::{Bearer, Earning, Meaning, Role};
use crate::formats::{PrismModel, descend};
use crate::{Affine, Condition, Finding, Kind, PropId, System, limits};

/// A formula as it reads on a system.
pub(crate) struct Resolution {
    pub(crate) formula: Formula,
    /// By the ids of `formula`; `None` if these are the user's ids.
    origins: Option<Vec<Option<Origin>>>,
}

#[derive(Clone)]
struct Origin {
    node: NodeId,
    is_atom: bool,
    /// What the constants in its counted sum come to. They have moved into the bound.
    constants: Int,
}

impl Resolution {
    /// Whether `node` stands for an atom of the user's, so that its operands are not the user's.
    pub(crate) fn is_expanded_atom(&self, node: NodeId) -> bool {
        self.origin(node).is_some_and(|origin| origin.is_atom)
    }

    fn origin(&self, node: NodeId) -> Option<&Origin> {
        self.origins.as_ref()?.get(node.index())?.as_ref()
    }

    /// The node that stands for one of the user's, and what the constants in its counted sum come to.
    pub(crate) fn image_of(&self, written: NodeId) -> Option<(NodeId, Int)> {
        if self.origins.is_none() {
            return Some((written, Int::ZERO));
        }
        self.formula.node_ids().find_map(|image| {
            let origin = self.origin(image).filter(|origin| origin.node == written)?;
            Some((image, origin.constants.clone()))
        })
    }

    /// `finding`, which is about [`formula`](Self::formula), as one about the user's formula.
    pub(crate) fn as_written(&self, mut finding: Finding) -> Option<Finding> {
        if self.origins.is_some() {
            let origin = self.origin(finding.node)?;
            finding.node = origin.node;
            if let Some(scope) = &mut finding.scope {
                scope.value += &origin.constants;
            }
        }
        Some(finding)
    }
}

impl System {
    /// `formula` as it reads on this system: `TRUE`, `False`, `1` and the like are constants, unless
    /// the system has a proposition of that name. Every subformula keeps its id, unless the formula
    /// uses the definitions of a [PRISM model](Self::prism); these take the place of their names.
    ///
    /// The checker and [`Trace`](crate::Trace) do this themselves. Call it before taking a formula's
    /// normal form for anything else.
    pub fn resolve(&self, formula: &Formula) -> Formula {
        self.resolution(formula).formula
    }

    /// The part of [`resolve`](Self::resolve) that keeps every id and every name: it only settles
    /// which of `TRUE`, `False`, `1` and the like are constants.
    pub fn resolve_truth_values(&self, formula: &Formula) -> Formula {
        formula.resolve(|word| match self.prism() {
            Some(model) => model.bearers(word).any(|bearer| bearer.can_stand(Role::Counted)),
            None => self.kind != Kind::Universal && self.has_proposition(word),
        })
    }

    /// The [limit](Template::limit) of a template whose names are this system's.
    pub fn limit(&self, template: &Template, direction: Direction) -> Formula {
        template.limit(direction, |summand| {
            let meaning =
                self.prism().and_then(|model| Some(model.meaning(model.counted(summand)?)));
            matches!(meaning, Some(Ok(Meaning::Number(_))))
        })
    }

    pub(crate) fn resolution(&self, formula: &Formula) -> Resolution {
        let formula = self.resolve_truth_values(formula);
        match self.prism() {
            Some(model) if !self.is_resolved(&formula) => {
                Substitution { system: self, model, builder: FormulaBuilder::new() }.of(&formula)
            }
            _ => Resolution { formula, origins: None },
        }
    }

    /// The propositions of edges are named so that no definition hides one.
    fn is_resolved(&self, formula: &Formula) -> bool {
        formula.nodes().iter().all(|node| match node {
            Node::Proposition(pattern) => {
                pattern.name().is_some_and(|name| self.proposition(name).is_some())
            }
            Node::Comparison(comparison) => {
                comparison.terms.iter().all(|(_, name)| self.counter(name).is_some())
            }
            _ => true,
        })
    }
}

impl PrismModel {
    /// What `pattern` stands for in `role`: for each name that it matches, the first bearer that
    /// can stand there. A pattern with a wildcard stands only for propositions.
    pub(crate) fn chosen(&self, pattern: &Pattern, role: Role) -> Vec<(String, &Bearer)> {
        if let Some(name) = pattern.name() {
            let first = self.bearers(name).find(|bearer| bearer.can_stand(role));
            return first.map(|bearer| (name.to_owned(), bearer)).into_iter().collect();
        }
        let role = if role == Role::Counted { Role::Proposition } else { role };
        let is_qualified = pattern.text().contains('=');
        let mut chosen = Vec::<(String, _)>::new();
        for (name, bearer) in self.named().filter(|(_, bearer)| bearer.can_stand(role)) {
            let name = if is_qualified { bearer.qualified(name) } else { name.to_owned() };
            if pattern.matches(&name) && chosen.last().is_none_or(|last| last.0 != name) {
                chosen.push((name, bearer));
            }
        }
        chosen
    }

    /// What `summand` stands for in a count, if it is a name.
    fn counted(&self, summand: &Node) -> Option<&Bearer> {
        match summand {
            Node::Proposition(pattern) if !pattern.is_enabledness() => {
                self.chosen(pattern, Role::Counted).pop().map(|(_, bearer)| bearer)
            }
            _ => None,
        }
    }

    /// The cases of an integer constant or formula.
    fn number(&self, name: &str) -> Option<&[(Condition, Affine)]> {
        let bearer = self.bearers(name).find(|bearer| bearer.can_stand(Role::Term))?;
        if let Ok(Meaning::Number(cases)) = self.meaning(bearer) { Some(cases) } else { None }
    }

    /// Whether the cases of the terms of `comparison` multiply out to more than the limit.
    pub(crate) fn has_too_many_cases(&self, comparison: &Comparison<String>) -> bool {
        let counts =
            comparison.terms.iter().map(|(_, name)| self.number(name).map_or(1, <[_]>::len));
        counts.fold(1, usize::saturating_mul) > limits::COMBINATIONS
    }
}

struct Substitution<'a> {
    system: &'a System,
    model: &'a PrismModel,
    builder: FormulaBuilder,
}

impl Substitution<'_> {
    fn of(mut self, formula: &Formula) -> Resolution {
        let (mut images, mut origins) = (Vec::<NodeId>::new(), Vec::new());
        for (id, node) in formula.node_ids().zip(formula.nodes()) {
            let mut constants = Int::ZERO;
            let image = match node {
                Node::Proposition(pattern) => self.proposition(pattern),
                Node::Comparison(comparison) => self.comparison(comparison),
                _ => {
                    let counting = node.counting().map(|counting| {
                        let terms;
                        (terms, constants) = self.counted_terms(formula, counting, &images);
                        counting.with_sum(terms, &counting.comparison().bound - &constants)
                    });
                    self.builder.add(node.rebuilt(|operand| images[operand.index()], counting))
                }
            };
            images.push(image);
            origins.resize(origins.len().max(image.index() + 1), None);
            let is_atom = matches!(node, Node::Proposition(_) | Node::Comparison(_));
            // A reward or a constant is no proposition, so its image is a placeholder.
            let is_placeholder = matches!(node, Node::Proposition(pattern)
                if self.model.chosen(pattern, role_of(pattern)).is_empty());
            if !is_placeholder {
                origins[image.index()].get_or_insert(Origin { node: id, is_atom, constants });
            }
        }
        let formula = self.builder.finish(images[formula.root().index()]);
        Resolution { formula, origins: Some(origins) }
    }

    /// A name that means nothing never holds, as an unknown proposition does not.
    fn proposition(&mut self, pattern: &Pattern) -> NodeId {
        let mut operands = Vec::new();
        for (_, bearer) in self.model.chosen(pattern, role_of(pattern)) {
            match self.model.meaning(bearer) {
                Ok(Meaning::State(condition)) => operands.push(self.condition(condition)),
                Ok(Meaning::Step(step)) if pattern.is_enabledness() => {
                    let name = self.system.proposition_name(*step);
                    operands.push(
                        self.builder
                            .add(Node::Proposition(Pattern::named(name).into_enabledness())),
                    );
                }
                Ok(Meaning::Step(step)) => operands.push(self.step(*step)),
                _ => {}
            }
        }
        self.builder.add(Node::Or(operands))
    }

    fn step(&mut self, proposition: PropId) -> NodeId {
        let name = self.system.proposition_name(proposition);
        self.builder.add(Node::Proposition(Pattern::named(name)))
    }

    fn condition(&mut self, condition: &Condition) -> NodeId {
        self.system.write_condition(condition, &mut self.builder)
    }

    /// The cases of a name in a comparison. One that means nothing is 0, as an unknown counter is.
    fn term(&self, name: &str) -> Vec<(Condition, Affine)> {
        match (self.system.counter(name), self.model.number(name)) {
            (Some(counter), _) => vec![(Condition::TRUE, Affine::increment(counter, Int::ZERO))],
            (None, Some(cases)) => cases.to_vec(),
            (None, None) => vec![(Condition::TRUE, Int::ZERO.into())],
        }
    }

    /// The comparison keeps its relation and is not folded, so the formulas of one template differ
    /// only in their bounds.
    fn comparison(&mut self, comparison: &Comparison<String>) -> NodeId {
        if self.model.has_too_many_cases(comparison) {
            return self.builder.add(Node::Constant(false));
        }
        let mut cases = vec![(Vec::new(), Affine::from(Int::ZERO))];
        for (factor, name) in &comparison.terms {
            let mut longer = Vec::new();
            for (when, term) in self.term(name) {
                let when = when.as_constant().is_none().then(|| self.condition(&when));
                for (conjuncts, sum) in &cases {
                    let summands = [(Int::ONE, sum), (factor.clone(), &term)];
                    let sum = Affine::weighted_sum(&summands, |&summand| summand.clone());
                    longer.push((conjuncts.iter().copied().chain(when).collect(), sum));
                }
            }
            cases = longer;
        }
        let mut operands = Vec::new();
        for (mut conjuncts, sum) in cases {
            let bound = &comparison.bound - sum.constant();
            let compared = self.system.named_comparison(sum.terms(), comparison.relation, bound);
            conjuncts.push(self.builder.add(compared));
            operands.push(self.builder.add(Node::And(conjuncts)));
        }
        self.builder.add(Node::Or(operands))
    }

    /// The terms of a count with rewards spelled out, and the sum of the constants among them.
    fn counted_terms(
        &mut self,
        formula: &Formula,
        counting: &Counting,
        images: &[NodeId],
    ) -> (Vec<(Int, NodeId)>, Int) {
        let (mut terms, mut constants) = (Vec::new(), Int::ZERO);
        for (factor, counted) in &counting.comparison().terms {
            let bearer = self.model.counted(&formula.nodes()[counted.index()]);
            match bearer.map(|bearer| self.model.meaning(bearer)) {
                Some(Ok(Meaning::Reward(earnings))) => {
                    for earning in earnings {
                        terms.push((factor * &earning.amount, self.earner(earning)));
                    }
                }
                Some(Ok(Meaning::Number(cases))) => {
                    constants += factor * fixed_number(cases).cloned().unwrap_or_default();
                }
                Some(Err(_)) => {}
                _ => terms.push((factor.clone(), images[counted.index()])),
            }
        }
        (terms, constants)
    }

    fn earner(&mut self, earning: &Earning) -> NodeId {
        let mut conjuncts = Vec::from_iter(earning.with.map(|action| self.step(action)));
        for &other in &earning.without {
            let other = self.step(other);
            conjuncts.push(self.builder.add(Node::Not(other)));
        }
        if earning.when != Condition::TRUE {
            conjuncts.push(self.condition(&earning.when));
        }
        self.builder.add(Node::And(conjuncts))
    }
}

/// The role of a proposition that does not stand directly in a count.
pub(crate) fn role_of(pattern: &Pattern) -> Role {
    if pattern.is_enabledness() { Role::Enabled } else { Role::Proposition }
}

/// The value of a number that reads no counter.
pub(crate) fn fixed_number(cases: &[(Condition, Affine)]) -> Option<&Int> {
    let [(_, value)] = cases else { return None };
    value.as_constant()
}

impl System {
    /// Adds `condition` to a formula, with the names of the counters, and gives its id there.
    pub fn write_condition(&self, condition: &Condition, builder: &mut FormulaBuilder) -> NodeId {
        let mut conjuncts = Vec::new();
        for constraint in condition.constraints() {
            let bound = constraint.bound.clone();
            conjuncts.push(builder.add(self.named_comparison(
                &constraint.terms,
                Relation::AtLeast,
                bound,
            )));
        }
        for operands in condition.disjunctions() {
            let operands =
                operands.iter().map(|operand| descend(|| self.write_condition(operand, builder)));
            let any = Node::Or(operands.collect());
            conjuncts.push(builder.add(any));
        }
        builder.add(Node::And(conjuncts))
    }

    fn named_comparison(
        &self,
        terms: &[(Int, crate::CounterId)],
        relation: Relation,
        bound: Int,
    ) -> Node {
        let name = |counter| self.counter_name(counter).to_owned();
        let terms = terms.iter().map(|(factor, counter)| (factor.clone(), name(*counter)));
        Node::Comparison(Comparison::new(terms.collect(), relation, bound))
    }
}
