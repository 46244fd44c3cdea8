#!/usr/bin/env python3
"""Run a suite and print the tables of docs/performance.md."""
import argparse
import functools
import shutil
import statistics
import tempfile
from pathlib import Path

import field
import flat_models
import generated
import kanban
import race
import spot_reference
from runner import WITNESSED, expect, header, line, median_run, rers, rows, run

BACKEND_TIMEOUT = 5


def flat_rers_line(binary, suite, label=""):
    properties, truths = rers(suite, 1)
    violated = ",".join(name for name, truth in truths.items() if truth == "violated")
    flat = median_run(binary, "verify", suite / "rers/problem1-counters.dot", "-F", properties,
                      "--only", violated, "--engine", "flat", times=3)
    found = sum(expect(result, "violated") for result in flat.results)
    line(f"`--engine flat`, {found} violations of RERS Problem 1 with counters{label}", f"{flat.seconds:.2f} s")


def rers_lines(binary, suite):
    flat_rers_line(binary, suite)
    ours = theirs = decided = 0
    for number in range(1, 10):
        model, (properties, truths) = suite / f"rers/problem{number}.dot", rers(suite, number)
        done = median_run(binary, "verify", model, "-F", properties)
        decided += sum(expect(result, truths[result["name"]]) for result in done.results)
        ours += done.seconds
        theirs += statistics.median(spot_reference.time_rers(model, properties, truths) for _ in range(5))
    line(f"RERS Problems 1 to 9, {decided} properties",
         f"{ours:.2f} s; Spot {theirs:.2f} s, {theirs / ours:.1f} times as long")


def row_line(binary, label, chosen, *flags):
    times, missed = {}, []
    for row in chosen:
        done = run(binary, *row.arguments, *flags)
        times[row.name] = done.seconds
        if not expect(done.results[0], row.truth) or done.results[0].get("minimal") is False:
            missed.append(row.name)
    slowest = ", ".join(f"`{it}` {times[it]:.2f} s" for it in sorted(times, key=times.get)[:-3:-1])
    line(f"{label}, {len(times)} rows", f"median {statistics.median(times.values()):.2f} s; slowest {slowest}"
         + (f"; unfinished: {', '.join(missed)}" if missed else ""))


def generated_lines(binary, folder):
    for engine in ("flat", "auto"):
        times = generated.constants(binary, folder, engine)
        line(f"constants from 10^3 to 10^30, `--engine {engine}`", f"{min(times):.3f} to {max(times):.3f} s")
    for edges in (100_000, 1_000_000):
        done = generated.loading(binary, folder, edges)
        line(f"loading {edges:,} edges", f"{done.seconds:.2f} s, {done.megabytes:.0f} MB")
    done = generated.large_net(binary, folder)
    line("loading a net of 10,000 places and 30,000 transitions", f"{done.seconds:.2f} s, {done.megabytes:.0f} MB")
    times = generated.bounds(binary, folder)
    line("`bound`, where it is 3 and where it is 10^30", f"{times[0]:.3f} and {times[1]:.3f} s")
    done = generated.undecidable(binary, folder)
    line(f"`{done.results[0]['verdict']}` for {done.seconds:.1f} s", f"{done.megabytes:.0f} MB")


def backend_table(binary, chosen, backends):
    header("backend", f"rows solved of {len(chosen)}", "seconds in all")
    outcomes = {}
    for label, flags in backends.items():
        runs = [run(binary, *row.arguments, "--engine", "flat", "--timeout", BACKEND_TIMEOUT, *flags)
                for row in chosen]
        outcomes[label] = [(done.seconds, expect(done.results[0], row.truth)) for done, row in zip(runs, chosen)]
    outcomes["the better of z3 and cvc5, row by row"] = list(map(min, outcomes["z3"], outcomes["cvc5"]))
    for label, pairs in outcomes.items():
        line(label, sum(solved for _, solved in pairs), f"{sum(seconds for seconds, _ in pairs):.1f}")


def baseline_lines(binary, suite, witnessed):
    flat_rers_line(binary, suite, ", baseline")
    row_line(binary, "`--minimal`, baseline", witnessed, "--minimal", "--timeout", 30)


@functools.cache
def field_results(binary, folder):
    return field.suite_table(binary, folder)


def main():
    parts = ["rers", "rows", "minimal", "baseline", "generated", "complete", "kanban", "backends", "plot", "field",
             "engines", "flat", "race"]
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("binary", help="a flatmc with z3 and cvc5")
    parser.add_argument("suite", type=Path, help="a folder with */cases.tsv and rers/")
    parser.add_argument("--field", type=Path, help="a folder with mcc.tsv and the other tables of the field's problems")
    parser.add_argument("--baseline", help="another flatmc, to time the flat search of side by side")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--pictures", type=Path, default=Path(), help="the folder that the plots go to")
    args = parser.parse_args()
    due = list(rows(args.suite))
    witnessed = [row for row in due if row.truth in WITNESSED]
    backends = {"z3": ["--backend", "z3"], "cvc5": ["--backend", "cvc5"], "portfolio of z3 and cvc5": []}
    if shutil.which("yices-smt2"):
        backends["Yices, as a process"] = ["--backend", "yices"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        work = {
            "rers": lambda: rers_lines(args.binary, args.suite),
            "rows": lambda: row_line(args.binary, "each row of the cases", due, "--timeout", 10),
            "minimal": lambda: row_line(args.binary, "`--minimal`", witnessed, "--minimal", "--timeout", 30),
            "baseline": lambda: args.baseline and baseline_lines(args.baseline, args.suite, witnessed),
            "generated": lambda: generated_lines(args.binary, folder),
            "complete": lambda: flat_models.unknown_line(args.binary, folder),
            "kanban": lambda: (kanban.flat_lines(args.binary, folder), kanban.exploration_lines(args.binary, folder)),
            "backends": lambda: backend_table(args.binary, witnessed, backends),
            "plot": lambda: generated.plot(args.binary, folder, backends, args.pictures / "depth.svg"),
            "field": lambda: args.field and field.plot(field_results(args.binary, args.field),
                                                       args.pictures / "decided.svg"),
            "engines": lambda: args.field and field.engine_table(args.binary, field_results(args.binary, args.field)),
            "race": lambda: args.field and race.race_lines(args.binary, args.field),
            "flat": lambda: args.field and field.flat_table(args.binary, args.field),
        }
        header("work", "measured")
        for part in args.only:
            work[part]()


if __name__ == "__main__":
    main()
