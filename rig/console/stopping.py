"""“Stop and make safe”, whatever state the runs and the database are in."""

from instruments.errors import InputError
from procedures.engine.prompts import Command
from rig.console.desk import Desk
from rig.console.situation import SAFE, UNSAFE
from rig.running.steering import tell_worker
from rig.storage import orders
from rig.storage.database import StorageError
from rig.storage.locks import BusyError
from rig.storage.runs import LIVE, Run

_WHAT = "stop and make safe"


def stop_and_make_safe(desk: Desk, who: str) -> str:
    """Returns what to tell them. A run is stopped and not aborted, so that it can be resumed."""
    desk.actions.note(who, _WHAT)
    told, has_bench, trouble = [], False, ""
    try:
        for run in desk.unended():
            if _stop(desk, run, who):
                has_bench = has_bench or not run.inputs.rehearsal or desk.settings.simulate
                told.append(f"Run {run.id} is being stopped.")
    except StorageError as error:
        trouble = f"The database cannot be reached ({error})."
        if desk.stop_worker:
            desk.stop_worker(who)
    if has_bench or not desk.bench:
        if trouble:
            raise InputError(f"{trouble} Look at the bench to see that it is safe.")
        return " ".join(told) or "Nothing is running, and this console has no bench."
    return " ".join([*told, _make_safe(desk, who, trouble)])


def _stop(desk: Desk, run: Run, who: str) -> bool:
    """True if it was going on."""
    if run.status in LIVE:
        orders.send(desk.database, run, Command.STOP, who)
    else:  # or the worker might resume it a moment later
        tell_worker(desk.database, run, False, who)
    return run.status in LIVE


def _make_safe(desk: Desk, who: str, trouble: str) -> str:
    assert desk.bench
    try:
        results = desk.by_hand.make_safe(desk.bench)
    except BusyError as error:
        if desk.stop_worker and not trouble:
            desk.stop_worker(who)  # it may be just taking up a run
        if not (trouble and desk.stop_worker):
            raise InputError(f"The bench is NOT made safe: {trouble} {error}") from error
        return f"{trouble} The worker was told directly to stop. Look at the bench to be sure."
    text = "; ".join(map(str, results)) or "nothing to set"
    if any(result.problem for result in results):
        desk.actions.note(who, "make safe", text, UNSAFE)
        raise InputError(text)
    desk.actions.note(who, f"made safe: {text}", leaves=SAFE)
    left = [str(result) for result in results if result.by_hand]
    return f"This is left to you: {'; '.join(left)}." if left else "The bench is in its safe state."
