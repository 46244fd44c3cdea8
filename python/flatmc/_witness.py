"""A witness as Python values, read from its JSON."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ._numbers import integer, integers


@dataclass(frozen=True)
class Command:
    """The part of one module in a step of a PRISM model, numbered as in the saved JSON."""

    module: str
    command: int
    branch: int


@dataclass(frozen=True)
class Step:
    """One position of a run."""

    state: str
    props: tuple[str, ...]
    """The propositions that hold here."""
    edge: int | None
    """The edge that leaves it, counted from 0 in the order of the file."""
    action: str | None
    commands: tuple[Command, ...]
    changes: dict[str, int]
    """Of a PRISM model: the variables that change when the step is first taken. True is 1."""


@dataclass(frozen=True)
class InnerLoop:
    """In each round of its segment, `steps[start:stop]` are taken `repeat` times."""

    start: int
    stop: int
    repeat: int


@dataclass(frozen=True)
class Segment:
    """Steps that are taken some number of times in a row."""

    steps: tuple[Step, ...]
    repeat: int | None
    """The number of rounds; None for the last loop, which repeats for ever."""
    inner: tuple[InnerLoop, ...]
    entry: dict[str, int]
    exit: dict[str, int]
    """The counters before the first round, and after the last."""
    drift: dict[str, int]
    """Of the last loop, what each round after the first adds."""


@dataclass(frozen=True)
class Witness:
    """A run, written with loops. The evaluator has accepted it."""

    segments: tuple[Segment, ...]
    parameters: dict[str, int]
    length: int
    """The number of positions before the last loop."""
    is_finite: bool
    """Whether there is no last loop, as every way to go on is a witness."""

    def steps(self) -> Iterator[Step]:
        """The positions one by one. Unless the run `is_finite`, they never end."""
        for segment in self.segments:
            # Each loop comes before those inside it.
            loops = sorted(segment.inner, key=lambda loop: (loop.start, -loop.stop))
            for _ in itertools.count() if segment.repeat is None else range(segment.repeat):
                yield from written_out(segment.steps, 0, len(segment.steps), loops)

    def moves(self) -> Iterator[tuple[str, str]]:
        """Of a Mealy machine, each input with its output. A move is two positions."""
        steps = self.steps()
        for first, second in zip(steps, steps, strict=False):
            yield symbol(first, "input"), symbol(second, "output")


def written_out(
    steps: Sequence[Step], start: int, stop: int, loops: Sequence[InnerLoop]
) -> Iterator[Step]:
    for index, loop in enumerate(loops):
        if start <= loop.start and loop.stop <= stop:
            yield from steps[start : loop.start]
            for _ in range(loop.repeat):
                yield from written_out(steps, loop.start, loop.stop, loops[index + 1 :])
            start = loop.stop
    yield from steps[start:stop]


def symbol(step: Step, side: str) -> str:
    if side not in step.props or len(step.props) > 2:
        raise ValueError(f"this is no run of a Mealy machine: {step} is no {side}")
    return next((name for name in step.props if name != side), side)


def read_witness(fields: dict[str, Any]) -> Witness:
    return Witness(
        segments=tuple(map(read_segment, fields["segments"])),
        parameters=integers(fields.get("parameters", {})),
        length=integer(fields["length"]),
        is_finite="rest" in fields,
    )


def read_segment(fields: dict[str, Any]) -> Segment:
    inner = fields.get("inner", [])
    return Segment(
        steps=tuple(map(read_step, fields["steps"])),
        repeat=None if fields["repeat"] == "omega" else integer(fields["repeat"]),
        inner=tuple(InnerLoop(loop["from"], loop["to"], integer(loop["repeat"])) for loop in inner),
        entry=integers(fields.get("entry", {})),
        exit=integers(fields.get("exit", {})),
        drift=integers(fields.get("drift", {})),
    )


def read_step(fields: dict[str, Any]) -> Step:
    return Step(
        state=fields["state"],
        props=tuple(fields["props"]),
        edge=fields.get("edge"),
        action=fields.get("action"),
        commands=tuple(Command(**command) for command in fields.get("commands", [])),
        changes=integers(fields.get("changes", {})),
    )
