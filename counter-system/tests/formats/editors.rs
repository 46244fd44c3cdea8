//! Nets as editors save them.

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
    assert_read(text, "p:=7", &["t: [-p >= 0] =>"]);
}

#[test]
fn what_changes_the_firing_rule_is_refused() {
    let arc =
        |rest| format!("<place id='p'/><transition id='t'/><arc source='p' target='t' {rest}");
    let cases = [
        ("<place id='p' initialMarking='Red,1'/>".into(), "coloured", "initialMarking='Red,1'"),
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
        ("<transition id='t' timed='true'/><transition id='u'/>".into(), "priorities", "id='u'"),
        (arc("inscription='[1,4]'/>"), "timed", "inscription='[1,4]'"),
        (arc("type='transport'/>"), "`transport`", "type='transport'"),
        (arc("weight='N'/>"), "natural number", "weight='N'"),
        (arc("weight='2' inscription='3'/>"), "two weights", "weight='2'"),
        (arc("type='normal' arctype='reset'/>"), "two types", "arctype='reset'"),
        (arc("><toolspecific><inhibitor/></toolspecific></arc>"), "this tool's", "<toolspecific"),
    ];
    for (body, cause, place) in cases {
        assert_refused(Format::Pnml, &file(&body), cause, place);
    }
}
