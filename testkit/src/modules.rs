//! Random models in PRISM's language, with a direct interpretation of their semantics.
//!
//! The interpretation shares nothing with the reader: it evaluates the expressions in each state,
//! with fractions of machine integers, as PRISM's manual describes.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::fmt::{self, Write};

use counter_system::System;
use counter_system::formats::{Constants, read_prism};
use fastrand::Rng;

const ACTIONS: [&str; 2] = ["a", "b"];

/// A small model of synchronising modules `m0`, `m1`, … with the actions `a` and `b`, the variables
/// `x0`, `x1`, …, the label `p` and the integer constant `N`.
#[derive(Clone, Debug)]
pub struct Modules {
    /// The value of `N`. The text leaves it open.
    pub constant: i64,
    variables: Vec<Variable>,
    modules: Vec<Vec<Command>>,
    initial: Option<Expression>,
    label: Expression,
}

/// One step of [`Modules`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Move {
    /// The names of the action and of the modules that take part, sorted.
    pub names: Vec<String>,
    /// The values of the variables after it.
    pub target: Vec<i64>,
}

#[derive(Clone, Debug)]
struct Variable {
    /// `None` for a global one.
    module: Option<usize>,
    is_boolean: bool,
    low: i64,
    /// `None` stands for `N`.
    high: Option<i64>,
    first: i64,
}

#[derive(Clone, Debug)]
struct Command {
    action: Option<&'static str>,
    guard: Expression,
    branches: Vec<(Expression, Vec<(usize, Expression)>)>,
}

#[derive(Clone, Debug)]
enum Expression {
    Number(i64),
    Variable(usize),
    Constant,
    Apply(&'static str, Vec<Expression>),
}

/// A numerator and a positive denominator. A truth value is 0 or 1.
type Fraction = (i128, i128);

impl Modules {
    /// A model that may have faults, such as an update that leaves its range.
    pub fn random(rng: &mut Rng) -> Self {
        let (module_count, mut variables) = (rng.usize(1..=3), Vec::new());
        let owners = rng.bool().then_some(None).into_iter().chain((0..module_count).map(Some));
        for module in owners {
            for _ in 0..if module.is_some() { rng.usize(1..=2) } else { 1 } {
                let is_boolean = rng.u8(..4) == 0;
                let low = if is_boolean { 0 } else { rng.i64(-1..=1) };
                let high = if is_boolean {
                    Some(1)
                } else {
                    (rng.u8(..5) > 0).then(|| low + rng.i64(1..=3))
                };
                variables.push(Variable {
                    module,
                    is_boolean,
                    low,
                    high,
                    first: rng.i64(low..=high.unwrap_or(low)),
                });
            }
        }
        let mut generator = Generator { rng, variables: &variables };
        let commands =
            |module| (0..generator.rng.usize(1..=4)).map(|_| generator.command(module)).collect();
        let modules = (0..module_count).map(commands).collect();
        let initial = (generator.rng.u8(..4) == 0).then(|| generator.atom());
        let label =
            apply(["&", "|"][generator.rng.usize(..2)], [generator.atom(), generator.atom()]);
        let mut model = Self { constant: rng.i64(1..=4), variables, modules, initial, label };
        if model.initial_states().is_empty() {
            model.initial = None;
        }
        model
    }

    /// The system that the reader makes of the text, with `N` set.
    pub fn system(&self) -> System {
        let constants =
            Constants::from([("N".to_owned(), cltl_syntax::Int::from(self.constant).into())]);
        let text = self.to_string();
        read_prism(&text, &constants).unwrap_or_else(|error| panic!("{error} in {text}")).system
    }

    fn range(&self, variable: usize) -> std::ops::RangeInclusive<i64> {
        self.variables[variable].low..=self.variables[variable].high.unwrap_or(self.constant)
    }

    /// Every valuation of the variables within their ranges.
    pub fn states(&self) -> Vec<Vec<i64>> {
        let mut states = vec![Vec::new()];
        for variable in 0..self.variables.len() {
            let extended = |state: &Vec<i64>| {
                self.range(variable)
                    .map(|value| [&state[..], &[value]].concat())
                    .collect::<Vec<_>>()
            };
            states = states.iter().flat_map(extended).collect();
        }
        states
    }

