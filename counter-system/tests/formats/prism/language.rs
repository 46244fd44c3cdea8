//! What the constructs of the language mean.

use cltl_syntax::Int;
use counter_system::formats::{ConstantValue, FaultKind};
use counter_system::{Change, System};

use super::{reachable, reachable_from, steps, system};

fn value_of(kind: &str, expression: &str) -> i64 {
    reachable(&format!("module m x : {kind} init {expression}; endmodule"), "")[0][0]
}

fn fault_kinds(system: &System) -> Vec<&FaultKind> {
    system.prism().unwrap().faults().iter().map(|fault| &fault.kind).collect()
}

#[test]
fn operators_bind_and_round_as_in_prism() {
    for (expression, value) in [
        ("-2^2", 4),
        ("2^3^2", 512),
        ("2*3^2", 18),
        ("7-2-1", 4),
        ("floor(12/2/3)", 2),
        ("floor(7/2*2)", 7),
        ("mod(-1, 3)", 2),
        ("func(max, 1, 5, 3)", 5),
        ("floor(-0.5)", -1),
        ("ceil(1e-3)", 1),
        ("round(-1.5)", -1),
        ("floor(.1*30)", 3),
        ("floor(pow(16, 0.5))", 4),
        ("ceil(log(9, 2))", 4),
        ("floor(1/pow(2.0, -3))", 8),
        ("false ? 1 : true ? 2 : 3", 2),
        ("true ? 1 : mod(1, 0)", 1),
    ] {
        assert_eq!(value_of("int", expression), value, "{expression}");
    }
    for (expression, truth) in [
        ("!1=2", true),
        ("!false & false", false),
        ("true | true & false", true),
        ("false => true <=> false", true),
        ("false => false => false", true),
        ("1 < 2 = 2 < 3", true),
        ("true | 1/0 > 1", true),
        ("false => 1/0 > 1", true),
    ] {
        assert_eq!(value_of("bool", expression), i64::from(truth), "{expression}");
    }
}

#[test]
fn updates_read_the_old_state() {
    let swap = "module m x : [1..2]; y : [1..2] init 2; [] true -> (x'=y) & (y'=x); endmodule";
    assert_eq!(reachable(swap, ""), [[1, 2], [2, 1]]);
}

