//! Nets as editors save them.

use cltl_syntax::{Pattern, decode};
use counter_system::Format;

use crate::pnml::file;
use crate::{assert_refused, loops, read, start, warnings};

#[track_caller]
fn assert_read(text: &str, marking: &str, transitions: &[&str]) {
    let system = read(Format::Pnml, text).system;
    assert_eq!(start(&system), format!(": [] => {marking}"));
    assert_eq!(loops(&system), transitions);
    assert_eq!(warnings(&system), [""; 0]);
}

#[test]
fn pipe() {
    let text = r#"<?xml version="1.0" encoding="ISO-8859-1"?><pnml><net id="Net-One" type="P/T net">
      <token id="Default" enabled="true" red="0" green="0" blue="0"/>
      <labels x="1" y="2" width="3" height="4" border="true"><text>a note</text></labels>
      <place id="P0"><graphics><position x="10.0" y="20.0"/></graphics>
        <name><value>jobs</value><graphics><offset x="0.0" y="0.0"/></graphics></name>
        <initialMarking><value>Default,3,Red,0</value><graphics/></initialMarking>
        <capacity><value>0</value></capacity></place>
      <place id="P1"><name><value></value></name><initialMarking><value>0</value></initialMarking>
        <capacity><value>5</value></capacity></place>
      <transition id="T0"><name><value>run</value></name><orientation><value>0</value></orientation>
        <rate><value>1.0</value></rate><timed><value>false</value></timed>
        <infiniteServer><value>false</value></infiniteServer><priority><value>1</value></priority>
      </transition>
      <transition id="T1"><timed><value>false</value></timed><priority><value>1</value></priority>
      </transition>
      <arc id="P0 to T0" source="P0" target="T0"><graphics/>
        <inscription><value>Default,1</value><graphics/></inscription>
        <tagged><value>false</value></tagged><arcpath id="000" x="1" y="1" curvePoint="false"/>
        <type value="normal"/></arc>
      <arc id="T0 to P1" source="T0" target="P1"><inscription><value>Default,2</value></inscription>
      </arc>
      <arc id="P0 to T1" source="P0" target="T1"><inscription><value/></inscription>
        <type value="inhibitor"/></arc>
    </net></pnml>"#;
    let transitions = ["run: [jobs >= 1, -P1 >= -3] => jobs-1 P1+2", "T1: [-jobs >= 0] =>"];
    assert_read(text, "jobs:=3 P1:=0", &transitions);
}

#[test]
fn tina() {
    let text = r#"<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml">
      <net id="n-1A" type="http://www.pnml.org/version-2009/grammar/ptnet"><name><text>x</text></name>
      <page id="g-1A"><place id="p-1A-2"><name><text>key</text><graphics><offset x="0" y="-10"/>
        </graphics></name><initialMarking><text>2</text></initialMarking></place>
      <transition id="t-1A-3"><name><text>look</text></name></transition>
      <arc id="e-1A-4" source="p-1A-2" target="t-1A-3"><type value="test"/></arc>
      </page></net></pnml>"#;
    assert_read(text, "key:=2", &["look: [key >= 1] =>"]);
}

#[test]
fn tapaal() {
    let text = r#"<pnml xmlns="http://www.informatik.hu-berlin.de/top/pnml/ptNetb">
      <net active="true" id="Shop" type="P/T net">
        <place id="shelf" name="shelf" initialMarking="4" invariant="&lt; inf" positionX="1"/>
        <place id="cart" name="cart" initialMarking="0" invariant="&lt; inf"/>
        <transition id="pick" name="pick" priority="0" urgent="false" infiniteServer="false"/>
        <arc id="A0" inscription="[0,inf)" source="shelf" target="pick" type="timed" weight="2">
          <arcpath id="0" xCoord="1" yCoord="1" arcPointType="false"/></arc>
        <arc id="A1" inscription="1" source="pick" target="cart" type="normal" weight="3"/>
        <arc id="A2" inscription="[0,inf)" source="cart" target="pick" type="tapnInhibitor" weight="6"/>
      </net>
      <net active="false" id="Draft" type="P/T net"><place id="shelf"/></net>
      <k-bound bound="3"/><feature isGame="false" isTimed="false"/></pnml>"#;
    assert_read(text, "shelf:=4 cart:=0", &["pick: [shelf >= 2, -cart >= -5] => shelf-2 cart+3"]);
}

