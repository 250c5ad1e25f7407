"""Judges a test's evidence while it runs, and calls a person when it is contradicted."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from analysis.evidence import State
from analysis.verdicts import Check, Verdict
from instruments.config.units import duration
from procedures.engine.logbook import Kind, Unreadable
from procedures.engine.progress import Doubt
from procedures.engine.prompts import Prompt
from procedures.engine.station import Station
from procedures.evidence.premise import IN_DOUBT, Finding, Premise, probe_name
from procedures.record import CONDITIONS, Record
from procedures.steps.base import Ended, Step

_CLOSED = (Doubt.LEFT, Doubt.GIVEN_UP)
#: How far back the witnesses look while a test runs, so that months of it need no more memory.
_MEMORY = 10 * 86_400.0


@dataclass(frozen=True)
class AwaitRepair(Step):
    """Keep the bench as it is set, and wait a stated time for a person's word."""

    causes: str

    def perform(self, station: Station, origin: float) -> Ended:
        seconds = station.bench.file.keys.wait_for_repair
        text = (
            f"The test is on hold: {self.causes}. Look at the bench. Answer yes once you have "
            "mended it, and the spoilt steps are repeated. Answer no only if you see that all of "
            "this is right on the bench: that goes on record in your name. With no answer in "
            f"{duration(seconds)} the run goes on, and what is still contradicted is invalid."
        )
        task = {"do": "mend", "causes": self.causes}
        answer = station.ask_within(Prompt(text, task, "yes_no", waits=seconds))
        return Ended(detail={"is_mended": bool(answer[0]), "who": answer[1]} if answer else {})


class Review:
    """`judged` gives the test's checks from what is recorded so far."""

    def __init__(
        self, station: Station, record: Record, judged: Callable[[], Sequence[Check]]
    ) -> None:
        self._station = station
        self._record = record
        self._judged = judged
        self._broken: set[str] = set()
        self._premises = [
            *record.premises,
            Premise(CONDITIONS, Record.breach, after=tuple(record.steps)),
        ]

    def after(
        self, name: str, is_last: bool, attempt: Callable[[Step], Ended | None]
    ) -> list[str | None]:
        """Judge what is due after this step. Returns the steps to repeat from; None is the first.

        `attempt` carries out a step, and gives None if a person skipped it.
        """
        doubts = self._station.progress.doubts
        self._record.forget_before(self._station.now() - _MEMORY)
        due = [
            premise
            for premise in self._premises
            if (is_last or name in premise.after)
            and doubts.get((self._record.test, premise.what), {}).get("outcome") not in _CLOSED
        ]
        for step in self._probes(name, due):
            attempt(step)
        found = [(p, f) for p, f in self._findings(due) if f.state is State.CONTRADICTED]
        for premise, finding in found:
            self._note(premise, Doubt.RAISED, finding.by)
            if not premise.holds:
                self._note(premise, Doubt.LEFT, f"the test goes on, in doubt that {premise.what}")
        held = [(premise, finding) for premise, finding in found if premise.holds]
        return self._hold(name, held, is_last, attempt) if held else []

    def _probes(self, name: str, due: Sequence[Premise]) -> Iterator[Step]:
        """A probe shows nothing on a bench that a gap has disturbed."""
        progress = self._station.progress
        for premise, finding in self._findings([premise for premise in due if premise.probe]):
            for step in premise.probe if finding.wants_probe else ():
                step = replace(step, name=probe_name(name, step.name))
                is_new = not progress.finished(self._record.test, step.name)
                if is_new and progress.disturbed_since is None:
                    yield step

    def _findings(self, premises: Sequence[Premise]) -> Iterator[tuple[Premise, Finding]]:
        """Whatever keeps a witness from answering now must not end the run."""
        for premise in premises:
            try:
                finding = self._record.own_finding(premise)
            except Unreadable:
                return
            except Exception as error:
                if premise.what not in self._broken:
                    self._broken.add(premise.what)
                    text = f"it cannot be judged whether {premise.what}: {error!r}"
                    self._station.note(Kind.CONDITION, text)
            else:
                yield premise, finding

    def _hold(
        self,
        name: str,
        held: Sequence[tuple[Premise, Finding]],
        is_last: bool,
        attempt: Callable[[Step], Ended | None],
    ) -> list[str | None]:
        causes = ". Also, ".join(dict.fromkeys(finding.by for _, finding in held))
        ended = attempt(AwaitRepair(f"{IN_DOUBT}{name}: wait for a repair", causes))
        who = ended.detail.get("who") if ended else None
        if ended and ended.detail.get("is_mended"):
            return self._mended(held, str(who))
        for premise, finding in held:
            if who and premise.visible and not finding.is_certain:
                word = {"who": who, "cause": finding.by, "since": finding.since}
                self._note(premise, Doubt.DISMISSED, f"{who} saw that {premise.what}", **word)
            else:
                self._note(premise, Doubt.LEFT, f"it remains in doubt that {premise.what}")
        if not is_last and self._is_lost():
            text = "no result of this test can be valid any more, so the run goes on to the next"
            self._note(held[0][0], Doubt.GIVEN_UP, text)
        return []

    def _mended(self, held: Sequence[tuple[Premise, Finding]], who: str) -> list[str | None]:
        for premise, finding in held:
            text = f"{who} has mended the bench"
            self._note(premise, Doubt.MENDED, text, who=who, cause=finding.by)
        return [finding.since for _, finding in held]

    def _is_lost(self) -> bool:
        try:
            return {check.verdict for check in self._judged()} == {Verdict.INVALID}
        except Exception:  # the evaluation at the test's end reports it
            return False

    def _note(self, premise: Premise, outcome: Doubt, text: str, **data: object) -> None:
        test = self._record.test
        self._station.note(Kind.DOUBT, text, test=test, what=premise.what, outcome=outcome, **data)
