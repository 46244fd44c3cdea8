//! `backends`, and the values of `--backend`.

use std::sync::Arc;

use flatmc_report::checker::backends::{Backend, built_in, from_spec};
use flatmc_report::{Message, json_line, printable};

use crate::console::Console;
use crate::exit::{Exit, Stop};

pub(crate) fn run(specs: &[String], json: bool, console: &Console) -> Result<Exit, Stop> {
    let mut exit = Exit::Success;
    for backend in parse(specs)? {
        let name = backend.name();
        match backend.version() {
            Ok(version) if json => console
                .result(&json_line(&serde_json::json!({ "name": name, "version": version })))?,
            Ok(version) => {
                console.result(&format!("{:<14}  {}\n", printable(&name), printable(&version)))?
            }
            Err(error) => {
                console.error(&Message::new(format!("backend `{name}` failed: {error}")));
                exit = Exit::Failure;
            }
        }
    }
    if specs.is_empty() && !json {
        console.result("smtlib:COMMAND  any solver that reads SMT-LIB 2 on standard input\n")?;
    }
    Ok(exit)
}

/// With no lists, the built-in backends.
pub(crate) fn parse(lists: &[String]) -> Result<Vec<Arc<dyn Backend>>, Message> {
    let mut backends = if lists.is_empty() { built_in() } else { Vec::new() };
    for spec in lists.iter().flat_map(|list| split(list)) {
        let backend = from_spec(spec.trim()).map_err(Message::new)?;
        if backends.iter().all(|known| known.name() != backend.name()) {
            backends.push(backend);
        }
    }
    Ok(backends)
}

/// Within a command, a comma separates only if the name of a backend follows it.
fn split(list: &str) -> Vec<String> {
    let is_command = |spec: &str| spec.trim_start().starts_with("smtlib:");
    let mut specs: Vec<String> = Vec::new();
    for piece in list.split(',') {
        let is_backend = is_command(piece) || ["z3", "cvc5", "yices"].contains(&piece.trim());
        match specs.last_mut() {
            Some(last) if is_command(last) && !is_backend => *last += &format!(",{piece}"),
            _ => specs.push(piece.to_owned()),
        }
    }
    specs
}
