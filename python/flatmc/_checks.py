"""Running checks, and the questions that need no model."""

import time
from typing import Unpack

from . import _native
from ._errors import Announcer, Message, MessageFields, WarningFields, warn, warnings_from_fields
from ._numbers import optional_integer
from ._options import CheckOptions, Names, Search, Selection, backend_names, refuse_unknown
from ._progress import Progress, ProgressLine
from ._result import Result


def sat(formula: str | None = None, **options: Unpack[CheckOptions]) -> Result:
    """Does any word satisfy the formula? The verdict is `found`, `none` or `unknown`.

    See `CheckOptions` for the keywords.
    """
    return check(None, "sat", formula, options, single=True)[0]


def sat_all(formulas: Names | None = None, **options: Unpack[CheckOptions]) -> list[Result]:
    """Like `sat`, for any number of properties."""
    return check(None, "sat", formulas, options, single=False)


def backends(backend: Names | None = None) -> dict[str, str]:
    """The version of each solver that is built in, or of those that are named."""
    return dict(_native.backends(backend_names(backend)))


def check(
    model: _native.Model | None,
    question: str,
    formulas: Names | None,
    options: CheckOptions,
    single: bool,
) -> list[Result]:
    refuse_unknown(options, CheckOptions)
    selection = Selection(formulas, options, keep_going=bool(options.get("keep_going")))
    listener = Listener(options)
    try:
        _native.check(model, question, selection, Search(options), single, listener)
    finally:
        listener.line.write("")
    return listener.results


class Listener:
    """The native module calls these methods on the caller's thread. If one raises, the checks stop."""

    def __init__(self, options: CheckOptions) -> None:
        quiet, progress = bool(options.get("quiet")), options.get("progress")
        if progress is None:
            progress = not quiet and ProgressLine.has_audience()
        self.line = ProgressLine()
        self.on_progress = self.line.show if progress is True else progress or None
        self.on_result = options.get("on_result")
        self.announcer = Announcer(quiet)
        self.results: list[Result] = []
        self.name: str | None = None
        self.total = 0
        self.start = time.monotonic()

    def prepared(
        self, total: int, refused: list[MessageFields], warnings: list[WarningFields]
    ) -> None:
        self.total = total
        for fields in refused:
            warn(f"not checked: {Message(**fields)}")
        self.announcer.show(warnings_from_fields(warnings))

    def began(self, name: str) -> None:
        self.name = name
        self.ticked([], False, 0, None, None)

    def ticked(
        self,
        depths: list[int],
        proving: bool,
        refuted_depth: int,
        holds_at: str | None,
        fails_at: str | None,
    ) -> None:
        if self.on_progress is not None and self.name is not None:
            progress = Progress(
                self.name,
                done=len(self.results),
                total=self.total,
                seconds=time.monotonic() - self.start,
                depths=tuple(depths),
                proving=proving,
                refuted_depth=refuted_depth,
                holds_at=optional_integer(holds_at),
                fails_at=optional_integer(fails_at),
            )
            self.on_progress(progress)

    def ended(self, report: _native.Report, line: str, warnings: list[WarningFields]) -> None:
        result = Result(line, warnings_from_fields(warnings), report)
        self.results.append(result)
        self.name = None
        self.line.write("")
        self.announcer.show(result.warnings)
        if self.on_result is not None:
            self.on_result(result)
