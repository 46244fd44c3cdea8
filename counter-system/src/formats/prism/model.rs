//! What a system remembers of the PRISM model that it was read from.

use std::ops::RangeInclusive;

use cltl_syntax::{Int, Span};

use super::definitions::Definitions;
use crate::{Affine, Condition, CounterId, EdgeId, System};

/// The modules, variables and commands behind the edges of a system: see [`System::prism`].
#[derive(Debug)]
pub struct PrismModel {
    pub(super) model_type: Option<&'static str>,
    pub(super) variables: Vec<Variable>,
    pub(super) modules: Vec<String>,
    /// For each module and each of its commands, how many branches that has.
    pub(super) branch_counts: Vec<Vec<usize>>,
    pub(super) actions: Vec<String>,
    /// One for each edge but the deadlock loop.
    pub(super) transitions: Vec<Transition>,
    pub(super) faults: Vec<Fault>,
    pub(super) definitions: Definitions,
}

/// A variable, or an integer constant that is left open.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variable {
    /// Its name, which its counter has too.
    pub name: String,
    /// Whether it is a truth value. Its counter is then 1 for `true` and 0 for `false`.
    pub is_boolean: bool,
    /// Whether it is an open constant.
    pub is_constant: bool,
    /// The module that declares it, if one does, as an index into [`PrismModel::modules`].
    pub module: Option<usize>,
    /// Its least and its greatest value, as terms over the open constants. An `int` has none.
    pub range: Option<[Affine; 2]>,
}

/// The commands that fire on an edge.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transition {
    /// Their action, if they have one, as an index into [`PrismModel::actions`].
    pub action: Option<usize>,
    /// The modules that move, in the order of the file.
    pub participants: Vec<Participant>,
}

/// What one module contributes to a [`Transition`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Participant {
    /// An index into [`PrismModel::modules`].
    pub module: usize,
    /// The branch that it takes. Where an action would have very many edges, branches with the same
    /// effect share one; the module then takes any of these whose guard holds.
    pub branches: Vec<Branch>,
}

/// A branch of a command. Both numbers count from 0 in the order of the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Branch {
    /// The command within its module.
    pub command: usize,
    /// The branch within the command.
    pub branch: usize,
}

/// A way in which a step of the model could have no meaning. PRISM calls a model erroneous if it
/// can reach such a step. The system has no edge for it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// What goes wrong.
    pub kind: FaultKind,
    /// The values of the counters with which it does.
    pub when: Condition,
    /// The module of the command, as an index into [`PrismModel::modules`].
    pub module: usize,
    /// Where the update, the guard or the probability stands.
    pub span: Span,
}

/// What goes wrong at a [`Fault`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaultKind {
    /// An update gives a variable a value outside its range.
    OutOfRange {
        /// The variable.
        counter: CounterId,
        /// Its new value, as a term over the old values.
        value: Affine,
    },
    /// An expression has no value, as a division by 0 has none.
    Undefined,
    /// A probability or a rate is below 0.
    NegativeWeight,
}

impl PrismModel {
    /// The type that the file gives the model, such as `mdp`.
    pub fn model_type(&self) -> Option<&str> {
        self.model_type
    }

    /// What each counter stands for, in the order of the counters.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The names of the modules.
    pub fn modules(&self) -> &[String] {
        &self.modules
    }

    /// For each command of a module, how many branches it has.
    pub fn branch_counts(&self, module: usize) -> &[usize] {
        &self.branch_counts[module]
    }

    /// The names of the actions.
    pub fn actions(&self) -> &[String] {
        &self.actions
    }

    /// The commands that fire on an edge. `None` for the loop on which a deadlock repeats.
    pub fn transition(&self, edge: EdgeId) -> Option<&Transition> {
        self.transitions.get(edge.index())
    }

    /// The faults that the ranges and the guards alone do not rule out.
    pub fn faults(&self) -> &[Fault] {
        &self.faults
    }
}

impl System {
    /// The model in PRISM's language that the system was read from, if it was.
    pub fn prism(&self) -> Option<&PrismModel> {
        self.prism.as_deref()
    }

    /// The fixed range that the model declares for a counter. No run leaves it, since the start and
    /// the guards of the edges see to that.
    pub fn declared_range(&self, counter: CounterId) -> Option<RangeInclusive<Int>> {
        let [low, high] = self.prism()?.variables.get(counter.index())?.range.as_ref()?;
        Some(low.as_constant()?.clone()..=high.as_constant()?.clone())
    }
}
