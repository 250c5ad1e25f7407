"""The parameters that only gas procedures have."""

from collections.abc import Callable
from typing import Any

from instruments.gas.fractions import parse_fraction
from procedures.parameters import Amount, Name, Several


class Nested(Name):
    """A table inside the sequence file. `read` must also take what it has returned."""

    read: Callable[[Any], Any]

    def convert(self, value: Any) -> Any:
        return None if value is None else self.read(value)


class Fraction(Amount):
    """Takes ppb and ppm too."""

    def convert(self, value: Any) -> float | None:
        return super().convert(parse_fraction(value) if isinstance(value, str) else value)


def nested(label: str, read: Callable[[Any], Any]) -> Any:
    parameter = Nested(label)  # type: ignore[no-untyped-call]
    parameter.read = read
    return parameter


def fraction(label: str, default: str | None) -> Any:
    return Fraction(label, units="nmol/mol", default=default, minimum=0)  # type: ignore[no-untyped-call]


def fractions(label: str, default: str | None) -> Any:
    return Several(label, fraction(label, None), default)
