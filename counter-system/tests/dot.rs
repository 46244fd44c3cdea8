//! Reading models.

use cltl_syntax::{Formula, Int};
use counter_system::{Kind, ModelCause, Oddity, System, limits};

fn read(text: &str) -> System {
    System::from_dot(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// Each edge as `source{props} -> target`, with the values that it makes of zeros.
fn edges(system: &System) -> Vec<String> {
    let edge = |id| {
        let edge = system.edge(id);
        let props: Vec<_> =
            system.props(edge.source).iter().map(|&it| system.proposition_name(it)).collect();
        let mut values = vec![Int::ZERO; system.counters().len()];
        let blocked = if system.action(edge.action).fire(&mut values) { "" } else { " blocked" };
        let values: String = values.iter().map(|it| format!(" {it}")).collect();
        let (source, target) = (system.state_name(edge.source), system.state_name(edge.target));
        format!("{source}{{{}}} -> {target}{values}{blocked}", props.join(","))
    };
    system.edge_ids().map(edge).collect()
}

#[test]
fn the_whole_language_is_read() {
    let text = "# 1 \"preprocessed\"\nDiGraph \"a name\" { /* a\n comment */ rankdir=LR // another\n\
                NODE [props=p] 0:east:n -> <b> -> \"c\" + \"d\" [color=red; updates=\"x\\\n+=1\"][label=<<i>go</i>>]\n\
                subgraph s { node [props=\"q, r\"]; edge [updates=\"x:=7\"]; e -> e }\n\
                { b cd } -> f; f -> -1.5 }";
    assert_eq!(
        edges(&read(text)),
        [
            "0{p} -> b 1",
            "b{p} -> cd 1",
            "e{q,r} -> e 7",
            "b{p} -> f 0",
            "cd{p} -> f 0",
            "f{p} -> -1.5 0"
        ]
    );
}

#[test]
fn parallel_edges_stay_apart_unless_the_graph_is_strict() {
    let body = r#"digraph { 0 -> 0 [updates="x+=1"]; 0 -> 0 [updates="x+=2"] }"#;
    assert_eq!(edges(&read(body)), ["0{} -> 0 1", "0{} -> 0 2"]);
    assert_eq!(edges(&read(&format!("strict {body}"))), ["0{} -> 0 2"]);
}

/// The expected edges are those that `dot -Tcanon` prints.
#[test]
fn keys_merge_edges_as_in_graphviz() {
    for (strict, first, second, expected) in [
        ("strict", "key=a", "key=b", &["0{} -> 0 1"][..]),
        ("strict", "", "key=b", &["0{} -> 0 1"]),
        ("strict", "key=a", "", &["0{} -> 0 2"]),
        ("strict", "key=a", "key=a", &["0{} -> 0 2"]),
        ("", "key=\"\"", "key=\"\"", &["0{} -> 0 2"]),
        ("", "key=\"\"", "key=\" \"", &["0{} -> 0 1", "0{} -> 0 2"]),
        ("", "key=\"\"", "", &["0{} -> 0 1", "0{} -> 0 2"]),
    ] {
        let text = format!(
            r#"{strict} digraph {{ 0 -> 0 [updates="x+=1" {first}] 0 -> 0 [updates="x+=2" {second}] }}"#
        );
        assert_eq!(edges(&read(&text)), expected, "{text}");
    }
}

#[test]
fn a_no_break_space_is_a_letter_unless_it_indents() {
    let system =
        read(&"digraph~{\n~~0 -> a~b\n~ ~a~b -> ~c~ [~updates~=\"x+=1\"]}".replace('~', "\u{a0}"));
    assert_eq!(edges(&system).join("; ").replace('\u{a0}', "~"), "0{} -> a~b 0; a~b{} -> ~c~ 1");
    assert_eq!(system.warnings()[0].cause(), &Oddity::SpaceInName("a\u{a0}b".into()));
}

#[test]
fn edges_have_propositions_and_start_edges_parameters() {
    let system = read(
        r#"digraph { edge [props=step]; __start -> a [updates="x:=1, e2:=?", guards="2e2 >= 4"];
                     __start -> a; a [props=p]; a -> a [props="q, r"]; a -> a }"#,
    );
    let names = |edge| {
        let props = system.position_props(edge).iter();
        props.map(|&it| system.proposition_name(it)).collect::<Vec<_>>().join(",")
    };
    assert_eq!(system.edge_ids().map(names).collect::<Vec<_>>(), ["p,q,r", "p,step"]);
    let (open, parameter) = (&system.starts()[0], system.counter("e2").unwrap());
    assert_eq!(
        (&open.parameters[..], &system.starts()[1].parameters[..]),
        (&[parameter][..], &[][..])
    );
    let first = |value: i32| system.first_values_with(open, &[(parameter, value.into())]);
    assert_eq!((first(1), first(7)), (None, Some(vec![Int::ONE, 7.into()])));
}

#[test]
fn guards_are_read_after_the_updates_and_when_before() {
    let passes = |attributes| {
        !edges(&read(&format!("digraph {{ 0 -> 0 [updates=\"x+=1\", {attributes}] }}")))[0]
            .ends_with("blocked")
    };
    assert!(passes(r#"guards="x=1", when="x=0""#));
    assert!(passes(r#"guards="[x=5], [x>0, x!=2]""#));
    assert!(!passes(r#"guards="x=0""#));
    assert!(!passes(r#"when="[x=1]""#));
}

#[test]
fn initial_states_come_from_start_edges_node_zero_or_the_caller() {
    let starts = |system: &System| {
        let start = |it: &counter_system::Start| {
            format!("{} {:?}", system.state_name(it.state), system.first_values(it).unwrap())
        };
        system.starts().iter().map(start).collect::<Vec<_>>()
    };
    let text = r#"digraph { __start0 -> a [updates="x:=5"]; __start1 -> b; 0 -> a }"#;
    assert_eq!(starts(&read(text)), ["a [5]", "b [0]"]);
    assert_eq!(read(text).edge(read(text).edge_ids().next().unwrap()).number(), Some(2));
    assert_eq!(starts(&System::from_dot_starting_at(text, "a").unwrap()), ["a [0]"]);
    assert_eq!(starts(&read("digraph { 1 -> 0 }")), ["0 []"]);
    let error = System::from_dot("digraph { a -> a }").unwrap_err();
    assert!(["__start", "`0`", "--initial"].iter().all(|way| error.help().unwrap().contains(way)));
}

#[test]
fn a_mealy_move_is_an_input_and_then_an_output() {
    let system = read(
        r#"digraph { __start0 -> s; s -> s [label=" a / x/y "]; s -> t [label=<b | c&amp;d<br />z>] }"#,
    );
    assert_eq!(system.kind(), Kind::Mealy);
    assert_eq!(system.starts().len(), 3);
    assert_eq!(
        edges(&system)[..4],
        ["s{input,a} -> s", "s{input,b} -> t", "s{input,c&d} -> t", "s{output,x/y} -> s"]
    );
    assert_eq!(system.dead_ends().len(), 1);
    assert_eq!(system.with_stutter().dead_ends().len(), 0);
}

#[test]
fn errors_point_at_their_place_even_inside_an_attribute() {
    for (text, place, words) in [
        ("graph { 0 -- 1 }", "graph", "undirected"),
        ("digraph { 0 -- 1 }", "--", "undirected"),
        ("digraph { 0 -> s-1 }", "s-1", "a name or a number"),
        ("digraph { s.1 -> 0 }", "s.1", "a name or a number"),
        ("digraph { 0 -> 1a }", "1a", "a name or a number"),
        (r#"digraph { 0 -> 0 [guards="x <= 1e3"] }"#, "1e3", "decimal digits"),
        (r#"digraph { 0 -> 0 [when="x <= 1_000"] }"#, "1_000", "decimal digits"),
        (r#"digraph { 0 -> 0 [guards="x <= 0xff"] }"#, "0xff", "decimal digits"),
        (r#"digraph { 0 -> 0 [guard="x>0"] }"#, "guard", "unknown attribute"),
        (r#"digraph { 0 [prop=p] }"#, "prop", "unknown attribute"),
        (r#"digraph { graph [props=p] 0 }"#, "props", "belongs on a node"),
        (r#"digraph { __start -> 0 [props=p] }"#, "p", "belongs on a state"),
        (r#"digraph { 0 -> 0 [updates="x+=1, n:=?"] }"#, "n", "only a start edge"),
        (r#"digraph { __start -> 0 [updates="n:=?, n+=1"] }"#, "n", "updated twice"),
        (r#"digraph { __start -> 0 [updates="n+=?"] }"#, "?", "expected a counter or a number"),
        ("digraph { 0 -> -1a }", "-1a", "a name or a number"),
        ("digraph { 0 -> .5a }", ".5a", "a name or a number"),
        ("digraph { 0 -> 1.2.3 }", "1.2.3", "a name or a number"),
        ("strict digraph { 0 -> 1; { 0 -> 1 [key=b] } }", "0 -> 1", "another key"),
        ("digraph { 0 -> 0 [guards=\"[\\\"x\\\">=0,\\\n y ? 1]\"] }", "?", "in `guards`"),
        (r#"digraph { 0 -> 0 [updates="y+=1, x:=0, y-=2"] }"#, "y", "updated twice"),
        (r#"digraph { 0 -> 0 [updates="x+=x*y"] }"#, "y", "expected a number"),
        (r#"digraph { 0 -> 0 [label="a/b"]; 0 [props=p] }"#, "\"a/b\"", "Mealy move"),
        (r#"digraph { 0 -> 0 [label="a/b"]; 0 -> 1 }"#, "0 -> 1", "no label"),
        (r#"digraph { 0 -> 0 [label="a] }"#, "\"", "never closed"),
    ] {
        let error = System::from_dot(text).unwrap_err();
        assert_eq!(&text[error.span().unwrap()], place, "{text}");
        assert!(error.to_string().contains(words), "{text}: {error}");
    }
}

#[test]
fn what_would_explode_is_refused() {
    let cause = |text: String| System::from_dot(&text).unwrap_err().cause().clone();
    assert_eq!(
        cause(format!("digraph {}", "{".repeat(100 * limits::SUBGRAPH_NESTING))),
        ModelCause::TooDeep
    );
    let nodes: String = (0..5000).map(|it| format!("{it} ")).collect();
    assert_eq!(
        cause(format!("digraph {{ {{{nodes}}} -> {{{nodes}}} }}")),
        ModelCause::TooManyEdges
    );
}

#[test]
fn oddities_are_warned_of() {
    let oddities = |body: &str| {
        read(&format!("digraph {{ {body} }}"))
            .warnings()
            .iter()
            .map(|it| it.cause().clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(oddities("0 -> 0; 0 -> 1; 2 -> 3"), [Oddity::DeadEnd("1".into())]);
    assert_eq!(oddities(r#"0 -> 0 [guards="y<1"]"#), [Oddity::NeverUpdated("y".into())]);
    assert!(matches!(
        oddities(r#"0 -> 0 [updates="x:=0", guards="x>=10"]"#)[..],
        [Oddity::GuardAfterReset { .. }]
    ));
    assert_eq!(oddities(r#"0 -> 0 [updates="e1:=0", when="2e1>=10"]"#), []);
    assert_eq!(oddities("0 [props=p]; 0 [props=q]; 0 -> 0"), [Oddity::Replaced("props")]);
    assert_eq!(oddities("node [props=p]; 0 -> 0; 0 [props=q]; 0 [props=q]"), []);
    assert_eq!(oddities("0 -> error -> 0; eror [props=bad]"), [Oddity::Unreachable("bad".into())]);
    assert_eq!(
        oddities(r#"0 -> 1 -> 0; 0 [props=p]; 1 [props="p|q"]"#),
        [Oddity::MissingComma("p|q".into())]
    );
}

#[test]
fn flatness_means_one_simple_loop_a_state() {
    assert!(read("digraph { 0 -> 0 -> 1 -> 2 -> 1 }").is_flat());
    assert!(!read("digraph { 0 -> 0 -> 1 -> 0 }").is_flat());
    assert!(!read("digraph { 0 -> 1; 0 -> 1 -> 0 }").is_flat());
}

#[test]
fn unknown_names_get_a_suggestion() {
    let system =
        read(r#"digraph { 0 [props="request,Finished,Xon,on"]; 0 -> 0 [updates="count+=1"] }"#);
    for (formula, help) in [
        ("F reqest", "`request`"),
        ("G cuont > 0", "`count`"),
        ("F \"requ*x\"", "`request`"),
        ("Finished", "`\"Finished\"`"),
        ("F count", "is a counter"),
        ("G fALSE", "`false`"),
        ("F \"0\"", "is a state"),
        ("GXon", "`\"Xon\"`"),
    ] {
        let errors = system.unknown_names(&Formula::parse(formula).unwrap(), &[]);
        assert!(errors[0].help().unwrap().contains(help), "{formula}: {errors:?}");
    }
    assert!(system.unknown_names(&Formula::parse("F iA").unwrap(), &["iA".to_owned()]).is_empty());
}
