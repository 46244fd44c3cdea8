"""Compare the race of all engines with the best single engine, row by row.

usage: race.py BINARY TABLE...
"""
import csv
import json
import subprocess
import sys
import time
from pathlib import Path

ENGINES = ["explore", "balance", "walk", "flow", "invariants", "nested", "schema", "sweep", "complete"]
TIMEOUT, FACTOR, ALLOWANCE = 3.0, 3, 0.1


def seconds_to_decide(binary: str, folder: Path, row: dict[str, str], engine: str, timeout: float) -> float | None:
    words = [row["command"], *filter(None, [row["model"]]), *(row.get("flags") or "").split()]
    for flag, column in (("-f", "formula"), ("-F", "file"), ("--only", "only")):
        words += [flag, row[column]] if row[column] else []
    began = time.monotonic()
    done = subprocess.run([binary, *words, "--json", "--engine", engine, "--timeout", f"{timeout:.3f}"],
                          cwd=folder, capture_output=True, text=True)
    seconds = time.monotonic() - began
    return seconds if done.stdout and json.loads(done.stdout)["verdict"] != "unknown" else None


def is_close(binary: str, folder: Path, row: dict[str, str]) -> bool:
    """Whether no single engine is more than FACTOR times as fast, beyond the ALLOWANCE."""
    race = seconds_to_decide(binary, folder, row, "auto", TIMEOUT)
    to_beat = ((race or TIMEOUT) - ALLOWANCE) / FACTOR
    for engine in ENGINES if to_beat > 0.005 else []:
        alone = seconds_to_decide(binary, folder, row, engine, to_beat)
        if alone is not None and alone < to_beat:
            print(f"{row['name']}: {race or TIMEOUT:.2f} s, but {engine} alone {alone:.2f} s", flush=True)
            return False
    return True


def main() -> None:
    binary, results = str(Path(sys.argv[1]).resolve()), []
    for table in map(Path, sys.argv[2:]):
        folder = table.parent.parent if table.parent.name == "pending" else table.parent
        with open(table, newline="") as text:
            rows = list(csv.DictReader(text, delimiter="\t", quoting=csv.QUOTE_NONE))
        results += [is_close(binary, folder, row) for row in rows]
    print(f"{sum(results)} of {len(results)} rows are within {FACTOR} times the best engine, plus {ALLOWANCE} s")


if __name__ == "__main__":
    main()
