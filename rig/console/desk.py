"""All that a request can reach: the database, the bench file, and the console's own state."""

import socket
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from instruments.config.bench_file import BenchFile
from instruments.config.hours import WorkingHours
from instruments.config.source import Source
from instruments.errors import InputError
from rig.console.actions import Actions
from rig.console.by_hand import ByHand
from rig.console.door import Door
from rig.console.forecast import Forecasts
from rig.console.library import Library
from rig.console.rehearsals import Rehearsals
from rig.console.settings import Settings
from rig.console.uploads import Uploads
from rig.files.job import Job
from rig.files.scenario import Scenario
from rig.files.sequence import SequenceFile
from rig.storage import runs, schema
from rig.storage.database import Database
from rig.storage.places import user_folder

#: A simulated bench is for practice: a person answers, and can watch an hour pass in a minute.
_PRACTICE = "answers_prompts: false\nspeed: 60\n"


class Desk:
    """`stop_worker` reaches the worker of this PC without the database."""

    def __init__(self, settings: Settings, stop_worker: Callable[[str], None] | None) -> None:
        self.settings = settings
        self.stop_worker = stop_worker if settings.has_worker else None
        #: As it was when last it could be read.
        self.bench = BenchFile.read(settings.bench) if settings.bench else None
        #: The worker keeps to the name that the bench had when it was started.
        self.name = self.bench.name if self.bench else ""
        self.forecasts = Forecasts()
        self._stack = stack = ExitStack()
        self.database = stack.enter_context(Database(settings.db, create=True))
        beside = self.database.path or user_folder() / "airrig"
        self.actions = Actions(beside.with_suffix(".actions.jsonl"), self.name)
        self.door = Door(settings, self.actions)
        self.library = Library(settings.sequences or (settings.bench or Path("bench")).parent)
        self.by_hand = ByHand(self.database, settings.simulate)
        self.rehearsals = Rehearsals(self.database)
        self.uploads = Uploads()
        for part in (self.by_hand, self.rehearsals, self.uploads):
            stack.callback(part.close)

    def close(self) -> None:
        self._stack.close()

    @property
    def hours(self) -> WorkingHours:
        return self.bench.keys.working_hours if self.bench else WorkingHours()

    @property
    def is_simulated(self) -> bool:
        return self.settings.simulate or bool(self.bench and self.bench.keys.simulator)

    def read_bench(self) -> BenchFile:
        """The bench file as it is now."""
        if not (self.settings.bench and self.bench):
            raise InputError(
                "This console has no bench. Start it with `airrig serve --bench FILE`."
            )
        source = Source.read(self.settings.bench)
        if source.text != self.bench.source.text:
            changed = BenchFile.parse(source)
            if changed.name != self.name:
                raise InputError("The bench has been renamed. Start `airrig serve` again.")
            self.bench = changed
        return self.bench

    def job(self, sequence: Source, override: str = "", rehearsal: bool = False) -> Job:
        bench, path = self.read_bench(), self.settings.scenario
        tests = SequenceFile.parse(sequence, bench)
        if rehearsal:
            return Job(bench, tests, Scenario.parse(None, bench), override=override)
        if self.settings.simulate:
            planted = Source.read(path) if path else Source(_PRACTICE, "practice")
            return Job(bench, tests, Scenario.parse(planted, bench), override=override)
        return Job(bench, tests, override=override)

    def unended(self) -> list[runs.Run]:
        """This bench's runs that have begun and not ended; without a bench, this PC's.

        Those on the bench itself come before rehearsals, and then the latest first.
        """
        state = schema.states.c
        ours = schema.runs.c.bench_name == self.name
        begun = state.status.not_in([s.value for s in (runs.Status.QUEUED, *runs.ENDED)])
        found = runs.listing(
            self.database, ours if self.name else state.host == socket.gethostname(), begun
        )
        return sorted(found, key=lambda run: (run.inputs.rehearsal, -run.id))
