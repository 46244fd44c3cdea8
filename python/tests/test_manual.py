"""The manual, the notebook and the stubs say what the package does."""

import doctest
import json
import subprocess
import sys
from pathlib import Path

import flatmc


def test_the_manual_with_its_sweep_on_a_local_cluster(blocks):
    examples = "\n".join(blocks("README.md", "pycon") + blocks("docs/python.md", "pycon"))
    assert "LocalCluster" in examples
    test = doctest.DocTestParser().get_doctest(
        f"{examples}\n{flatmc.__doc__}", {}, "manual", None, 0
    )
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test).failed == 0


def test_the_notebook():
    cells = json.loads(Path("examples/learning.ipynb").read_text(encoding="utf-8"))["cells"]
    names = {}
    for cell in cells:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["result"].bound == names["longest"] == 5
    assert "count of denied" in names["result"]._repr_html_()


STUBTEST = """
import sys, mypy.stubtest
from flatmc import _native
# Only a debug build has it.
_native.__all__ = [name for name in _native.__all__ if name != "_panic"]
sys.exit(mypy.stubtest.main())
"""


def test_the_stubs_match_the_module():
    command = [sys.executable, "-c", STUBTEST, "flatmc._native"]
    ran = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert ran.returncode == 0, ran.stdout + ran.stderr
