"""Count the configurations of PRISM models, and time the largest beside Storm.

usage: storm.py BINARY STATES_TABLE   (needs stormpy 2)
"""
import csv
import json
import re
import statistics
import subprocess
import sys
import time
from pathlib import Path

import stormpy

LARGEST, RUNS = 5, 3


def explore(binary: str, model: Path, flags: list[str]) -> tuple[int, float]:
    """The number of configurations, and the seconds of the whole process."""
    variable = re.search(r"^\s*(?:global\s+)?(\w+)\s*:\s*\[", model.read_text(errors="replace"), re.MULTILINE)[1]
    # It holds, but only a search of every configuration shows that.
    formula = f'G "{variable}" >= -1000'
    began = time.monotonic()
    done = subprocess.run([binary, "verify", model, *flags, "-f", formula, "--engine", "explore", "--no-reductions", "--json"],
                          capture_output=True, text=True, check=True)
    return int(re.search(r"\d+", json.loads(done.stdout)["proof"])[0]), time.monotonic() - began


def build_with_storm(model: Path, flags: list[str]) -> float:
    """The seconds for building alone, without starting and reading."""
    program = stormpy.parse_prism_program(str(model))
    program, _ = stormpy.instantiate_constants(program, "".join(flags[1:]))
    options = stormpy.BuilderOptions()
    options.set_build_all_labels(False)
    options.set_build_all_reward_models(False)
    began = time.monotonic()
    stormpy.build_model(program, options=options)
    return time.monotonic() - began


def main() -> None:
    binary, table = sys.argv[1], Path(sys.argv[2])
    with open(table, newline="") as text:
        rows = sorted(csv.DictReader(text, delimiter="\t"), key=lambda row: -int(row["states"]))
    for rank, row in enumerate(rows):
        model, flags = table.parent.parent / row["model"], row["flags"].split()
        runs = [explore(binary, model, flags) for _ in range(RUNS if rank < LARGEST else 1)]
        if runs[0][0] != int(row["states"]):
            sys.exit(f"{model.name} {row['flags']}: {runs[0][0]} configurations, but {row['states']} states")
        if rank < LARGEST:
            ours = statistics.median(seconds for _, seconds in runs)
            theirs = statistics.median(build_with_storm(model, flags) for _ in range(RUNS))
            print(f"{model.name}: {row['states']} states in {ours:.2f} s; Storm {theirs:.2f} s, {theirs / ours:.1f} times as long")
    print(f"all {len(rows)} instances have as many configurations as Storm has states")


if __name__ == "__main__":
    main()
