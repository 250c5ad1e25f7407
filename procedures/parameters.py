"""pymeasure parameters that take units as people write them and explain their refusals.

Each function declares a class attribute of a procedure. On an instance, pymeasure replaces it
by its value, which is why they are typed as `Any`.
"""

from collections.abc import Sequence
from typing import Any

from pymeasure.experiment import (
    BooleanParameter,
    FloatParameter,
    IntegerParameter,
    ListParameter,
    Parameter,
)

from instruments.config import units
from instruments.errors import unknown
from instruments.options import parse_setting


class Amount(FloatParameter):
    """Text needs its unit. A Python number is taken to be in the parameter's own unit."""

    def convert(self, value: Any) -> float | None:
        if value in (None, ""):
            return None
        number = float(value) if isinstance(value, int | float) else units.parse(value, self.units)
        if not self.minimum <= number <= self.maximum:
            side, bound = (
                ("least", self.minimum) if number < self.minimum else ("most", self.maximum)
            )
            allowed = units.amount(bound, self.units)
            raise ValueError(
                f"{units.amount(number, self.units)} is not allowed: at {side} {allowed}"
            )
        return number


class Count(IntegerParameter):
    def convert(self, value: Any) -> int:
        if not str(value).isdecimal() or not self.minimum <= int(value) <= self.maximum:
            raise ValueError(
                f"'{value}' is not a whole number from {self.minimum} to {self.maximum}"
            )
        return int(value)


class Flag(BooleanParameter):
    def convert(self, value: Any) -> bool:
        return bool(parse_setting("output", value))


class Choice(ListParameter):
    def convert(self, value: Any) -> str:
        if value not in self.choices:
            raise ValueError(unknown("choice", value, self.choices))
        return str(value)


class Name(Parameter):
    """A role or a channel."""

    def convert(self, value: Any) -> str | None:
        if value is not None and not isinstance(value, str):
            raise ValueError(f"expected one name, not {value!r}")
        return value or None


class Several(Parameter):
    """A list of another parameter's values, without repeats."""

    def __init__(self, name: str, item: Parameter, default: Any) -> None:
        self.item = item
        super().__init__(name, default=default)

    def convert(self, value: Any) -> tuple[Any, ...] | None:
        if value in (None, ""):
            return None
        parts = value.split(", ") if isinstance(value, str) else value
        if not isinstance(parts, list | tuple):
            raise ValueError(f"expected a list such as [a, b], not {value!r}")
        items = tuple(self.item.convert(part) for part in parts)
        if not items or None in items or len(set(items)) < len(items):
            raise ValueError("the list must have entries, each of them once")
        return items

    def __str__(self) -> str:
        unit = getattr(self.item, "units", None)
        return ", ".join(f"{x:g} {unit}" if unit else str(x) for x in self._value or ())


def amount(
    label: str, unit: str, default: str | None, lowest: float = 0.0, highest: float = 1e9
) -> Any:
    """Without a default it is optional, and None when not given."""
    return Amount(label, units=unit, default=default, minimum=lowest, maximum=highest)


def duration(label: str, default: str | None) -> Any:
    return amount(label, "s", default, lowest=0.01)


def amounts(label: str, unit: str, default: str, lowest: float, highest: float) -> Any:
    return Several(label, amount(label, unit, None, lowest, highest), default)


def count(label: str, default: int, lowest: int = 1, highest: int = 1000) -> Any:
    return Count(label, default=default, minimum=lowest, maximum=highest)


def flag(label: str, default: bool) -> Any:
    return Flag(label, default=default)


def choice(label: str, choices: Sequence[str]) -> Any:
    """The first choice is the default."""
    return Choice(label, choices=choices, default=choices[0])


def name(label: str, default: str | None) -> Any:
    return Name(label, default=default)


def names(label: str, default: str) -> Any:
    return Several(label, Name(label), default)
