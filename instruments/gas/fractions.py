"""Gases and their amount fractions as people and instruments write them."""

import re
from typing import Annotated

from pydantic import BeforeValidator, Field

from instruments.config import units
from instruments.quantities.gas import GASES

#: The unit in which fractions are held, unless they are a channel or a setting.
BASE = "nmol/mol"
_IN_BASE = {"pmol/mol": 1e-3, "nmol/mol": 1.0, "umol/mol": 1e3, "mmol/mol": 1e6}
_SYNONYMS = {"ppb": "nmol/mol", "ppbv": "nmol/mol", "ppm": "umol/mol", "ppmv": "umol/mol"}
_SUBSCRIPTS = str.maketrans("₂₃", "23")


def gas_name(text: object) -> str:
    """`no₂` as `NO2`, whether or not such a gas is known."""
    return "".join(str(text).translate(_SUBSCRIPTS).upper().split())


def known_gas(text: object) -> str:
    if gas_name(text) not in GASES:
        raise ValueError(f"unknown gas '{text}'. Known: {', '.join(GASES)}")
    return gas_name(text)


def fraction_unit(text: str) -> str:
    """The usual spelling. Mass concentrations are refused: they depend on a temperature."""
    name = re.sub("[µμ]", "u", "".join(text.split()).lower())
    name = _SYNONYMS.get(name, name)
    if name not in _IN_BASE:
        known = ", ".join([*_IN_BASE, "ppb", "ppm"])
        raise ValueError(f"unknown unit '{text}'. Use one of {known}")
    return name


def converted(value: float, source: str, target: str) -> float:
    return float(f"{value * _IN_BASE[source] / _IN_BASE[target]:.12g}")


def parse_fraction(text: object) -> float:
    """Such as `2,8 µmol/mol` or `135 ppb`, in nmol/mol."""
    match = re.fullmatch(r"(.*[\d.,])\s*(\D+)", str(text).strip())
    if not match:
        raise ValueError(f"'{text}' needs a number and a unit, like '135 nmol/mol' or '2.8 ppm'")
    return converted(units.parse(match[1], ""), fraction_unit(match[2]), BASE)


def describe(gas: str, fraction: float) -> str:
    return f"{gas} {units.amount(converted(fraction, BASE, GASES[gas]), GASES[gas])}"


Gas = Annotated[str, BeforeValidator(known_gas)]
Fraction = Annotated[float, BeforeValidator(parse_fraction), Field(ge=0)]
Percent = Annotated[float, units.in_unit("%"), Field(ge=0, le=100)]
Flow = Annotated[float, units.in_unit("l/min"), Field(gt=0)]
