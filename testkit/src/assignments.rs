//! Random problems with linear assignments and with guards that are trees.

use fastrand::Rng;

use crate::Problem;
use crate::families::{event, one_state, property, self_loop, tokens};
use crate::random::{comparison, list, pick};

impl Problem {
    /// A problem of any family that has assignments and guard trees.
    pub fn with_assignments(rng: &mut Rng) -> Self {
        [
            Self::assigning_program,
            Self::assigning_program,
            Self::transfer_net,
            Self::guarded_commands,
        ][rng.usize(..4)](rng)
    }

    /// Up to four states over the counters `x`, `y` and `m`, with copies, sums, swaps and the like. The
    /// start edge often has a parameter, and may assign it to another counter.
    pub fn assigning_program(rng: &mut Rng) -> Self {
        let states = rng.usize(1..=4);
        let mut lines = Vec::new();
        let mut ends = Vec::new();
        for state in 0..states {
            lines.push(format!("{state} [props=\"{}\"]", pick(rng, &["", "", "p", "q", "p,q"])));
            ends.push((state, (state + rng.usize(..4).min(1)) % states));
        }
        ends.extend((0..rng.usize(..=3)).map(|_| (rng.usize(..states), rng.usize(..states))));
        for (source, target) in ends {
            let mut attributes = vec![format!("updates=\"{}\"", assignments(rng))];
            for (name, odds) in [("guards", 5), ("when", 4)] {
                if rng.u8(..odds) == 0 {
                    attributes.push(format!("{name}=\"{}\"", tree(rng, 2, &comparison)));
                }
            }
            attributes.push(format!("props=\"{}\"", pick(rng, &["", "", "p", "q"])));
            lines.push(format!("{source} -> {target} [{}]", attributes.join(", ")));
        }
        let first = pick(
            rng,
            &[
                "x:=1",
                "x:=2, y:=-1",
                "y:=1, m:=2",
                "x:=0, y:=3, m:=1",
                "x:=?",
                "y:=?, m:=1",
                "x:=?, y:=x+1",
                "m:=?, x:=2m, y:=1-m",
                "x:=?, y:=?, m:=x-y",
            ],
        );
        let guard = if first.contains('?') { tree(rng, 1, &comparison) } else { String::new() };
        lines.push(format!("__start -> 0 [updates=\"{first}\", guards=\"{guard}\"]"));

        let atom = |rng: &mut Rng| if rng.bool() { comparison(rng) } else { event(rng) };
        let problem =
            Self::new(&format!("digraph {{ {} }}", lines.join("; ")), &property(rng, &atom));
        if rng.bool() { problem.stuttering() } else { problem }
    }

    /// A broadcast protocol: a token moves, and with it perhaps all those of another place.
    pub fn transfer_net(rng: &mut Rng) -> Self {
        let places = rng.usize(3..=4);
        let mut transitions = Vec::new();
        for _ in 0..rng.usize(2..=4) {
            let (from, to) = (rng.usize(..places), rng.usize(..places));
            let (emptied, filled) = (rng.usize(..places), rng.usize(..places));
            let has_transfer = emptied != filled && rng.u8(..3) > 0;
            let mut updates = Vec::new();
            for place in 0..places {
                // The token is taken before the transfer, and put down after it.
                let left = |place| format!("c{place}{}", if place == from { "-1" } else { "" });
                let mut value = match has_transfer {
                    true if place == emptied => "0".to_owned(),
                    true if place == filled => format!("{}+{}", left(filled), left(emptied)),
                    _ => left(place),
                };
                value += if place == to { "+1" } else { "" };
                if value != format!("c{place}") {
                    updates.push(format!("c{place}:={value}"));
                }
            }
            transitions.push(self_loop(rng, &[format!("c{from} >= 1")], &updates));
        }
        let (first, condition) = match rng.u8(..3) {
            0 => ("c0:=?".to_owned(), "c0 >= 1"),
            _ => (format!("c0:={}, c1:={}", rng.u8(1..=4), rng.u8(..2)), ""),
        };
        let atom = |rng: &mut Rng| if rng.u8(..3) == 0 { event(rng) } else { tokens(rng, places) };
        Self::new(&one_state(&first, condition, transitions), &property(rng, &atom)).stuttering()
    }

    /// One state and commands over three variables that stay from 0 to 3, so that it is finite.
    pub fn guarded_commands(rng: &mut Rng) -> Self {
        let mut commands = Vec::new();
        for _ in 0..rng.usize(2..=5) {
            let mut names = ["c0", "c1", "c2"];
            rng.shuffle(&mut names);
            let [a, b, c] = names;
            let (in_range, update) = match rng.u8(..8) {
                0 | 1 => (format!("{a} < 3"), format!("{a}+=1")),
                2 => (format!("{a} > 0"), format!("{a}-=1, {b}:={a}")),
                3 => (format!("{a} != {b}"), format!("{a}:={b}")),
                4 => (format!("{a} + {b} <= 3"), format!("{a}+={b}, {b}:={}", rng.u8(..2))),
                5 => (format!("{c} < 3"), format!("{a}:={b}, {b}:={a}")),
                6 => (format!("{a} <= 1"), format!("{a}:=2{a}, {b}:=3-{b}")),
                _ => (format!("{a} >= {b}"), format!("{c}:={a}-{b}, {a}:=0")),
            };
            let when = match rng.bool() {
                true => format!("{in_range} && ({})", tree(rng, 2, &|rng| tokens(rng, 3))),
                false => in_range,
            };
            commands.push(self_loop(rng, &[when], &[update]));
        }
        let first = format!("c0:={}, c1:={}, c2:=0", rng.u8(..2), rng.u8(..4));
        let atom = |rng: &mut Rng| if rng.u8(..3) == 0 { event(rng) } else { tokens(rng, 3) };
        Self::new(&one_state(&first, "", commands), &property(rng, &atom)).stuttering()
    }
}

/// Most of these are linear after a round or two, some are periodic, and a few are neither.
fn assignments(rng: &mut Rng) -> &'static str {
    let choices: &[&str] = match rng.u8(..12) {
        0..5 => &["", "x+=1", "x+=1", "y+=1", "x-=1", "y-=2", "x+=3, y-=1", "x:=0", "y:=1", "m:=2"],
        5..9 => &[
            "y:=x",
            "x:=y+1",
            "m:=x-y",
            "y:=x, x+=1",
            "m:=y, y:=x, x-=1",
            "x:=x+y, y:=0",
            "y:=x+y-1, x:=1",
            "x+=m",
            "y-=m, x+=1",
            "y:=2x+m",
        ],
        9 | 10 => {
            &["x:=y, y:=x", "x:=y+1, y:=x", "m:=1-m", "x:=-x", "x:=y, y:=m, m:=x", "x:=-y, y:=x"]
        }
        _ => &["x:=2x", "x:=x+y, y+=1", "x:=x+y, y:=x", "y:=2y-1"],
    };
    pick(rng, choices)
}

/// A guard in which `&&`, `||` and `!` nest up to `depth`.
fn tree(rng: &mut Rng, depth: usize, leaf: &dyn Fn(&mut Rng) -> String) -> String {
    if depth == 0 || rng.u8(..5) == 0 {
        return leaf(rng);
    }
    let operand = |rng: &mut Rng| {
        format!("{}({})", pick(rng, &["", "", "", "!"]), tree(rng, depth - 1, leaf))
    };
    let mut operands = list(rng, 2, operand);
    operands.push(operand(rng));
    operands.join(pick(rng, &[" && ", " || ", " || "]))
}
