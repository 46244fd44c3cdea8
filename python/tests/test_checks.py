import itertools
import json
import warnings
from fractions import Fraction
from pathlib import Path

import pytest

import flatmc

EVEN = 'digraph { 0 -> 0 [updates="x+=2"] }'


def test_a_witness_has_ints_and_replays():
    model = flatmc.load(Path("examples/watchdog.dot"))
    result = model.verify("G !reboot", timeout=120)
    assert (result.verdict, result.proof) == ("violated", None)
    first, last = result.witness.segments[0], result.witness.segments[-1]
    assert first.repeat > 4 * 10**9 and first.exit["ms"] == first.repeat and last.repeat is None
    assert str(result).startswith("violated  G !reboot\n")
    assert result.to_dot().startswith("digraph")

    Path("saved.jsonl").write_text(result.to_json() * 2)
    for saved, count in [(result, 1), (result.to_json(), 1), ([result] * 2, 2)]:
        assert [one.status for one in model.replay(saved)] == ["confirmed"] * count
    assert len(model.replay(Path("saved.jsonl"))) == 2
    with pytest.raises(flatmc.ReplayError, match="FAILED"):
        model.replay(result.to_json().replace(f'"repeat":"{first.repeat}"', '"repeat":"7"'))


def test_no_result_has_a_truth_value():
    model = flatmc.parse(EVEN)
    unknown = model.verify("G x >= 0", engine="flat", max_depth=2)
    assert (unknown.verdict, unknown.reason) == ("unknown", "depth")
    for result in [unknown, model.verify("G x >= 0")]:
        with pytest.raises(TypeError, match="verdict"):
            bool(result)


def test_numbers_may_have_more_digits_than_int_parses():
    huge = 10**5000
    model = flatmc.parse('digraph { __start -> 0 [updates="n:=?"]; 0 -> 0 }', set={"n": huge})
    assert model.find("n > 0", quiet=True).witness.parameters == {"n": huge}


def test_bounds():
    model = flatmc.load("examples/payment-fixed.prism", fair=True)
    result = model.replace(set={"RETRIES": 3}).bound("F[ms <= ?] finished")
    assert (result.verdict, result.bound, result.fails_at) == ("bounded", 4245, 4244)
    assert result.proof is not None and json.loads(result.to_json())["fair"]
    step = next(step for step in result.witness.steps() if step.action == "send")
    assert step.changes == {"waiting": 1, "net": 1}
    assert [command.module for command in step.commands] == ["client", "network"]

    unbounded = flatmc.parse(EVEN).bound("G x <= ?")
    assert (unbounded.verdict, unbounded.bound) == ("unbounded", None)
    assert unbounded.pump is not None


@pytest.mark.parametrize(
    "name", ["buffer.pnml", "readers.spec", "quorum.ta", "coffee.dot", "limiter.prism"]
)
def test_every_format_from_a_file_and_from_text(name):
    path = Path("examples", name)
    loaded, parsed = flatmc.load(path), flatmc.parse(path.read_text(), format=path.suffix[1:])
    assert loaded.format == parsed.format == loaded.info()["format"] == path.suffix[1:]
    assert parsed.find("true", quiet=True).verdict == "found"


@pytest.mark.parametrize(
    ("chance", "verdict"), [(0, "holds"), (1e-9, "violated"), (Fraction(1, 3), "violated")]
)
def test_constants_of_each_type(chance, verdict):
    text = """const double p; const bool on;
    module m x : bool; [] on -> p : (x'=true) + 1-p : true; endmodule"""
    model = flatmc.parse(text, format="prism", set={"p": chance, "on": True})
    assert model.verify("G !x", quiet=True).verdict == verdict
    assert model.replace(set={"on": False}).verify("G !x", quiet=True).verdict == "holds"


def test_property_files():
    model, file, seen = flatmc.load("examples/watchdog.dot"), Path("examples/watchdog.cltl"), []
    results = model.verify_all(file=file, on_result=seen.append)
    assert [result.verdict for result in results] == ["violated", "holds", "holds"]
    assert seen == results
    assert model.verify(file=file, only=results[1].name).formula == results[1].formula
    assert model.verify(file=file, shard=(3, 3)).name == results[2].name
    with pytest.raises(flatmc.PropertyError, match="verify_all"):
        model.verify(file=file)
    own = flatmc.load("examples/quorum.ta")
    assert [result.name for result in own.verify_all(quiet=True)] == own.info()["properties"]


def test_a_bad_property_stops_all_unless_told_to_keep_going():
    Path("p.cltl").write_text("good: G x >= 0\nbad: G y >= 0\n")
    with pytest.raises(flatmc.PropertyError) as caught:
        flatmc.parse(EVEN).verify_all(file="p.cltl")
    assert (caught.value.file, caught.value.line, caught.value.column) == ("p.cltl", 2, 8)
    with pytest.warns(flatmc.CheckWarning, match="not checked"):
        results = flatmc.parse(EVEN).verify_all(file="p.cltl", keep_going=True)
    assert [result.name for result in results] == ["good"]


