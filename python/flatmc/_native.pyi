from collections.abc import Sequence
from typing import Any, Self, final

from ._checks import Listener
from ._errors import WarningFields
from ._options import Reading, Search, Selection

__all__ = [
    "VERSION",
    "Model",
    "Report",
    "backends",
    "check",
    "html_page",
    "read",
    "replay",
    "run_command",
    "stop_all",
]

VERSION: str

@final
class Model:
    def __new__(cls, name: str, text: str, reading: Reading) -> Self: ...
    def format(self) -> str: ...
    def info(self) -> tuple[str, str, list[WarningFields]]: ...
    def encode(
        self, selection: Selection, negate: bool, size: int, by_sweeps: bool
    ) -> tuple[str, list[WarningFields]]: ...

@final
class Report:
    def render(self, form: str) -> str | None: ...

def read(path: str) -> tuple[str, str]: ...
def check(
    model: Model | None,
    question: str,
    selection: Selection,
    search: Search,
    single: bool,
    listener: Listener,
) -> None: ...
def replay(
    model: Model | None,
    name: str,
    text: str,
    backends: Sequence[str],
    timeout: float,
    smtlib: str | None,
) -> list[dict[str, Any]]: ...
def backends(names: Sequence[str]) -> list[tuple[str, str]]: ...
def html_page(results: Sequence[str]) -> str: ...
def run_command(arguments: Sequence[str]) -> None: ...
def stop_all() -> None: ...
