"""A person's command to a run, wherever that is going on."""

from procedures.engine.prompts import Command
from rig.storage import orders, runs
from rig.storage.database import Database


def steer(database: Database, number: int, command: str, who: str) -> str:
    """Returns what to tell them. Aborting also ends a run that is queued or interrupted."""
    run = runs.get(database, number)
    if command == Command.ABORT and run.status not in runs.LIVE:
        from rig.running.runner import Runner  # slow to import

        word = "cancelled" if run.started is None else "aborted"
        Runner(database, who).give_up(number, f"{word} by {who}")
        untouched = " The bench was not touched: `airrig safe` makes it safe."
        return f"Run {number} is {word}." + untouched * bool(
            run.started and not run.inputs.rehearsal
        )
    orders.send(database, run, Command(command), who)
    return f"Run {number} has been told to {command.replace('-', ' the ')}."
