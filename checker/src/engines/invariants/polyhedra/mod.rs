//! Convex polyhedra over the rationals, held as both constraints and generators.
//!
//! A polyhedron is a cone in one more dimension, the first. The point `x` is the ray `(1, x)`, and
//! the constraint `a·x >= b` is `(-b, a)`.

mod cone;

use cltl_syntax::Int;

use crate::budget::{Bounded, Budget};
use crate::product::rule::{Rule, Update};
pub(super) use cone::{Cone, Vector};

/// Never empty.
#[derive(Clone, Debug)]
pub(super) struct Polyhedron {
    constraints: Cone,
    generators: Cone,
}

impl Polyhedron {
    /// The smallest polyhedron around `generators`, which hold a point.
    pub(super) fn hull(generators: &Cone, budget: &Budget) -> Bounded<Self> {
        let dimension = generators.rays[0].len();
        let constraints = generators.dual(dimension, budget)?;
        Ok(Self { generators: constraints.dual(dimension, budget)?, constraints })
    }

    pub(super) fn generators(&self) -> &Cone {
        &self.generators
    }

    pub(super) fn contains(&self, generators: &Cone) -> bool {
        self.constraints.admits(generators)
    }

    pub(super) fn join(&self, generators: &Cone, budget: &Budget) -> Bounded<Self> {
        let mut all = self.generators.clone();
        all.lines.extend_from_slice(&generators.lines);
        all.rays.extend_from_slice(&generators.rays);
        Self::hull(&all, budget)
    }

    /// The part that satisfies all of `constraints`, unless it is empty.
    pub(super) fn meet(&self, constraints: &[Vector], budget: &Budget) -> Bounded<Option<Self>> {
        let mut all = self.constraints.clone();
        all.rays.extend(constraints.iter().filter(|it| !self.generators.satisfies(it)).cloned());
        if all.rays.len() == self.constraints.rays.len() {
            return Ok(Some(self.clone()));
        }
        let generators = self.generate(&mut all, budget)?;
        let has_point = generators.rays.iter().any(|ray| ray[0] > Int::ZERO);
        Ok(has_point.then_some(Self { constraints: all, generators }))
    }

    /// A polyhedron around `larger`, which contains this one, such that repeating the step ends. It
    /// keeps the constraints and the bounds on single variables that did not move, and the
    /// `thresholds` that still hold.
    pub(super) fn widen(
        &self,
        larger: Self,
        thresholds: &[Vector],
        budget: &Budget,
    ) -> Bounded<Self> {
        if larger.constraints.lines.len() < self.constraints.lines.len() {
            return Ok(larger);
        }
        let bounds = self.bounds();
        let candidates = self.constraints.rays.iter().chain(thresholds).chain(&bounds);
        let rays = candidates.filter(|it| larger.generators.satisfies(it)).cloned().collect();
        let mut kept = Cone { lines: larger.constraints.lines, rays };
        Self::hull(&self.generate(&mut kept, budget)?, budget)
    }

    /// Each constraint, an equality as two, without the one that only says that a point is a point.
    pub(super) fn inequalities(&self) -> impl Iterator<Item = Vector> {
        let Cone { lines, rays } = &self.constraints;
        let opposites = lines.iter().map(|line| line.iter().map(|it| -it).collect());
        let says_something = |ray: &&Vector| {
            self.generators.rays.iter().any(|it| it[0] > Int::ZERO && cone::dot(ray, it).is_zero())
        };
        lines.iter().cloned().chain(opposites).chain(rays.iter().filter(says_something).cloned())
    }

    fn generate(&self, constraints: &mut Cone, budget: &Budget) -> Bounded<Cone> {
        let dimension = self.generators.rays[0].len();
        constraints.rays.insert(0, unit(0, dimension));
        constraints.dual(dimension, budget)
    }

    /// For each variable, a lower and an upper bound on its values at the corners.
    fn bounds(&self) -> Vec<Vector> {
        let dimension = self.generators.rays[0].len();
        let corners = || self.generators.rays.iter().filter(|ray| ray[0] > Int::ZERO);
        let bound = |(axis, sign): (usize, i8)| {
            let mut bound = vec![Int::ZERO; dimension];
            bound[0] =
                corners().map(|it| cltl_syntax::div_ceil(&(&it[axis] * -sign), &it[0])).max()?;
            bound[axis] = sign.into();
            Some(bound)
        };
        (1..dimension).flat_map(|axis| [(axis, 1), (axis, -1)]).filter_map(bound).collect()
    }
}

/// The image of generators under a rule's updates. The axes after the first are the `variables`, which
/// are in order. One that is assigned from a variable outside them can have any value afterwards.
pub(super) fn image(generators: &Cone, variables: &[usize], rule: &Rule) -> Cone {
    let axis_of = |variable: &usize| Some(variables.binary_search(variable).ok()? + 1);
    let (mut image, mut unknown) = (generators.clone(), Vec::new());
    for (variable, update) in &rule.updates {
        let Some(axis) = axis_of(variable) else { continue };
        let before = generators.lines.iter().chain(&generators.rays);
        for (old, new) in before.zip(image.lines.iter_mut().chain(&mut image.rays)) {
            new[axis] = match update {
                Update::Add(amount) => &old[axis] + amount * &old[0],
                Update::Reset(constant) => constant * &old[0],
                Update::Assign(term) => {
                    let known = term
                        .terms()
                        .iter()
                        .filter_map(|(factor, it)| Some(factor * &old[axis_of(it)?]));
                    known.sum::<Int>() + term.constant() * &old[0]
                }
            };
        }
        if matches!(update, Update::Assign(term) if term.variables().any(|it| axis_of(it).is_none()))
        {
            unknown.push(unit(axis, variables.len() + 1));
        }
    }
    image.lines.append(&mut unknown);
    image
}

/// The vector that is 1 on `axis` and 0 on all others.
pub(super) fn unit(axis: usize, dimension: usize) -> Vector {
    (0..dimension).map(|it| Int::from(it == axis)).collect()
}
