//! PIPE's priorities: a transition can fire only while none of a higher rank is enabled.

use std::collections::BTreeMap;

use cltl_syntax::Int;

use super::nodes::Transition;
use crate::formats::cause::{ContentCause, Read, unsupported};
use crate::formats::common::natural_number;
use crate::{Condition, limits};

/// Immediate transitions go before timed ones, and among themselves by their priority.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Timed,
    Immediate(Int),
}

/// Adds to the guard of each transition that the guards of all those of a higher rank fail.
pub(super) fn apply(transitions: &[Transition], guards: &mut [Condition]) -> Read {
    let differ = |pair: &&[Transition]| pair[0].stated_rank() != pair[1].stated_rank();
    let Some([first, second]) = transitions.windows(2).find(differ) else { return Ok(()) };
    // Other tools ignore priorities, or let the lower number win.
    if transitions.iter().all(|transition| transition.timed.is_none()) {
        let help = format!(
            "`{}` and `{}` differ in `priority`, which is read only together with PIPE's `timed`; \
             an inhibitor arc can make one wait for the other",
            first.identity.id, second.identity.id
        );
        return Err(unsupported("these priorities", second.identity.span.clone()).with_help(help));
    }
    let mut ranks: BTreeMap<Rank, Vec<usize>> = BTreeMap::new();
    for (index, transition) in transitions.iter().enumerate() {
        ranks.entry(rank(transition)?).or_default().push(index);
    }
    let (mut higher_are_disabled, mut terms) = (Vec::new(), 0);
    for peers in ranks.values().rev() {
        let is_their_turn = Condition::all(higher_are_disabled.iter().cloned());
        let size = is_their_turn.leaves().count();
        for &peer in peers {
            terms += size;
            if terms > limits::EXPANDED_TERMS {
                return Err(ContentCause::TooManyTerms.at(transitions[peer].identity.span.clone()));
            }
            let own = std::mem::take(&mut guards[peer]);
            higher_are_disabled.push(own.negated());
            guards[peer] = Condition::all([own, is_their_turn.clone()]);
        }
    }
    Ok(())
}

fn rank(transition: &Transition) -> Read<Rank> {
    Ok(match (transition.timed, &transition.priority) {
        (Some(true), _) => Rank::Timed,
        (_, Some(priority)) => {
            Rank::Immediate(natural_number(&priority.value, priority.span.clone())?)
        }
        (_, None) => Rank::Immediate(Int::ONE),
    })
}
