"""The laboratories of a comparison, as a sequence file lists them."""

import math
import re
from dataclasses import dataclass

from analysis.ilc.scheme import SigmaP
from instruments.config import units
from instruments.errors import unknown
from instruments.gas.fractions import gas_name, known_gas, parse_fraction


@dataclass(frozen=True)
class Laboratory:
    """Without `analysers` it brings its own logger. Only its `code` is ever published."""

    code: str
    name: str
    analysers: tuple[str, ...]
    #: Per gas, the relative and the absolute part of its standard uncertainty.
    u: dict[str, tuple[float, float]]

    def uncertainty(self, gas: str, fraction: float) -> float:
        relative, absolute = self.u[gas]
        return math.hypot(relative * fraction, absolute)


def read_laboratories(entries: object) -> tuple[Laboratory, ...]:
    if isinstance(entries, tuple):
        return entries
    if not isinstance(entries, dict) or not entries:
        raise ValueError("expected one entry for each code, such as 'A: {analysers: [a_nox]}'")
    laboratories = []
    for code, keys in entries.items():
        try:
            laboratories.append(_laboratory(code, keys or {}))
        except ValueError as error:
            raise ValueError(f"{code}: {error}") from error
    return tuple(laboratories)


def _laboratory(code: str, keys: object) -> Laboratory:
    if not re.fullmatch(r"\w[\w-]{0,19}", code):
        raise ValueError("a code is up to 20 letters or digits. The name goes under `name`")
    if not isinstance(keys, dict):
        raise ValueError("expected the keys name, analysers and u")
    for key in keys.keys() - (known := {"name", "analysers", "u"}):
        raise ValueError(unknown("key", key, known))
    analysers, u = keys.get("analysers") or [], keys.get("u") or {}
    if not isinstance(u, dict):
        raise ValueError("write `u` like {NO: [1 %, 0.5 nmol/mol]}")
    return Laboratory(
        code,
        str(keys.get("name") or ""),
        tuple(map(str, analysers if isinstance(analysers, list) else [analysers])),
        {known_gas(gas): _two_parts(parts) for gas, parts in u.items()},
    )


def read_sigma_p(entries: object) -> dict[str, SigmaP]:
    if not isinstance(entries, dict):
        raise ValueError("write it like {NO: [2.4 %, 1 nmol/mol]}")
    found = {
        gas_name(gas): parts if isinstance(parts, SigmaP) else SigmaP(*_two_parts(parts))
        for gas, parts in entries.items()
    }
    if any(not sigma_p.b for sigma_p in found.values()):
        raise ValueError("the absolute part must be above zero, or zero air could not be scored")
    return found


def _two_parts(parts: object) -> tuple[float, float]:
    if not isinstance(parts, list) or len(parts) != 2:
        raise ValueError("give a relative and an absolute part, like [1 %, 0.5 nmol/mol]")
    relative, absolute = units.parse(parts[0], "%") / 100, parse_fraction(parts[1])
    if min(relative, absolute) < 0:
        raise ValueError("neither part can be negative")
    return relative, absolute
