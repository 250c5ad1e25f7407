"""7.4.2.1: warm the monitors up before any test."""

from analysis.en16450.operation import warm_up
from analysis.verdicts import Check
from procedures.en16450.laboratory import LaboratoryTest
from procedures.evidence.premise import Premise, confirmed_in
from procedures.record import Record
from procedures.steps.asking import Confirm
from procedures.steps.base import Step


class WarmUp(LaboratoryTest):
    KEY = "en16450.warm_up"
    TITLE = "Warm-up (7.4.2.1)"

    def steps(self) -> list[Step]:
        room = self.surroundings()
        checklist = (
            f"Check that {' and '.join(self.monitors)} are set up as the maker says, with "
            "automatic rescaling and drift correction off, and nothing fitted to their inlets. "
            "Write down whether their temperature, pressure and humidity sensors can be calibrated."
        )
        return [
            Confirm("check the set-up", checklist),
            *self.establish("start"),
            self.stabilise("warm up", room),
            *self.held(room, [self.reading("first readings", self.settle_window, room, {})]),
        ]

    def premises(self) -> list[Premise]:
        what = "the monitors were set up as the maker says, with drift correction off"
        return [*super().premises(), Premise(what, confirmed_in("check the set-up"))]

    def checks_of(self, record: Record, monitor: str) -> list[Check]:
        attempt = record.attempt("warm up")
        seconds = attempt.end.elapsed - attempt.origin if attempt and attempt.end else None
        after = record.samples("first readings", monitor, "concentration")
        return [warm_up(monitor, seconds, self.warm_up, after)]