    /// The states in which a run can begin.
    pub fn initial_states(&self) -> Vec<Vec<i64>> {
        let Some(initial) = &self.initial else {
            return vec![self.variables.iter().map(|variable| variable.first).collect()];
        };
        self.states().into_iter().filter(|state| self.truth(initial, state) == Some(true)).collect()
    }

    /// Whether the label `p` holds.
    pub fn is_labelled(&self, state: &[i64]) -> bool {
        self.truth(&self.label, state) == Some(true)
    }

    /// The steps from `state`. `None` if PRISM would stop there with an error.
    pub fn moves(&self, state: &[i64]) -> Option<BTreeSet<Move>> {
        let mut groups = Vec::new();
        for (module, commands) in self.modules.iter().enumerate() {
            let alone = commands.iter().filter(|command| command.action.is_none());
            groups.extend(alone.map(|command| (None, vec![(module, vec![command])])));
        }
        for action in ACTIONS.map(Some) {
            let parties = self.modules.iter().map(|commands| {
                commands.iter().filter(|command| command.action == action).collect::<Vec<_>>()
            });
            groups.push((action, parties.enumerate().filter(|(_, own)| !own.is_empty()).collect()));
        }
        let mut moves = BTreeSet::new();
        for (action, parties) in groups.into_iter().filter(|(_, parties)| !parties.is_empty()) {
            let modules = parties.iter().map(|(module, _)| format!("m{module}"));
            let names: Vec<_> = action.map(str::to_owned).into_iter().chain(modules).collect();
            let commands: Vec<_> = parties.into_iter().map(|(_, commands)| commands).collect();
            for target in self.targets(&commands, state)? {
                moves.insert(Move { names: names.clone(), target });
            }
        }
        Some(moves)
    }

    /// Where `state` leads if each party fires one of its commands.
    fn targets(&self, parties: &[Vec<&Command>], state: &[i64]) -> Option<Vec<Vec<i64>>> {
        let mut offers = Vec::new();
        for commands in parties {
            let (mut branches, mut has_bad_weight) = (Vec::new(), false);
            for command in commands {
                if self.truth(&command.guard, state)? {
                    for (weight, updates) in &command.branches {
                        match self.value(weight, state).map(|weight| weight.0.signum()) {
                            Some(1) => branches.push(updates),
                            sign => has_bad_weight |= sign != Some(0),
                        }
                    }
                }
            }
            offers.push((branches, has_bad_weight));
        }
        let idle = offers.iter().filter(|(branches, _)| branches.is_empty()).count();
        if offers
            .iter()
            .any(|(branches, is_bad)| *is_bad && idle == usize::from(branches.is_empty()))
        {
            return None;
        }
        let mut targets = if idle == 0 { vec![state.to_vec()] } else { Vec::new() };
        for (branches, _) in offers {
            let mut further = Vec::new();
            for target in &targets {
                for updates in &branches {
                    let mut target = target.clone();
                    for (variable, value) in *updates {
                        let (numerator, denominator) = self.value(value, state)?;
                        let value = (numerator / denominator) as i64;
                        target[*variable] =
                            self.range(*variable).contains(&value).then_some(value)?;
                    }
                    further.push(target);
                }
            }
            targets = further;
        }
        Some(targets)
    }

    fn truth(&self, expression: &Expression, state: &[i64]) -> Option<bool> {
        Some(self.value(expression, state)?.0 != 0)
    }

