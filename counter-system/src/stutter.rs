//! Letting a run go on where the model has no step to take.

use crate::system::Place;
use crate::{Action, EdgeId, Guard, StateId, System, SystemBuilder};

impl System {
    /// The proposition of the positions at which a blocked configuration repeats.
    pub(crate) const DEADLOCK: &'static str = "deadlock";

    /// Gives each state that has no outgoing edge a loop, so that runs which stop there count.
    #[must_use]
    pub fn with_stutter(self) -> Self {
        let ends: Vec<_> = self.states().filter(|&it| self.outgoing(it).is_empty()).collect();
        let mut builder = SystemBuilder { system: self };
        let action = builder.action(Action::default());
        for state in ends {
            builder.link(state, state, action, None, Place::default());
        }
        builder.build()
    }

    /// Lets every configuration whose edges are all blocked repeat for ever, with the proposition
    /// `deadlock`. Each state that has no [unguarded edge](Self::unguarded_edge) gets a
    /// [deadlock loop](crate::Edge::is_deadlock) for that, after all other edges.
    #[must_use]
    pub fn with_stutter_all(self) -> Self {
        if self.stutters_when_blocked {
            return self;
        }
        let guarded: Vec<_> =
            self.states().filter(|&it| self.unguarded_edge(it).is_none()).collect();
        let mut builder = SystemBuilder { system: Self { stutters_when_blocked: true, ..self } };
        let (action, mark) =
            (builder.action(Action::default()), builder.proposition(Self::DEADLOCK));
        for state in guarded {
            let edge = builder.link(state, state, action, None, Place::default());
            builder.label_edge(edge, vec![mark]);
            builder.system.edges[edge.index()].deadlock = true;
        }
        builder.build()
    }

    /// Whether the system comes from [`with_stutter_all`](Self::with_stutter_all).
    pub fn stutters_when_blocked(&self) -> bool {
        self.stutters_when_blocked
    }

    /// The loop on which a blocked configuration of `state` repeats, if it has one.
    pub fn deadlock_loop(&self, state: StateId) -> Option<EdgeId> {
        self.outgoing(state).last().copied().filter(|&it| self.edge(it).deadlock)
    }

    /// An edge that can be taken from `state` whatever the counters are.
    pub fn unguarded_edge(&self, state: StateId) -> Option<EdgeId> {
        self.outgoing(state).iter().copied().find(|&id| {
            let (edge, action) = (self.edge(id), self.action(self.edge(id).action));
            !edge.deadlock && *action.when() == Guard::ALWAYS && *action.guard() == Guard::ALWAYS
        })
    }

    /// Whether every path plainly goes on for ever, so that a finite run stands for infinite ones.
    pub fn is_never_stuck(&self) -> bool {
        self.stutters_when_blocked || self.states().all(|it| self.unguarded_edge(it).is_some())
    }
}
