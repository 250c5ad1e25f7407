"""The parameters that only gas procedures have."""

from collections.abc import Callable
from typing import Any

from instruments.gas.fractions import describe, known_gas, parse_fraction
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


class Dose(Name):
    """A gas and its level, such as `NO 400 nmol/mol`, in one spelling."""

    def convert(self, value: Any) -> str:
        return describe(*read_dose(value))


def read_dose(text: object) -> tuple[str, float]:
    gas, _, level = str(text).strip().partition(" ")
    if not isinstance(text, str) or not level:
        raise ValueError(f"write a gas and its level, like 'NO 400 nmol/mol', and not {text!r}")
    if (fraction := parse_fraction(level)) <= 0:
        raise ValueError(f"'{text}' must be above zero. Zero air is always tried")
    return known_gas(gas), fraction


def doses(label: str) -> Any:
    return Several(label, Dose(label), None)  # type: ignore[no-untyped-call]


def optional_names(label: str) -> Any:
    return Several(label, Name(label), None)  # type: ignore[no-untyped-call]


def nested(label: str, read: Callable[[Any], Any]) -> Any:
    parameter = Nested(label)  # type: ignore[no-untyped-call]
    parameter.read = read
    return parameter


def fraction(label: str, default: str | None) -> Any:
    return Fraction(label, units="nmol/mol", default=default, minimum=0)  # type: ignore[no-untyped-call]


def fractions(label: str, default: str | None) -> Any:
    return Several(label, fraction(label, None), default)
