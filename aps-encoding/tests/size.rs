//! The query is linear in depth × (system + formula), counted in terms.

use aps_encoding::{EncodeError, Encoder, limits};
use cltl_syntax::Formula;
use counter_system::System;

/// Every state is initial, so every state can stand at every position.
fn encoder(states: usize, untils: usize) -> Encoder {
    let state = |it: usize| {
        format!(
            "__start -> {it}; {it} [props=\"p{}\"]; {it} -> {} [updates=\"x+={it}\", guards=\"[x<=99],[y>0]\"]; {it} -> 0 [updates=\"x:=0,y+=1\"];",
            it % 2,
            (it + 1) % states
        )
    };
    let system =
        System::from_dot(&format!("digraph {{ {} }}", (0..states).map(state).collect::<String>()));
    let formula = (0..untils)
        .fold("x > y".to_owned(), |inner, it| format!("!(p0 U[p1 - 2(X p0) >= {it}] G ({inner}))"));
    Encoder::new(system.unwrap(), Formula::parse(&formula).unwrap().normal_form())
}

fn size(depth: usize, states: usize, untils: usize) -> usize {
    encoder(states, untils).encode(depth).unwrap().query().size()
}

/// For a linear function, doubling the step doubles the gain.
fn assert_linear(size: impl Fn(usize) -> usize) {
    let [small, medium, large] = [16, 32, 64].map(|it| size(it) as f64);
    let ratio = (large - medium) / (medium - small);
    assert!((1.9..2.1).contains(&ratio), "{small}, {medium}, {large}");
}

#[test]
fn linear_in_the_depth() {
    assert_linear(|depth| size(depth, 8, 3));
}

#[test]
fn linear_in_the_system() {
    assert_linear(|states| size(10, states, 3));
}

#[test]
fn linear_in_the_formula() {
    assert_linear(|untils| size(10, 8, untils));
}

#[test]
fn limits_and_the_caller_stop_the_encoding() {
    let encoder = encoder(8, 3);
    for depth in [0, limits::DEPTH + 1] {
        assert_eq!(encoder.encode(depth).unwrap_err(), EncodeError::Depth);
    }
    assert_eq!(encoder.encode_until(1000, &|size| size > 5000).unwrap_err(), EncodeError::Stopped);
}
