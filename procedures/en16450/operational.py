"""7.5.4: the monitor transmits its operational parameters."""

from dataclasses import replace

from analysis.en16450 import limits
from analysis.en16450.operation import operational_parameters
from analysis.en16450.plausible import implausible
from analysis.verdicts import Check
from procedures import parameters as p
from procedures.en16450.laboratory import LaboratoryTest
from procedures.record import Record
from procedures.steps.base import Step


class OperationalParameters(LaboratoryTest):
    KEY = "en16450.operational_parameters"
    TITLE = "Recording of operational parameters (7.5.4)"

    duration: float = p.duration("Time of recording", "1 h")
    has_filter: bool = p.flag("The monitor samples on a filter", False)
    heated_inlet: bool = p.flag("The inlet is heated", True)
    continuous: bool = p.flag("Values are real-time, so that the time of polling is theirs", True)

    @property
    def required(self) -> list[str]:
        """The list of 7.5.4, a) to i)."""
        relevant = {
            "sample_flow": True,
            "filter_pressure_drop": self.has_filter,
            "sampling_time": not self.continuous,
            "sample_volume": self.has_filter,
            "concentration": True,
            "ambient_temperature": True,
            "ambient_pressure": True,
            "sample_temperature": True,
            "inlet_temperature": self.heated_inlet,
        }
        return [name for name, applies in relevant.items() if applies]

    def steps(self) -> list[Step]:
        room = self.surroundings()
        recording = replace(self.reading("record", self.duration, room, {}), repeats=1)
        return self.held(room, [*self.prepare({}, channel=None), recording])

    def shortfalls(self) -> list[str]:
        found = []
        for monitor, spec in ((name, self.bench.roles[name]) for name in self.monitors):
            if spec.is_manual:
                found.append(f"{monitor} has no data connection")
            elif unmapped := [name for name in self.required if name not in spec.channels]:
                found.append(f"the bench file gives {monitor} no channel for {', '.join(unmapped)}")
        return found

    def checks_of(self, record: Record, monitor: str) -> list[Check]:
        spec = self.bench.roles[monitor]
        if spec.is_manual:
            return [limits.PARAMETERS_MISSING.missing(monitor, "it has no data connection")]
        delivered = [c for c in spec.channels if record.mean("record", monitor, c) is not None]
        unmapped = [name for name in self.required if name not in spec.channels]
        values = {c: record.samples("record", monitor, c).values for c in delivered}
        wrong = implausible({c: values[c] for c in self.required if c in values}, None)
        delivered = [channel for channel in delivered if channel not in wrong]
        check = operational_parameters(monitor, self.required, delivered, unmapped)
        check = check.noting(f"implausible: {'; '.join(wrong.values())}" * bool(wrong))
        return [check.noting("sampling time is the time of polling" if self.continuous else "")]
