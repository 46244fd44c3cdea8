//! `--certify`, and the replay of certificates.

use crate::common::Folder;

const TANK: &str = r#"digraph { 0 -> 0 [when="x < 5", updates="x+=1"]; 0 -> 0 [updates="x:=0"] }"#;

#[test]
fn a_certificate_supports_only_its_own_claim() {
    let folder = Folder::new();
    folder.write("m.dot", TANK);
    for (check, old, new, code, says) in [
        ("verify m.dot -f 'G x <= 5'", "", "", 0, "the certificate for `holds` is valid"),
        ("verify m.dot -f 'G x <= 5'", "x <= 5", "x <= 4", 1, "does not show"),
        ("verify m.dot -f 'G x <= 5'", "\"holds\",", "\"unknown\",", 1, "does not support"),
        ("verify m.dot -f 'G x <= 5'", "{\"version\":1,\"w", "{\"version\":9,\"w", 1, "version 9"),
        ("verify m.dot -f 'G x <= 5'", "\"witnesses\"", "\"(exit)\"", 1, "damaged"),
        ("find m.dot -f 'F x > 5'", "", "", 0, "the certificate for `none` is valid"),
        ("find m.dot -f 'F x > 5'", "F x > 5", "G x <= 5", 1, "FAILED"),
        ("bound m.dot -f 'G x <= ?'", "", "", 0, "replays, and its certificate is valid"),
        ("bound m.dot -f 'G x <= ?'", "\"holds_at\":\"5\"", "\"holds_at\":\"6\"", 1, "`holds_at`"),
        ("bound m.dot -f 'G (x >= 0 | x <= ?)'", "", "", 0, "the certificate for `holds` is valid"),
        ("bound m.dot -f 'G (x >= 0 | x <= ?)'", "x >= 0", "x >= 1", 1, "FAILED"),
    ] {
        let saved = folder.run(&format!("flatmc {check} --certify --json")).out;
        assert!(saved.contains(old), "{saved}");
        let ran = folder.write("r.json", saved.replace(old, new)).run("flatmc replay m.dot r.json");
        assert!(ran.code == code && ran.out.contains(says), "{check}, {new}: {ran:?}");
    }
}

#[test]
fn the_queries_go_to_any_solver() {
    let folder = Folder::new();
    folder.run("flatmc sat -f 'G F p & G (p -> X G !p)' --certify --json > r.json");
    assert_eq!(folder.run("flatmc replay r.json --smtlib q").code, 0);
    let again = folder.run("flatmc replay r.json --smtlib q");
    assert!(again.code == 2 && again.err.contains("not empty"), "{again:?}");
    let broken = folder.run("flatmc replay r.json --backend smtlib:false");
    assert!(broken.code == 3 && broken.out.contains("unchecked"), "{broken:?}");
    if folder.has("z3") {
        assert_eq!(folder.run("for query in q/*; do z3 $query; done | sort -u").out, "unsat\n");
        assert_eq!(folder.run("flatmc replay r.json --backend 'smtlib:z3 -in'").code, 0);
    }
}

#[test]
fn a_certificate_says_what_it_assumes() {
    let folder = Folder::new();
    let replay = |model: &str, line: &serde_json::Value| {
        folder.write("r.json", line.to_string()).run(&format!("flatmc replay {model} r.json"))
    };
    let check = "flatmc verify examples/peterson.prism --fair -f 'G (waits1 -> F enter1)'";
    let mut line = folder.run(&format!("{check} --certify --json")).json().remove(0);
    let ran = replay("examples/peterson.prism", &line);
    assert!(ran.code == 0 && ran.out.contains("--fair="), "{ran:?}");
    line.as_object_mut().unwrap().remove("fair");
    assert_eq!(replay("examples/peterson.prism", &line).code, 1);

    // Only the invariant `x = y` keeps `y` in its range.
    let model = "module m x : [0..3]; y : [0..3]; [] x < 3 -> (x'=x+1) & (y'=y+1); endmodule";
    let ran =
        folder.write("m.prism", model).run("flatmc verify m.prism -f 'G x <= 3' --certify --json");
    let mut line = ran.json().remove(0);
    assert_eq!(replay("m.prism", &line).out, "0: ok: the certificate for `holds` is valid\n");
    line["certificate"].as_object_mut().unwrap().remove("faults");
    assert!(replay("m.prism", &line).out.contains("provided that"));
}

#[test]
fn a_name_that_cannot_be_used_is_never_read_as_false() {
    let folder = Folder::new();
    let model =
        "module m x : int init 0; [] x < 3 -> (x'=x+1); endmodule label \"bad\" = x*x >= 9;";
    folder.write("m.prism", model);
    assert_eq!(folder.run("flatmc verify m.prism -f 'G !bad' --allow-unknown").code, 2);

    let check = "flatmc verify m.prism -f 'G !absent' --allow-unknown --certify --json";
    let saved = folder.run(check).out;
    let ran = folder.write("r.json", &saved).run("flatmc replay m.prism r.json");
    assert!(ran.code == 0 && ran.out.contains("`absent`"), "{ran:?}");
    folder.write("r.json", saved.replace("absent", "bad"));
    let ran = folder.run("flatmc replay m.prism r.json");
    assert!(ran.code == 1 && ran.out.contains("`bad` cannot"), "{ran:?}");
}
