"""An answer from another process, which must be meant for the prompt that is open."""

from instruments.errors import InputError
from procedures.engine.logbook import Kind
from procedures.engine.prompts import Prompt
from rig.storage import orders, records
from rig.storage.database import Database
from rig.storage.runs import Run

_YES_OR_NO = Prompt("", kind="yes_no")


def could_answer_a_hold(text: str) -> bool:
    try:
        _YES_OR_NO.parse(text)
    except ValueError:
        return False
    return True


def answer(database: Database, run: Run, text: str, who: str, number: int | None = None) -> None:
    """Without a `number`, a yes or no is refused where it may be late for a hold that is over."""
    pending = run.live.get("prompt")
    is_late = could_answer_a_hold(text) and _was_hold_missed(database, run, number)
    if is_late and pending and number is None:
        raise InputError(
            f"the hold of run {run.id} ended without an answer, and the run went on. It now asks: "
            f"{pending['prompt']['text']}\nIf your answer is to that, add "
            f"--prompt {pending['number']}."
        )
    if is_late and (not pending or number != pending["number"]):
        raise InputError(
            f"this answer is too late, and is not used. The hold of run {run.id} is over, and the "
            "run went on. A test that is invalid has to be run again."
        )
    orders.answer(database, run, text, who, number)


def _was_hold_missed(database: Database, run: Run, number: int | None) -> bool:
    """Whether that prompt, or else the last that is over, had a time limit and got no answer."""
    events = records.events(database, run.id, [Kind.PROMPT, Kind.ANSWER])
    asked = {e.data["number"]: e.data["prompt"] for e in events if e.kind is Kind.PROMPT}
    answered = {event.data["number"] for event in events if event.kind is Kind.ANSWER}
    pending = run.live.get("prompt") or {"number": None, "prompt": None}
    # A hold that a pause broke is put again in the same words.
    over = [n for n in asked if n != pending["number"] and asked[n] != pending["prompt"]]
    meant = max(over, default=None) if number is None else number
    return meant in over and asked[meant].get("waits") is not None and meant not in answered
