"""Models, and the questions that are asked of them."""

import json
import os
from collections.abc import Iterator, Mapping
from typing import Any, Unpack

from . import _native
from ._checks import check
from ._errors import Announcer, Message, OptionError, warnings_from_fields
from ._options import (
    TIMEOUT,
    CheckOptions,
    File,
    ModelOptions,
    Names,
    PropertyOptions,
    Reading,
    Selection,
    positive,
    refuse_unknown,
)
from ._replay import Replayed, Saved, replay_against
from ._result import Result


def load(path: File, **options: Unpack[ModelOptions]) -> "Model":
    """Reads a model from a file in any format. See `ModelOptions` for the keywords."""
    name, text = _native.read(os.fspath(path))
    return Model(name, text, options)


def parse(text: str, *, name: str = "<model>", **options: Unpack[ModelOptions]) -> "Model":
    """Reads a model from its text, which is DOT or PNML unless `format` says otherwise.

    Messages call it by `name`, whose extension can also tell the format. See `ModelOptions` for
    the keywords.
    """
    return Model(name, text.removeprefix("\ufeff"), options)


class Info(Mapping[str, Any]):
    """The fields of `flatmc info --json`. It prints as the table of `flatmc info`."""

    warnings: tuple[Message, ...]
    """The model's warnings, with their places."""

    def __init__(self, line: str, text: str, warnings: tuple[Message, ...]) -> None:
        self._fields: dict[str, Any] = json.loads(line)
        self._text = text.rstrip()
        self.warnings = warnings

    def __getitem__(self, field: str) -> Any:
        return self._fields[field]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __repr__(self) -> str:
        return self._text


class Model:
    """A model, read under some options; `load` and `parse` make one.

    It never changes, so threads may share it. It pickles with its text, and needs no file where
    it is unpickled.

    `verify`, `find` and `bound` check one property: the formula, or else the only one that is
    selected from a `file` or from the model's own. Their twins with `_all` check any number, and
    share work between them. All take the keywords of `CheckOptions`.
    """

    def __init__(self, name: str, text: str, options: ModelOptions) -> None:
        reading = Reading(options)
        self._native = _native.Model(name, text, reading)
        self._name, self._text, self._options = name, text, reading.as_options()

    @property
    def name(self) -> str:
        """What messages call it; of a file, its path."""
        return self._name

    @property
    def text(self) -> str:
        """The text that it was read from."""
        return self._text

    @property
    def format(self) -> str:
        """The format that it was read in."""
        return self._native.format()

    def replace(self, **options: Unpack[ModelOptions]) -> "Model":
        """The same text under other options. `set` adds to the constants that are fixed already."""
        merged = self._options | options
        merged["set"] = {**(self._options["set"] or {}), **dict(Reading(options).constants)}
        return Model(self._name, self._text, merged)

    def verify(self, formula: str | None = None, **options: Unpack[CheckOptions]) -> Result:
        """Do all runs satisfy the formula? The verdict is `holds`, `violated` or `unknown`.

        See `CheckOptions` for the keywords, such as `timeout`.
        """
        return check(self._native, "verify", formula, options, single=True)[0]

    def find(self, formula: str | None = None, **options: Unpack[CheckOptions]) -> Result:
        """Does some run satisfy the formula? The verdict is `found`, `none` or `unknown`.

        See `CheckOptions` for the keywords, such as `timeout`.
        """
        return check(self._native, "find", formula, options, single=True)[0]

    def bound(self, formula: str | None = None, **options: Unpack[CheckOptions]) -> Result:
        """What is the tightest value of the `?` for which all runs satisfy the formula?

        The verdict is `bounded`, with the value in `Result.bound`; `holds` for every value;
        `unbounded`; or `unknown`. See `CheckOptions` for the keywords, such as `timeout`.
        """
        return check(self._native, "bound", formula, options, single=True)[0]

    def verify_all(
        self, formulas: Names | None = None, **options: Unpack[CheckOptions]
    ) -> list[Result]:
        """Like `verify`, for any number of properties."""
        return check(self._native, "verify", formulas, options, single=False)

    def find_all(
        self, formulas: Names | None = None, **options: Unpack[CheckOptions]
    ) -> list[Result]:
        """Like `find`, for any number of properties."""
        return check(self._native, "find", formulas, options, single=False)

    def bound_all(
        self, formulas: Names | None = None, **options: Unpack[CheckOptions]
    ) -> list[Result]:
        """Like `bound`, for any number of properties."""
        return check(self._native, "bound", formulas, options, single=False)

    def replay(
        self,
        results: Saved,
        *,
        backend: Names | None = None,
        timeout: float = TIMEOUT,
        smtlib: File | None = None,
    ) -> list[Replayed]:
        """Checks the evidence in saved results again, and raises `ReplayError` if any fails.

        It takes results, their JSON, or a path object that names a file of that. The keywords
        are for certificates: each `backend` must refute every query within the `timeout`, and
        `smtlib` is a new or empty folder for the queries.
        """
        return replay_against(self._native, results, backend, timeout, smtlib)

    def info(self) -> Info:
        """Its sizes, names, parameters, properties, dead ends and warnings."""
        line, text, warnings = self._native.info()
        info = Info(line, text, warnings_from_fields(warnings))
        Announcer().show(info.warnings)
        return info

    def encode(
        self,
        formula: str | None = None,
        *,
        depth: int | None = None,
        sweeps: int | None = None,
        negate: bool = False,
        **options: Unpack[PropertyOptions],
    ) -> str:
        """The query of `find` for one `depth`, or for so many `sweeps`, as SMT-LIB 2.

        With `negate` it is that of `verify`.
        """
        refuse_unknown(options, PropertyOptions)
        if depth is not None and sweeps is None:
            size = positive("depth", depth)
        elif sweeps is not None and depth is None:
            size = positive("sweeps", sweeps)
        else:
            raise OptionError("give either depth or sweeps")
        selection = Selection(formula, options, keep_going=False)
        script, warnings = self._native.encode(selection, negate, size, sweeps is not None)
        Announcer().show(warnings_from_fields(warnings))
        return script

    def __repr__(self) -> str:
        return f"<flatmc.Model {self._name!r} in the format {self.format}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self._name, self._text, self._options)
