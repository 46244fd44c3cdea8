//! Whether a fair run can stay in a component for ever, as far as one balance is concerned.
//!
//! Take such a run, with each level as high as the effects allow, and let it go round its gaining
//! cycles more often wherever that makes a link forget the level. Then one of these is true:
//!
//! 1. From some point on its level is not tested.
//! 2. Links forget the level again and again.
//! 3. Neither; and gaining cycles recur. Then no cap or restart does, and the level is unbounded.
//! 4. Neither; and the level at a test, which can no longer rise, comes to rest. So the run has a
//!    fair cycle that adds 0. Let a run enter that cycle at the highest level. Either it meets a
//!    cap, which is case 2, or it has the highest level at every node.
//!
//! Each case has an exact test, which gives a last loop.

use cltl_syntax::Int;

use super::component::Component;
use super::effect::{Effect, Level, Need};
use super::paths::{Paths, WeightedArc};
use crate::Table;
use crate::budget::{Bounded, Budget};
use crate::stepping::acceleration::Move;

/// A round that can be repeated for ever.
pub(super) struct LastLoop {
    /// The node of the product at which it begins, and what it needs there, which can be had.
    pub(super) entry: usize,
    pub(super) need: Need,
    pub(super) round: Vec<Move>,
}

/// `highest` has the levels that runs can reach, at which each link of the component can be taken.
pub(super) fn last_loop(
    component: &Component<'_>,
    highest: &Paths<'_>,
    budget: &Budget,
) -> Bounded<Option<LastLoop>> {
    budget.work(16 * component.links.len())?;
    let level = |node: usize| highest.level(component.nodes[node]).expect("the node is reached");
    if let Some(untested) = component.fair_parts(|link| link.effect.least.is_none()).next() {
        return Ok(Some(plain_loop(&untested, None)));
    }
    let keeps_highest = |link: &WeightedArc<'_>| {
        let before = level(link.source);
        before.finite().is_some() && link.effect.after(before).as_ref() == Some(level(link.target))
    };
    if let Some(level_part) = component.fair_parts(keeps_highest).next() {
        let need = highest.level(level_part.nodes[0]).and_then(Level::finite).cloned();
        return Ok(Some(plain_loop(&level_part, need)));
    }
    let stays_unbounded = |link: &WeightedArc<'_>| {
        *level(link.source) == Level::Unbounded && link.effect.need_to_forget().is_none()
    };
    for part in component.fair_parts(stays_unbounded) {
        if let Some(found) = loop_without_loss(&part, budget)? {
            return Ok(Some(found));
        }
    }
    let can_forget = |&it: &usize| {
        let link = &component.links[it];
        link.effect.forgets(level(link.source))
    };
    forgetting_loop(component, (0..component.links.len()).filter(can_forget).collect(), budget)
}

fn plain_loop(part: &Component<'_>, need: Need) -> LastLoop {
    LastLoop { entry: part.nodes[0], need, round: part.fair_cycle() }
}

/// Cases 3 and 4, where a run can enter as high as it likes and nothing is forgotten. The tests then
/// pass on any round that loses nothing.
fn loop_without_loss(part: &Component<'_>, budget: &Budget) -> Bounded<Option<LastLoop>> {
    let effects = part.effects(Effect::without_test);
    let links =
        part.links.iter().zip(&effects).map(|(link, effect)| WeightedArc { effect, ..*link });
    let mut paths = Paths::new(part.nodes.len(), links.collect(), budget)?;
    paths.begin(0, Level::ZERO, 0)?;
    paths.spread()?;

    let effect_of: rustc_hash::FxHashMap<_, _> =
        part.links.iter().map(|link| (link.arc, link.effect)).collect();
    // No loop loses, so a level that lasts through each loop once is enough.
    let need_of = |round: &[Move]| {
        let arcs = round.iter().flat_map(Move::steps).rev();
        arcs.fold(None, |need, arc| effect_of[&arc].need_before(&need))
    };
    let (entry, round) = if paths.level(0) == Some(&Level::Unbounded) {
        let fair = part.fair_cycle();
        let gain: Int =
            fair.iter().flat_map(Move::steps).filter_map(|arc| effect_of[&arc].gain()).sum();
        let mut round = paths.path_to(0, Some(-gain))?.moves;
        round.extend(fair);
        (part.nodes[0], round)
    } else {
        // No cycle gains, so one adds 0 exactly if each of its links is on a longest path.
        let is_on_longest_path = |link: &WeightedArc<'_>| {
            let untested = WeightedArc { effect: &link.effect.without_test(), ..*link };
            paths.level_after(&untested).as_ref() == paths.level(link.target)
        };
        let Some(even) = part.fair_parts(is_on_longest_path).next() else { return Ok(None) };
        (even.nodes[0], even.fair_cycle())
    };
    Ok(Some(LastLoop { entry, need: need_of(&round), round }))
}

/// Case 2. `anchors` are the links that may forget again and again. After each of them a run must
/// be able to meet every until, and then have what some anchor needs to forget. Those that fail this
/// are dropped, until all pass.
fn forgetting_loop(
    component: &Component<'_>,
    mut anchors: Vec<usize>,
    budget: &Budget,
) -> Bounded<Option<LastLoop>> {
    let (links, effects) = (&component.links, component.effects(Effect::backwards));
    let reversed = |(link, effect): (&WeightedArc<'_>, _)| WeightedArc {
        source: link.target,
        target: link.source,
        effect,
        arc: link.arc,
    };
    let need_at = |anchor: usize| links[anchor].effect.need_to_forget().expect("it can forget");
    // Backwards, a level is the negative of a need. This is the least that an anchor can serve.
    let served_by = |anchor: usize| {
        let after = links[anchor].effect.after(&Level::Unbounded);
        Some(-after.as_ref().and_then(Level::finite).expect("it can be taken, and forgets"))
    };
    while !anchors.is_empty() {
        let backwards = links.iter().zip(&effects).map(reversed).collect();
        let mut needs = Paths::new(component.nodes.len(), backwards, budget)?;
        for &anchor in &anchors {
            needs.begin(links[anchor].source, Level::of_need(&need_at(anchor)), anchor)?;
        }
        needs.spread()?;
        // One order of the untils will do: a leg may cross other anchors, and a fair run meets all orders.
        for until in component.postponed_untils() {
            needs.pass_through(|link| !component.postpones(link, until))?;
        }
        let before = anchors.len();
        anchors.retain(|&it| {
            needs.level(links[it].target).is_some_and(|at| at.reaches(&served_by(it)))
        });
        if anchors.len() < before {
            continue;
        }

        // Each anchor leads to another, so following them closes a cycle.
        let (mut anchor, mut visited, mut legs) = (anchors[0], Table::default(), Vec::new());
        while visited.insert(anchor) {
            let path = needs.path_to(links[anchor].target, served_by(anchor))?;
            let forwards = path.moves.iter().rev().map(Move::reversed);
            legs.push(
                [Move::Step(links[anchor].arc)].into_iter().chain(forwards).collect::<Vec<_>>(),
            );
            anchor = path.source;
        }
        let lead = visited.get_index_of(&anchor).expect("the anchor has come again");
        let round = legs.into_iter().skip(lead).flatten().collect();
        let entry = component.nodes[links[anchor].source];
        return Ok(Some(LastLoop { entry, need: need_at(anchor), round }));
    }
    Ok(None)
}
