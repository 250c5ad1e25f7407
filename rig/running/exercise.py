"""The first write to an instrument: a small change, read back and undone, and a record of it."""

import json
import time
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from instruments.diagnosis import diagnose
from instruments.errors import InputError, InstrumentError, LimitError, ReadBackError
from instruments.options import describe_setting, unit_of
from instruments.readings import SWITCH, Identity
from instruments.role import Role
from rig import __version__
from rig.plain import iso
from rig.storage.places import user_folder

#: Too small to disturb anything, and large enough to show in any read-back.
_STEPS = {"degC": 1.0, "%": 2.0, "nmol/mol": 10.0}
_SHARE, _LEAST = 0.02, 0.1


@dataclass(frozen=True)
class Change:
    setting: str
    found: float
    to: float

    def __str__(self) -> str:
        found, to = (describe_setting(self.setting, value) for value in (self.found, self.to))
        return f"from {found} to {to} and back"


@dataclass(frozen=True)
class Exercised:
    """`problem` is empty if the change was read back and undone."""

    role: str
    change: Change
    problem: str = ""
    restored: bool = True


def propose(role: Role) -> Change:
    """Reads only. A switch is chosen only among valves: any other may cut a monitor's power."""
    spec = role.spec
    if spec.is_manual or not spec.settings or spec.parts:
        cause = "is made of other roles: exercise those" if spec.parts else "has nothing to set"
        raise InputError(f"{role.name} {cause}.")
    if obstacle := role.call(lambda driver: driver.obstacle(), idempotent=True):
        raise InputError(
            f"{role.name} could not be put back as it is: {obstacle}. "
            "Bring it into ordinary operation on its panel first."
        )
    held = role.setpoints()
    numbers = [name for name in spec.settings if unit_of(name) != SWITCH]
    if not (settings := [name for name in numbers or spec.settings if name in held]):
        raise InputError(f"{role.name} holds no set-point that could be changed a little.")
    for setting in settings:
        found = held[setting]
        step = _STEPS.get(unit_of(setting), float(f"{max(_LEAST, _SHARE * abs(found)):.1g}"))
        for to in (found - step, found + step) if numbers else (not found,):
            with suppress(LimitError):
                spec.check_setpoint(setting, found)
                spec.check_setpoint(setting, to)
                if to >= 0 or found < 0:
                    return Change(setting, found, to)
    now = ", ".join(describe_setting(*item) for item in held.items())
    raise InputError(
        f"{role.name} holds {now}, which leaves no small change that could be undone within its "
        "limits. Set it within them on its panel first."
    )


def exercise(role: Role, change: Change) -> Exercised:
    """The way back is taken whatever happens on the way there, Ctrl-C included."""
    before, problem = role.setpoints(), ""
    try:
        role.set(change.setting, change.to)
        if role.setpoints().get(change.setting) == change.found:
            raise ReadBackError(f"{role}: {change.setting} reads back unchanged")
    except InstrumentError as error:
        problem = _explained(role, error)
    finally:
        left = _restore(role, change, dict(before))
    return Exercised(role.name, change, " ".join(filter(None, (problem, left))), not left)


def _restore(role: Role, change: Change, before: dict[str, float]) -> str:
    with suppress(InstrumentError):  # what it holds afterwards is what counts
        role.set(change.setting, change.found)
    try:
        after = role.setpoints()
    except InstrumentError:
        after = {}
    lost = [
        describe_setting(name, value)
        for name, value in before.items()
        if name not in after
        or abs(after[name] - value) > abs(change.to - change.found) / 10
        or (unit_of(name) == SWITCH and after[name] != value)
    ]
    return f"{role.name} is NOT RESTORED. Set it by hand to {', '.join(lost)}." if lost else ""


def _explained(role: Role, error: InstrumentError) -> str:
    advice = diagnose(role.spec, error, role.trace.last if role.trace else None)
    return " ".join(f"{sentence}." for sentence in (error, advice) if sentence)


def _record_file() -> Path:
    return user_folder() / "exercised.jsonl"


def _key(role: Role, identity: Identity) -> dict[str, str]:
    """Where there is no serial number, only the address tells one instrument from the next."""
    where = "" if identity.serial else role.spec.resource
    return {"driver": role.spec.options.driver, **asdict(identity), "resource": where}


def record(role: Role, change: Change, who: str) -> Path:
    entry = {"time": iso(time.time()), "who": who, "airrig": __version__, "role": role.name}
    line = json.dumps(entry | _key(role, role.identify()) | asdict(change))
    path = _record_file()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a", encoding="utf-8") as file:
            file.write(line + "\n")
    except OSError as error:
        raise InputError(
            f"{role.name} worked, but {path} cannot be written: {error.strerror}. "
            "Set AIRRIG_STATE_DIR."
        ) from error
    return path


def last_exercised(role: Role) -> str | None:
    """When this driver last worked on this PC with this very instrument and firmware."""
    if not role.identity:
        return None
    key, lines, when = _key(role, role.identity), [], None
    with suppress(OSError):
        lines = _record_file().read_text(encoding="utf-8", errors="replace").splitlines()
    for line in lines:
        with suppress(ValueError, LookupError, TypeError):
            entry = json.loads(line)
            if all(entry[name] == value for name, value in key.items()):
                when = str(entry["time"])
    return when
