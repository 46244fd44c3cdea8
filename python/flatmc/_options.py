"""The keywords that users write, and the checked forms in which the native module reads them."""

import operator
import os
import sys
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from difflib import get_close_matches
from fractions import Fraction
from numbers import Real
from typing import TYPE_CHECKING, Literal, SupportsIndex, TypedDict, TypeVar

from ._errors import OptionError, PropertyError
from ._numbers import digits
from ._progress import Progress

if TYPE_CHECKING:
    from ._result import Result

TIMEOUT = 60

T = TypeVar("T")
File = str | os.PathLike[str]
Names = str | Iterable[str]
Constant = int | bool | float | Fraction | Decimal | str


class ModelOptions(TypedDict, total=False):
    """The keywords of `load` and `parse`. Each does what the flag of its name does.

    format:  "prism", "dot", "pnml", "spec", "ta" or "eta"; by default the extension decides
    set:     values for parameters and constants, by name
    initial: the state in which a model in DOT begins
    stutter: True lets a state with no edge repeat for ever, and "all" any blocked configuration
    fair:    True keeps the runs that are weakly fair to every module; or names of propositions
    """

    format: str | None
    set: Mapping[str, Constant] | None
    initial: str | None
    stutter: bool | Literal["ends", "all"]
    fair: bool | Names


class PropertyOptions(TypedDict, total=False):
    """The keywords that say which properties are meant; see `CheckOptions`."""

    file: File | Iterable[File] | None
    only: Names | None
    shard: tuple[int, int] | None
    allow_unknown: bool


class CheckOptions(PropertyOptions, total=False):
    """The keywords of every check. Most do what the flag of their name does.

    file:          one or more property files, checked after the formulas
    only:          only the properties with these names
    shard:         (i, n) keeps every nth property, starting with the ith
    allow_unknown: a name that the model lacks is a warning, not an error
    keep_going:    a bad property in a file is a warning, and the others are checked
    timeout:       seconds for each property; 60 by default
    engine:        the engines, by name; "auto" by default
    backend:       the solvers: "z3", "cvc5", "yices" or "smtlib:COMMAND"
    depth:         the only depth of the flat search
    max_depth:     its greatest depth
    minimal:       go on to the least depth that has a witness
    confirm:       a second backend repeats each refutation that a proof rests on
    certify:       answer holds or none only with a certificate that has passed its check
    reductions:    False checks the model as it is
    memory:        bytes for each check, or a size such as "500M"
    jobs:          worker threads; one a core by default
    quiet:         issue only the warnings that make a verdict worthless, and show no progress
    progress:      a function to call with each `Progress`, or whether to show a line of it
    on_result:     a function to call with each `Result` as soon as it is known
    """

    keep_going: bool
    timeout: float
    engine: Names | None
    backend: Names | None
    depth: int | None
    max_depth: int | None
    minimal: bool
    confirm: bool
    certify: bool
    reductions: bool
    memory: int | str | None
    jobs: int | None
    quiet: bool
    progress: Callable[[Progress], object] | bool | None
    on_result: "Callable[[Result], object] | None"


class Reading:
    """How a model is read."""

    def __init__(self, options: ModelOptions) -> None:
        refuse_unknown(options, ModelOptions)
        self.format = options.get("format")
        self.initial = options.get("initial")
        constants = options.get("set") or {}
        if not isinstance(constants, Mapping):
            raise OptionError("set must map names to values, as in set={'N': 4}")
        self.constants = [(name, constant(name, value)) for name, value in constants.items()]
        stutter = options.get("stutter") or None
        if stutter not in (None, True, "ends", "all"):
            raise OptionError(f"stutter must be True, False or 'all', not {stutter!r}")
        self.stutter = "ends" if stutter is True else stutter
        fair = options.get("fair", False)
        self.fair_modules = fair is True
        self.fair = [] if isinstance(fair, bool) else names(fair)

    def as_options(self) -> ModelOptions:
        """The same in plain values, which pickle and which later changes of the user's miss."""
        return {
            "format": self.format,
            "set": dict(self.constants),
            "initial": self.initial,
            "stutter": "all" if self.stutter == "all" else self.stutter is not None,
            "fair": self.fair_modules or list(self.fair),
        }