#[test]
fn every_module_that_mentions_an_action_takes_part() {
    let model = |guard| {
        format!(
            "module a x : [0..1]; [go] true -> (x'=1); endmodule
             module b y : [0..1]; [go] {guard} -> (y'=1); endmodule
             module c z : [0..1]; endmodule"
        )
    };
    assert_eq!(reachable(&model("true"), ""), [[0, 0, 0], [1, 1, 0]]);
    assert_eq!(reachable(&model("false"), ""), [[0, 0, 0]]);
}

#[test]
fn a_branch_of_weight_zero_does_not_exist() {
    let coin =
        "const double p; module m x : [0..2]; [] x=0 -> p : (x'=1) + 1-p : (x'=2); endmodule";
    assert_eq!(reachable(coin, "p=1.0"), [[0], [1]]);
    assert_eq!(reachable(coin, "p=1/3"), [[0], [1], [2]]);
    assert_eq!(fault_kinds(&system(coin, "p=1.5")), [&FaultKind::NegativeWeight]);
    let urn = "module m x : [0..9]; [] true -> x/3 : true + 1-x/3 : (x'=x+1); endmodule";
    assert_eq!(reachable(urn, ""), [[0], [1], [2], [3]]);
}

#[test]
fn renaming_is_simultaneous_and_comes_after_formulas() {
    let text = "const A1 = 1; const A2 = 2; formula behind = x <= y;
                module first x : [0..2]; [one] behind & x < A1 -> (x'=x+1); endmodule
                module second = first [x=y, y=x, A1=A2, one=two] endmodule";
    assert_eq!(reachable(text, ""), [[0, 0], [0, 1], [1, 0], [1, 1], [1, 2]]);
    assert_eq!(system(text, "").prism().unwrap().actions(), ["one", "two"]);
}

#[test]
fn what_has_no_effect_is_skipped() {
    let text = "\u{feff}smg /* a game */ player p m, [a] endplayer observables x endobservables
                observable \"o\" = x > 0; rate r = 2; const double unused;\r
                module m x : [3..4]; [a] true -> r : (x'=4); endmodule // end
                rewards true : x / 7; endrewards";
    assert_eq!(reachable(text, ""), [[3], [4]]);
}

#[test]
fn variables_that_init_leaves_free_are_parameters() {
    let system = system("module m x : [0..3]; y : [1..2]; endmodule init x = 2 endinit", "");
    let (start, y) = (&system.starts()[0], system.counter("y").unwrap());
    assert_eq!(start.parameters, [y]);
    let is_initial =
        |value: &i32| system.first_values_with(start, &[(y, (*value).into())]).is_some();
    assert_eq!((-1..5).filter(is_initial).collect::<Vec<_>>(), [1, 2]);
    assert_eq!(system.declared_range(y), Some(Int::ONE..=2.into()));
}

#[test]
fn an_open_constant_has_the_values_that_the_declarations_allow() {
    let allowed = |text| {
        let system = system(text, "");
        let (start, n) = (&system.starts()[0], system.counter("N").unwrap());
        let is_allowed =
            |value: &i32| system.first_values_with(start, &[(n, (*value).into())]).is_some();
        (
            (-2..5).filter(is_allowed).collect::<Vec<_>>(),
            system
                .warnings()
                .iter()
                .filter(|warning| warning.cause().kind() == "initial_out_of_range")
                .count(),
        )
    };
    assert_eq!(allowed("const N; module m x : [1..N-1]; endmodule"), (vec![2, 3, 4], 0));
    assert_eq!(allowed("const N; module m x : [0..N] init 3; endmodule"), (vec![3, 4], 1));
}

#[test]
fn counting_modulo_an_open_constant_is_linear() {
    let system =
        system("const N; module m x : [0..N-1]; [] true -> (x'=mod(x+1, N)); endmodule", "");
    assert_eq!(reachable_from(&system, vec![1000.into(), Int::ZERO]).len(), 1000);
    assert_eq!((system.edge_ids().len(), fault_kinds(&system).len()), (3, 0));
}

#[test]
fn an_addition_stays_one_and_dead_cases_go() {
    let system = system("module m x : [0..9]; [] x=3 -> (x'=min(x+1, 9)); endmodule", "");
    let edges: Vec<_> =
        system.edge_ids().map(|edge| system.action(system.edge(edge).action)).collect();
    let [step, _deadlock] = edges[..] else { panic!("{edges:?}") };
    assert_eq!(step.updates(), [(system.counter("x").unwrap(), Change::Add(Int::ONE))]);
    assert_eq!(step.when().condition().constraints().len(), 2);
}

#[test]
fn only_what_may_leave_a_range_is_a_fault() {
    let faults = |guard: &str, partner: &str| {
        let text = format!(
            "const N; module m x : [0..N]; [up] {guard} -> (x'=x+1); endmodule
             module other [up] {partner} -> true; endmodule"
        );
        fault_kinds(&system(&text, "")).len()
    };
    assert_eq!([faults("x<N", "true"), faults("true", "x<N"), faults("x<=N", "true")], [0, 0, 1]);
}

#[test]
fn the_sign_of_a_rate_needs_no_bounds() {
    let text = "module m x : int init 2; y : int init 1;
                [] x > 0 -> x + x*y/(x+0.5) : (x'=x-1);
                [] y > 0 -> x*y : (y'=y-1);
                endmodule";
    assert_eq!(reachable(text, "").len(), 6);
    let system = system(text, "");
    assert_eq!(steps(&system, &[Int::ZERO, Int::ONE]), []);
    assert_eq!(fault_kinds(&system).len(), 0);
    let falling = "module m x : int init 1; [] x > -3 -> (x'=x-1); [] x = -2 -> (x'=7); endmodule";
    assert_eq!(reachable(falling, "").len(), 11);
}

#[test]
fn choices_with_one_effect_share_an_edge_where_there_are_very_many() {
    const SIZE: usize = 8;
    let mut text = "module p0 x0 : [0..1];
        [step] x0=x7 -> 0.5 : (x0'=0) + 0.5 : (x0'=1); [step] x0!=x7 -> (x0'=x7); endmodule"
        .to_owned();
    for i in 1..SIZE {
        text += &format!(" module p{i} = p0 [x0=x{i}, x7=x{}] endmodule", i - 1);
    }
    let system = system(&text, "");
    assert_eq!(system.edge_ids().len(), (1 << SIZE) + 1);
    for state in 0..1_usize << SIZE {
        let bit = |i: usize| Int::from((state >> (i % SIZE)) & 1);
        let is_free = |i: usize| bit(i) == bit(i + SIZE - 1);
        let steps = steps(&system, &(0..SIZE).map(bit).collect::<Vec<_>>());
        assert_eq!(steps.len(), 1 << (0..SIZE).filter(|&i| is_free(i)).count());
        for (_, after) in steps {
            assert!((0..SIZE).all(|i| is_free(i) || after[i] == bit(i + SIZE - 1)));
        }
    }
}

#[test]
fn values_of_constants_are_written_as_they_are_read() {
    for (text, written) in
        [("16", "16"), ("-0.050", "-0.05"), ("2/6", "1/3"), ("1e3", "1000"), ("true", "true")]
    {
        let value: ConstantValue = text.parse().unwrap();
        assert_eq!((value.to_string(), written.parse()), (written.to_owned(), Ok(value)));
    }
    for text in ["", "-", "1/0", "0x1", "1e", "1e999999", "1_000", "--1", "yes"] {
        assert!(text.parse::<ConstantValue>().is_err(), "{text}");
    }
}
