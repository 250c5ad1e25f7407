"""Small procedures whose evidence is whatever their parameters say."""

from analysis.en16450.limits import LEAK_RATE
from analysis.verdicts import Check, Verdict
from instruments.capabilities import Monitor
from procedures import parameters as p
from procedures.base import BenchProcedure, Need
from procedures.evidence.premise import Premise, contradicted, measured, no_witness
from procedures.steps.measuring import Measure
from procedures.steps.setting import Arrange, Set

CAUSE = "=The <b>hose</b> of ams1 is [red]off"
SEALED, DRY = "ams1 was sealed", "the <i>air</i> was dry"


class Bare(BenchProcedure):
    """Written as a plug-in that knows nothing of evidence."""

    KEY = "en16450.bare"
    TITLE = "Bare"

    monitors = p.names("Monitors", "ams1, ams2")
    points = p.count("Results of each", 1)
    leak = p.amount("What it finds", "%", "1 %")

    def needs(self):
        return [Need("monitors", name, Monitor) for name in self.monitors]

    def steps(self):
        watch = tuple((name, "concentration") for name in self.monitors)
        return [Arrange("fit", {"ams1.span": 300.0}), Measure("look", 3600, watch), Arrange("end")]

    def judge(self, record):
        limits = [LEAK_RATE.at(f"at point {n}") for n in range(self.points)]
        return [
            record.qualify(
                limit.check(name, record.mean("look", name, "concentration") and self.leak)
            )
            for name in self.monitors
            for limit in limits
        ]


class Witnessed(Bare):
    KEY = "en16450.witnessed"
    TITLE = "Witnessed"

    is_off = p.flag("Whether the hose is off until it is mended", False)
    is_second_off = p.flag("Whether that of ams2 is, too", False)
    holds = p.flag("Whether that holds the test", True)
    volts = p.amount("Voltage", "V", "220 V")

    def premises(self):
        def sealed(is_off):
            return lambda record: (
                contradicted(CAUSE)
                if is_off and not record.progress.mended
                else measured("it held")
            )

        when = {"after": ("look",), "holds": self.holds}
        return [
            Premise(SEALED, sealed(self.is_off), "ams1", **when),
            Premise("ams2 was sealed", sealed(self.is_second_off), "ams2", **when),
            Premise(DRY, no_witness("the bench has no hygrometer")),
        ]

    def shortfalls(self):
        return ["it needs 2 points. Raise <points>"] * (self.points < 2)

    def connection_test(self):
        dead = "ams1" if self.is_off else None
        return Nudge(self.bench, monitors=self.monitors, volts=self.volts, dead=dead)


class Nudge(BenchProcedure):
    KEY = "en16450.nudge"
    TITLE = "Nudge"

    monitors = p.names("Monitors", "ams1, ams2")
    volts = p.amount("Voltage", "V", "220 V")
    dead = p.name("A monitor that does not respond", None)
    lasts = p.duration("Time", "3661 s")

    def needs(self):
        return [Need("monitors", name, Monitor) for name in self.monitors]

    def steps(self):
        watch = tuple((name, "concentration") for name in self.monitors)
        return [
            Set("lower", "mains", "voltage", self.volts),
            Arrange("zero air", {"ams1.zero_air": True}),
            Measure("look", self.lasts, watch),
            Arrange("end"),
        ]

    def premises(self):
        def responded(name):
            return lambda _: contradicted(CAUSE) if name == self.dead else measured("it did")

        return [Premise(f"{name} responded", responded(name), name) for name in self.monitors]

    def judge(self, record):
        return [
            Check("Connections", name, "voltage", None, "", None, Verdict.PASS)
            for name in self.monitors
        ]


PLUG_INS = (Bare, Witnessed, Nudge)
