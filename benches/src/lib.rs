//! Families of problems, each scaled along one axis. Every problem has a run to find.

use flatmc_checker::syntax::Int;
use flatmc_checker::{Formula, System};

/// One member of a family.
#[derive(Debug)]
pub struct Problem {
    /// The family and the size, as `states/64`.
    pub name: String,
    /// The model as DOT.
    pub dot: String,
    /// The formula to find a run for.
    pub formula: String,
    /// A depth that has a witness.
    pub depth: usize,
}

impl Problem {
    /// The model and the formula, read.
    pub fn parse(&self) -> (System, Formula) {
        let system = System::from_dot(&self.dot).expect("a generated model is valid");
        (system, Formula::parse(&self.formula).expect("a generated formula is valid"))
    }
}

/// Three sizes of each family.
pub fn families() -> Vec<Problem> {
    let sized = [
        [4, 16, 64].map(depth),
        [8, 64, 512].map(states),
        [2, 8, 32].map(counters),
        [1, 4, 16].map(formula),
        [3, 12, 30].map(constants),
        [2, 4, 8].map(net),
    ];
    sized.into_iter().flatten().collect()
}

fn problem(
    name: String,
    body: impl IntoIterator<Item = String>,
    formula: String,
    depth: usize,
) -> Problem {
    let body: String = body.into_iter().collect();
    Problem {
        name,
        dot: format!("digraph {{\n{body}end [props=end]; end -> end\n}}"),
        formula,
        depth,
    }
}

/// Long loops in a row, which take turns to fill and drain a counter.
fn phases(name: String, loops: usize, height: &Int) -> Problem {
    let phase = |it: usize| {
        let next = if it + 1 == loops { "end".to_owned() } else { (it + 1).to_string() };
        let (prop, update, guard) = if it.is_multiple_of(2) {
            ("up", "x+=3", format!("x>={height}"))
        } else {
            ("down", "x-=2", "x<=0".to_owned())
        };
        format!(
            "{it} [props={prop}]; {it} -> {it} [updates=\"{update}\"]; {it} -> {next} [guards=\"{guard}\"]\n"
        )
    };
    problem(name, (0..loops).map(phase), "F[3down - 4up >= 0] end".to_owned(), loops + 1)
}

fn depth(loops: usize) -> Problem {
    phases(format!("depth/{}", loops + 1), loops, &1_000_000.into())
}

fn constants(digits: usize) -> Problem {
    phases(format!("constants/1e{digits}"), 4, &Int::from(10).pow(digits))
}

/// A shift register: each state is a few steps from every other.
fn states(count: usize) -> Problem {
    let state = |it: usize| {
        format!("{it} -> {}; {it} -> {} [updates=\"x+=1\"]\n", 2 * it % count, (2 * it + 1) % count)
    };
    let exit = format!("{} -> end [guards=\"x>=1000000\"]\n", count - 1);
    problem(
        format!("states/{count}"),
        (0..count).map(state).chain([exit]),
        "F end".to_owned(),
        4 + count.ilog2() as usize,
    )
}

/// Two loops whose counts the guards on all the counters fix together.
fn counters(count: usize) -> Problem {
    let each = |text: fn(usize) -> String| (1..=count).map(text).collect::<Vec<_>>().join(",");
    let (first, second) = (each(|it| format!("c{it}+={it}")), each(|it| format!("c{it}-=1")));
    let guards = each(|it| format!("c{it}={}", 1000 * it - 700));
    let body = format!(
        "0 -> 0 [updates=\"{first}\"]; 0 -> 1; 1 -> 1 [updates=\"{second}\"]; 1 -> end [guards=\"{guards}\"]\n"
    );
    problem(format!("counters/{count}"), [body], "F end".to_owned(), 3)
}

/// Many counting constraints on the same two loops.
fn formula(untils: usize) -> Problem {
    let until =
        |it: usize| format!("F[{it}up - down >= {}] end & !F[up - {it}down > 0] end", 1000 * it);
    let all: Vec<_> = (2..untils + 2).map(until).collect();
    Problem {
        formula: all.join(" & "),
        ..phases(format!("formula/{untils}"), 2, &1_000_000.into())
    }
}

/// One state with a loop for each stage of a pipeline, through which a million tokens must pass.
fn net(stages: usize) -> Problem {
    let stage =
        |it: usize| format!("0 -> 0 [when=\"c{it}>=1\", updates=\"c{it}-=1,c{}+=1\"]\n", it + 1);
    let ends = format!(
        "__start -> 0 [updates=\"c0:=1000000\"]; 0 -> end [guards=\"c{stages}>=1000000\"]\n"
    );
    problem(
        format!("net/{stages}"),
        (0..stages).map(stage).chain([ends]),
        "F end".to_owned(),
        stages + 1,
    )
}
