//! Parameters, nets and the properties that come with a model: flags, text and JSON.
#![cfg(all(unix, feature = "z3"))]

mod common;

use common::Folder;
use serde_json::json;

/// Two tokens move from `a` to `b`, and then nothing is enabled.
const NET: &str = r#"<pnml><net id="n" type="http://www.pnml.org/version-2009/grammar/ptnet"><page id="g">
  <place id="a"><initialMarking><text>2</text></initialMarking></place><place id="b"/>
  <transition id="move"/><arc id="i" source="a" target="move"/><arc id="o" source="move" target="b"/>
</page></net></pnml>"#;
const SPEC: &str =
    "vars a b rules a >= 1 -> a' = a - 1, b' = b + 1; init a >= 1, b = 0 target b >= 3";
const PARAMETERS: &str = include_str!("stored/parameters.dot");

fn contest_file() -> String {
    let tokens = "<tokens-count><place>b</place></tokens-count>";
    let two = "<integer-constant>2</integer-constant>";
    let properties = [
        ("some", format!("<exists-path><finally><integer-le>{two}{tokens}</integer-le></finally></exists-path>")),
        ("all", format!("<all-paths><globally><integer-le>{tokens}{two}</integer-le></globally></all-paths>")),
        ("most", "<place-bound><place>b</place></place-bound>".to_owned()),
        ("odd", "<exists-path><finally><is-fireable><transition>t</transition></is-fireable></finally></exists-path>".to_owned()),
    ];
    let properties = properties.map(|(id, formula)| {
        format!("<property><id>{id}</id><formula>{formula}</formula></property>")
    });
    format!("<property-set>{}</property-set>", properties.concat())
}

fn folder() -> Folder {
    let folder = Folder::new();
    folder
        .write("n.pnml", NET)
        .write("n.xml", contest_file())
        .write("s.spec", SPEC)
        .write("p.dot", PARAMETERS);
    folder
}

#[test]
fn the_format_goes_by_the_flag_or_the_extension_and_is_recorded() {
    let folder = folder();
    folder.write("N.PNML", NET).write("net.dot", NET);
    for model in ["n.pnml", "N.PNML", "net.dot", "- < n.pnml", "- --format pnml < n.pnml"] {
        let saved = folder.run(&format!("flatmc verify -f 'G F move' --json {model}"));
        assert_eq!((saved.code, saved.field("format")), (1, vec!["pnml".to_owned()]), "{model}");
        let replayed = folder.write("r.jsonl", saved.out).run("flatmc replay - r.jsonl < n.pnml");
        assert!(replayed.out.contains(": ok:"), "{replayed:?}");
    }
    for misread in ["n.pnml --format dot", "- < examples/readers.spec"] {
        assert!(folder.run(&format!("flatmc info {misread}")).err.contains("--format"));
    }
}

#[test]
fn a_property_of_the_contest_keeps_its_quantifier_and_only_the_selected_are_refused() {
    let folder = folder();
    for command in ["verify", "find"] {
        let ran = folder.run(&format!("flatmc {command} n.pnml -F n.xml --only some,all --json"));
        assert_eq!(
            [ran.field("verdict"), ran.field("mode")],
            [["found", "holds"], ["find", "verify"]]
        );
        assert_eq!(folder.write("r.jsonl", ran.out).run("flatmc replay n.pnml r.jsonl").code, 0);
    }
    let refused = folder.run("flatmc verify n.pnml -F n.xml");
    assert_eq!((refused.code, refused.err.matches("error:").count()), (2, 2), "{refused:?}");
    assert!(refused.err.contains("`flatmc bound`") && refused.err.contains("n.xml:1:"));
    assert_eq!(folder.run("flatmc sat -F n.xml").code, 2);
}

