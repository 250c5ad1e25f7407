"""The bench file's roles as the console shows them."""

from dataclasses import dataclass
from datetime import date

from instruments.config.bench_file import BenchFile
from instruments.config.role_spec import RoleSpec
from instruments.config.units import shown
from instruments.options import describe_setting, unit_of
from instruments.readings import QUANTITIES, SWITCH
from rig.console.plots import label_of

_SOON = 30


@dataclass(frozen=True)
class Setting:
    """A switch has no unit and no range. The range is the narrowest of all that apply."""

    name: str
    label: str
    unit: str | None
    range: tuple[float, float] | None


@dataclass(frozen=True)
class Calibration:
    """`state` is `valid`, `due soon`, `overdue` or `no date`."""

    certificate: str
    due: date | None
    state: str


@dataclass(frozen=True)
class RoleView:
    """Only a role with a `resource` can be set from the console."""

    role: str
    driver: str
    description: str
    resource: str
    serial: str
    safe_state: str
    settings: list[Setting]
    calibration: Calibration | None


def role_views(bench: BenchFile, today: date) -> list[RoleView]:
    return [
        RoleView(
            *(spec.name, spec.options.driver, spec.options.description, spec.resource),
            spec.options.serial,
            safe_state(spec),
            [_setting(spec, name) for name in spec.settings],
            _calibration(spec, today),
        )
        for spec in bench.roles.values()
    ]


def safe_state(spec: RoleSpec) -> str:
    return ", ".join(describe_setting(*item) for item in spec.safe.items())


def _setting(spec: RoleSpec, name: str) -> Setting:
    if unit_of(name) == SWITCH:
        return Setting(name, label_of(name), None, None)
    sensible = QUANTITIES[name].lowest, QUANTITIES[name].highest
    bounds = [spec.limits.get(name), spec.driver.ranges(spec.options).get(name), sensible]
    lows, highs = zip(*filter(None, bounds), strict=True)
    return Setting(name, label_of(name), shown(unit_of(name)), (max(lows), min(highs)))


def _calibration(spec: RoleSpec, today: date) -> Calibration | None:
    if (certificate := spec.options.certificate) is None:
        return None
    if (due := certificate.due) is None:
        return Calibration(certificate.number, None, "no date")
    left = (due - today).days
    state = "overdue" if left < 0 else "due soon" if left <= _SOON else "valid"
    return Calibration(certificate.number, due, state)
