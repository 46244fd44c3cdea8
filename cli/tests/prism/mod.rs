//! Models in PRISM's language on the command line.

use serde_json::{Value, json};

use crate::common::Folder;

const COUNTER: &str = "const int N; const double p; const bool open;
    module counter
        x : [0..N]; odd : bool;
        [] false -> true;
        [up] open -> p : true + 1-p : (x'=min(x+1, N)) & (odd'=!odd);
    endmodule
    module gate [up] true -> true; endmodule
    label \"full\" = x=N;";

fn counter() -> Folder {
    let folder = Folder::new();
    folder.write("m.nm", COUNTER);
    folder
}

fn kinds(result: &Value) -> Vec<&str> {
    let warnings = result["warnings"].as_array().unwrap();
    warnings.iter().map(|warning| warning["kind"].as_str().unwrap()).collect()
}

fn words(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn a_witness_speaks_of_actions_modules_and_variables() {
    let folder = counter();
    let ran = folder.run("flatmc verify m.nm --set N=1,p=0,open=true -f 'G !full' --dot w.dot");
    for expected in [
        "starting with x = 0, odd = false",
        "0 [up] counter, gate x'=1, odd'=true",
        "at position 1, full holds: x = 1",
    ] {
        assert!(words(&ran.out).contains(expected), "{ran:?}");
    }
    assert!(folder.read("w.dot").contains("[up] counter, gate"));
}

#[test]
fn a_step_is_saved_by_its_commands_and_replays_without_flags() {
    let folder = counter();
    let check =
        "flatmc find - --format prism --set p=1/3,open=true -f 'F (x = 1 & N = 1)' --json < m.nm";
    let saved = folder.run(check);
    let result = &saved.json()[0];
    assert_eq!(
        (&result["version"], &result["set"]),
        (&json!(3), &json!({"p": "1/3", "open": "true"}))
    );
    let step = &result["witness"]["segments"][0]["steps"][0];
    let commands = json!([
        {"module": "counter", "command": 1, "branch": 1},
        {"module": "gate", "command": 0, "branch": 0},
    ]);
    assert_eq!((&step["commands"], &step["changes"]), (&commands, &json!({"x": "1", "odd": "1"})));

    for (old, new, flags, code, said) in [
        ("", "", "", 0, "replays"),
        ("", "", "--set N=1,p=1/3", 0, "replays"),
        ("", "", "--set N=2", 1, "no parameter `N`"),
        ("", "", "--set p=1", 1, "cannot fire together"),
        (r#""command":1"#, r#""command":0"#, "", 1, "no command 0 with a branch 1"),
        (r#""branch":1"#, r#""branch":0"#, "", 1, "other `changes`"),
        (r#""module":"gate""#, r#""module":"door""#, "", 1, "no module `door`"),
        (r#",{"module":"gate","command":0,"branch":0}"#, "", "", 1, "cannot fire together"),
        (r#""commands""#, r#""orders""#, "", 1, "needs `commands`"),
    ] {
        folder.write("r.jsonl", saved.out.replace(old, new));
        let ran = folder.run(&format!("flatmc replay m.nm r.jsonl {flags}"));
        assert!(ran.code == code && words(&ran.out).contains(said), "{new} {flags}: {ran:?}");
    }
}

#[test]
fn what_cannot_be_set_or_made_fair_is_refused() {
    let folder = counter();
    for (arguments, said) in [
        ("m.nm --set open=true", "--set p="),
        ("m.nm --set p=half", "0.7, 1/3 or true"),
        ("m.nm --set p=0,open=true,M=1", "no constant `M`"),
        ("m.nm --set p=0,open=true --fair=gat", "did you mean `gate`?"),
        ("m.nm --set p=0,open=true --fair=full", "--fair: no edge"),
        ("examples/rwlock_wrap.dot --set idle=0.5", "needs a whole number"),
        ("examples/rwlock.dot --fair", "only PRISM models"),
        ("- < m.nm", "--format prism"),
    ] {
        let ran = folder.run(&format!("flatmc info {arguments}"));
        assert!(ran.code == 2 && words(&ran.err).contains(said), "{arguments}: {ran:?}");
    }
}

#[test]
fn properties_in_prisms_language_are_refused_by_name() {
    let folder = Folder::new();
    let check = "flatmc verify examples/limiter.prism";
    for property in [
        "P>=1 [ F x=1 ]",
        "\"late\": Pmax=? [ F<=T x=1 ]",
        "R{\"time\"}min=? [ F x=1 ]",
        "<<1>> S < 0.1 [x=1]",
    ] {
        folder.write("p.pctl", format!("// comment\nconst T;\n{property};\n"));
        for given in ["-F p.pctl".to_owned(), format!("-f '{property}'")] {
            let ran = folder.run(&format!("{check} {given}"));
            assert!(ran.code == 2 && ran.err.contains("PRISM's properties"), "{given}: {ran:?}");
        }
    }
    folder.write("m.pm", "module m P : [0..1]; endmodule").write("p.cltl", "P<1 U[true<=3] P=0");
    assert_eq!(folder.run("flatmc verify m.pm -F p.cltl").code, 0);
}

#[test]
fn fairness_is_saved_and_replayed() {
    let folder = Folder::new();
    let check = "flatmc verify examples/payment-fixed.prism --set RETRIES=1 --json";
    let replay = "flatmc replay examples/payment-fixed.prism r.jsonl";
    folder.write("r.jsonl", folder.run(&format!("{check} -f 'F finished'")).out);
    assert_eq!(folder.run(replay).code, 0);
    let ran = folder.run(&format!("{replay} --fair"));
    assert!(ran.code == 1 && ran.out.contains("not fair"), "{ran:?}");
    let claimed = folder.read("r.jsonl").replace(r#""set":"#, r#""fair":["network"],"set":"#);
    assert_eq!(folder.write("r.jsonl", claimed).run(replay).code, 1);

    let fair = folder.run(&format!("{check} -f 'F finished' -f 'F paid' --fair"));
    assert_eq!(fair.field("verdict"), ["holds", "violated"]);
    assert_eq!(fair.json()[0]["fair"], json!(["client", "network", "server"]));
    assert_eq!(folder.write("r.jsonl", fair.out).run(replay).code, 0);

    folder.write("m.dot", "digraph { 0 -> 0; 0 -> 1 [props=go]; 1 -> 1 }");
    let result = &folder.run("flatmc verify m.dot -f 'F go' --fair=go --json").json()[0];
    assert_eq!((&result["verdict"], &result["version"]), (&json!("holds"), &json!(3)));
}

#[test]
fn only_a_loop_that_misses_a_chance_may_have_probability_zero() {
    for (kind, commands, is_noted) in [
        ("mdp", "[] !b -> 0.5 : true + 0.5 : (b'=true);", true),
        ("mdp", "[] !b -> true; [] !b -> (b'=true);", false),
        ("ctmc", "[] !b -> true; [] !b -> (b'=true);", true),
        ("mdp", "[] !b -> 1 : true + 0 : (b'=true);", false),
        ("dtmc", "[] !b -> 0.5 : true + 0.5 : (b'=false);", false),
    ] {
        let folder = Folder::new();
        folder.write("m.pm", format!("{kind} module m b : bool; {commands} endmodule"));
        let result = &folder.run("flatmc verify m.pm -f 'F b' --json").json()[0];
        assert_eq!(result["verdict"], "violated");
        assert_eq!(kinds(result).contains(&"probability_zero"), is_noted, "{kind} {commands}");
    }
}

#[test]
fn an_error_that_a_run_reaches_is_told_even_when_quiet() {
    for (command, kind, said) in [
        ("[] true -> (x'=x+1);", "out_of_range", "sets `x` to 4, outside its range [0..3]"),
        ("[] x<3 & 1/(2-x) > 0 -> (x'=x+1);", "undefined", "at position 2"),
        ("[] x<3 -> 1.5-x : (x'=x+1);", "negative_weight", "below 0"),
    ] {
        let folder = Folder::new();
        folder.write("m.sm", format!("module m x : [0..3];\n{command}\nendmodule"));
        let ran = folder.run("flatmc verify m.sm -f 'G x <= 3' --json -q");
        let result = &ran.json()[0];
        assert_eq!((ran.code, &result["reason"], kinds(result)), (3, &json!("fault"), vec![kind]));
        assert!(result["fault"]["witness"]["segments"].is_array(), "{ran:?}");
        for expected in [said, "m.sm:2:", "starting with x = 0"] {
            assert!(ran.err.contains(expected), "{expected}: {ran:?}");
        }
    }
}

#[test]
fn info_lists_the_parts_of_the_model() {
    let info = &counter().run("flatmc info m.nm --set p=0.5,open=true --json").json()[0];
    for (key, value) in [
        ("modules", json!(["counter", "gate"])),
        ("commands", json!(3)),
        ("parameters", json!(["N"])),
        ("labels", json!(["full"])),
        ("reaches_fault", json!(false)),
    ] {
        assert_eq!(info[key], value, "{key}");
    }
    assert_eq!(info["variables"][0], json!({"name": "x", "type": "[0..N]", "module": "counter"}));
}