#[test]
fn a_models_own_properties_are_checked_unless_others_are_given() {
    let folder = folder();
    let own = folder.run("flatmc verify s.spec --set a=3 --json");
    assert_eq!([own.field("name"), own.field("verdict")], [["target"], ["violated"]]);
    assert_eq!(folder.run("flatmc verify s.spec --set a=2").code, 0);
    assert_eq!(
        folder.run("flatmc verify s.spec --set a=2 -f 'G b >= 0' --json").field("name"),
        ["0"]
    );
    assert!(folder.run("flatmc verify n.pnml").err.contains("n.pnml states none"));
    let info = folder.run("flatmc info s.spec --json").json().remove(0);
    assert_eq!((&info["parameters"], &info["properties"]), (&json!(["a"]), &json!(["target"])));
}

#[test]
fn bad_values_of_the_models_flags_are_refused() {
    let folder = folder();
    for (arguments, words) in [
        ("p.dot --set m=3", "did you mean `n`?"),
        ("p.dot --set n=1", "does not allow"),
        ("p.dot --set n=2,n=3", "two values"),
        ("p.dot --set n", "such as n=4"),
        ("p.dot --set n=2.5", "such as n=4"),
        ("p.dot --stutter=some", "ends, all"),
        ("p.dot --format xml", "pnml"),
        ("n.pnml --initial a", "--set"),
    ] {
        let ran = folder.run(&format!("flatmc info {arguments}"));
        assert!(ran.code == 2 && ran.err.contains(words), "{arguments}: {ran:?}");
    }
    assert_eq!(folder.run("flatmc info --stutter p.dot").code, 0);
}

