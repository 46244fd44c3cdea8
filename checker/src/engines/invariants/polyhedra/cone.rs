//! The double description method: from the constraints of a cone to its generators.
//!
//! Cones are dual, so the same step leads from generators to constraints.

use cltl_syntax::{Int, gcd};

use crate::budget::{Bounded, Budget, Halt};

pub(in crate::engines::invariants) type Vector = Vec<Int>;

/// A cube in ten dimensions has about so many corners. Beyond that the method is too slow to help.
const MOST_RAYS: usize = 1100;

/// As generators: the sums of any multiples of `lines` and non-negative multiples of `rays`.
/// As constraints: the vectors whose product is 0 with each of `lines`, and at least 0 with `rays`.
#[derive(Clone, Debug, Default)]
pub(in crate::engines::invariants) struct Cone {
    pub(in crate::engines::invariants) lines: Vec<Vector>,
    pub(in crate::engines::invariants) rays: Vec<Vector>,
}

/// A ray, and a bit for each constraint so far that it lies on.
struct Ray {
    vector: Vector,
    tight: Vec<u64>,
}

pub(super) fn dot(a: &[Int], b: &[Int]) -> Int {
    a.iter().zip(b).filter(|(a, b)| !a.is_zero() && !b.is_zero()).map(|(a, b)| a * b).sum()
}

/// `a·u - b·v`, in lowest terms.
fn combine(a: &Int, u: &[Int], b: &Int, v: &[Int]) -> Vector {
    let mut sum: Vector = u.iter().zip(v).map(|(u, v)| a * u - b * v).collect();
    let divisor =
        sum.iter().fold(Int::ZERO, |all, it| if all.is_one() { all } else { gcd(&all, it) });
    if divisor > Int::ONE {
        sum.iter_mut().for_each(|it| *it /= &divisor);
    }
    sum
}

impl Cone {
    /// Whether every one of the `generators` satisfies these constraints.
    pub(super) fn admits(&self, generators: &Self) -> bool {
        let on = |constraint: &Vector, all: &[Vector]| {
            all.iter().all(|it| dot(constraint, it).is_zero())
        };
        self.lines.iter().all(|it| on(it, &generators.lines) && on(it, &generators.rays))
            && self.rays.iter().all(|it| generators.satisfies(it))
    }

    /// Whether every one of these generators has a product of at least 0 with `constraint`.
    pub(super) fn satisfies(&self, constraint: &[Int]) -> bool {
        self.lines.iter().all(|line| dot(constraint, line).is_zero())
            && self.rays.iter().all(|ray| dot(constraint, ray) >= Int::ZERO)
    }

    /// The other description of the cone, with nothing redundant in it.
    pub(in crate::engines::invariants) fn dual(
        &self,
        dimension: usize,
        budget: &Budget,
    ) -> Bounded<Self> {
        let unit = |axis| (0..dimension).map(|it| Int::from(it == axis)).collect();
        let (mut lines, mut rays): (Vec<Vector>, Vec<Ray>) =
            ((0..dimension).map(unit).collect(), Vec::new());
        let words = (self.lines.len() + self.rays.len()).div_ceil(64);
        let mut all_so_far = vec![0; words];
        for (index, constraint) in self.lines.iter().chain(&self.rays).enumerate() {
            budget.work(4 * dimension * (lines.len() + rays.len()))?;
            let is_equality = index < self.lines.len();
            let mark = |bits: &mut Vec<u64>| bits[index / 64] |= 1 << (index % 64);
            if let Some(place) = lines.iter().position(|line| !dot(constraint, line).is_zero()) {
                // Everything slides along this line onto the constraint; half of the line is left.
                let mut pivot = lines.remove(place);
                if dot(constraint, &pivot) < Int::ZERO {
                    pivot.iter_mut().for_each(|it| *it = -&*it);
                }
                let height = dot(constraint, &pivot);
                for vector in lines.iter_mut().chain(rays.iter_mut().map(|ray| &mut ray.vector)) {
                    let own = dot(constraint, vector);
                    if !own.is_zero() {
                        *vector = combine(&height, vector, &own, &pivot);
                    }
                }
                rays.iter_mut().for_each(|ray| mark(&mut ray.tight));
                rays.extend(
                    (!is_equality).then(|| Ray { vector: pivot, tight: all_so_far.clone() }),
                );
            } else {
                let heights: Vec<_> = rays.iter().map(|ray| dot(constraint, &ray.vector)).collect();
                let mut kept = crossings(&rays, &heights, budget)?;
                kept.iter_mut().for_each(|ray| mark(&mut ray.tight));
                for (mut ray, height) in rays.into_iter().zip(heights) {
                    if height.is_zero() {
                        mark(&mut ray.tight);
                    }
                    if height.is_zero() || height > Int::ZERO && !is_equality {
                        kept.push(ray);
                    }
                }
                rays = kept;
            }
            mark(&mut all_so_far);
        }
        Ok(Self { lines, rays: rays.into_iter().map(|ray| ray.vector).collect() })
    }
}

/// Where the faces between neighbouring rays cross a constraint. Two rays are neighbours if no third
/// lies on all the constraints that they share.
fn crossings(rays: &[Ray], heights: &[Int], budget: &Budget) -> Bounded<Vec<Ray>> {
    let mut found = Vec::new();
    for above in (0..rays.len()).filter(|&it| heights[it] > Int::ZERO) {
        for below in (0..rays.len()).filter(|&it| heights[it] < Int::ZERO) {
            budget.work(8 + rays.len())?;
            let tight: Vec<_> =
                rays[above].tight.iter().zip(&rays[below].tight).map(|(a, b)| a & b).collect();
            let covers =
                |ray: &&Ray| ray.tight.iter().zip(&tight).all(|(own, shared)| shared & !own == 0);
            if rays.iter().filter(covers).nth(2).is_none() {
                let vector = combine(
                    &heights[above],
                    &rays[below].vector,
                    &heights[below],
                    &rays[above].vector,
                );
                found.push(Ray { vector, tight });
            }
            if found.len() + rays.len() > MOST_RAYS {
                return Err(Halt::Inapplicable);
            }
        }
    }
    Ok(found)
}
