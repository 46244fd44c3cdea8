//! The commands, models, formulas and JSON that the manual shows.
#![cfg(all(unix, feature = "z3"))]

mod common;

use cltl_syntax::{Formula, PropertyFile};
use common::{Folder, root};
use regex_lite::Regex;

fn pages() -> Vec<String> {
    let docs = root().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|it| it == "md"));
    pages
        .chain([root().join("README.md")])
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect()
}

fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|it| it.strip_prefix(language)?.strip_prefix('\n'))
        .collect()
}

/// The programs in the manual that the README does not ask for.
const OPTIONAL_TOOLS: [&str; 5] = ["z3", "cvc5", "yices-smt2", "dot", "parallel"];

/// The commands of a console block, each with the output that is shown. They end before one that
/// needs a missing tool, as the next may read what that one writes.
fn runnable<'a>(block: &'a str, folder: &Folder) -> Vec<(&'a str, &'a str)> {
    let has_its_tools = |line: &str| {
        let mut programs = line.split(" | ").filter_map(|stage| stage.split(' ').next());
        programs.all(|program| !OPTIONAL_TOOLS.contains(&program) || folder.has(program))
    };
    let commands = block.strip_prefix("$ ").unwrap().split("\n$ ");
    commands
        .map(|command| command.split_once('\n').unwrap_or((command, "")))
        .take_while(|(line, _)| has_its_tools(line))
        .collect()
}

/// Every line that is shown must be printed, apart from times and engines, and from the indented lines of a
/// witness, which the race chooses.
#[test]
fn commands_print_what_is_shown() {
    let (time, mut checked) = (Regex::new(r"\s*\(([\w ]+, )?\d+\.\d+ s\)").unwrap(), 0);
    for page in pages() {
        let folder = Folder::new();
        let consoles = blocks(&page, "console");
        for (line, shown) in consoles.iter().flat_map(|block| runnable(block, &folder)) {
            let ran = folder.run(line);
            assert!(ran.code < 2 || shown.starts_with("error"), "{line}: {ran:?}");
            let printed = time.replace_all(&(ran.out + &ran.err), "").into_owned();
            let is_fixed = |it: &&str| !it.starts_with(' ') || !shown.contains("witness from");
            for expected in
                time.replace_all(shown, "").lines().filter(is_fixed).filter(|it| *it != "  …")
            {
                assert!(
                    printed.lines().any(|it| it == expected),
                    "{line}: no `{expected}` in\n{printed}"
                );
                checked += 1;
            }
        }
    }
    assert!(checked > 30, "only {checked} lines of the manual were compared");
}

#[test]
fn models_load_without_warnings_and_results_replay() {
    let (folder, manual) = (Folder::new(), pages().concat());
    for model in blocks(&manual, "dot") {
        let ran = folder.write("m.dot", model).run("flatmc info m.dot");
        assert_eq!((ran.code, ran.err.as_str()), (0, ""), "{model}");
    }
    let examples = ["limiter", "payment", "payment-fixed", "peterson"];
    let examples = examples.map(|name| folder.read(&format!("examples/{name}.prism")));
    for model in blocks(&manual, "prism") {
        assert!(examples.iter().any(|example| example.ends_with(model)), "{model}");
    }
    let ran = folder
        .write("r.json", blocks(&manual, "json").concat())
        .run("flatmc replay examples/watchdog.dot r.json");
    assert!(ran.out.contains(": ok:"), "{ran:?}");
}

#[test]
fn formulas_parse() {
    let manual = pages().concat();
    assert!(!PropertyFile::parse(&blocks(&manual, "cltl").concat()).unwrap().properties.is_empty());
    let table = manual.split("## Common properties").nth(1).unwrap().split("\n## ").next().unwrap();
    let formulas: Vec<_> = table.split('`').skip(1).step_by(2).map(Formula::parse).collect();
    assert!(formulas.len() > 10 && formulas.iter().all(Result::is_ok), "{formulas:?}");
}
