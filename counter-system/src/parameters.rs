//! Counters whose first values are open.

use cltl_syntax::Int;

use crate::system::sorted;
use crate::{Action, Affine, CounterId, Guard, Start, System, SystemBuilder, nearest};

/// Why [`System::with_parameter`] fixed nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParameterError {
    /// No start has a parameter of this name.
    #[error("the model has no parameter `{name}`")]
    #[non_exhaustive]
    Unknown {
        /// The name that was given.
        name: String,
        /// The parameter whose name is most like it.
        nearest: Option<String>,
    },
    /// With this value no start is left.
    #[error("the model's start does not allow `{0} = {1}`")]
    NotAllowed(String, Int),
}

impl Start {
    /// What its action finds in `counter`.
    fn value_before(&self, counter: CounterId) -> Affine {
        match self.parameters.binary_search(&counter) {
            Ok(_) => Affine::increment(counter, Int::ZERO),
            Err(_) => Int::ZERO.into(),
        }
    }
}

impl System {
    /// The counters that are a parameter of some start, in order.
    pub fn parameters(&self) -> Vec<CounterId> {
        sorted(self.starts.iter().flat_map(|start| &start.parameters).copied().collect())
    }

    /// The counters' values at position 0, with these values of the start's parameters and 0 for its
    /// others. `None` if a guard rejects them, or if one of them is no parameter or is given twice.
    pub fn first_values_with(
        &self,
        start: &Start,
        parameters: &[(CounterId, Int)],
    ) -> Option<Vec<Int>> {
        let mut values = vec![Int::ZERO; self.counters.len()];
        let mut given = vec![false; start.parameters.len()];
        for (counter, value) in parameters {
            let place = start.parameters.binary_search(counter).ok()?;
            if std::mem::replace(&mut given[place], true) {
                return None;
            }
            values[counter.index()].clone_from(value);
        }
        self.action(start.action).fire(&mut values).then_some(values)
    }

    /// The condition on its parameters under which a run can begin with `start`.
    pub fn start_condition(&self, start: &Start) -> Guard {
        let before = |counter: &CounterId| start.value_before(*counter);
        self.action(start.action).precondition().condition().substituted(before).into()
    }

    /// A counter's value at position 0 of a run that begins with `start`, as a term over its parameters.
    pub fn first_term(&self, start: &Start, counter: CounterId) -> Affine {
        self.action(start.action).value_after(counter).substituted(|&read| start.value_before(read))
    }

    /// The system with one more counter, which begins as any integer and never changes, and its name.
    pub fn with_free_parameter(&self) -> (Self, String) {
        let mut name = "?".to_owned();
        while self.counter(&name).is_some() {
            name.push('\'');
        }
        let mut builder = SystemBuilder { system: self.clone() };
        let counter = builder.counter(&name);
        for start in &mut builder.system.starts {
            start.parameters.push(counter);
        }
        (builder.system, name)
    }

    /// The system in which the parameter `name` is `value`, and no parameter any more.
    pub fn with_parameter(self, name: &str, value: &Int) -> Result<Self, ParameterError> {
        let parameters = self.parameters();
        let name = cltl_syntax::canonical_name(name).into_owned();
        let Some(counter) = self.counter(&name).filter(|it| parameters.contains(it)) else {
            let names = parameters.iter().map(|&it| self.counter_name(it));
            return Err(ParameterError::Unknown {
                nearest: nearest(&name, names).map(Into::into),
                name,
            });
        };
        let mut builder = SystemBuilder { system: self };
        let mut is_allowed = false;
        for index in 0..builder.system.starts.len() {
            let mut start = builder.system.starts[index].clone();
            if let Ok(place) = start.parameters.binary_search(&counter) {
                start.parameters.remove(place);
                let action = beginning_at(builder.system.action(start.action), counter, value);
                start.action = builder.action(action);
                let condition = builder.system.start_condition(&start);
                is_allowed |= condition.condition().as_constant() != Some(false);
            }
            builder.system.starts[index] = start;
        }
        if is_allowed {
            Ok(builder.system)
        } else {
            Err(ParameterError::NotAllowed(name, value.clone()))
        }
    }
}

/// The action that does to a `counter` of 0 what `action` does to one of `value`.
fn beginning_at(action: &Action, counter: CounterId, value: &Int) -> Action {
    let fixed = |&read: &CounterId| match read == counter {
        true => value.clone().into(),
        false => Affine::increment(read, Int::ZERO),
    };
    let mut new = action.clone().with_when(action.when().condition().substituted(fixed).into());
    let assigned = action.general_assignments().iter().map(|(target, _)| *target);
    for target in assigned.chain([counter]) {
        new = new.with_assignment(target, action.value_after(target).substituted(fixed));
    }
    new
}