def test_a_certificate_replays_for_its_own_formula_only():
    model = flatmc.parse(EVEN)
    plain, certified = model.verify("G x >= 0"), model.verify("G x >= 0", certify=True)
    assert plain.certificate is None and certified.certificate
    with pytest.warns(flatmc.CheckWarning, match="nothing was checked"):
        assert model.replay(plain)[0].status == "skipped"
    assert model.replay(certified, backend="cvc5", smtlib=Path("queries"))[0].status == "confirmed"
    assert list(Path("queries").glob("*.smt2"))
    with pytest.raises(flatmc.ReplayError):
        model.replay(certified.to_json().replace("G x >= 0", "G x >= 1"))


def test_sat():
    found, none = flatmc.sat_all(["G F p & G (p -> X !p)", "G F p & F G !p"])
    assert (found.verdict, none.verdict) == ("found", "none")
    assert flatmc.replay(found)[0].status == "confirmed"


def test_warnings_are_kept_and_issued_where_the_caller_is():
    model = flatmc.parse("digraph { 0 -> 1 }")
    with pytest.warns(flatmc.CheckWarning) as issued:
        result = model.verify("false")
    assert {"dead_end", "no_run"} <= {warning.kind for warning in result.warnings}
    assert {warning.filename for warning in issued} == {__file__}
    with pytest.warns(flatmc.CheckWarning) as issued:
        model.verify("false", quiet=True)
    assert [str(warning.message) for warning in issued] == [
        warning.text for warning in result.warnings if warning.is_alarm
    ]
    with warnings.catch_warnings(action="error"):
        assert model.replace(stutter=True).verify("false").verdict == "violated"


def test_an_error_shows_its_place():
    with pytest.raises(flatmc.ModelError) as caught:
        flatmc.parse('digraph {\n 0 -> 0 [guards="x ? 1"] }', name="m.dot")
    assert (caught.value.line, caught.value.column) == (2, 20)
    assert "m.dot:2:20" in str(caught.value) and "^" in str(caught.value)
    with pytest.raises(flatmc.ReadError, match="missing.dot"):
        flatmc.load("missing.dot")
    with pytest.raises(flatmc.ResultsError):
        flatmc.parse(EVEN).replay("{")


@pytest.mark.parametrize(
    "options",
    [
        {"timeout": 0},
        {"timeout": float("nan")},
        {"timeout": "10"},
        {"jobs": -1},
        {"jobs": 10**30},
        {"depth": 2, "max_depth": 3},
        {"engine": "fast"},
        {"backend": "z4"},
        {"memory": 8},
        {"shard": (3, 2)},
        {"only": []},
    ],
    ids=str,
)
def test_a_bad_value_is_refused(options):
    with pytest.raises(flatmc.OptionError):
        flatmc.parse(EVEN).verify("true", **options)


def test_a_mistake_never_passes_for_a_default():
    with pytest.raises(TypeError, match="did you mean 'timeout'"):
        flatmc.parse(EVEN).verify("true", time_out=1)
    with pytest.raises(TypeError, match="stutter"):
        flatmc.parse(EVEN, stuter=True)
    with pytest.raises(flatmc.OptionError):
        flatmc.parse(EVEN, stutter="everywhere")
    with pytest.raises(flatmc.OptionError, match="empty"):
        flatmc.load("examples/quorum.ta").verify_all([])


def test_the_search_takes_its_keywords():
    assert list(flatmc.backends()) == ["z3", "cvc5"]
    result = flatmc.parse(EVEN).find(
        "F x > 99", engine=["schema"], backend="cvc5", minimal=True, jobs=1, memory="1G"
    )
    assert (result.found_by, result.backend, result.minimal) == ("schema", "cvc5", True)
    for size in [{"depth": 3}, {"sweeps": 1}]:
        assert "(check-sat)" in flatmc.parse(EVEN).encode("F x > 99", **size)


def test_steps_write_out_loops_inside_loops():
    a, b, c = (flatmc.Step(name, (), None, None, (), {}) for name in "abc")
    inner = (flatmc.InnerLoop(0, 1, 3), flatmc.InnerLoop(0, 2, 2))
    segments = (
        flatmc.Segment((a, b, c), 2, inner, {}, {}, {}),
        flatmc.Segment((b,), None, (), {}, {}, {}),
    )
    steps = itertools.islice(flatmc.Witness(segments, {}, 18, False).steps(), 20)
    assert "".join(step.state for step in steps) == "aaabaaabc" * 2 + "bb"


def test_a_result_shows_itself_and_names_stay_text():
    result = flatmc.parse('digraph { __start -> "<i>"; "<i>" -> "<i>" [updates="x+=1"] }').verify(
        "G x < 4000000000"
    )
    html = result._repr_html_()
    assert "<svg" in html and "<td>&lt;i&gt;</td>" in html and "<i>" not in html
    assert result.to_html().startswith("<!DOCTYPE html>")
    assert flatmc.html_page([result, result]).count("<svg") == 2
