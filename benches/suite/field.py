"""Other people's problems: nets, threshold automata, programs and formulas, one process a row."""
import csv
import shutil
import statistics
import subprocess
from collections import Counter, namedtuple

from runner import WITNESSED, header, line, run

TIMEOUTS = {"mcc": 3, "coverability": 10, "thresholds": 10, "programs": 3, "sat": 3, "counting": 3, "bounds": 3,
            "prism": 3, "small": 3, "transfers": 10}
# Leaving an engine out costs a whole time-out for each row that is lost, so that runs on a sample.
ABLATION_TIMEOUT, ABLATION_EVERY = 1.5, 3

Row = namedtuple("Row", "suite name arguments truth")
Result = namedtuple("Result", "row seconds is_decided engine")


def rows(folder, suite):
    # A table may stand in a subfolder. Its paths are from `folder` all the same.
    table = next(folder.rglob(f"{suite}.tsv"))
    with open(table, newline="") as lines:
        for row in csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE):
            arguments = [row["command"]] + ([folder / row["model"]] if row["model"] else [])
            arguments += ["-f", row["formula"]] if row["formula"] else []
            arguments += ["-F", folder / row["file"]] if row["file"] else []
            arguments += ["--only", row["only"]] if row["only"] else []
            arguments += (row.get("flags") or "").split()
            yield Row(suite, row["name"], arguments, row["truth"])


def decide(binary, row, timeout, *flags):
    done = run(binary, *row.arguments, "--timeout", timeout, *flags)
    result = done.results[0]
    answer = result.get("bound", result["verdict"])
    is_decided = answer in row.truth.split("|")
    if not is_decided and answer != "unknown":
        raise SystemExit(f"{row.name}: {answer}, but the suite says {row.truth}")
    return Result(row, done.seconds, is_decided, result.get("proved_by") or result.get("found_by"))


def suite_table(binary, folder):
    header("suite", "time-out", "decided", "median", "left open")
    everything = []
    for suite, timeout in TIMEOUTS.items():
        results = [decide(binary, row, timeout) for row in rows(folder, suite)]
        times = [it.seconds for it in results if it.is_decided]
        line(f"`{suite}`", f"{timeout} s", f"{len(times)} of {len(results)}, {len(times) / len(results):.1%}",
             f"{statistics.median(times):.3f} s", ", ".join(it.row.name for it in results if not it.is_decided))
        everything += results
    return everything


def engine_names(binary):
    """The single engines. The help lists them after the two groups."""
    text = subprocess.run([binary, "verify", "--engine", "?"], capture_output=True, text=True, check=False).stderr
    names = text.split("[possible values:")[1].split("]")[0].replace(",", " ").split()
    return [name for name in names if name not in ("auto", "flat")]


def engine_table(binary, results):
    """For each engine, the rows that it was first to decide, and what becomes of them without it."""
    header("engine", "decided first", "sampled", "seconds with it", "seconds without", "lost without")
    results = [it for it in results if it.is_decided and it.row.suite != "bounds"]
    wins, names = Counter(it.engine for it in results), engine_names(binary)
    quick = [it for it in results if it.seconds < ABLATION_TIMEOUT]

    def ablate(label, count, sample, *flags):
        again = [decide(binary, it.row, ABLATION_TIMEOUT, *flags) for it in sample]
        line(label, count, len(sample), f"{sum(it.seconds for it in sample):.1f}",
             f"{sum(it.seconds for it in again):.1f}", sum(not it.is_decided for it in again))

    for name in names:
        won = [it for it in quick if it.engine == name]
        others = ",".join(it for it in names if it != name)
        ablate(f"`{name}`", wins[name], won[::ABLATION_EVERY] if len(won) > 20 else won, "--engine", others)
    ablate("the reductions", "", quick[::ABLATION_EVERY], "--no-reductions")


def flat_table(binary, folder):
    suites = ("mcc", "coverability", "thresholds")
    header("`--engine flat`, 3 s", *(f"`{it}`" for it in suites), "seconds in all")
    contestants = {"z3 and cvc5": ["--engine", "flat"]}
    if shutil.which("yices-smt2"):
        contestants["Yices, kept alive"] = ["--engine", "flat", "--backend", "yices"]
        # Under another name it is not known to be incremental.
        contestants["Yices, started for each query"] = ["--engine", "flat", "--backend", "smtlib:env yices-smt2"]
    contestants["the paper's query alone, z3 and cvc5"] = ["--engine", "schema"]
    for label, flags in contestants.items():
        results = [[decide(binary, row, 3, *flags) for row in rows(folder, suite) if row.truth in WITNESSED]
                   for suite in suites]
        line(label, *(f"{sum(it.is_decided for it in own)} of {len(own)}" for own in results),
             f"{sum(it.seconds for own in results for it in own):.0f}")


def plot(results, picture):
    from matplotlib import pyplot, ticker

    pyplot.rcParams["svg.fonttype"] = "none"
    figure, axes = pyplot.subplots(figsize=(6.4, 3.8), layout="constrained")
    for suite, timeout in TIMEOUTS.items():
        own = [it for it in results if it.row.suite == suite]
        times = sorted(it.seconds for it in own if it.is_decided)
        shares = [100 * (place + 1) / len(own) for place in range(len(times))]
        axes.step(times + [max(timeout, times[-1])], shares + shares[-1:], where="post", label=suite)
    axes.set(xscale="log", xlabel="seconds, whole process", ylabel="problems decided, %", ylim=(0, 102))
    axes.xaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(picture, metadata={"Date": None, "Creator": None})