#[test]
fn a_line_has_version_2_only_if_its_witness_needs_it() {
    let folder = folder();
    folder.write("stuck.dot", r#"digraph { 0 -> 0 [updates="x+=1", guards="x<=3"] }"#);
    for (model, flags, version) in [
        ("examples/server.dot", "-f 'F ack'", 1),
        ("n.pnml", "-f 'F G deadlock'", 1),
        ("stuck.dot", "-f 'G F x = 3' --stutter=all", 2),
        ("stuck.dot", "-f 'F x = 4' --stutter=all", 1),
        ("p.dot", "-f 'F G deadlock' --stutter=all --set n=2,free=2", 2),
        ("p.dot", "-f 'F held = 5' --stutter=all", 2),
    ] {
        let saved = folder.run(&format!("flatmc find {model} {flags} --json"));
        assert!(saved.code < 2 && saved.json()[0]["version"] == version, "{flags}: {saved:?}");
        let replayed =
            folder.write("r.jsonl", saved.out).run(&format!("flatmc replay {model} r.jsonl"));
        assert_eq!(replayed.code, 0, "{flags}: {replayed:?}");
    }
}

#[test]
fn a_witness_begins_with_its_parameters_and_names_its_transitions() {
    let ran = folder().run("flatmc find p.dot --stutter=all -f 'n = 9 & (take U free = 0)'");
    assert!(ran.out.contains("\n\n  parameters: n = 9, free = 9\n"), "{ran:?}");
    assert!(ran.out.contains(" 0   take ×9  "), "{ran:?}");
}

#[test]
fn a_witness_on_a_large_net_is_short_as_text_and_as_json() {
    let folder = Folder::new();
    let link = |n| {
        format!(
            r#"<place id="p{}"/><transition id="t{n}"/><arc id="i{n}" source="p{n}" target="t{n}"/>
               <arc id="o{n}" source="t{n}" target="p{0}"/>"#,
            n + 1
        )
    };
    let start = r#"<place id="p0"><initialMarking><text>1</text></initialMarking></place>"#;
    let chain: String = (0..2000).map(link).collect();
    let back = r#"<transition id="back"/><arc id="x" source="p60" target="back"/>
                  <arc id="y" source="back" target="p0"/>"#;
    folder.write("n.pnml", format!(r#"<pnml><net id="n">{start}{chain}{back}</net></pnml>"#));
    let check = "flatmc find n.pnml -f 'G F back & G p61 = 0'";
    let text = folder.run(check);
    assert!(text.code == 0 && text.out.lines().count() <= 40, "{text:?}");
    assert!(folder.run(&format!("{check} -v")).out.contains(" t30 "));
    let line = folder.run(&format!("{check} --json")).out;
    assert!(line.contains("\"p60\"") && !line.contains("\"p1999\""));
}

#[test]
fn the_picture_marks_where_the_property_fails() {
    let folder = folder();
    for (check, note) in [
        ("examples/watchdog.dot -f 'G !reboot'", "reboot holds"),
        ("n.pnml -f 'G b <= 1'", "at position 2, b <= 1 fails"),
        ("n.pnml -f 'G[move > 1] false'", "its scope ends here, at 2"),
    ] {
        assert_eq!(folder.run(&format!("flatmc verify {check} --dot w.dot")).code, 1);
        let picture = folder.read("w.dot").replace("\\n", " ");
        assert!(picture.contains(note) && picture.matches("penwidth").count() == 1, "{picture}");
        assert!(!folder.has("dot") || folder.run("dot -Tsvg w.dot").err.is_empty());
    }
}

/// Two transitions share a Polish name. The file is in ISO-8859-2, and its extension says nothing.
fn folder_with_shop() -> Folder {
    let folder = Folder::new();
    folder.write(
        "shop.xml",
        b"<?xml version='1.0' encoding='ISO-8859-2'?><pnml><net><place id='cart' initialMarking='1'/>
          <transition id='t1' name='zap\xb3a\xe6'/><transition id='t2' name='zap\xb3a\xe6'/>
          <transition id='t3' name='wyjd\xbc'/><arc source='cart' target='t1' weight='2'/>
          <arc source='cart' target='t2'/><arc source='cart' target='t3'/></net></pnml>",
    );
    folder
}

#[test]
fn a_net_is_read_as_its_editor_saved_it() {
    let folder = folder_with_shop();
    let formulas =
        r#"-f 'G !zapłać' -f 'G !"zap*"' -f '!enabled(zapłać)' -f 'G[zapłać > 1] false'"#;
    for model in ["shop.xml", "- < shop.xml"] {
        let ran = folder.run(&format!("flatmc verify {formulas} --json {model}"));
        assert_eq!(ran.field("verdict"), ["violated", "violated", "violated", "holds"], "{ran:?}");
        assert_eq!(folder.write("saved", ran.out).run("flatmc replay shop.xml saved").code, 0);
    }
}

#[test]
fn a_witness_with_names_in_latin1_still_replays() {
    let folder = folder_with_shop();
    let saved = folder.run(r#"flatmc find shop.xml -f 'F "wyjdź"' --json"#).out;
    assert!(saved.contains(r#"["wyjdź"]"#), "{saved}");
    let ran = folder.write("saved", saved.replace('ź', "¼")).run("flatmc replay shop.xml saved");
    assert_eq!(ran.code, 0, "{ran:?}");
}

#[test]
fn the_good_properties_of_a_file_are_checked() {
    let folder = folder_with_shop();
    folder.write("some.ltl", "a: G cart <= 1\nb: F cart)\nc: F typo\na: G cart = 1\n");
    folder
        .write("own.ta", "ta T { locations { p: [0]; } spec { a: p >= 0; b: q > 0; a: p > 0; } }");
    for (input, errors) in [("shop.xml -F some.ltl", 2), ("own.ta", 1)] {
        for (only, code, errors) in [("", 2, errors), ("--only a", 1, 0)] {
            let ran = folder.run(&format!("flatmc verify {input} --json {only}"));
            assert_eq!(ran.field("name"), ["a", "a#2"], "{ran:?}");
            assert_eq!(ran.field("verdict"), ["holds", "violated"]);
            assert_eq!((ran.code, ran.err.matches("error:").count()), (code, errors), "{ran:?}");
        }
    }
}
