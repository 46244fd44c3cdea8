"""The result of one check."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, NoReturn

from . import _native
from ._errors import Message
from ._numbers import integer, integers, optional_integer
from ._witness import Witness, read_witness

Verdict = Literal["holds", "violated", "found", "none", "bounded", "unbounded", "unknown"]

FORMS = ("text", "whole_text", "html", "dot", "grounds")


@dataclass(frozen=True)
class Proof:
    """What `holds`, `none` or the upper end of a bound rests on."""

    text: str
    """The reason in words."""
    method: str
    engine: str
    solvers: tuple[str, ...]
    """The solvers whose refutations it trusts."""
    vacuous: bool | None
    """Whether the model has no run at all; None if that was not settled."""


@dataclass(frozen=True)
class Pump:
    """What to add to a witness, again and again, so that it beats every value of the `?`."""

    rounds: dict[int, int]
    """By the index of a segment."""
    parameters: dict[str, int]


class Result:
    """A verdict with its evidence. It prints as on the command line, and shows itself in a notebook.

    It has no truth value, so that `unknown` never passes for an answer: compare `verdict`.
    """

    verdict: Verdict
    name: str
    """That of the property, or else its place among all, counted from 0."""
    formula: str
    description: str | None
    mode: Literal["verify", "find", "bound", "sat"]
    seconds: float
    warnings: tuple[Message, ...]
    witness: Witness | None
    """The run behind `found` or `violated`; for a bound, one that fails at `fails_at`."""
    found_by: str | None
    """The engine that found the witness."""
    backend: str | None
    depth: int | None
    """The solver that found it and the depth of its query, if the flat search did."""
    minimal: bool | None
    """With `minimal=True`, whether that depth is known to be the least."""
    proof: Proof | None
    certificate: dict[str, Any] | None
    """With `certify=True`, that of the proof, as the JSON has it."""
    bound: int | None
    """For `bounded`, the tightest value."""
    holds_at: int | None
    fails_at: int | None
    """For a bound, the tightest value with a proof and the loosest with a witness."""
    pump: Pump | None
    """For `unbounded`."""
    reason: str | None
    """Why `verify`, `find` or `sat` says `unknown`, such as `timeout`."""
    refuted_depth: int | None
    fault: Witness | None
    """A run of a PRISM model to a step that leaves a range or is undefined."""

    def __init__(
        self,
        line: str,
        warnings: tuple[Message, ...],
        forms: _native.Report | dict[str, str | None],
    ) -> None:
        """Checks make results. Text and pictures are rendered on demand, and all of them for a pickle."""
        self._line, self._forms = line, forms
        fields = json.loads(line)
        self.verdict = fields["verdict"]
        self.name = fields["name"]
        self.formula = fields["formula"]
        self.description = fields.get("description")
        self.mode = fields["mode"]
        self.seconds = fields["seconds"]
        self.warnings = warnings
        self.witness = read_witness(fields["witness"]) if "witness" in fields else None
        self.found_by = fields.get("found_by")
        self.backend = fields["backend"]
        self.depth = fields["depth"]
        self.minimal = fields.get("minimal")
        self.proof = read_proof(fields) if "proof" in fields else None
        self.certificate = fields.get("certificate")
        self.bound = optional_integer(fields.get("bound"))
        self.holds_at = optional_integer(fields.get("holds_at"))
        self.fails_at = optional_integer(fields.get("fails_at"))
        self.pump = read_pump(fields["pump"]) if "pump" in fields else None
        self.reason = fields.get("reason")
        self.refuted_depth = fields.get("refuted_depth")
        self.fault = read_witness(fields["fault"]["witness"]) if "fault" in fields else None

    def to_json(self) -> str:
        """The line that `--json` prints, with its line break. `replay` reads it."""
        return self._line

    def to_text(self, whole: bool = False) -> str:
        """What the command line prints; with `whole`, long tables are not cut, as with `-v`."""
        return (self._render("whole_text" if whole else "text") or "").rstrip()

    def to_dot(self) -> str | None:
        """The witness drawn for Graphviz, if there is one."""
        return self._render("dot")

    def to_html(self) -> str:
        """The self-contained page that `--html` writes."""
        return html_page([self])

    def grounds(self) -> str | None:
        """The facts and invariants on which the proof rests, if there is one."""
        return self._render("grounds")

    def _render(self, form: str) -> str | None:
        return self._forms[form] if isinstance(self._forms, dict) else self._forms.render(form)

    def _repr_html_(self) -> str:
        return self._render("html") or ""

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """IPython shows a result in full, and those in a list in short."""
        printer.text(str(self) if len(printer.stack) == 1 else repr(self))

    def __str__(self) -> str:
        return self.to_text()

    def __repr__(self) -> str:
        return f"<flatmc.Result {self.verdict}: {self.formula!r}>"

    def __bool__(self) -> NoReturn:
        raise TypeError(f"a result has no truth value; compare its verdict, here {self.verdict!r}")

    def __eq__(self, other: object) -> bool:
        return self._line == other._line if isinstance(other, Result) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._line)

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (self._line, self.warnings, {form: self._render(form) for form in FORMS})


def html_page(results: Iterable[Result]) -> str:
    """One self-contained page with all the results, as `--html` writes it."""
    return _native.html_page([result._repr_html_() for result in results])


def read_proof(fields: dict[str, Any]) -> Proof:
    solvers = tuple(fields.get("solvers", []))
    return Proof(fields["proof"], fields["method"], fields["proved_by"], solvers, fields["vacuous"])


def read_pump(fields: dict[str, Any]) -> Pump:
    rounds = {int(segment): integer(count) for segment, count in fields["rounds"].items()}
    return Pump(rounds, integers(fields["parameters"]))
