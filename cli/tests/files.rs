//! Files as people save them, names that fight back, and the files that flatmc writes.
#![cfg(all(unix, feature = "z3"))]

mod common;

use common::Folder;
use textwrap::core::display_width;

#[test]
fn an_error_shows_file_line_caret_cause_and_help() {
    let folder = Folder::new();
    folder.write("m.dot", "digraph {\n\t0 -> 0 [label=\"状態\", guards=\"[x >= 0, y ? 1]\"]\n}");
    let ran = folder.run("flatmc info m.dot");
    let lines: Vec<_> = ran.err.lines().collect();
    assert_eq!(lines[..2], ["error: in `guards`: unexpected character `?`", "  --> m.dot:2:41"]);
    let column = |line: &str, sign| display_width(line.split(sign).next().unwrap());
    assert_eq!(column(lines[2], '?'), column(lines[3], '^'));
    assert!(lines[4].starts_with("  help: "));

    let long = folder
        .write("p.cltl", format!("true\n{0}akc{0}", " ".repeat(5000)))
        .run("flatmc find examples/server.dot -F p.cltl");
    assert!(
        long.err.contains("p.cltl:2:5001") && long.err.contains("did you mean `ack`?"),
        "{long:?}"
    );
    assert!(long.err.lines().all(|line| display_width(line) <= 80));
}

#[test]
fn saved_and_rewritten_files_give_the_same_verdicts() {
    let folder = Folder::new();
    let model = folder
        .read("examples/watchdog.dot")
        .replace("busy", "tätig")
        .replace("ms < 4294967296", &"ms < 4294967296, ".repeat(20));
    let properties = folder.read("examples/watchdog.cltl").replace("busy", "tätig");
    let check =
        |model| folder.run(&format!("{model} | flatmc verify - -F p.cltl --json")).field("verdict");
    let ways: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n\r\n").trim_end()).into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().map(|it| it as u8).collect(),
        |text| text.replace(' ', "\t").replace('ä', "a\u{308}").into(),
    ];
    for saved in ways {
        folder.write("m.dot", saved(&model)).write("p.cltl", saved(&properties));
        assert_eq!(check("cat m.dot"), ["violated", "holds", "holds"]);
    }
    folder.write("m.dot", &model);
    for rewritten in
        ["dot -Tcanon m.dot", "dot -Tdot m.dot"].into_iter().filter(|_| folder.has("dot"))
    {
        assert_eq!(check(rewritten), ["violated", "holds", "holds"]);
    }
}

#[test]
fn names_stay_text_everywhere() {
    let folder = Folder::new();
    let name = "a\"<b>|&lt;\\N\u{1b}[31m\u{9b}\u{202e})(exit)";
    let (in_dot, in_formula) =
        (name.replace('"', "\\\""), name.replace('\\', "\\\\").replace('"', "\\\""));
    folder.write("m.dot", format!("digraph {{ __start -> \"{in_dot}\" -> \"{in_dot}\" -> \"{in_dot}2\"; \"{in_dot}\" [props=\"{in_dot}\"] }}"));
    folder.write("p.cltl", format!("n\u{1b}: G \"{in_formula}\""));
    for command in [
        "find m.dot -F p.cltl -vv --engine flat --dot w.dot",
        "find m.dot -F p.cltl --json",
        "info m.dot",
        "find m.dot -f a",
        "encode m.dot -F p.cltl --depth 2",
    ] {
        let ran = folder.run(&format!("flatmc {command}"));
        let all = [&ran.out, &ran.err, &folder.read("w.dot")].map(String::as_str).concat();
        assert!(!all.contains(['\u{1b}', '\u{9b}', '\u{202e}']), "{command}: {ran:?}");
        assert!(!command.starts_with("encode") || !ran.out.contains("exit"));
    }
    assert_eq!(
        folder.run("flatmc find m.dot -F p.cltl --json").json()[0]["witness"]["segments"][0]["steps"]
            [0]["state"],
        name
    );
    if folder.has("dot") {
        let drawn = folder.run("dot -Tsvg w.dot");
        assert!(
            drawn.err.is_empty() && drawn.out.contains(r"a&quot;&lt;b&gt;|&amp;lt;\N"),
            "{drawn:?}"
        );
    }
}

