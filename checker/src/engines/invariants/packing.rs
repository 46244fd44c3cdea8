//! Which variables are related to one another. A polyhedron can grow exponentially with their number,
//! so each *pack* of variables gets its own, and the invariant is their conjunction.

use std::collections::BTreeSet;

use crate::Table;
use crate::product::program::Program;
use crate::product::rule::Update;

/// With at most so many variables, a finer packing would save nothing.
const FEW_VARIABLES: usize = 4;
/// A pack with more variables is left out: its polyhedra would not be finished.
const MOST_VARIABLES: usize = 64;

/// Variables, in order.
pub(super) type Pack = Vec<usize>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Packing {
    /// One pack: the variables of the formula.
    Formula,
    /// One pack: those, and the ones tested where one of them changes.
    Neighbours,
    /// Packs of at most so many variables, each grown around one test or one variable.
    Local(usize),
    /// One pack for each group of variables that no test and no rule links with another.
    Groups,
    All,
}

impl Packing {
    pub(super) fn packs(self, program: &Program) -> Vec<Pack> {
        let variables = program.names.len();
        let mut packs = match self {
            _ if variables <= FEW_VARIABLES => vec![(0..variables).collect()],
            Self::Formula => vec![program.in_formula.clone()],
            Self::Neighbours => vec![neighbours(program)],
            // Up to here the polyhedra over all variables are about as quick as many small ones.
            Self::Local(most) if variables <= 2 * most => Vec::new(),
            Self::Local(most) => grown(program, most),
            Self::Groups => grown(program, usize::MAX),
            Self::All => vec![(0..variables).collect()],
        };
        packs.retain(|pack| pack.len() <= MOST_VARIABLES);
        packs
    }
}

fn neighbours(program: &Program) -> Pack {
    let mut variables: BTreeSet<_> = program.in_formula.iter().copied().collect();
    for rule in &program.rules {
        for &changed in program.in_formula.iter().filter(|&&it| rule.update(it).is_some()) {
            variables
                .extend(rule.constraints().iter().flat_map(|test| &test.terms).map(|term| term.1));
            variables.extend(rule.value_after(changed).variables());
        }
    }
    variables.into_iter().collect()
}

/// The variables of each test, of each assignment, and those that each rule adds to; the smallest of
/// these sets first.
fn links(program: &Program) -> Vec<Pack> {
    let mut links = Table::<Pack>::default();
    for rule in program.initial.iter().map(|it| &it.1).chain(&program.rules) {
        links.extend(
            rule.constraints().iter().map(|test| test.terms.iter().map(|term| term.1).collect()),
        );
        let mut growing = Vec::new();
        for (variable, update) in &rule.updates {
            match update {
                Update::Add(_) => growing.push(*variable),
                Update::Reset(_) => {}
                Update::Assign(term) => {
                    let involved: BTreeSet<_> =
                        term.variables().chain([variable]).copied().collect();
                    links.insert(involved.into_iter().collect());
                }
            }
        }
        links.insert(growing);
    }
    links.extend((0..program.names.len()).map(|it| vec![it]));
    let mut links: Vec<_> = links.into_iter().filter(|it| !it.is_empty()).collect();
    links.sort_by_key(Vec::len);
    links
}

/// A pack around each link that no earlier pack has, grown by whole links for as long as they fit.
fn grown(program: &Program, most: usize) -> Vec<Pack> {
    let links = links(program);
    let mut touching = vec![Vec::new(); program.names.len()];
    links.iter().for_each(|link| link.iter().for_each(|&it| touching[it].push(link)));
    let mut packs: Vec<Pack> = Vec::new();
    for seed in links.iter().rev().filter(|it| it.len() <= most) {
        if packs.iter().any(|pack| seed.iter().all(|it| pack.binary_search(it).is_ok())) {
            continue;
        }
        let (mut pack, mut next): (Table<_>, _) = (seed.iter().copied().collect(), 0);
        while let Some(&variable) = pack.get_index(next) {
            for link in &touching[variable] {
                if pack.len() + link.iter().filter(|&it| !pack.contains(it)).count() <= most {
                    pack.extend(link.iter().copied());
                }
            }
            next += 1;
        }
        pack.sort_unstable();
        packs.push(pack.into_iter().collect());
    }
    packs
}
