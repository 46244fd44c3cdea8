//! The rules for conjunctions: operands of a kind become one, and implied ones go.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Rewriter;
use super::implication::implies;
use crate::Literal;
use crate::normal::builder::MERGED_OPERANDS;

/// Only so many operands are compared in pairs.
const MOST_COMPARED: usize = 8;

/// A formula with a hole, such that `C(a) & C(b)` is `C(a & b)`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Context {
    /// `X _`
    Next,
    /// `_ U goal`
    Until { goal: Literal },
    /// `!(hold U !_)`, which is `G _` if `hold` is true.
    Release { hold: Literal },
    /// `F _`, for universal formulas only: the later of the two positions serves both.
    FromSomePointOn,
}

impl Rewriter {
    pub(super) fn and(&mut self, operands: Vec<Literal>) -> Literal {
        let mut conjuncts = Vec::new();
        let mut groups = IndexMap::<Context, Vec<(Literal, Literal)>, FxBuildHasher>::default();
        for operand in self.conjuncts(operands) {
            match self.context(operand) {
                Some((context, inner)) => groups.entry(context).or_default().push((operand, inner)),
                None => conjuncts.push(operand),
            }
        }
        // This comes first as well as last, since merging hides the operands from each other.
        if groups.values().any(|group| group.len() > 1) {
            let all = groups.values().flatten().map(|it| it.0).chain(conjuncts.iter().copied());
            if self.is_contradictory(&all.collect::<Vec<_>>()) {
                return !Literal::TRUE;
            }
        }
        for (context, group) in groups {
            let (operands, inner): (Vec<_>, Vec<_>) = group.into_iter().unzip();
            match self.merged(context, inner) {
                Some(merged) => conjuncts.push(merged),
                None => conjuncts.extend(operands),
            }
        }
        if self.is_contradictory(&conjuncts) {
            return !Literal::TRUE;
        }
        self.drop_implied(&mut conjuncts);
        self.shapes.build(|builder| builder.and(conjuncts))
    }

    /// The operands, each once, with small conjunctions taken apart.
    fn conjuncts(&self, operands: Vec<Literal>) -> Vec<Literal> {
        let mut conjuncts = Vec::with_capacity(operands.len());
        for operand in operands {
            match self.shapes.as_and(operand) {
                Some(inner) if inner.len() <= MERGED_OPERANDS => conjuncts.extend(inner),
                _ => conjuncts.push(operand),
            }
        }
        conjuncts.sort_unstable();
        conjuncts.dedup();
        conjuncts
    }

    /// The operand as a context and what fills its hole.
    fn context(&self, operand: Literal) -> Option<(Context, Literal)> {
        if let Some(inner) = self.shapes.as_next(operand) {
            return Some((Context::Next, inner));
        }
        if let Some((hold, goal)) = self.shapes.as_until(!operand) {
            return Some((Context::Release { hold }, !goal));
        }
        let (hold, goal) = self.shapes.as_until(operand)?;
        Some(if hold == Literal::TRUE && self.shapes.is_universal(goal) {
            (Context::FromSomePointOn, goal)
        } else {
            (Context::Until { goal }, hold)
        })
    }

    fn merged(&mut self, context: Context, inner: Vec<Literal>) -> Option<Literal> {
        if inner.len() < 2 {
            return None;
        }
        self.nested(inner.len(), |this| {
            let all = this.and(inner);
            match context {
                Context::Next => this.next(all),
                Context::Until { goal } => this.until(all, goal),
                Context::Release { hold } => !this.until(hold, !all),
                Context::FromSomePointOn => this.until(Literal::TRUE, all),
            }
        })
    }

    fn is_contradictory(&self, conjuncts: &[Literal]) -> bool {
        let excludes_later = |(index, &a): (usize, &Literal)| {
            conjuncts[index + 1..].iter().any(|&b| implies(&self.shapes, a, !b))
        };
        conjuncts.len() <= MOST_COMPARED && conjuncts.iter().enumerate().any(excludes_later)
    }

    /// One at a time, so that of two equivalent operands one stays.
    fn drop_implied(&self, conjuncts: &mut Vec<Literal>) {
        if conjuncts.len() > MOST_COMPARED {
            return;
        }
        for index in (0..conjuncts.len()).rev() {
            let candidate = conjuncts.remove(index);
            if !conjuncts.iter().any(|&other| implies(&self.shapes, other, candidate)) {
                conjuncts.insert(index, candidate);
            }
        }
    }
}