    fn value(&self, expression: &Expression, state: &[i64]) -> Option<Fraction> {
        let (operator, operands) = match expression {
            Expression::Number(number) => return Some(((*number).into(), 1)),
            Expression::Variable(variable) => return Some((state[*variable].into(), 1)),
            Expression::Constant => return Some((self.constant.into(), 1)),
            Expression::Apply(operator, operands) => (*operator, operands),
        };
        let bit = |truth: bool| Some((truth.into(), 1));
        let left @ (a, b) = self.value(&operands[0], state)?;
        match (operator, a != 0) {
            ("!", holds) => return bit(!holds),
            ("&", false) => return bit(false),
            ("|", true) | ("=>", false) => return bit(true),
            ("&" | "|" | "=>", _) | ("?", true) => return self.value(&operands[1], state),
            ("?", false) => return self.value(&operands[2], state),
            ("floor", _) => return Some((a.div_euclid(b), 1)),
            ("ceil", _) => return Some((-(-a).div_euclid(b), 1)),
            ("round", _) => return Some(((2 * a + b).div_euclid(2 * b), 1)),
            _ => {}
        }
        let right @ (c, d) = self.value(&operands[1], state)?;
        let order = (a * d).cmp(&(c * b));
        match operator {
            "+" => Some((a * d + c * b, b * d)),
            "-" => Some((a * d - c * b, b * d)),
            "*" => Some((a * c, b * d)),
            "/" => (c != 0).then(|| (a * d * c.signum(), b * c.abs())),
            "mod" => (c > 0).then(|| ((a / b).rem_euclid(c / d), 1)),
            "pow" => u32::try_from(c).ok().map(|exponent| (a.pow(exponent), b.pow(exponent))),
            "min" => Some(if order == Ordering::Less { left } else { right }),
            "max" => Some(if order == Ordering::Less { right } else { left }),
            "=" | "<=>" => bit(order.is_eq()),
            "!=" => bit(order.is_ne()),
            "<" => bit(order.is_lt()),
            "<=" => bit(order.is_le()),
            ">" => bit(order.is_gt()),
            ">=" => bit(order.is_ge()),
            other => unreachable!("no operator is written `{other}`"),
        }
    }

    fn declare(&self, out: &mut impl Write, module: Option<usize>) -> fmt::Result {
        for (index, variable) in self.variables.iter().enumerate() {
            if variable.module != module {
                continue;
            }
            let high = variable.high.map_or("N".to_owned(), |high| high.to_string());
            let (range, first) = match variable.is_boolean {
                true => ("bool".to_owned(), (variable.first == 1).to_string()),
                false => (format!("[{}..{high}]", variable.low), variable.first.to_string()),
            };
            let first =
                if self.initial.is_some() { String::new() } else { format!(" init {first}") };
            let prefix = if module.is_some() { " " } else { "global" };
            writeln!(out, "{prefix} x{index} : {range}{first};")?;
        }
        Ok(())
    }
}

/// The text of the model.
impl fmt::Display for Modules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "const int N;")?;
        self.declare(f, None)?;
        for (module, commands) in self.modules.iter().enumerate() {
            writeln!(f, "module m{module}")?;
            self.declare(f, Some(module))?;
            for Command { action, guard, branches } in commands {
                let mut texts = Vec::new();
                for (weight, updates) in branches {
                    let updates: Vec<_> = updates
                        .iter()
                        .map(|(variable, value)| format!("(x{variable}'={value})"))
                        .collect();
                    let updates =
                        if updates.is_empty() { "true".into() } else { updates.join(" & ") };
                    texts.push(format!("{weight} : {updates}"));
                }
                writeln!(f, "  [{}] {guard} -> {};", action.unwrap_or(""), texts.join(" + "))?;
            }
            writeln!(f, "endmodule")?;
        }
        if let Some(initial) = &self.initial {
            writeln!(f, "init {initial} endinit")?;
        }
        writeln!(f, "label \"p\" = {};", self.label)
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Variable(variable) => write!(f, "x{variable}"),
            Self::Constant => f.write_str("N"),
            Self::Apply(operator, operands) => match (*operator, &operands[..]) {
                ("!", [a]) => write!(f, "(!{a})"),
                (_, [a]) => write!(f, "{operator}({a})"),
                ("min" | "max" | "mod" | "pow", [a, b]) => write!(f, "{operator}({a}, {b})"),
                (_, [a, b]) => write!(f, "({a} {operator} {b})"),
                _ => write!(f, "({} ? {} : {})", operands[0], operands[1], operands[2]),
            },
        }
    }
}

fn apply<const N: usize>(operator: &'static str, operands: [Expression; N]) -> Expression {
    Expression::Apply(operator, operands.into())
}

struct Generator<'a> {
    rng: &'a mut Rng,
    variables: &'a [Variable],
}