#[test]
fn pm4py_and_prom() {
    let text = r#"<?xml version='1.0' encoding='UTF-8'?>
      <pnml><net id="net1" type="http://www.pnml.org/version-2009/grammar/pnmlcoremodel"><page id="n0">
        <place id="source"><initialMarking><text>1</text></initialMarking></place><place id="sink"/>
        <transition id="7f3a-01"><name><text>check &amp; pay</text></name></transition>
        <transition id="skip_1"><toolspecific tool="ProM" version="6.4" activity="$invisible$"/>
        </transition>
        <arc id="1" source="source" target="7f3a-01"><arctype><text>normal</text></arctype></arc>
        <arc id="2" source="7f3a-01" target="sink"><name><text>1</text></name></arc>
        <arc id="3" source="sink" target="skip_1"><arctype><text>reset</text></arctype></arc>
      </page><finalmarkings><marking><place idref="sink"><text>1</text></place></marking>
      </finalmarkings></net></pnml>"#;
    let transitions = ["check & pay: [source >= 1] => source-1 sink+1", "skip_1: [] => sink:=0"];
    assert_read(text, "source:=1 sink:=0", &transitions);
}

#[test]
fn prefixes_and_a_byte_order_mark() {
    let text = "\u{feff}<x:pnml xmlns:x='urn:x'><x:net><x:place id='p'><x:initialMarking>\
        <x:text><![CDATA[7]]></x:text></x:initialMarking></x:place><x:transition id='t'/>\
        <x:arc source='p' target='t'><x:toolspecific><arcType>Inhibitor</arcType></x:toolspecific>\
        </x:arc></x:net></x:pnml>";
    let system = read(Format::Pnml, text).system;
    assert_eq!(
        (start(&system), loops(&system)),
        (": [] => p:=7".into(), vec!["t: [-p >= 0] =>".into()])
    );
}

#[test]
fn what_changes_the_firing_rule_is_refused() {
    let arc =
        |rest| format!("<place id='p'/><transition id='t'/><arc source='p' target='t' {rest}");
    let cases = [
        (arc("weight='Red,1,Blue,1'/>"), "coloured", "weight='Red,1,Blue,1'"),
        (
            "<token id='Default'/><token id='Red'/><place id='q' initialMarking='Red,1'/>"
                .to_owned()
                + &arc("weight='1'/>"),
            "coloured",
            "weight='1'",
        ),
        ("<page id='s'><net><transition id='t'/></net></page>".into(), "subprocess `s`", "<net"),
        ("<place id='p' invariant='&lt;= 5'/>".into(), "timed", "invariant='&lt;= 5'"),
        ("<place id='p' initialMarking='3' capacity='2'/>".into(), "capacity", "<place"),
        ("<transition id='t'><delay/></transition>".into(), "timed", "<delay"),
        ("<transition id='t' urgent='true'/>".into(), "timed", "<transition"),
        ("<transition id='t' guard='x &gt; 1'/>".into(), "data", "guard='x &gt; 1'"),
        (
            "<transition id='t' priority='1'/><transition id='u' priority='2'/>".into(),
            "prior",
            "id='u'",
        ),
        (arc("inscription='[1,4]'/>"), "timed", "inscription='[1,4]'"),
        (arc("type='transport' inscription='[2,inf):1'/>"), "timed", "inscription='[2,inf):1'"),
        (arc("weight='N'/>"), "natural number", "weight='N'"),
        (arc("weight='2' inscription='3'/>"), "two weights", "weight='2'"),
        (arc("type='normal' arctype='reset'/>"), "two types", "arctype='reset'"),
        (arc("><toolspecific><inhibitor/></toolspecific></arc>"), "this tool's", "<toolspecific"),
    ];
    for (body, cause, place) in cases {
        assert_refused(Format::Pnml, &file(&body), cause, place);
    }
}

