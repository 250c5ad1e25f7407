"""What the drivers say of themselves, for `airrig drivers` and for the manual."""

from dataclasses import dataclass
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from instruments.capabilities import kinds
from instruments.catalogue import DRIVERS
from instruments.config.units import amount
from instruments.driver import Driver
from rig.reports.model import Table


@dataclass(frozen=True)
class Listed:
    driver: str
    instruments: str
    capabilities: list[str]
    connection: str
    evidence: str
    #: The bench keys that override what no source confirms.
    unconfirmed: list[str]
    plug_in: str | None


def listed() -> list[Listed]:
    return [
        Listed(
            name,
            driver.ABOUT.instruments,
            _capabilities(driver),
            driver.ABOUT.connection,
            driver.ABOUT.evidence,
            [item.key for item in driver.UNCONFIRMED],
            DRIVERS.origins.get(name),
        )
        for name, driver in sorted(DRIVERS.items())
    ]


def drivers_table(drivers: list[Listed]) -> Table:
    rows = [
        (
            found.driver,
            found.instruments + (f" (plug-in: {found.plug_in})" if found.plug_in else ""),
            ", ".join(found.capabilities),
            found.connection,
            found.evidence
            + "; unconfirmed: " * bool(found.unconfirmed)
            + ", ".join(found.unconfirmed),
        )
        for found in drivers
    ]
    return Table("", ("Driver", "Instruments", "Capabilities", "Connection", "Evidence"), rows)


def as_markdown(table: Table) -> str:
    rows = [f"| `{name}` | {' | '.join(map(str, cells))} |" for name, *cells in table.rows]
    return "\n".join([f"| {' | '.join(table.header)} |", "|---" * len(table.header) + "|", *rows])


def keys_of(options: type[BaseModel]) -> list[dict[str, object]]:
    """Each bench key, with its default as a bench file would give it."""
    return [
        {
            "key": field.alias or name,
            "required": field.is_required(),
            "default": None if field.is_required() else _default(field),
            "choices": ", ".join(_choices(field.annotation)),
        }
        for name, field in options.model_fields.items()
    ]


def _capabilities(driver: type[Driver]) -> list[str]:
    if "kind" in driver.OPTIONS.model_fields:
        return ["its kind"]
    own = driver.LISTED_AS or (driver,)
    return sorted(name for name, kind in kinds().items() if any(issubclass(c, kind) for c in own))


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return list(map(str, get_args(annotation)))
    return [choice for part in get_args(annotation) for choice in _choices(part)]


def _default(field: FieldInfo) -> str | None:
    # A quantity's unit is known only to the validator that `in_unit` made.
    parts = (part for inner in get_args(field.annotation) for part in get_args(inner))
    keywords = (
        getattr(getattr(p, "func", None), "keywords", {}) for p in (*field.metadata, *parts)
    )
    unit = next((given["unit"] for given in keywords if "unit" in given), "")
    return _written(field.get_default(call_default_factory=True), unit)


def _written(value: Any, unit: str) -> str | None:
    if value is None or value in ("", (), {}):
        return None
    if isinstance(value, tuple):
        return f"[{', '.join(str(_written(item, unit)) for item in value)}]"
    if isinstance(value, float):
        return amount(value, unit)
    return str(value).lower() if isinstance(value, bool) else str(value)
