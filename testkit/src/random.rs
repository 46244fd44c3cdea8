//! Small random systems, formulas and runs. They are made as text, so a failure prints its input.

use std::fmt;

use cltl_syntax::Formula;
use counter_system::{Repeat, Run, Segment, System};
use fastrand::Rng;

/// What a random problem may use.
#[derive(Clone, Copy, Debug)]
pub struct Language {
    /// The counters `x`, `y` and the mode `m`, which is only ever reset.
    pub counters: bool,
    /// Counting constraints.
    pub counting: bool,
}

impl Language {
    /// Everything.
    pub const FULL: Self = Self { counters: true, counting: true };
    /// Plain LTL without counters.
    pub const PLAIN: Self = Self { counters: false, counting: false };
}

/// A system and a formula. Displayed, it is a command that reproduces it.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The system.
    pub system: System,
    /// The formula. It may use names that the system lacks.
    pub formula: Formula,
    /// The model, and the flags that read it.
    text: String,
    flags: String,
}

impl Problem {
    /// A problem that mostly has both counters and counting.
    pub fn random(rng: &mut Rng) -> Self {
        let language = Language { counters: rng.u8(..6) > 0, counting: rng.u8(..3) > 0 };
        let (dot, depth) = (system(rng, language), rng.usize(1..=3));
        let mut text = formula(rng, depth, language);
        if rng.bool() {
            text = format!("({text}) & ({})", formula(rng, 2, language));
        }
        Self::new(&dot, &text)
    }

    /// A problem on a few synchronising modules in PRISM's language.
    pub fn of_modules(rng: &mut Rng) -> Self {
        let modules = crate::Modules::random(rng);
        let atom = |rng: &mut Rng| match rng.bool() {
            true => pick(rng, &["p", "a", "b", "m0", "m1", "deadlock", "enabled(a)"]).to_owned(),
            false => {
                format!("(x{} {} {})", rng.usize(..3), pick(rng, &[">=", "=", "<"]), rng.i8(0..3))
            }
        };
        let formula = crate::families::property(rng, &atom).parse().expect("it is a formula");
        let flags = format!(" --format prism --set N={}", modules.constant);
        Self { system: modules.system(), formula, text: modules.to_string(), flags }
    }

    /// The same problem, with blocked configurations repeating for ever.
    #[must_use]
    pub fn stuttering(self) -> Self {
        Self { system: self.system.with_stutter_all(), ..self }
    }

    /// The text of the model.
    pub fn model_text(&self) -> &str {
        &self.text
    }

    /// The problem with these texts.
    pub fn new(dot: &str, formula: &str) -> Self {
        let system = System::from_dot(dot).unwrap_or_else(|error| panic!("{error}: {dot}"));
        let formula = formula.parse().unwrap_or_else(|error| panic!("{error}: {formula}"));
        Self { system, formula, text: dot.to_owned(), flags: String::new() }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let stutter = if self.system.stutters_when_blocked() { " --stutter=all" } else { "" };
        write!(
            f,
            "echo '{}' | flatmc find -{}{stutter} --allow-unknown -f '{}'",
            self.text, self.flags, self.formula
        )
    }
}

pub(crate) fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

pub(crate) fn list(
    rng: &mut Rng,
    most: usize,
    mut item: impl FnMut(&mut Rng) -> String,
) -> Vec<String> {
    let length = if rng.bool() { 1 } else { rng.usize(1..=most) };
    (0..length).map(|_| item(rng)).collect()
}

pub(crate) fn comparison(rng: &mut Rng) -> String {
    let term = pick(rng, &["x", "x", "x", "y", "y", "m", "x - y", "x + y", "2x - 3y", "x + m"]);
    let relation = pick(rng, &["<", "<=", "<=", "=", "!=", ">=", ">=", ">"]);
    format!("{term} {relation} {}", rng.i32(-2..=4))
}

fn updates(rng: &mut Rng) -> String {
    let mut all = Vec::new();
    for counter in ["x", "y"] {
        if rng.bool() {
            let operator = pick(rng, &["+=", "+=", "+=", "-=", "-=", ":="]);
            all.push(format!("{counter}{operator}{}", pick(rng, &["0", "1", "1", "1", "2", "3"])));
        }
    }
    all.extend((rng.u8(..5) == 0).then(|| format!("m:={}", rng.u8(..3))));
    all.join(",")
}

