"""A model checker for protocols that count: how many, how long, at worst?

>>> import flatmc
>>> model = flatmc.parse('digraph { 0 -> 0 [updates="x+=2"] }')
>>> model.verify("G x >= 0").verdict
'holds'
>>> model.bound("F[0..?] x >= 1000").bound
500

`load` and `parse` give a `Model`. Its methods `verify`, `find` and `bound` give a `Result`, which
prints as on the command line and shows itself in a notebook. Bad input raises an `Error`.
"""

import atexit

from . import _native
from ._checks import backends, sat, sat_all
from ._errors import (
    CheckError,
    CheckWarning,
    Error,
    Message,
    ModelError,
    OptionError,
    PropertyError,
    ReadError,
    ReplayError,
    ResultsError,
)
from ._model import Info, Model, load, parse
from ._options import CheckOptions, ModelOptions
from ._progress import Progress
from ._replay import Replayed, replay
from ._result import Proof, Pump, Result, html_page
from ._witness import Command, InnerLoop, Segment, Step, Witness

__version__: str = _native.VERSION

__all__ = [
    "CheckError",
    "CheckOptions",
    "CheckWarning",
    "Command",
    "Error",
    "Info",
    "InnerLoop",
    "Message",
    "Model",
    "ModelError",
    "ModelOptions",
    "OptionError",
    "Progress",
    "Proof",
    "PropertyError",
    "Pump",
    "ReadError",
    "ReplayError",
    "Replayed",
    "Result",
    "ResultsError",
    "Segment",
    "Step",
    "Witness",
    "backends",
    "html_page",
    "load",
    "parse",
    "replay",
    "sat",
    "sat_all",
]

# Tracebacks and pickles then name each class as its users do, wherever its source moves.
for _name in __all__:
    globals()[_name].__module__ = __name__

atexit.register(_native.stop_all)
