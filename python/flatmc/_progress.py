"""What a check is doing, and the line that shows it."""

import sys
from dataclasses import dataclass

from ._numbers import digits

SECONDS_BEFORE_SHOWN = 1.0
WIDTH = 79


@dataclass(frozen=True)
class Progress:
    """What a check is doing at one moment. It prints as one line."""

    name: str
    """The name of the property."""
    done: int
    total: int
    """So many of so many properties have their result."""
    seconds: float
    """Since the call began."""
    depths: tuple[int, ...] = ()
    """The depths that solvers are working on."""
    proving: bool = False
    """Whether an engine other than the flat search is running."""
    refuted_depth: int = 0
    holds_at: int | None = None
    fails_at: int | None = None
    """For `bound`, the values that are known so far to hold and to fail."""

    def __str__(self) -> str:
        parts = [f"{self.done}/{self.total} {self.seconds:.0f} s  checking {self.name[:20]!r}"]
        if self.fails_at is not None:
            parts.append(f"fails for {digits(self.fails_at)}")
        if self.holds_at is not None:
            parts.append(f"holds for {digits(self.holds_at)}")
        if self.depths:
            parts.append("depth " + ", ".join(map(str, self.depths)))
        if self.proving:
            parts.append("proving")
        if self.refuted_depth:
            parts.append(f"refuted up to {self.refuted_depth}")
        return "; ".join(parts)


class ProgressLine:
    """One line on standard error, which is overwritten and in the end wiped."""

    def __init__(self) -> None:
        self.shown = ""

    @staticmethod
    def has_audience() -> bool:
        """Whether a person is likely to be looking, at a terminal or a notebook."""
        return sys.stderr is not None and ("ipykernel" in sys.modules or sys.stderr.isatty())

    def show(self, progress: Progress) -> None:
        if progress.seconds >= SECONDS_BEFORE_SHOWN:
            self.write(str(progress)[:WIDTH])

    def write(self, line: str) -> None:
        if line != self.shown:
            print(
                f"\r{line:{len(self.shown)}}", end="" if line else "\r", file=sys.stderr, flush=True
            )
            self.shown = line
