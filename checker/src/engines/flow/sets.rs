//! The search for traps and siphons that a model breaks. Nothing here is trusted.

use counter_system::graph::Adjacency;

/// So many sets are looked for in one search.
const MOST_SETS: usize = 16;

/// A demand on a set of places: if it has one of the `triggers`, it has one of the `supports`.
pub(crate) struct Demand {
    pub(crate) triggers: Vec<usize>,
    pub(crate) supports: Vec<usize>,
}

/// Small sets of `candidates` that meet all demands, each with one of the `seeds` and in order.
pub(crate) fn closed_sets(
    mut candidates: Vec<bool>,
    demands: &[Demand],
    seeds: &[usize],
) -> Vec<Vec<usize>> {
    let by = |places: fn(&Demand) -> &Vec<usize>| {
        let pairs = demands
            .iter()
            .enumerate()
            .flat_map(move |(index, it)| places(it).iter().map(move |&place| (place, index)));
        Adjacency::new(candidates.len(), pairs)
    };
    let (triggered, supported) = (by(|it| &it.triggers), by(|it| &it.supports));

    // The greatest such set: a demand that has lost all its supports rules its triggers out.
    let mut left: Vec<_> =
        demands.iter().map(|it| it.supports.iter().filter(|&&it| candidates[it]).count()).collect();
    let mut unmet: Vec<_> = (0..demands.len()).filter(|&it| left[it] == 0).collect();
    while let Some(demand) = unmet.pop() {
        for &place in
            demands[demand].triggers.iter().filter(|&&it| std::mem::take(&mut candidates[it]))
        {
            for &other in supported.of(place) {
                left[other] -= 1;
                unmet.extend((left[other] == 0).then_some(other));
            }
        }
    }

    // A smaller set makes a stronger lemma, so each is grown from its seed by just what it needs.
    let (mut sets, mut is_covered) = (Vec::new(), vec![false; candidates.len()]);
    for &seed in seeds {
        if sets.len() == MOST_SETS || !candidates[seed] || is_covered[seed] {
            continue;
        }
        let (mut set, mut is_member, mut next) = (vec![seed], vec![false; candidates.len()], 0);
        is_member[seed] = true;
        while let Some(&place) = set.get(next) {
            for Demand { supports, .. } in triggered.of(place).iter().map(|&it| &demands[it]) {
                if !supports.iter().any(|&it| is_member[it]) {
                    let usable = supports.iter().filter(|&&it| candidates[it]);
                    if let Some(&best) = usable.max_by_key(|&&place| supported.of(place).len()) {
                        is_member[best] = true;
                        set.push(best);
                    }
                }
            }
            next += 1;
        }
        for &place in &set {
            is_covered[place] = true;
        }
        set.sort_unstable();
        sets.push(set);
    }
    sets
}
