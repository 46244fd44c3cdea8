//! Labels mean what Graphviz draws: Mealy machines and labelled automata.

use counter_system::{Kind, PropId, System};

fn read(body: &str) -> System {
    let text = format!("digraph g {{ __start0 -> s0 [label=\"\"]; {body} }}");
    System::from_dot(&text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn names(system: &System, props: &[PropId]) -> String {
    props.iter().map(|&it| system.proposition_name(it)).collect::<Vec<_>>().join("+")
}

fn warnings(system: &System) -> Vec<&'static str> {
    system.warnings().iter().map(|it| it.cause().kind()).collect()
}

fn machine(labels: &[&str]) -> System {
    read(&labels.iter().map(|it| format!("s0 -> s0 [label={it}];")).collect::<String>())
}

/// The moves, each as `input>output`.
fn moves(system: &System) -> String {
    assert_eq!(system.kind(), Kind::Mealy);
    let edges = system.edge_ids().map(|it| system.edge(it)).filter(|it| it.number().is_some());
    let symbol = |state| names(system, &system.props(state)[1..]);
    edges
        .map(|it| format!("{}>{}", symbol(it.source), symbol(it.target)))
        .collect::<Vec<_>>()
        .join("; ")
}

#[test]
fn moves_are_read_as_they_are_drawn() {
    let row = |input, output| format!("<TR>\n <TD>{input}</TD> <TD> / </TD><td>{output}</td></TR>");
    let table =
        format!("<<table border=\"0\">{}{}</table>>", row("a/b", "x|y"), row("<b>c</b>", ""));
    for (labels, expected) in [
        (&[r#""i / err\l""#, r#""\rj/err\n""#][..], "i>err; j>err"),
        (&[r#""a&amp;b / &lt;x&#62; \\n \q""#], r"a&b><x> \n q"),
        (&[r#""\T / \E \G""#], "s0>s0->s0 g"),
        (&[r#""read / ok\nwrite / error""#, "\"a/b\nc/d\""], "read>ok; write>error; a>b; c>d"),
        (&[r#""a /\nx""#, r#""b\n/\ny\lc\n/ z""#], "a>x; b>y; c>z"),
        (&[r#""GET /admin / text/html""#, r#""PUT /a /""#], "GET /admin>text/html; PUT /a>"),
        (&[r#""a/x/y""#, r#""b / z""#], "a>x/y; b>z"),
        (
            &["<i<br/><b>e</b>rr<!-- <note> -->>", "<j | k&#124;<BR ALIGN=\"LEFT\"/>>"],
            "i>err; j>; k|>",
        ),
        (&["<GET /<br/>ok>", "<PUT<br/>a / b>"], "GET />ok; PUT>a / b"),
        (&["<a / x<br/><i>b</i> / y>"], "a>x; b>y"),
        (&["<a/x<br/>b/y>", "<c/z>"], "a>x; b>y; c>z"),
        (&[&table], "a/b>x|y; c>"),
    ] {
        let system = machine(labels);
        assert_eq!((moves(&system).as_str(), warnings(&system)), (expected, vec![]), "{labels:?}");
    }
}

#[test]
fn a_move_that_could_be_split_another_way_is_warned_of() {
    for (labels, expected) in [
        (&[r#""GET /admin / ok""#, r#""a/b""#][..], "GET>admin / ok; a>b"),
        (&[r#""a / b / c""#], "a>b / c"),
        (&[r#""a\nb / c""#], "a b>c"),
        (&["<a<br/>b<br/>c>"], "a>b c"),
        (&["<a/x<br/>b/y>"], "a/x>b/y"),
    ] {
        let system = machine(labels);
        assert_eq!((moves(&system).as_str(), warnings(&system)), (expected, vec!["unclear_move"]));
    }
    assert_eq!(warnings(&machine(&[r#""ask / input""#])), ["two_meanings"]);
}

/// The propositions of the position that each edge leaves.
fn positions(system: &System) -> String {
    assert_eq!(system.kind(), Kind::Automaton);
    let position = |edge| names(system, system.position_props(edge));
    system.edge_ids().map(position).collect::<Vec<_>>().join("; ")
}

#[test]
fn automata_have_their_labels_as_propositions() {
    let edges = r#"s0 -> s1 [label=a]; s1 -> s0 [label="b\nc"]"#;
    for (nodes, expected) in [
        (r#"s0 [label=s0]; s1 [label=s1, shape=doublecircle]"#, "a; accepting+b; accepting+c"),
        (r#"s0 [label=0, peripheries=2]; s1 [label=1]"#, "accepting+a; b; c"),
        (
            r#"node [shape=record]; s1 [label="{<p> s1 | on\|off}"]; s0 [shape=record, label="s0|dim"]"#,
            "dim+a; on|off+b; on|off+c",
        ),
        (r#"s0 [label="0 / a/b"]; s1 [label="1 / on"]"#, "a/b+a; on+b; on+c"),
        (r#"node [label="\N"]; s0 [label=mud]"#, "mud+a; b; c"),
    ] {
        let system = read(&format!("{nodes}; {edges}"));
        assert_eq!((positions(&system).as_str(), warnings(&system)), (expected, vec![]), "{nodes}");
    }
}

#[test]
fn probabilities_are_dropped_with_a_warning() {
    let process =
        read(r#"s0 [label=mud__goal]; s0 -> s0 [label="go:0.25"]; s0 -> s0 [label="a:b : 1"]"#);
    assert_eq!(positions(&process), "mud__goal+mud+goal+go; mud__goal+mud+goal+a:b");
    assert_eq!(warnings(&process), ["probabilities"]);
    assert_eq!(positions(&machine(&["0.5", "0.5"])), "; ");
    assert_eq!(positions(&machine(&["0", "\"set:1\""])), "0; set:1");
}

#[test]
fn names_that_may_mean_something_else_are_warned_of() {
    let moore = read(r#"s0 [shape=record, label="s0|1"]; s0 -> s0 [label=0]; s0 -> s0 [label=1]"#);
    assert_eq!(positions(&moore), "1+output=1+0; 1+output=1+input=1");
    assert_eq!(warnings(&moore), ["two_meanings"]);
    assert_eq!(warnings(&machine(&["a", "\"a, b\"", "\"f(x,y)\""])), ["missing_comma"]);
}

#[test]
fn the_labels_of_a_counter_system_are_captions() {
    let system =
        read(r#"s0 [props=p, label=q, shape=doublecircle]; s0 [label=r]; s0 -> s0 [label=<a/b>]"#);
    assert_eq!((system.kind(), system.propositions().len()), (Kind::Counters, 1));
    assert_eq!(warnings(&system), [""; 0]);
}
