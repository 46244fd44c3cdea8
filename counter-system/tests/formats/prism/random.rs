//! The reader against a direct interpretation, on random modules.

use std::collections::BTreeSet;

use cltl_syntax::{Formula, Int};
use counter_system::formats::ContentCause;
use counter_system::{Format, ModelCause, Repeat, Run, Segment, System, Trace};
use flatmc_testkit::{Modules, Move, seeds};

use super::steps;

/// Compares the steps, the faults and the start in every state. `open` is put before the variables.
fn compare(model: &Modules, system: &System, open: &[i64]) -> usize {
    let (start, initial, mut compared) = (&system.starts()[0], model.initial_states(), 0);
    for state in model.states() {
        let values: Vec<Int> = open.iter().chain(&state).map(|&value| value.into()).collect();
        let context = || format!("in {state:?} with N = {} of\n{model}", model.constant);

        let given =
            |&counter: &counter_system::CounterId| (counter, values[counter.index()].clone());
        let parameters: Vec<_> = start.parameters.iter().map(given).collect();
        let is_initial = system.first_values_with(start, &parameters).as_ref() == Some(&values);
        assert_eq!(is_initial, initial.contains(&state), "{}", context());

        let mut faults = system.prism().unwrap().faults().iter();
        let is_faulty = faults.any(|fault| fault.when.holds(|counter| &values[counter.index()]));
        let expected = model.moves(&state);
        assert_eq!(is_faulty, expected.is_none(), "{}", context());

        let (mut moves, mut taken) = (BTreeSet::new(), None);
        for (edge, after) in steps(system, &values) {
            let is_inside = |counter: counter_system::CounterId| {
                system
                    .declared_range(counter)
                    .is_none_or(|range| range.contains(&after[counter.index()]))
            };
            assert!(system.counters().all(is_inside), "{}", context());
            let props = system.edge_props(edge).iter();
            let mut names: Vec<_> =
                props.map(|&prop| system.proposition_name(prop).to_owned()).collect();
            names.sort();
            let target = after[open.len()..].iter().map(|value| value.try_into().unwrap());
            moves.insert(Move { names, target: target.collect() });
            taken = Some(edge);
        }
        if let Some(expected) = expected {
            assert_eq!(moves, expected, "{}", context());
            compared += moves.len();
        }
        if let Some(edge) = taken.filter(|_| is_initial) {
            let run = Run::finite(0, vec![Segment::new([edge], Repeat::ONCE)])
                .with_parameters(parameters);
            let truth = Trace::new(system, &run).unwrap().truth(&Formula::parse("p").unwrap());
            assert_eq!(truth, Some(model.is_labelled(&state)), "{}", context());
        }
    }
    compared
}

#[test]
fn every_state_has_the_steps_of_the_semantics() {
    let mut compared = 0;
    for mut rng in seeds(200) {
        let model = Modules::random(&mut rng);
        compared += compare(&model, &model.system(), &[]);
    }
    assert!(compared > 3_000, "{compared}");
}

#[test]
fn an_open_constant_stands_for_each_of_its_values() {
    let mut compared = 0;
    for mut rng in seeds(200) {
        let model = Modules::random(&mut rng);
        match Format::Prism.read(&model.to_string()) {
            Ok(document) => compared += compare(&model, &document.system, &[model.constant]),
            Err(error) => assert!(
                matches!(error.cause(), ModelCause::Content(ContentCause::NeedsValue { name, .. }) if name == "N"),
                "{error} in\n{model}"
            ),
        }
    }
    assert!(compared > 1_000, "{compared}");
}

#[test]
fn fairness_excuses_a_module_exactly_where_it_cannot_move() {
    let mut excused = [0, 0];
    for mut rng in seeds(150) {
        let model = Modules::random(&mut rng);
        // Every state is initial, and can be kept for ever by a module that changes nothing.
        let mut lines: Vec<_> = model.to_string().lines().map(str::to_owned).collect();
        lines.retain(|line| !line.starts_with("init"));
        for line in &mut lines {
            if let Some((declaration, _)) = line.split_once(" init ") {
                *line = format!("{declaration};");
            }
        }
        let text = lines.join("\n") + " module idle [] true -> true; endmodule init true endinit";
        let system =
            super::system(&text, &format!("N={}", model.constant)).with_fairness_to("m0").unwrap();
        let has = |edge, name| system.edge_props(edge).contains(&system.proposition(name).unwrap());
        let idle = system.edge_ids().find(|&edge| has(edge, "idle")).unwrap();
        for state in model.states().into_iter().take(60) {
            let values: Vec<Int> = state.iter().map(|&value| value.into()).collect();
            let given = system
                .parameters()
                .into_iter()
                .map(|counter| (counter, values[counter.index()].clone()));
            let run = Run::new(0, vec![Segment::new([idle], Repeat::Forever)])
                .with_parameters(given.collect());
            let is_blocked = steps(&system, &values).iter().all(|(edge, _)| !has(*edge, "m0"));
            assert_eq!(
                Trace::new(&system, &run).unwrap().is_fair(),
                Some(is_blocked),
                "{state:?} in {text}"
            );
            excused[usize::from(is_blocked)] += 1;
        }
    }
    assert!(excused.iter().all(|&count| count > 200), "{excused:?}");
}