impl Generator<'_> {
    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.rng.usize(..options.len())]
    }

    fn variable(&mut self, is_boolean: bool) -> Option<Expression> {
        let fits = |index: &usize| self.variables[*index].is_boolean == is_boolean;
        let candidates: Vec<_> = (0..self.variables.len()).filter(fits).collect();
        self.rng.choice(candidates).map(Expression::Variable)
    }

    fn command(&mut self, module: usize) -> Command {
        let action = self.rng.bool().then(|| self.pick(&ACTIONS));
        let mut branches = Vec::new();
        for _ in 0..self.rng.usize(1..=2) {
            let weight = if self.rng.u8(..4) == 0 { self.real(2) } else { Expression::Number(1) };
            let mut updates = Vec::new();
            for (index, variable) in self.variables.iter().enumerate() {
                let is_writable = variable.module.map_or(action.is_none(), |owner| owner == module);
                if is_writable && self.rng.u8(..3) > 0 {
                    updates.push((index, self.new_value(index)));
                }
            }
            branches.push((weight, updates));
        }
        let depth = self.rng.usize(..3);
        Command { action, guard: self.condition(depth), branches }
    }

    /// Most values are clamped, so that most states have no fault.
    fn new_value(&mut self, index: usize) -> Expression {
        let Variable { is_boolean, low, high, .. } = self.variables[index];
        if is_boolean {
            return self.condition(1);
        }
        let (low, high) =
            (Expression::Number(low), high.map_or(Expression::Constant, Expression::Number));
        let value = match self.rng.bool() {
            true => apply(
                self.pick(&["+", "+", "-"]),
                [Expression::Variable(index), Expression::Number(1)],
            ),
            false => self.integer(2),
        };
        if self.rng.u8(..8) == 0 { value } else { apply("max", [low, apply("min", [value, high])]) }
    }

    /// A condition that is linear, and so always defined.
    fn atom(&mut self) -> Expression {
        let variable = (self.rng.u8(..4) == 0).then(|| self.variable(true)).flatten();
        variable.unwrap_or_else(|| self.comparison(0))
    }

    fn comparison(&mut self, depth: usize) -> Expression {
        apply(
            self.pick(&["=", "!=", "<", "<=", ">", ">="]),
            [self.real(depth), self.integer(depth / 2)],
        )
    }

    fn condition(&mut self, depth: usize) -> Expression {
        let Some(below) = depth.checked_sub(1) else { return self.atom() };
        match self.rng.u8(..8) {
            0 => apply("!", [self.condition(below)]),
            1 => apply("?", [self.condition(below), self.condition(below), self.condition(below)]),
            2 | 3 => self.comparison(depth),
            _ => {
                let operator = self.pick(&["&", "&", "|", "|", "=>", "<=>", "!="]);
                apply(operator, [self.condition(below), self.condition(below)])
            }
        }
    }

    fn integer(&mut self, depth: usize) -> Expression {
        let Some(below) = depth.checked_sub(1).filter(|_| self.rng.u8(..4) > 0) else {
            let variable = match self.rng.u8(..8) {
                0 => Some(Expression::Constant),
                1..=4 => self.variable(false),
                _ => None,
            };
            return variable.unwrap_or_else(|| Expression::Number(self.rng.i64(-1..=3)));
        };
        match self.rng.u8(..10) {
            0 | 1 => apply("?", [self.condition(below), self.integer(below), self.integer(below)]),
            2 => apply(self.pick(&["floor", "ceil", "round"]), [self.real(depth)]),
            3 => apply("pow", [self.integer(below), self.integer(0)]),
            _ => {
                let operator = self.pick(&["+", "+", "-", "*", "min", "max", "mod"]);
                apply(operator, [self.integer(below), self.integer(below)])
            }
        }
    }

    fn real(&mut self, depth: usize) -> Expression {
        match depth.checked_sub(1) {
            Some(below) if self.rng.bool() => {
                let operator = self.pick(&["/", "/", "+", "-", "*", "min", "max"]);
                apply(operator, [self.real(below), self.real(below)])
            }
            _ => self.integer(depth),
        }
    }
}
