"""Threads, signals, panics and pickles."""

import inspect
import pickle
import shutil
import threading
from pathlib import Path

import pytest

import flatmc

# The flat search proves nothing, so this goes on until it is stopped.
ENDLESS = """flatmc.load("examples/watchdog-fixed.dot").verify(
    "G !reboot", engine="schema", timeout=10**6, progress=progress, backend=backend)"""


@pytest.mark.parametrize("backend", ["z3,cvc5", "smtlib:sleep 1000"])
def test_ctrl_c_leaves_no_thread_and_no_solver(python, backend):
    printed = python(f"""
import glob, os, signal, time, flatmc
signal.signal(signal.SIGINT, signal.default_int_handler)
backend = {backend!r}

def helpers():
    children = "".join(open(path).read() for path in glob.glob("/proc/self/task/*/children"))
    return len(os.listdir("/proc/self/task")) - 1 + len(children.split())

def progress(now):
    if now.depths:
        os.kill(os.getpid(), signal.SIGINT)

try:
    {ENDLESS}
except KeyboardInterrupt:
    print("interrupted")
while True:
    time.sleep(0.05)
    try:
        if helpers() == 0:
            break
    except OSError:  # A thread has ended meanwhile.
        pass
print(flatmc.sat("F p").verdict)
""")
    assert printed.split() == ["interrupted", "found"]


def test_python_runs_during_a_check_and_may_end_in_it(python):
    printed = python(f"""
import threading, flatmc
solving, backend = threading.Event(), None

def progress(now):
    if now.depths:
        solving.set()

threading.Thread(target=lambda: {ENDLESS}, daemon=True).start()
solving.wait()
print(flatmc.sat("F p").verdict)
""")
    assert printed == "found\n"


def test_progress_comes_on_the_callers_thread_and_its_exception_stops_the_check():
    seen = []

    def progress(now):
        seen.append((threading.current_thread(), now.name, now.done, now.total))
        if now.refuted_depth > 0:
            raise ZeroDivisionError(str(now))

    with pytest.raises(ZeroDivisionError, match="refuted up to"):
        eval(ENDLESS, {"flatmc": flatmc, "progress": progress, "backend": None})
    assert set(seen) == {(threading.current_thread(), "0", 0, 1)}


@pytest.mark.skipif(not hasattr(flatmc._native, "_panic"), reason="needs a debug build")
def test_a_panic_is_an_error():
    with pytest.raises(flatmc.CheckError, match="internal error: on purpose"):
        flatmc._native._panic()


def test_models_and_results_pickle_without_their_files():
    model = flatmc.load("examples/payment.prism", set={"RETRIES": 2}, fair=True)
    result = model.verify("G[charge > 1] false", quiet=True)
    saved = pickle.dumps((model, result, model.info()))
    shutil.rmtree("examples")
    same_model, same_result, info = pickle.loads(saved)
    assert info["fair"] and info == same_model.info()
    assert same_model.verify("G retried <= 2").verdict == "holds"
    assert same_model.replay(same_result)[0].status == "confirmed"
    assert same_result.witness == result.witness
    for form in [str, flatmc.Result.to_html, flatmc.Result.to_dot, flatmc.Result.to_json]:
        assert form(same_result) == form(result)


@pytest.mark.parametrize("path", ["missing.dot", "examples/payment.cltl"])
def test_errors_pickle(path):
    with pytest.raises(flatmc.Error) as caught:
        flatmc.load(Path(path))
    error, same = caught.value, pickle.loads(pickle.dumps(caught.value))
    assert (type(same), str(same), same.messages) == (type(error), str(error), error.messages)


def test_all_that_is_public_has_a_docstring():
    for name in flatmc.__all__:
        item = getattr(flatmc, name)
        members = [member for key, member in vars(item).items() if not key.startswith("_")]
        for documented in [item, *filter(inspect.isfunction, members)]:
            assert documented.__doc__, documented
