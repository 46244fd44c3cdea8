//! Random problems with edge propositions, parameters and stuttering: small programs, Petri nets and
//! threshold automata. All have the propositions `p` and `q`, or lack them.

use fastrand::Rng;

use crate::random::{comparison, formula_over, list, pick};
use crate::{Language, Problem, system};

impl Problem {
    /// A problem of any family, or of [`Problem::random`].
    pub fn of_any_family(rng: &mut Rng) -> Self {
        [Self::random, Self::program, Self::net, Self::net, Self::threshold_automaton]
            [rng.usize(..5)](rng)
    }

    /// Like [`Problem::random`], with propositions on edges, `enabled`, and often a parameter.
    pub fn program(rng: &mut Rng) -> Self {
        let plain = system(rng, Language::FULL);
        let mut statements: Vec<_> =
            plain["digraph { ".len()..plain.len() - 2].split("; ").map(str::to_owned).collect();
        for edge in statements.iter_mut().filter(|it| it.contains("->") && !it.starts_with("__")) {
            *edge += &format!(" [props=\"{}\"]", pick(rng, &["", "", "p", "q"]));
        }
        if rng.bool() {
            let (updates, guard) =
                (pick(rng, &["x:=?", "y:=?", "x:=?, y:=?", "m:=?", "x:=?, y:=2"]), comparison(rng));
            statements.push(format!("__start -> 0 [updates=\"{updates}\", guards=\"{guard}\"]"));
        }
        let atom = |rng: &mut Rng| if rng.u8(..3) == 0 { comparison(rng) } else { event(rng) };
        let problem =
            Self::new(&format!("digraph {{ {} }}", statements.join("; ")), &property(rng, &atom));
        if rng.bool() { problem.stuttering() } else { problem }
    }

    /// A net of up to five places, now and then with weights, an inhibitor or reset arc, or a parameter.
    pub fn net(rng: &mut Rng) -> Self {
        let places = rng.usize(2..=5);
        let open = (rng.u8(..4) == 0).then(|| rng.usize(..places));
        let marking = (0..places).map(|it| match open {
            Some(open) if open == it => format!("c{it}:=?"),
            _ => format!("c{it}:={}", pick(rng, &["0", "0", "0", "1", "1", "2", "5"])),
        });
        let marking = marking.collect::<Vec<_>>().join(",");
        let condition = open.map(|it| format!("c{it} >= {}", rng.u8(..2))).unwrap_or_default();
        let transitions = (0..rng.usize(2..=5)).map(|_| transition(rng, places)).collect();
        let atom = |rng: &mut Rng| if rng.u8(..3) == 0 { event(rng) } else { tokens(rng, places) };
        Self::new(&one_state(&marking, &condition, transitions), &property(rng, &atom)).stuttering()
    }

    /// `n` processes move up through the locations `c0` to `c3`, as far as the messages `x` and `y`
    /// and the parameter `t` let them.
    pub fn threshold_automaton(rng: &mut Rng) -> Self {
        let threshold = |rng: &mut Rng| {
            let sent = pick(rng, &["x", "x", "y", "2x", "x + y"]);
            format!(
                "{sent} {} {}",
                pick(rng, &[">=", ">=", ">=", "<"]),
                pick(rng, &["1", "t", "t + 1", "n - t", "n"])
            )
        };
        let rule = |rng: &mut Rng| {
            let from = rng.usize(..4);
            let to = if rng.u8(..8) == 0 {
                rng.usize(..4)
            } else {
                rng.usize(from..4).max(rng.usize(from..4))
            };
            let mut when = vec![format!("c{from} >= 1")];
            when.extend((0..rng.usize(..=2)).map(|_| threshold(rng)));
            let mut updates = vec![format!("c{from}-=1"), format!("c{to}+=1")];
            updates.extend(
                ["x+=1", "y+=1"].into_iter().filter(|_| rng.u8(..3) == 0).map(str::to_owned),
            );
            updates.retain(|_| from != to);
            self_loop(rng, &when, &updates)
        };
        let rules = (0..rng.usize(2..=5)).map(|_| rule(rng)).collect();
        let condition =
            format!("c0 >= 0, c1 >= 0, c0 + c1 = n, t >= 0, n > {}", pick(rng, &["t", "2t", "3t"]));
        let atom = |rng: &mut Rng| match rng.u8(..6) {
            0 => event(rng),
            1 => threshold(rng),
            _ => format!("c{} {} 0", rng.u8(..4), pick(rng, &["=", ">"])),
        };
        let formula = match rng.u8(..4) {
            0 => format!("{} & F ({})", atom(rng), list(rng, 2, atom).join(" & ")),
            1 => format!(
                "F G ({}) & F ({} & G {})",
                list(rng, 3, atom).join(" & "),
                atom(rng),
                atom(rng)
            ),
            _ => property(rng, &atom),
        };
        Self::new(&one_state("c0:=?, c1:=?, c2:=0, c3:=0, n:=?, t:=?", &condition, rules), &formula)
            .stuttering()
    }
}

