//! How the term of a counting constraint grows along a run.

use std::borrow::Cow;

use cltl_syntax::{Formula, Int};

use super::block::Block;
use super::explain::Finding;
use super::shape::step_at;
use super::side::Side;
use super::trace::Trace;
use super::until::Until;

impl Trace<'_> {
    /// What the counted term of a `finding` about `formula` comes to, from the finding's position up
    /// to each of `ends`. As in a [`Scope`](super::Scope), the end itself is not counted.
    ///
    /// A value is `None` if the finding counts nothing, if the end comes before its position, or if
    /// the run does not settle the count.
    pub fn counts(&self, formula: &Formula, finding: &Finding, ends: &[Int]) -> Vec<Option<Int>> {
        let resolution = self.system.resolution(formula);
        let counted = resolution.image_of(finding.node).and_then(|(image, constants)| {
            Some((resolution.formula.nodes()[image.index()].counting()?, constants))
        });
        let Some((counting, constants)) = counted else { return vec![None; ends.len()] };
        let (signals, always) = (self.signals(&resolution.formula), self.constant(true));

        let [least, greatest] = [Side::Surely, Side::Possibly].map(|side| {
            let mut terms = Vec::new();
            for (factor, node) in &counting.comparison().terms {
                let signal = signals.of(*node, side.opposite_if(*factor < Int::ZERO));
                terms.push((factor.clone(), signal));
            }
            let (hold, goal) = (Cow::Borrowed(&always), Cow::Borrowed(&always));
            let until = Until { hold, goal, terms, bound: Int::ZERO };
            let block = until.block();
            let sum_before = |position: &Int| take(&block, &mut position.clone());
            let start = sum_before(&finding.position);
            ends.iter().map(|end| sum_before(end) - &start).collect::<Vec<_>>()
        });
        let mut counts = Vec::new();
        for ((end, least), greatest) in ends.iter().zip(least).zip(greatest) {
            let is_known = *end >= finding.position && least == greatest;
            counts.push(is_known.then(|| least + &constants));
        }
        counts
    }
}

/// The sum of the weights of the first `left` positions of `block`. `left` loses those that it has.
fn take(block: &Block<'_>, left: &mut Int) -> Int {
    let mut sum = Int::ZERO;
    match block {
        _ if *left <= Int::ZERO => {}
        Block::Row(row) => {
            let steps = step_at((&*left).min(&row.weights.len().into()));
            *left -= steps;
            sum = row.weights[..steps].iter().sum();
        }
        Block::Sequence(parts) => parts.iter().for_each(|part| sum += take(part, left)),
        Block::Loop(all) => {
            for rounds in all {
                let length = rounds.round.length();
                let fitting = &*left / &length;
                let whole = rounds.count.times().map_or(&fitting, |count| count.min(&fitting));
                // The left operand is `true`, so every round has a gain.
                sum += rounds.gain.clone().unwrap_or_default() * whole;
                *left -= length * whole;
                if rounds.count.times() != Some(whole) {
                    sum += take(&rounds.round, left);
                }
            }
        }
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Repeat, Run, Segment, System};

    #[test]
    fn counts_are_those_of_the_run_written_out() {
        let system = System::from_dot("digraph { 0 -> 0 [props=a]; 0 -> 0 [props=b] }").unwrap();
        let edges: Vec<_> = system.edge_ids().collect();
        let times =
            |edge: usize, count: usize| Segment::new([edges[edge]], Repeat::Times(count.into()));
        let nested = Segment::of_parts(vec![times(0, 3), times(1, 1)], Repeat::Times(4.into()));
        let last = Segment::new([edges[0], edges[0], edges[1]], Repeat::Forever);
        let run = Run::new(0, vec![times(1, 2), nested, last]);
        let word = format!("bb{}{}", "aaab".repeat(4), "aab".repeat(10));

        let trace = Trace::new(&system, &run).unwrap();
        let formula = Formula::parse("X F[2b - a <= -3] b").unwrap();
        let finding = trace.explain(&formula).remove(0);
        let ends: Vec<Int> = (0..word.len()).map(Int::from).collect();
        let counts = trace.counts(&formula, &finding, &ends);
        assert_eq!(counts[0], None);
        for end in 1..word.len() {
            let sum: i32 = word[1..end].chars().map(|step| if step == 'b' { 2 } else { -1 }).sum();
            assert_eq!(counts[end], Some(sum.into()), "{end}");
        }
    }
}
