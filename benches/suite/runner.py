"""Running the binary, printing a table, and the layout of a folder of cases."""
import csv
import json
import os
import subprocess
import sys
import time
from collections import namedtuple

Run = namedtuple("Run", "results seconds megabytes")
Row = namedtuple("Row", "name arguments truth")
WITNESSED = ("found", "violated")


def line(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells):
    print()
    line(*cells)
    line(*["---"] * len(cells))


def measure(command, codes=(0,)):
    """The output, the wall time and the peak megabytes of one whole process."""
    began = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE)
    output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - began
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in codes:
        sys.exit(f"exit code {process.returncode}: {process.args}")
    return output, seconds, usage.ru_maxrss / 1024


def run(binary, *arguments):
    output, seconds, megabytes = measure([binary, *arguments, "--json", "-q"], codes=(0, 1, 3))
    return Run([json.loads(text) for text in output.splitlines()], seconds, megabytes)


def median_run(binary, *arguments, times=5):
    return sorted((run(binary, *arguments) for _ in range(times)), key=lambda it: it.seconds)[times // 2]


def expect(result, truth):
    """A time counts only if the verdict is not wrong."""
    if result["verdict"] not in (truth, "unknown"):
        sys.exit(f"{result['formula']}: {result['verdict']}, but the suite says {truth}")
    return result["verdict"] == truth


def rows(suite):
    """The rows of every SUITE/*/cases.tsv that a checker is due to decide."""
    for table in sorted(suite.glob("*/cases.tsv")):
        with open(table, newline="") as lines:
            for row in csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE):
                if row["due"] == "yes":
                    arguments = [row["mode"], table.parent / row["model"], "-f", row["formula"]]
                    yield Row(row["name"], arguments, row["truth"])


def rers(suite, number):
    """The property file of one RERS problem, and the truth of each property by its name."""
    truths = (suite / f"rers/problem{number}.expected").read_text().splitlines()
    return suite / f"rers/constraints-Problem{number}.txt", dict(line.split() for line in truths)
