"""Checking saved results again."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from . import _native
from ._errors import Message, ReplayError, warn
from ._options import TIMEOUT, File, Names, backend_names, seconds
from ._result import Result

Saved = Result | str | os.PathLike[str] | Iterable[Result | str]


@dataclass(frozen=True)
class Replayed:
    """What has become of one saved result. It prints as a line of `flatmc replay`."""

    name: str
    verdict: str
    status: Literal["confirmed", "skipped", "failed"]
    """A verdict that comes with nothing to check is skipped. `replay` raises if one has failed."""
    text: str

    def __str__(self) -> str:
        return self.text


def replay(
    results: Saved,
    *,
    backend: Names | None = None,
    timeout: float = TIMEOUT,
    smtlib: File | None = None,
) -> list[Replayed]:
    """Like `Model.replay`, for the results of `sat`."""
    return replay_against(None, results, backend, timeout, smtlib)


def replay_against(
    model: _native.Model | None,
    results: Saved,
    backend: Names | None,
    timeout: float,
    smtlib: File | None,
) -> list[Replayed]:
    if isinstance(results, os.PathLike):
        name, text = _native.read(os.fspath(results))
    else:
        each = [results] if isinstance(results, Result | str) else results
        lines = [result.to_json() if isinstance(result, Result) else result for result in each]
        name, text = "<results>", "\n".join(line.removesuffix("\n") for line in lines)
    folder = None if smtlib is None else os.fspath(smtlib)
    all_fields = _native.replay(model, name, text, backend_names(backend), seconds(timeout), folder)
    replayed = [Replayed(**fields) for fields in all_fields]
    failures = [Message(one.text, one.text) for one in replayed if one.status == "failed"]
    if failures:
        raise ReplayError(*failures)
    if all(one.status == "skipped" for one in replayed):
        warn(f"{name} has no witness and no certificate, so nothing was checked")
    return replayed
