"""Commands and answers from another process, by way of the database."""

import threading
import time
from collections import deque
from contextlib import suppress
from typing import Self

from instruments.errors import InputError
from procedures.engine.prompts import Answer, Command, Order, Prompt
from rig.plain import storable
from rig.storage import schema
from rig.storage.database import Database, StorageError
from rig.storage.runs import LIVE, Run

_ANSWER, _NOTE = "answer", "note"
_LOOK_EVERY = 0.25
_BEAT_EVERY = 20.0


def send(database: Database, run: Run, command: Command, who: str) -> None:
    _put(database, run, who, command.value)


def answer(database: Database, run: Run, text: str, who: str, number: int | None = None) -> None:
    """Answer the open prompt. With its `number`, only if that one is still open."""
    pending = run.live.get("prompt")
    if not pending or number not in (None, pending["number"]):
        raise InputError(
            f"run {run.id} is not waiting for that answer. See `airrig show {run.id}`."
        )
    try:
        Prompt(**pending["prompt"]).parse(text)
    except ValueError as error:
        raise InputError(f"{pending['prompt']['text']} {error}.") from error
    _put(database, run, who, _ANSWER, text, pending["number"])


def note(database: Database, run: Run, text: str, who: str) -> int:
    """Hand a note to the run's process. Gives the number of the order."""
    return _put(database, run, who, _NOTE, text)


def _put(
    database: Database, run: Run, who: str, command: str, text: str = "", prompt: int | None = None
) -> int:
    if run.status not in LIVE:
        raise InputError(f"run {run.id} is {run.status}, so it takes no commands.")
    row = {"run_id": run.id, "holder": run.holder, "utc": time.time(), "command": command}
    row |= {"who": storable(who), "text": storable(text), "prompt": prompt}
    with database.writing() as connection:
        insert = schema.orders.insert().values(row).returning(schema.orders.c.id)
        return int(connection.execute(insert).scalar_one())


class Inbox:
    """Fetches a run's orders and keeps its heartbeat, on a thread that nobody waits for."""

    def __init__(self, database: Database, run: Run) -> None:
        self._database = database
        self._run = run
        self._orders: deque[Order] = deque()
        #: Each with the number of its order, its text and its author.
        self.notes: deque[tuple[int, str, str]] = deque()
        self._answers: dict[int, Answer] = {}
        self._seen: set[int] = set()
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._watch, name="orders", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        self._thread.join(1.0)

    def next_order(self) -> Order | None:
        return self._orders.popleft() if self._orders else None

    def answer(self, prompt: Prompt, number: int) -> Answer | None:
        return self._answers.pop(number, None)

    def _watch(self) -> None:
        beaten = time.monotonic()
        while not self._closed.wait(_LOOK_EVERY):
            with suppress(StorageError):  # the logbook reports it
                self._fetch()
                if time.monotonic() - beaten >= _BEAT_EVERY:
                    self._beat()
                    beaten = time.monotonic()

    def _fetch(self) -> None:
        table = schema.orders
        query = table.select().where(table.c.holder == self._run.holder).order_by(table.c.id)
        with self._database.reading() as connection:
            fresh = [row for row in connection.execute(query) if row.id not in self._seen]
        for row in fresh:
            self._seen.add(row.id)
            if row.command == _ANSWER:
                self._answers.setdefault(row.prompt, Answer(row.text, row.who))
            elif row.command == _NOTE:
                self.notes.append((row.id, row.text, row.who))
            else:
                self._orders.append(Order(Command(row.command), row.who))

    def _beat(self) -> None:
        state = schema.states.c
        own = schema.states.update().where(state.run_id == self._run.id)
        with self._database.writing() as connection:
            connection.execute(
                own.where(state.holder == self._run.holder).values(heartbeat=time.time())
            )
