"""Exceptions and warnings, with the place that they concern."""

import sys
import warnings
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from types import FrameType
from typing import Any

MessageFields = dict[str, Any]
WarningFields = tuple[str, bool, MessageFields]

MOST_SHOWN_OF_A_KIND = 3


@dataclass(frozen=True)
class Message:
    """One thing that is wrong, or probably not meant. It prints with its line of the input."""

    cause: str
    """What is wrong, in one sentence."""
    text: str
    """The cause, the place and the hint, as the command line prints them."""
    help: str | None = None
    file: str | None = None
    line: int | None = None
    column: int | None = None
    """Lines and columns are counted from 1."""
    kind: str | None = None
    """Of a warning, a name such as `dead_end` that stays when the wording changes."""
    is_alarm: bool = False
    """Whether it is a warning that makes verdicts worthless, as `no_run` does."""

    def __str__(self) -> str:
        return self.text


class Error(Exception):
    """Why there is no result. The verdict `unknown` is a result, and never raised."""

    messages: tuple[Message, ...]
    """All that is wrong. `file`, `line` and `column` are those of the first."""

    def __init__(self, first: Message | str, *others: Message) -> None:
        self.messages = (Message(first, first) if isinstance(first, str) else first, *others)
        super().__init__("\n".join(map(str, self.messages)))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.messages, self.__dict__

    @property
    def file(self) -> str | None:
        """The input that is at fault: a path, `<model>`, `<formula>` or `<results>`."""
        return self.messages[0].file

    @property
    def line(self) -> int | None:
        """The line, counted from 1."""
        return self.messages[0].line

    @property
    def column(self) -> int | None:
        """The column in characters, counted from 1."""
        return self.messages[0].column


class ReadError(Error, OSError):
    """A file cannot be read, or is not text."""


class ModelError(Error):
    """The model is malformed, or its options do not fit it."""


class PropertyError(Error):
    """A property is malformed, or does not fit the model or the question."""


class OptionError(Error, ValueError):
    """A keyword has a value that it does not take."""


class ResultsError(Error):
    """Saved results are malformed, or of a later version."""


class ReplayError(Error):
    """The evidence in a saved result does not support its verdict, or its check did not end."""


class CheckError(Error):
    """No solver is left, solvers contradict each other, or flatmc has a bug."""


class CheckWarning(UserWarning):
    """Something about a model, a formula or a result that is probably a mistake."""


def error_from_fields(name: str, messages: list[MessageFields]) -> Error:
    """For the native module, which names the class."""
    error: Error = globals()[name](*(Message(**fields) for fields in messages))
    return error


def warnings_from_fields(all_fields: Iterable[WarningFields]) -> tuple[Message, ...]:
    return tuple(
        Message(**fields, kind=kind, is_alarm=is_alarm) for kind, is_alarm, fields in all_fields
    )


class Announcer:
    """Issues each warning once, and only the first few of each kind, as the command line does."""

    def __init__(self, quiet: bool = False) -> None:
        self.quiet = quiet
        self.known: set[str] = set()
        self.shown: Counter[str | None] = Counter()

    def show(self, messages: Iterable[Message]) -> None:
        for message in messages:
            if message.cause in self.known or (self.quiet and not message.is_alarm):
                continue
            self.known.add(message.cause)
            self.shown[message.kind] += 1
            if self.shown[message.kind] <= MOST_SHOWN_OF_A_KIND:
                warn(message.text)


def warn(text: str) -> None:
    """Issues a warning from the first caller outside this package."""
    frame: FrameType | None = sys._getframe()
    level, package = 1, Path(__file__).parent
    while frame is not None and Path(frame.f_code.co_filename).parent == package:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, CheckWarning, stacklevel=level)