class Selection:
    """Which properties are checked."""

    def __init__(self, formulas: Names | None, options: PropertyOptions, keep_going: bool) -> None:
        if isinstance(formulas, os.PathLike):
            raise PropertyError("a formula is text; give a file of them as file=PATH")
        self.formulas = [formulas] if isinstance(formulas, str) else listed(formulas)
        file = options.get("file")
        files = [file] if isinstance(file, str | os.PathLike) else listed(file)
        self.files = [os.fspath(path) for path in files]
        self.only = names(options.get("only"))
        # To the library, nothing given means the model's own properties, and no names mean all.
        if (formulas is not None or file is not None) and not (self.formulas or self.files):
            raise OptionError("the list of properties is empty")
        if options.get("only") is not None and not self.only:
            raise OptionError("only names no property")
        self.shard = options.get("shard")
        if self.shard is not None:
            index, count = self.shard
            if not 0 <= index <= positive("the number of shards", count):
                raise OptionError("shard must be (i, n) with i from 1 to n, such as (2, 8)")
            self.shard = (index, count)
        self.allow_unknown = bool(options.get("allow_unknown"))
        self.keep_going = keep_going


class Search:
    """How they are checked."""

    def __init__(self, options: CheckOptions) -> None:
        self.engines = names(options.get("engine")) or ["auto"]
        self.backends = backend_names(options.get("backend"))
        self.timeout = seconds(options.get("timeout", TIMEOUT))
        self.depth = optional_positive("depth", options.get("depth"))
        self.max_depth = optional_positive("max_depth", options.get("max_depth"))
        if self.depth and self.max_depth:
            raise OptionError("give depth or max_depth, not both")
        self.jobs = optional_positive("jobs", options.get("jobs"))
        memory = options.get("memory")
        self.memory = None if memory is None else str(memory)
        self.minimal = bool(options.get("minimal"))
        self.confirm = bool(options.get("confirm"))
        self.certify = bool(options.get("certify"))
        self.reductions = bool(options.get("reductions", True))


def refuse_unknown(options: Mapping[str, object], known: type) -> None:
    """A misspelt keyword must not pass for its default."""
    keywords = list(known.__annotations__)
    for keyword in options:
        if keyword not in keywords:
            nearest = get_close_matches(keyword, keywords, n=1)
            hint = f"; did you mean {nearest[0]!r}?" if nearest else ""
            raise TypeError(f"unexpected keyword argument {keyword!r}{hint}")


def listed(values: Iterable[T] | None) -> list[T]:
    return [] if values is None else list(values)


def names(given: Names | None) -> list[str]:
    """One text may have several, with commas between them as on the command line."""
    return [name.strip() for name in given.split(",")] if isinstance(given, str) else listed(given)


def backend_names(given: Names | None) -> list[str]:
    """The commas of a command are its own."""
    is_command = isinstance(given, str) and given.startswith("smtlib:")
    return list(dict.fromkeys([str(given)] if is_command else names(given)))


def seconds(timeout: object) -> float:
    if not (isinstance(timeout, Real) and float(timeout) > 0):
        raise OptionError(f"timeout must be a positive number of seconds, not {timeout!r}")
    return float(timeout)


def positive(keyword: str, value: int) -> int:
    if not (isinstance(value, SupportsIndex) and operator.index(value) > 0):
        raise OptionError(f"{keyword} must be a positive whole number, not {value!r}")
    # The native module names the limits, which all lie below this.
    return min(operator.index(value), sys.maxsize)


def optional_positive(keyword: str, value: int | None) -> int | None:
    return None if value is None else positive(keyword, value)


def constant(name: str, value: Constant) -> str:
    """The value as `--set` takes it. A float means the decimal that it prints as."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str | Fraction):
        return str(value)
    if isinstance(value, float | Decimal):
        return format(Decimal(str(value)), "f")
    if isinstance(value, SupportsIndex):
        return digits(operator.index(value))
    raise OptionError(f"the value of {name!r} must be a number or a bool, not {value!r}")