pub(crate) fn event(rng: &mut Rng) -> String {
    pick(rng, &["p", "q", "p", "q", "!p", "!q", "enabled(p)", "!enabled(q)", "deadlock"]).to_owned()
}

pub(crate) fn tokens(rng: &mut Rng, places: usize) -> String {
    let mut term = format!("c{}", rng.usize(..places));
    if rng.u8(..3) == 0 {
        term += &format!(" {} c{}", pick(rng, &["+", "-"]), rng.usize(..places));
    }
    format!("{term} {} {}", pick(rng, &[">=", ">=", "<=", "="]), rng.u8(..4))
}

/// Often one of the shapes that people ask about.
pub(crate) fn property(rng: &mut Rng, atom: &dyn Fn(&mut Rng) -> String) -> String {
    let language = Language { counters: true, counting: rng.u8(..3) == 0 };
    let depth = rng.usize(1..=3);
    match rng.u8(..10) {
        0 | 1 => format!("F ({})", list(rng, 3, atom).join(" & ")),
        2 => format!("G F {} & F G {}", atom(rng), atom(rng)),
        3 => format!("F[p - q > {}] {}", rng.u8(..4), pick(rng, &["true", "true", "deadlock"])),
        4 => format!(
            "({}) & ({})",
            formula_over(rng, depth, language, atom),
            formula_over(rng, 2, language, atom)
        ),
        _ => formula_over(rng, depth, language, atom),
    }
}

fn transition(rng: &mut Rng, places: usize) -> String {
    let (mut when, mut effects) = (Vec::new(), vec![0; places]);
    let arcs = |rng: &mut Rng| [1, 1, 1, 1, 2, 2, 0][rng.usize(..7)];
    let weight = |rng: &mut Rng| if rng.u8(..6) == 0 { 2 } else { 1 };
    let mut order: Vec<_> = (0..places).collect();
    rng.shuffle(&mut order);
    for &place in order.iter().take(arcs(rng)) {
        effects[place] -= weight(rng);
        when.push(format!("c{place} >= {}", -effects[place]));
    }
    for _ in 0..arcs(rng) {
        effects[rng.usize(..places)] += weight(rng);
    }
    when.extend(
        (rng.u8(..10) == 0).then(|| format!("c{} <= {}", rng.usize(..places), rng.u8(..2))),
    );
    let reset = (rng.u8(..20) == 0).then(|| rng.usize(..places));
    let update = |(place, effect): (usize, i32)| match effect {
        _ if reset == Some(place) => Some(format!("c{place}:=0")),
        0 => None,
        ..0 => Some(format!("c{place}-={}", -effect)),
        _ => Some(format!("c{place}+={effect}")),
    };
    self_loop(rng, &when, &effects.into_iter().enumerate().filter_map(update).collect::<Vec<_>>())
}

pub(crate) fn self_loop(rng: &mut Rng, when: &[String], updates: &[String]) -> String {
    let props = pick(rng, &["", "p", "q"]);
    format!(
        "0 -> 0 [props=\"{props}\", when=\"{}\", updates=\"{}\"]",
        when.join(","),
        updates.join(",")
    )
}

pub(crate) fn one_state(first_values: &str, condition: &str, loops: Vec<String>) -> String {
    format!(
        "digraph {{ __start -> 0 [updates=\"{first_values}\", guards=\"{condition}\"]; {} }}",
        loops.join("; ")
    )
}
