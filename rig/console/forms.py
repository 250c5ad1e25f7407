"""Procedures as forms, made from nothing but their own parameters."""

import inspect
from dataclasses import dataclass
from functools import cache
from typing import Any

from instruments.config.source import Source
from instruments.config.units import amount, shown
from procedures.catalogue import PROCEDURES
from procedures.gas.parameters import Nested
from procedures.parameters import Choice, Count, Flag, Several
from rig.files.sequence import describe_parameters, parameters_of
from rig.files.starters import STARTERS

_STANDARDS = {
    "en16450": "EN 16450",
    "en13205": "EN 13205",
    "gas": "Gas analysers",
}
_UNBOUNDED = 1e9


@dataclass(frozen=True)
class FormField:
    """`kind` is `choice`, `list`, `table` or `text`. A bare number is meant in `unit`."""

    name: str
    label: str
    kind: str
    default: str | None
    unit: str
    hint: str
    choices: list[str]
    #: Whether the procedure itself declares it, and not the family that it belongs to.
    is_own: bool
    #: For a table, the first rows that a starter file has.
    example: Any = None


@dataclass(frozen=True)
class Form:
    procedure: str
    title: str
    standard: str
    about: str
    fields: list[FormField]


def standard_of(key: str) -> str:
    family = key.partition(".")[0]
    return _STANDARDS.get(family, family)


@cache
def forms() -> list[Form]:
    found = []
    for key, procedure in PROCEDURES.items():
        defaults = {row["parameter"]: row["default"] for row in describe_parameters(procedure)}
        fields = [
            _field(name, parameter, defaults[name], name in vars(procedure))
            for name, parameter in parameters_of(procedure).items()
        ]
        about = inspect.cleandoc(vars(procedure).get("__doc__") or "").partition("\n\n")[0]
        found.append(Form(key, procedure.TITLE, standard_of(key), about, fields))
    return found


def _field(name: str, parameter: Any, default: Any, is_own: bool) -> FormField:
    if isinstance(parameter, Nested):
        hint = "one row a line, as in a sequence file"
        return FormField(name, parameter.name, "table", None, "", hint, [], is_own, _example(name))
    is_list = isinstance(parameter, Several)
    item = parameter.item if is_list else parameter
    unit = getattr(item, "units", None) or ""
    choices = ["true", "false"] if isinstance(item, Flag) else []
    choices = list(map(str, item.choices)) if isinstance(item, Choice) else choices
    kind = "list" if is_list else "choice" if choices else "text"
    hints = [_range(item, unit), "several, with ; between them" if is_list else ""]
    hints += [", ".join(choices)] if is_list else []
    if is_list and default:
        default = default.strip("[]").replace(", ", "; ")
    # A bare 4 for a time could mean hours as well as seconds, so it is left to be refused.
    bare = "" if unit == "s" else shown(unit)
    hint = "; ".join(filter(None, hints))
    return FormField(name, parameter.name, kind, default, bare, hint, choices, is_own)


def _example(name: str) -> Any:
    for path in sorted(STARTERS.glob("*.yaml")):
        for test in Source.read(path).data.get("tests", ()):
            if isinstance(test, dict) and (rows := (test.get("parameters") or {}).get(name)):
                return rows[:4] if isinstance(rows, list) else dict(list(rows.items())[:1])
    return None


def _range(item: Any, unit: str) -> str:
    if unit == "s":
        return "with s, min, h or d"
    if not hasattr(item, "minimum"):
        return ""
    if item.maximum >= _UNBOUNDED:
        return f"in {shown(unit)}" if unit else "a number"
    whole = "a whole number, " if isinstance(item, Count) else ""
    return f"{whole}{item.minimum:g} to {amount(item.maximum, unit)}"