/// DOT text with up to four states and the propositions `p` and `q`.
pub fn system(rng: &mut Rng, language: Language) -> String {
    let states = rng.usize(1..=4);
    let mut lines: Vec<_> = (0..states)
        .map(|it| format!("{it} [props=\"{}\"]", pick(rng, &["", "p", "p", "q", "q", "p,q"])))
        .collect();
    let mut ends: Vec<_> =
        (0..states).map(|it| (it.to_string(), (it + rng.usize(..4).min(1)) % states)).collect();
    ends.extend(
        (0..rng.usize(..=3)).map(|_| (rng.usize(..states).to_string(), rng.usize(..states))),
    );
    if rng.u8(..5) == 0 {
        ends.extend((0..rng.usize(1..=2)).map(|_| ("__start".to_owned(), rng.usize(..states))));
    }
    for (source, target) in ends {
        let mut attributes = Vec::new();
        if language.counters {
            attributes.push(format!("updates=\"{}\"", updates(rng)));
            for (name, odds) in [("guards", 3), ("when", 8)] {
                if rng.u8(..odds) == 0 {
                    let conjunction =
                        |rng: &mut Rng| format!("[{}]", list(rng, 2, comparison).join(","));
                    attributes.push(format!("{name}=\"{}\"", list(rng, 2, conjunction).join(",")));
                }
            }
        }
        lines.push(format!("{source} -> {target} [{}]", attributes.join(", ")));
    }
    format!("digraph {{ {} }}", lines.join("; "))
}

/// The text of a formula whose operators nest up to `depth`. Every operator can occur, in either
/// polarity.
pub fn formula(rng: &mut Rng, depth: usize, language: Language) -> String {
    formula_over(rng, depth, language, &|rng| match rng.u8(..10) {
        0..3 if language.counters => comparison(rng),
        3 => pick(rng, &["true", "false"]).to_owned(),
        _ => pick(rng, &["p", "q", "!p", "!q"]).to_owned(),
    })
}

/// Like [`formula`], with these atoms. It counts `p` and `q` too.
pub(crate) fn formula_over(
    rng: &mut Rng,
    depth: usize,
    language: Language,
    atom: &dyn Fn(&mut Rng) -> String,
) -> String {
    let Some(below) = depth.checked_sub(1) else { return atom(rng) };
    let operand = |rng: &mut Rng| {
        let depth = rng.usize(..=below).max(rng.usize(..=below));
        format!("({})", formula_over(rng, depth, language, atom))
    };
    let counting = |rng: &mut Rng| {
        if !language.counting || rng.u8(..3) == 0 {
            return String::new();
        }
        let summand = |rng: &mut Rng| {
            let counted = if rng.u8(..3) == 0 {
                operand(rng)
            } else {
                pick(rng, &["p", "q", "true"]).to_owned()
            };
            format!("{}{counted}", pick(rng, &["+", "+", "-", "-", "+2", "-3"]))
        };
        let term = list(rng, 3, summand).concat();
        format!("[{term} {} {}]", pick(rng, &["<", "<=", ">=", ">"]), rng.i32(-3..=5))
    };
    let text = match rng.u8(..12) {
        0 => format!("X {}", operand(rng)),
        1..5 => format!("{}{} {}", pick(rng, &["F", "G"]), counting(rng), operand(rng)),
        5..8 => format!(
            "{} {}{} {}",
            operand(rng),
            pick(rng, &["U", "U", "R", "W"]),
            counting(rng),
            operand(rng)
        ),
        8 if language.counting => {
            format!("{} U[{}/3] {}", operand(rng), rng.u8(..=3), operand(rng))
        }
        _ => format!(
            "{} {} {}",
            operand(rng),
            pick(rng, &["&", "&", "|", "->", "<->"]),
            operand(rng)
        ),
    };
    if rng.u8(..4) == 0 { format!("!({text})") } else { text }
}

/// A walk through the control graph, with some of its cycles repeated up to `most` times. Guards
/// may fail on it.
pub fn run(rng: &mut Rng, system: &System, most: usize) -> Option<Run> {
    let start = rng.usize(..system.starts().len());
    let parameters =
        system.starts()[start].parameters.iter().map(|&it| (it, rng.i32(-1..=4).into())).collect();
    let (mut state, mut row, mut segments) = (system.starts()[start].state, Vec::new(), Vec::new());
    loop {
        row.push(*rng.choice(system.outgoing(state))?);
        state = system.edge(row[row.len() - 1]).target;
        let Some(begin) =
            row.iter().position(|&edge| system.edge(edge).source == state).filter(|_| rng.bool())
        else {
            continue;
        };
        let cycle = row.split_off(begin);
        segments.extend((!row.is_empty()).then(|| Segment::new(row.drain(..), Repeat::ONCE)));
        if segments.len() > 3 || rng.u8(..3) == 0 {
            segments.push(Segment::new(cycle, Repeat::Forever));
            return Some(Run::new(start, segments).with_parameters(parameters));
        }
        segments.push(Segment::new(cycle, Repeat::Times(rng.usize(1..=most).into())));
    }
}
