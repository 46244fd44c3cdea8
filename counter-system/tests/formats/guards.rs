//! Random conditions mean the same as a guard, as an initial condition and as a property.

use cltl_syntax::{Formula, Int};
use counter_system::{Format, Repeat, Run, Segment, System, Trace};
use fastrand::Rng;

use crate::read;

/// The values of `x` and `y` that are tried.
fn points() -> impl Iterator<Item = [i32; 2]> {
    (0..4).flat_map(|x| (0..4).map(move |y| [x, y]))
}

/// A condition, and its truth at each of the [`points`].
fn condition(rng: &mut Rng, depth: u32) -> (String, Vec<bool>) {
    if depth == 0 {
        return comparison(rng);
    }
    let (left, a) = condition(rng, depth - 1);
    let other_depth = rng.u32(..depth);
    let (right, b) = condition(rng, other_depth);
    let (text, truth): (_, fn(bool, bool) -> bool) = match rng.u32(..4) {
        0 => (format!("({left} && {right})"), |a, b| a && b),
        1 => (format!("({left} || {right})"), |a, b| a || b),
        2 => (format!("({left} -> {right})"), |a, b| !a || b),
        _ => (format!("!{left}"), |a, _| !a),
    };
    (text, a.into_iter().zip(b).map(|(a, b)| truth(a, b)).collect())
}

fn comparison(rng: &mut Rng) -> (String, Vec<bool>) {
    let [a, b, c] = [rng.i32(-1..3), rng.i32(-1..2), rng.i32(-1..4)];
    let (sign, holds): (_, fn(&i32, &i32) -> bool) = match rng.u32(..6) {
        0 => ("<", i32::lt),
        1 => ("<=", i32::le),
        2 => ("==", i32::eq),
        3 => ("!=", i32::ne),
        4 => (">=", i32::ge),
        _ => (">", i32::gt),
    };
    let truth = points().map(|[x, y]| holds(&(a * x), &(c - b * y))).collect();
    (format!("{a} * x {sign} {c} - y * {b}"), truth)
}

fn automaton(sections: &str) -> String {
    format!("ta T {{ shared x, y; locations {{ a: [0]; }} inits {{ a == 1; }} {sections} }}")
}

fn can_start_with(system: &System, values: &[Int]) -> bool {
    let start = &system.starts()[0];
    let mut first = vec![Int::ZERO; values.len()];
    for parameter in &start.parameters {
        first[parameter.index()] = values[parameter.index()].clone();
    }
    system.action(start.action).fire(&mut first) && first == values
}

#[test]
fn conditions_keep_their_meaning() {
    let mut rng = Rng::with_seed(1);
    for round in 0..400 {
        let (text, truth) = condition(&mut rng, round % 4);
        let rule = automaton(&format!("rules {{ 0: a -> a when ({text}) do {{}}; }}"));
        let rule = read(Format::ThresholdAutomaton, &rule).system;
        let guard = rule.action(rule.edge(rule.edge_ids().next().unwrap()).action).when();
        let inits = Format::ThresholdAutomaton.read(&automaton(&format!("inits {{ {text}; }}")));
        let dot = (!text.contains("->")).then(|| {
            let edge = format!("digraph {{ 0 -> 0 [updates=\"x+=0, y+=0\", when=\"{text}\"] }}");
            System::from_dot(&edge.replace("- y * -1", "+ y")).unwrap()
        });
        let starts =
            |values: &[Int]| inits.as_ref().is_ok_and(|it| can_start_with(&it.system, values));
        assert!(!starts(&[-1, 0, 1].map(Int::from)) && !starts(&[0, -1, 1].map(Int::from)));

        for ([x, y], expected) in points().zip(truth) {
            let values = [x, y, 1].map(Int::from);
            assert_eq!(guard.holds(&values), expected, "guard {text} at {x}, {y}");
            if let Some(system) = &dot {
                let when = system.actions().next().unwrap().when();
                assert_eq!(when.holds(&values), expected, "DOT {text} at {x}, {y}");
            }
            assert_eq!(starts(&values), expected, "inits {text} at {x}, {y}");
            assert_eq!(holds_as_property(&text, x, y), expected, "property {text} at {x}, {y}");
        }
    }
}

fn holds_as_property(text: &str, x: i32, y: i32) -> bool {
    let sections = format!(
        "inits {{ x == {x}; y == {y}; }} rules {{ 0: a -> a when (true) do {{}}; }}
         specifications {{ s: {text}; }}"
    );
    let document = read(Format::ThresholdAutomaton, &automaton(&sections));
    let run = Run::new(0, vec![Segment::new(document.system.edge_ids().take(1), Repeat::Forever)]);
    let formula = Formula::parse(&document.properties[0].text).unwrap();
    Trace::new(&document.system, &run).unwrap().satisfies(&formula)
}
