//! The query is linear in depth × (system + formula), counted in terms.

use aps_encoding::{EncodeError, Encoder, Sweeps, limits};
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

/// A ring of as many places as transitions, so a size of counters × edges would be quadratic.
fn ring(places: usize) -> Encoder {
    let transition = |it: usize| {
        let next = (it + 1) % places;
        format!("0 -> 0 [props=t{it}, when=\"c{it}>=1\", updates=\"c{it}-=1,c{next}+=1\"];")
    };
    let transitions: String = (0..places).map(transition).collect();
    let dot = format!("digraph {{ __start -> 0 [updates=\"c0:=9\"]; {transitions} }}");
    let formula = Formula::parse("G F t1 & F[t0 - t2 >= 5] G c0 + c1 + c2 <= 3").unwrap();
    Encoder::new(System::from_dot(&dot).unwrap().with_stutter_all(), formula.normal_form())
}

fn swept(encoder: &Encoder, sweeps: usize) -> Result<usize, EncodeError> {
    Ok(Sweeps::new(encoder.plan()).grown_to(sweeps, &|_| false)?.query().size())
}

#[test]
fn a_net_costs_what_its_edges_touch() {
    assert_linear(|places| ring(places).encode(6).unwrap().query().size());
    assert_linear(|places| swept(&ring(24 * places), 2).unwrap());
}

#[test]
fn linear_in_the_sweeps() {
    assert_linear(|sweeps| swept(&ring(10), sweeps).unwrap());
    assert_linear(|sweeps| swept(&encoder(8, 3), sweeps).unwrap());
}

#[test]
fn limits_and_the_caller_stop_the_sweeps() {
    for sweeps in [0, limits::SWEEPS + 1] {
        assert_eq!(swept(&ring(3), sweeps), Err(EncodeError::Sweeps));
    }
    let stopped = Sweeps::new(ring(3).plan()).grown_to(1000, &|size| size > 5000);
    assert_eq!(stopped.unwrap_err(), EncodeError::Stopped);
}
