"""The bench outside runs, the stop, and the record of actions."""

import time
from typing import Any

from fastapi import APIRouter
from pydantic import Field

from instruments.errors import InputError
from instruments.options import describe_setting
from rig.console.actions import Action
from rig.console.api.shapes import Body, Told
from rig.console.asking import TheDesk, Who
from rig.console.by_hand import setpoint
from rig.console.roles import RoleView, role_views
from rig.console.situation import BY_HAND
from rig.console.stopping import stop_and_make_safe
from rig.plain import plain
from rig.running.contact import contacts_table

router = APIRouter(prefix="/api", tags=["Bench"])


class Roles(Body):
    role: str | None = Field(None, description="Without it, every role.")
    again: bool = Field(False, description="A repeat, which is recorded only once an hour.")


class Setpoint(Body):
    role: str
    setting: str
    value: str = Field(description="With its unit, such as `25 degC`; or `on` or `off`.")


@router.get("/bench")
def list_roles(desk: TheDesk) -> list[RoleView]:
    """The roles with their limits, safe states and calibration due dates."""
    return role_views(desk.read_bench(), desk.hours.local(time.time()).date())


@router.post("/bench/contact")
def test_connections(body: Roles, desk: TheDesk, who: Who) -> list[dict[str, Any]]:
    """Identify and read instruments as `airrig check` does. 409 while a run has the bench."""
    what = f"read {body.role or 'every instrument':.100}"
    desk.actions.note_repeatable(who.name, what, body.again)
    contacts = desk.by_hand.read(desk.read_bench(), body.role)
    worded = contacts_table(contacts, "").rows
    return [
        plain(found.document()) | {"instrument": row[1], "reads": row[2]}
        for found, row in zip(contacts, worded, strict=True)
    ]


@router.post("/bench/setpoints")
def set_by_hand(body: Setpoint, desk: TheDesk, who: Who) -> Told:
    """Make a set-point within the limits. 409 while a run has the bench."""
    bench = desk.read_bench()
    try:
        value = setpoint(bench, body.role, body.setting, body.value)
        desk.by_hand.refuse_during_a_run(bench)
    except InputError as error:
        asked = f"set {body.setting:.100} of {body.role:.100} to {body.value:.100}"
        desk.actions.note(who.name, asked, f"{error!s:.300}")
        raise
    what = f"{body.role} to {describe_setting(body.setting, value)}"
    with desk.actions.recording(who.name, f"set {what}", leaves=BY_HAND):
        desk.by_hand.set(bench, body.role, body.setting, value)
    return Told(message=f"Set {what}.")


@router.post("/bench/stop")
def stop_bench(desk: TheDesk, who: Who) -> Told:
    """Stop this bench's runs so that they can be resumed, and put every role in its safe state."""
    return Told(message=stop_and_make_safe(desk, who.name))


@router.get("/actions")
def list_actions(desk: TheDesk) -> list[Action]:
    """Who did what of late, the newest first."""
    return desk.actions.recent()