#[test]
fn a_module_wraps_a_net() {
    let text = "<pnml><module><ports/><net><place id='p' initialMarking='1'/><transition id='t'/>
        <arc source='p' target='t'/></net><finalmarkings><marking/></finalmarkings></module></pnml>";
    assert_read(text, "p:=1", &["t: [p >= 1] => p-1"]);
    let open =
        text.replace("<transition id='t'/>", "<transition id='t'><send idref='a'/></transition>");
    assert_refused(Format::Pnml, &open, "`<send>`", "<send");
}

#[test]
fn tapaal_components_meet_in_their_shared_nodes() {
    let text = "<pnml><constant name='batch' value='2'/>
      <shared-place name='store' initialMarking='5' invariant='&lt; inf'/>
      <shared-transition name='sync' urgent='false'/><shared-transition name='unused'/>
      <net active='true' id='A'>
        <place id='p' name='idle' initialMarking='1'/><place id='s' name='store' initialMarking='0'/>
        <transition id='t' name='work'/><transition id='u' name='sync'/>
        <arc source='p' target='u'/><arc source='t' target='s' weight='batch'/></net>
      <net active='true' id='B'>
        <place id='p' name='idle' initialMarking='3'/><place id='store' name='store'/>
        <transition id='t' name='work'/><transition id='sync' name='sync'/>
        <arc source='p' target='sync'/><arc source='store' target='t'/></net>
      <net active='false' id='C'><transition id='unused' name='unused'/></net></pnml>";
    let transitions = [
        "A.work: [] => store+2",
        "sync: [A.idle >= 1, B.idle >= 1] => A.idle-1 B.idle-1",
        "B.work: [store >= 1] => store-1",
    ];
    assert_read(text, "store:=5 A.idle:=1 B.idle:=3", &transitions);
    assert_eq!(read(Format::Pnml, text).system.matching(&Pattern::named("work")).len(), 2);
    assert_refused(
        Format::Pnml,
        &text.replace("urgent='false'", "urgent='true'"),
        "timed",
        "<shared-transition",
    );
    assert_refused(
        Format::Pnml,
        &text.replace("weight='batch'", "weight='bach'"),
        "no constant",
        "weight='bach'",
    );
}

#[test]
fn tapaal_writes_arcs_in_several_ways() {
    let nodes = "<place id='a' initialMarking='4'/><place id='b'/><transition id='t'/>";
    for arcs in [
        "<arc source='a' target='t' type='transport' inscription='[0,inf):1' weight='2'/>
         <arc source='t' target='b' type='transport' inscription='[0,inf):1' weight='2'/>",
        "<transportArc source='a' transition='t' target='b' inscription='[0,Inf)' weight='2'/>",
        "<inputArc source='a' target='t'><inscription><value>2</value></inscription></inputArc>
         <outputArc source='t' target='b' inscription='1' weight='2'/>",
    ] {
        let text = file(&format!("{nodes}{arcs}<inhibitorArc source='b' target='t' weight='3'/>"));
        assert_read(&text, "a:=4 b:=0", &["t: [a >= 2, -b >= -2] => a-2 b+2"]);
    }
}

#[test]
fn tapaal_gives_an_uncoloured_net_the_colour_dot() {
    let text = "<pnml><declaration><structure/></declaration><net active='true' id='N'>
      <place id='p' initialMarking='2'><type><text>dot</text></type><hlinitialMarking/></place>
      <transition id='t'/><arc source='p' target='t' type='timed' weight='2'><hlinscription/></arc>
      </net><feature isColored='false' isStochastic='false'/></pnml>";
    assert_read(text, "p:=2", &["t: [p >= 2] => p-2"]);
    for (feature, cause) in [("isColored", "coloured"), ("isStochastic", "timed")] {
        let text = text.replace(&format!("{feature}='false'"), &format!("{feature}='true'"));
        assert_refused(Format::Pnml, &text, cause, "<declaration");
    }
}

