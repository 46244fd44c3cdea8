"""The installed wheel beside other packages that bring a solver. `.ci/wheel` sets that up."""

import os
from importlib.metadata import files

import pytest

pytestmark = pytest.mark.skipif("FLATMC_WHEEL" not in os.environ, reason="needs .ci/wheel")

OURS = """
import flatmc
model = flatmc.load("examples/watchdog.dot")
for backend in ["z3", "cvc5"]:
    assert model.verify("G !reboot", engine="schema", backend=backend).backend == backend
"""

THEIRS = """
import cvc5.pythonic, stormpy, z3
for solver in [z3, cvc5.pythonic]:
    problem, x = solver.Solver(), solver.Int("x")
    problem.add(3 * x == 12)
    assert problem.check() == solver.sat and problem.model()[x].as_long() == 4
open("coin.pm", "w").write("dtmc module m x : [0..2]; [] true -> 0.5 : (x'=1) + 0.5 : (x'=2); endmodule")
assert stormpy.build_model(stormpy.parse_prism_program("coin.pm")).nr_states == 3
"""


@pytest.mark.parametrize(
    "program", [OURS + THEIRS + OURS, THEIRS + OURS + THEIRS], ids=["first", "last"]
)
def test_in_one_process(python, program):
    assert python(program + "print('done')").endswith("done\n")


def test_only_its_own_solvers_are_loaded_and_no_other_code_can_reach_them(python):
    printed = python(f"""
import ctypes, os, sys
sys.setdlopenflags(os.RTLD_NOW | os.RTLD_GLOBAL)
{OURS}
process = ctypes.CDLL(None)
assert hasattr(process, "flatmc_Z3_mk_config") and hasattr(process, "flatmc_cvc5_new")
assert not hasattr(process, "Z3_mk_config") and not hasattr(process, "cvc5_new")
print(open("/proc/self/maps").read())
""")
    solvers = [line for line in printed.splitlines() if "libz3" in line or "libcvc5" in line]
    assert solvers and all("/flatmc.libs/" in line for line in solvers)


def test_it_has_its_types_and_licences():
    paths = [str(path) for path in files("flatmc")]
    for end in ["py.typed", "_native.pyi", "licenses/z3/LICENSE", "cvc5/COPYING", "crates/INDEX"]:
        assert any(path.endswith(end) for path in paths), end
