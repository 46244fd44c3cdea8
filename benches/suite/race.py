"""The race of all engines against the best single engine, row by row."""
from pathlib import Path

from field import Row, decide, engine_names, rows
from runner import line

SUITES = ("prism", "small", "counting", "bounds")
TIMEOUT, FACTOR, ALLOWANCE = 3.0, 3, 0.1


def is_close(binary: str, row: Row, engines: list[str]) -> bool:
    """Whether no single engine is more than FACTOR times as fast, beyond the ALLOWANCE."""
    race = decide(binary, row, TIMEOUT)
    to_beat = ((race.seconds if race.is_decided else TIMEOUT) - ALLOWANCE) / FACTOR
    for engine in engines if to_beat > 0.005 else []:
        alone = decide(binary, row, f"{to_beat:.3f}", "--engine", engine)
        if alone.is_decided and alone.seconds < to_beat:
            line(row.name, f"{race.seconds:.2f} s, but `{engine}` alone {alone.seconds:.2f} s")
            return False
    return True


def race_lines(binary: str, folder: Path) -> None:
    engines = engine_names(binary)
    results = [is_close(binary, row, engines) for suite in SUITES for row in rows(folder, suite)]
    line(f"rows within {FACTOR} times the best engine, plus {ALLOWANCE} s", f"{sum(results)} of {len(results)}")
