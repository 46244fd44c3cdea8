//! One net in three formats, and the models that the manual shows.
#![cfg(all(unix, feature = "z3"))]

mod common;
mod prism;

use common::{Folder, root};
use regex_lite::Regex;

/// Three jobs pass one lock in pairs, so the last is left behind. Only an idle plant is flushed.
/// The transitions are called as mist's rules are, so that one formula fits all three files.
const PNML: &str = r#"<pnml><net id="plant"><page id="page">
  <place id="jobs"><initialMarking><text>3</text></initialMarking></place>
  <place id="lock"><initialMarking><text>1</text></initialMarking></place>
  <place id="busy"/><place id="done"/>
  <transition id="rule0"/><transition id="rule1"/><transition id="rule2"/>
  <arc source="jobs" target="rule0"><inscription><text>2</text></inscription></arc>
  <arc source="lock" target="rule0"/><arc source="rule0" target="busy"/>
  <arc source="busy" target="rule1"/><arc source="rule1" target="lock"/>
  <arc source="rule1" target="done"><inscription><text>2</text></inscription></arc>
  <arc source="done" target="rule2"/>
  <arc source="done" target="rule2"><type value="reset"/></arc>
  <arc source="busy" target="rule2"><type value="inhibitor"/></arc>
  <arc source="rule2" target="jobs"/>
</page></net></pnml>"#;

const SPEC: &str = "vars jobs lock busy done
  rules
    jobs >= 2, lock >= 1 -> jobs' = jobs - 2, lock' = lock - 1, busy' = busy + 1;
    busy >= 1 -> busy' = busy - 1, lock' = lock + 1, done' = done + 2;
    done >= 1, busy = 0 -> done' = 0, jobs' = jobs + 1;
  init jobs = 3, lock = 1, busy = 0, done = 0
  target busy >= 2";

const DOT: &str = r#"digraph {
  __start -> net [updates="jobs:=3, lock:=1"];
  net -> net [props="rule0", when="jobs >= 2, lock >= 1", updates="jobs-=2, lock-=1, busy+=1"];
  net -> net [props="rule1", when="busy >= 1", updates="busy-=1, lock+=1, done+=2"];
  net -> net [props="rule2", when="done >= 1, busy = 0", updates="done:=0, jobs+=1"];
}"#;

/// The only run fires rule0, rule1 and rule2 twice over, and then is dead with one job.
const VERDICTS: [(&str, &str); 10] = [
    ("G (busy + lock = 1)", "holds"),
    ("G (done <= 1)", "violated"),
    ("G !deadlock", "violated"),
    ("F G (deadlock & jobs = 1 & done = 0)", "holds"),
    ("G (rule0 -> X rule1)", "holds"),
    ("G F rule0", "violated"),
    ("G (enabled(rule2) <-> done = 2)", "holds"),
    ("G (lock = 1 -> enabled(rule0))", "violated"),
    ("G[rule0 > 2] false", "holds"),
    ("G[rule0 > 1] false", "violated"),
];

#[test]
fn a_net_has_the_same_verdicts_in_every_format() {
    let folder = Folder::new();
    folder.write("plant.pnml", PNML).write("plant.spec", SPEC).write("plant.dot", DOT);
    folder.write("all.cltl", VERDICTS.map(|(formula, _)| formula).join("\n"));
    for (model, flags) in [("plant.pnml", ""), ("plant.spec", ""), ("plant.dot", "--stutter=all")] {
        let ran = folder.run(&format!("flatmc verify {model} {flags} -F all.cltl --json"));
        assert_eq!(ran.field("verdict"), VERDICTS.map(|(_, verdict)| verdict), "{model}: {ran:?}");
        let replayed =
            folder.write("r.json", ran.out).run(&format!("flatmc replay {model} r.json"));
        assert_eq!(replayed.code, 0, "{model}: {replayed:?}");
    }
}

/// Whatever rebuilds the system on the way to an engine must keep the ids beside the names.
#[test]
fn ids_stand_for_nodes_that_have_names() {
    let node = Regex::new(r#"<(place|transition) id="(\w+)""#).unwrap();
    let folder = Folder::new();
    folder.write("named.pnml", &*node.replace_all(PNML, r#"$0 name="the $2""#));
    let mixed = (r#"G (busy - "the busy" = 0 & (rule0 <-> "the rule0"))"#, "holds");
    let (formulas, verdicts): (Vec<_>, Vec<_>) = VERDICTS.into_iter().chain([mixed]).unzip();
    folder.write("all.cltl", formulas.join("\n"));
    let ran = folder.run("flatmc verify named.pnml -F all.cltl --json");
    assert_eq!(ran.field("verdict"), verdicts, "{ran:?}");
    let replayed = folder.write("r.json", ran.out).run("flatmc replay named.pnml r.json");
    assert_eq!(replayed.code, 0, "{replayed:?}");
}

#[test]
fn the_manual_shows_the_examples_as_they_are() {
    for (page, example) in [
        ("petri-nets.md", "buffer.pnml"),
        ("mist.md", "readers.spec"),
        ("threshold-automata.md", "quorum.ta"),
    ] {
        let read = |folder, name| std::fs::read_to_string(root().join(folder).join(name)).unwrap();
        assert!(read("docs", page).contains(&read("examples", example)), "{page}");
    }
}