#[test]
fn a_witness_fits_80_columns_whatever_its_names_and_numbers() {
    let folder = Folder::new();
    let (state, counter, count) = ("状態".repeat(50), "c".repeat(120), "9".repeat(200));
    folder.write("m.dot", format!("digraph {{ 0 -> 0 [updates=\"{counter}+=1\"]; 0 -> {state} -> {state}; {state} [props=q] }}"));
    let ran = folder.run(&format!("flatmc verify m.dot -f 'G (q -> {counter} < {count})'"));
    assert_eq!(ran.code, 1);
    assert!(ran.out.lines().all(|line| display_width(line) <= 80), "{}", ran.out);
}

#[test]
fn the_picture_never_replaces_an_input_and_is_not_written_without_a_witness() {
    let folder = Folder::new();
    let model = folder.read("examples/server.dot");
    folder.write("m.dot", &model).write("p.cltl", "F ack").write("old.dot", "old");
    folder.run("ln -s m.dot soft.dot; ln m.dot hard.dot");
    for arguments in [
        "m.dot --dot ./m.dot",
        "m.dot --dot soft.dot",
        "m.dot --dot hard.dot",
        "m.dot --dot p.cltl",
        "- --dot m.dot < m.dot",
        "m.dot --dot no/folder.dot",
    ] {
        assert_eq!(
            folder.run(&format!("flatmc find -F p.cltl {arguments}")).code,
            2,
            "{arguments}"
        );
    }
    assert_eq!(folder.run("flatmc find m.dot -f false --dot old.dot").code, 1);
    assert_eq!(
        [folder.read("m.dot"), folder.read("p.cltl"), folder.read("old.dot")],
        [&model, "F ack", "old"]
    );
    folder.run("flatmc find m.dot -f 'F[req > 999] G !req' --dot old.dot");
    assert!(folder.read("old.dot").contains("×"));
    assert_eq!(folder.run("ls -A").out.lines().count(), 6);
}

#[test]
fn the_page_has_each_result_and_plots_a_loop_of_billions() {
    let folder = Folder::new();
    let ran =
        folder.run("flatmc verify examples/watchdog.dot -F examples/watchdog.cltl --html w.html");
    let page = folder.read("w.html");
    assert_eq!((ran.code, page.matches("class=\"verdict").count()), (1, 3));
    for part in [">×4294967295</text>", ">ms</text>", "<tr class=\"marked\">", "class=\"mark\""] {
        assert!(page.contains(part), "no {part} in {page}");
    }
    assert!(page.len() < 50_000 && !page.contains("<script") && !page.contains("://"));
}

#[test]
fn the_page_plots_a_reward_up_to_the_end_of_its_scope() {
    let folder = Folder::new();
    let flags = "-f 'F[ms <= ?] finished' --fair --set RETRIES=3 --html w.html";
    folder.run(&format!("flatmc bound examples/payment-fixed.prism {flags}"));
    let page = folder.read("w.html");
    for part in ["count of ms, from position 0 (dotted: 4244)", "<title>4245 at position"] {
        assert!(page.contains(part), "no {part} in {page}");
    }
}

#[test]
fn names_stay_text_on_the_page() {
    let (folder, name) = (Folder::new(), "<img src=x>&amp;\u{202e}");
    let updates = format!(r#"\"{name}\"+=1"#);
    let edges =
        format!(r#"__start -> "{name}" -> "<img>"; "{name}" -> "{name}" [updates="{updates}"]"#);
    folder.write("m.dot", format!(r#"digraph {{ {edges}; "{name}" [props="{name}"] }}"#));
    folder.write("p.cltl", format!(r#"F["{name}" > 3] "{name}" > 2"#));
    let ran = folder.run("flatmc find m.dot -F p.cltl --html w.html");
    assert_eq!(ran.code, 0, "{ran:?}");
    let page = folder.read("w.html");
    assert!(page.contains(r">&lt;img src=x&gt;&amp;amp;\u{202e}</text>"), "{page}");
    assert!(!page.contains("<img") && !page.contains('\u{202e}'), "{page}");
}

#[test]
fn the_page_replaces_no_input_and_no_picture() {
    let folder = Folder::new();
    let model = folder.read("examples/watchdog.dot");
    for flags in ["--html examples/watchdog.dot", "--html w --dot examples/../w", "--html -"] {
        let ran =
            folder.run(&format!("flatmc verify examples/watchdog.dot -f 'G !reboot' {flags}"));
        assert!(ran.code == 2 && ran.err.contains("--html"), "{ran:?}");
    }
    assert!(folder.read("examples/watchdog.dot") == model && !folder.path("w").exists());
}
