//! How one walk chooses its edges. Each walk draws a policy, as no one suits every system.

use counter_system::EdgeId;
use fastrand::Rng;

use crate::stepping::cursor::scrambled;

/// Of more enabled edges than this, only a sample is compared.
const MOST_COMPARED: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Preference {
    None,
    /// The edge that all walks so far have taken least, which leads to the corners of a system.
    Rare,
    /// An edge that has just become enabled, which follows one token or process a long way.
    Recent,
    /// The first in a fixed order. Such a walk soon comes back to a configuration, or starves an edge.
    Ranked(u64),
    /// The edge that leads nearest to satisfying the formula.
    Directed,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Policy {
    pub(super) preference: Preference,
    /// Each of these is a chance, in 256ths: of ignoring the preference, of trying to repeat a loop,
    /// and of taking the automaton's transition that postpones least.
    pub(super) noise: u8,
    pub(super) acceleration: u8,
    pub(super) eagerness: u8,
}

impl Policy {
    pub(super) fn random(rng: &mut Rng) -> Self {
        use Preference::{Directed, Ranked, Rare, Recent};
        let seed = rng.u64(..);
        let mut any = |choices: &[u8]| choices[rng.usize(..choices.len())];
        let (noise, acceleration, eagerness) =
            (any(&[0, 0, 4, 32]), any(&[0, 0, 16, 255]), any(&[2, 32, 128, 255, 255]));
        let preferences =
            [Preference::None, Rare, Rare, Recent, Ranked(seed), Ranked(seed), Directed, Directed];
        Self {
            preference: preferences[rng.usize(..preferences.len())],
            noise,
            acceleration,
            eagerness,
        }
    }

    /// One of the `enabled` edges, of which there are some. `taken` tells how often each has been.
    pub(super) fn choose(
        &self,
        enabled: &[EdgeId],
        taken: &[u32],
        mut distance: impl FnMut(EdgeId) -> f32,
        rng: &mut Rng,
    ) -> EdgeId {
        let any = rng.usize(..enabled.len());
        if enabled.len() == 1 || rng.u8(..) < self.noise {
            return enabled[any];
        }
        let stride = enabled.len().div_ceil(MOST_COMPARED);
        let sample = enabled[any..].iter().chain(&enabled[..any]).step_by(stride).copied();
        let best = match self.preference {
            Preference::None => None,
            Preference::Rare => sample.min_by_key(|it| taken[it.index()]),
            Preference::Recent => enabled.iter().rev().copied().find(|_| rng.u8(..4) > 0),
            Preference::Ranked(seed) => {
                enabled.iter().copied().min_by_key(|it| scrambled(seed ^ it.index() as u64))
            }
            // The bits of a distance are ordered as it is, since it is never negative.
            Preference::Directed => {
                sample.min_by_key(|&it| (distance(it).to_bits(), taken[it.index()]))
            }
        };
        best.unwrap_or(enabled[any])
    }
}
