"""Whole numbers as text. `int` and `str` refuse more than 4300 digits, and `Decimal` does not."""

from collections.abc import Mapping
from decimal import Decimal


def integer(text: str) -> int:
    return int(Decimal(text))


def optional_integer(text: str | None) -> int | None:
    return None if text is None else integer(text)


def integers(texts: Mapping[str, str]) -> dict[str, int]:
    return {name: integer(text) for name, text in texts.items()}


def digits(number: int) -> str:
    return str(Decimal(number))