#[test]
fn a_woped_subprocess_takes_the_place_of_its_transition() {
    let step = |id, from, to| {
        format!(
            "<transition id='{id}'/><arc source='{from}' target='{id}'/><arc source='{id}' target='{to}'/>"
        )
    };
    let page = |id, body: String| format!("<page id='{id}'><net>{body}</net></page>");
    let innermost = page("b", "<place id='m'/><place id='o'/>".to_owned() + &step("c", "m", "o"));
    let places = "<place id='i' initialMarking='1'/><place id='o'/>";
    let inner =
        format!("{places}<place id='m'/>{}{}{innermost}", step("a", "i", "m"), step("b", "m", "o"));
    let undrawn = step("later", "o", "i") + &page("later", places.to_owned());
    let text = file(&format!("{}{places}{}{undrawn}", page("sub", inner), step("sub", "i", "o")));
    let transitions =
        ["later: [o >= 1] => i+1 o-1", "a: [i >= 1] => i-1 m+1", "c: [m >= 1] => o+1 m-1"];
    assert_read(&text, "i:=1 o:=0 m:=0", &transitions);
    // Only a place next to the transition is the same one inside.
    let clash = text.replace("</page></net></pnml>", "<place id='m'/></page></net></pnml>");
    assert_refused(Format::Pnml, &clash, "declared twice", "id='m'");
}

#[test]
fn one_class_of_tokens_is_no_colour() {
    let text = file(
        "<token id='Default'/><token id='Jobs'/><transition id='t'/>
         <place id='p' initialMarking='Default,0,Jobs,3' capacity='4'><tagged><value>false</value></tagged></place>
         <arc source='p' target='t' inscription='Jobs,2'/>",
    );
    assert_read(&text, "p:=3", &["t: [p >= 2] => p-2"]);
}

#[test]
fn immediate_transitions_go_first_by_their_priority() {
    let transition = |id, timed, priority| {
        format!(
            "<place id='{id}p' initialMarking='1'/><arc source='{id}p' target='{id}'/>
             <transition id='{id}' timed='{timed}' priority='{priority}'/>"
        )
    };
    let all = [("a", true, 9), ("b", true, 1), ("c", false, 2), ("d", false, 10), ("e", false, 10)];
    let body: String = all.map(|(id, timed, priority)| transition(id, timed, priority)).concat();
    let transitions = [
        "a: [ap >= 1, -cp >= 0, -dp >= 0, [-ap >= 0][-ep >= 0]] => ap-1",
        "b: [bp >= 1, -cp >= 0, -dp >= 0, [-ap >= 0][-ep >= 0]] => bp-1",
        "c: [cp >= 1, -dp >= 0, [-ap >= 0][-ep >= 0]] => cp-1",
        "d: [dp >= 1] => dp-1",
        "e: [ap >= 1, ep >= 1] => ep-1",
    ];
    let system =
        read(Format::Pnml, &file(&(body + "<arc source='ap' target='e' type='read'/>"))).system;
    assert_eq!(loops(&system), transitions);
}

#[test]
fn names_are_read_in_the_declared_encoding() {
    let cases: [(_, &[u8], _, _); 3] = [
        ("ISO-8859-2", b"zap\xb3a\xe6", "zapłać", "zap³aæ"),
        ("windows-1251", b"\xe4\xe0", "да", "äà"),
        ("GB2312", b"\xb8\xb6\xbf\xee", "付款", "¸¶¿î"),
    ];
    for (encoding, bytes, name, as_latin1) in cases {
        let head = format!(
            "<?xml version='1.0' encoding='{encoding}'?><pnml><net><transition id='t' name='"
        );
        let text = decode([head.as_bytes(), bytes, b"'/></net></pnml>"].concat()).unwrap();
        let system = read(Format::Pnml, &text).system;
        assert_eq!(loops(&system), [format!("{name}: [] =>")]);
        // Saved results may have the other spelling.
        assert_eq!(system.proposition(as_latin1), system.proposition("t"));
    }
    let unknown =
        "<?xml version='1.0' encoding='x-none'?><pnml><net><transition id='é'/></net></pnml>";
    assert_eq!(
        warnings(&read(Format::Pnml, unknown).system),
        ["the encoding `x-none` is not known, so names may be garbled"]
    );
}
