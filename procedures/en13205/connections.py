"""A short test that nudges each stimulus of an aerosol bench and sees each device respond."""

from dataclasses import replace

from analysis.en13205.requirements import CALM, ENVIRONMENT
from analysis.evidence import State
from analysis.verdicts import Check, Verdict
from instruments.aerosol.capabilities import (
    AerosolGenerator,
    Balance,
    MonodisperseGenerator,
    SamplerValve,
    Sizer,
    Turntable,
    WindTunnel,
)
from instruments.capabilities import ClimateSensor, FlowController
from procedures import parameters as p
from procedures.base import BenchProcedure, Need, ParameterError
from procedures.en13205.counting import Alternate, Survey, channel_diameters, channels_between
from procedures.en13205.exposing import set_size
from procedures.en13205.sampler_flow import SetFlow, flow_channels
from procedures.en13205.weighing import Weigh
from procedures.en13205.witnesses import aerosol, legs, responses
from procedures.en13205.witnesses.series import Series
from procedures.evidence.premise import Premise
from procedures.record import Record
from procedures.steps.asking import YES_NO, Ask, Confirm
from procedures.steps.base import Step
from procedures.steps.measuring import Measure
from procedures.steps.setting import Arrange, Set

_PARTS = ("sizer", "generator", "valve", "flow", "wind", "balance")
#: The time for a flow or a wind to settle, and the time for which it is then read.
_SETTLE, _READ = 60.0, 60.0
#: Short samples, so that a few minutes show how much they scatter.
_SAMPLE, _SAMPLES_OF_BLANK = 30, 15
_OPEN, _FILTERED, _BLANK = "count the aerosol", "count through a filter", "blank of both legs"
_CLEARED, _TURNING = "count without aerosol", "see the samplers turn"
#: The run's number on the substrates' labels, which no efficiency test uses.
_RUN = 0
_WEIGHINGS = {
    (stage, holder): f"{stage}, {holder}"
    for stage in ("tare", "gross")
    for holder in ("probe 1", "blank 1")
}


class Connections(BenchProcedure):
    KEY = "en13205.connections"
    TITLE = "Connections of the aerosol bench"

    tries: tuple[str, ...] = p.Several(  # type: ignore[assignment]
        f"What to try, of {', '.join(_PARTS)}", p.choice("Part", _PARTS), ", ".join(_PARTS[:5])
    )
    sizer: str = p.name("Aerodynamic particle sizer", "sizer")
    flush: float = p.amount("Wait before each sample", "s", "15 s")
    generator: str = p.name("Aerosol generator", "generator")
    size: float | None = p.amount("Size, for a monodisperse generator", "um", None, 0.1, 200)
    settle_time: float = p.duration("Time for the chamber to fill or to clear", "10 min")
    valve: str = p.name("Valve between sampler and reference probe", "aerosol_relays")
    controllers: tuple[str, ...] = p.names("Controllers of the sampler flow", "sampler_flow")
    flow: float = p.amount("Volumetric flow of each", "l/min", "2 l/min", 0.01, 50_000)
    climate_reference: str = p.name("Thermometer, hygrometer and barometer", "climate_reference")
    wind_tunnel: str = p.name("Wind tunnel, or the calm chamber's anemometer", "wind_tunnel")
    wind_speeds: tuple[float, ...] = p.amounts("Wind speeds", "m/s", "0 m/s", 0, 4)
    turntable: str | None = p.name("What turns the mannequin", None)
    balance: str = p.name("Balance", "balance")

    def needs(self) -> list[Need]:
        generator = MonodisperseGenerator if self.size else AerosolGenerator
        by_part = {
            "sizer": [Need("sizer", self.sizer, Sizer)],
            "generator": [Need("generator", self.generator, generator)],
            "valve": [Need("valve", self.valve, SamplerValve)],
            "flow": [
                *(Need("controllers", role, FlowController) for role in self.controllers),
                Need("climate_reference", self.climate_reference, ClimateSensor, ("pressure",)),
            ],
            "wind": [Need("wind_tunnel", self.wind_tunnel, WindTunnel)],
            "balance": [Need("balance", self.balance, Balance)],
        }
        turning = [Need("turntable", self.turntable, Turntable)] if self.turntable else []
        return [need for part in _PARTS if part in self.tries for need in by_part[part]] + turning

    def check_consistency(self) -> None:
        tries = set(self.tries)
        if "sizer" in tries and self.bench.roles[self.sizer].is_manual:
            raise ParameterError("sizer", "a sizer cannot be read by hand")
        if "generator" in tries and len(tries & {"sizer", "balance"}) != 1:
            cause = "the generator is seen either by the sizer or by the balance. Add one of them"
            raise ParameterError("tries", cause)
        if "valve" in tries and not tries >= {"sizer", "generator"}:
            raise ParameterError("tries", "the valve is tried with the sizer and the generator")
        if "balance" in tries and not ("generator" in tries and self.size):
            raise ParameterError("tries", "the balance is tried with the generator and a 'size'")
        if self.size and "generator" not in tries:
            raise ParameterError("size", "it is for the generator, which is not in 'tries'")

    def steps(self) -> list[Step]:
        steps = self._wind_steps() if "wind" in self.tries else []
        if self.turntable:
            steps += [
                Set("rotation on", self.turntable, "rotation", True),
                Ask(_TURNING, self.turntable, "turning", "Do the samplers turn?", YES_NO),
                Set("rotation off", self.turntable, "rotation", False),
            ]
        steps += self._flow_steps() if "flow" in self.tries else []
        steps += self._counting_steps() if "sizer" in self.tries else []
        steps += self._weighing_steps() if "balance" in self.tries else []
        flowing = self.controllers if "flow" in self.tries else ()
        return steps + [Set(f"stop {role}", role, "standard_flow", 0.0) for role in flowing]

    def premises(self) -> list[Premise]:
        tries, premises = self.tries, list[Premise]()
        if "wind" in tries:
            premises.append(responses.wind_follows(self.wind_tunnel, self._winds))
        if self.turntable:
            premises.append(responses.turns(self.turntable, _TURNING))
        if "flow" in tries:
            climate, flows = self.climate_reference, self._flows
            premises += [responses.flow_follows(role, climate, flows) for role in self.controllers]
            premises.append(responses.air_is_read(climate, next(iter(flows))))
        if "sizer" in tries:
            every = self._series(_OPEN, _FILTERED, _BLANK, _CLEARED)
            is_fed = "generator" in tries
            premises.append(
                aerosol.fresh(every, self.sizer) if is_fed else aerosol.takes_samples(every)
            )
        if "sizer" in tries and "generator" in tries:
            premises += [
                aerosol.present(self._series(_OPEN), self.generator),
                aerosol.from_generator(self._series(_OPEN), _CLEARED, self.generator),
            ]
        if "valve" in tries:
            channels = channels_between(channel_diameters(self.bench, self.sizer), 0.7, 10)
            premises += [
                legs.valve_turns(self._series(_FILTERED), self.valve),
                legs.alike(self._series(_BLANK), self._series(), channels, self.valve),
            ]
        if "balance" in tries:
            premises += [
                responses.probe_gains(self.generator, self.balance, _WEIGHINGS),
                responses.balance_responds(self.balance, _WEIGHINGS),
            ]
        return premises

    def device_of(self, role: str) -> str | None:
        return role

    def judge(self, record: Record) -> list[Check]:
        roles = dict.fromkeys(need.role for need in self.needs())
        return [self._check(record, role) for role in roles]

    def _check(self, record: Record, role: str) -> Check:
        """A device that was not seen to respond does not pass."""
        check = record.qualify(Check("Connections", role, "response", None, "", None, Verdict.PASS))
        for premise in self.premises():
            found = premise.witness(record) if premise.device == role else None
            # Noise may keep the blank from showing anything, though the valve was seen to turn.
            if found and found.state is State.UNCHECKED and not premise.lasting:
                check = check.overruled(Verdict.INCOMPLETE, f"not shown that {premise.what}")
        return check

    @property
    def _winds(self) -> dict[str, float]:
        """The fastest first, and calm air last."""
        speeds = sorted({0.0, *(x for x in self.wind_speeds if x > CALM)}, reverse=True)
        return {f"wind of {speed:g} m/s": speed for speed in speeds}

    @property
    def _flows(self) -> dict[str, float]:
        return {"lower flow": 0.9 * self.flow, "full flow": self.flow}

    def _series(self, *steps: str) -> Series:
        fitted_in = {_FILTERED: "fit a filter", _BLANK: "fit the blank"}
        return Series(self.sizer, steps, fitted_in)

    def _read(self, name: str, watch: list[tuple[str, str]]) -> list[Step]:
        every = dict.fromkeys((role for role, _ in watch), _READ / 4)
        return [Measure(f"{name}: settle", _SETTLE), Measure(name, _READ, (*watch,), every=every)]

    def _wind_steps(self) -> list[Step]:
        steps: list[Step] = []
        for name, speed in self._winds.items():
            steps.append(Set(f"{name}: set", self.wind_tunnel, "wind_speed", speed))
            steps += self._read(name, [(self.wind_tunnel, "wind_speed")])
        return steps

    def _flow_steps(self) -> list[Step]:
        watch = [key for role in self.controllers for key in flow_channels(self.bench, role)]
        watch += [(self.climate_reference, channel) for channel in ENVIRONMENT]
        steps: list[Step] = []
        for name, flow in self._flows.items():
            steps.append(SetFlow(f"{name}: set", self.controllers, self.climate_reference, flow))
            steps += self._read(name, watch)
        return steps

    def _counting_steps(self) -> list[Step]:
        sampling = self.sizer, _SAMPLE, self.flush
        counting: list[Step] = [Survey(_OPEN, *sampling, 3)]
        if "generator" not in self.tries:
            return counting
        steps = set_size(self.bench, self.generator, self.size, "aerosol") if self.size else []
        on_reference: list[Step] = []
        if "valve" in self.tries:
            on_reference = [Set("choose the reference probe", self.valve, "sampler_line", False)]
            both = Alternate(_FILTERED, *sampling, self.valve, 0.0, slice(None), ())
            counting += [
                Arrange("fit a filter", {f"{self.sizer}.leg_filter": True}),
                both,
                Arrange("fit the blank", {f"{self.sizer}.blank_tube": True}),
                replace(both, name=_BLANK, fewest=_SAMPLES_OF_BLANK),
            ]
        fill = Measure("fill the chamber", self.settle_time)
        return [
            *steps,
            *on_reference,
            Set("aerosol on", self.generator, "aerosol", True),
            fill,
            *(replace(step, recovery=replace(fill, name="fill it again")) for step in counting),
            Set("aerosol off", self.generator, "aerosol", False),
            Arrange("take everything off", closing=True),
            Measure("clear the chamber", self.settle_time),
            Survey(_CLEARED, *sampling, 1),
        ]

    def _weighing_steps(self) -> list[Step]:
        assert self.size
        generator = self.generator
        weighings = [Weigh(name, self.balance, _RUN, key[1]) for key, name in _WEIGHINGS.items()]
        label = f"Label the fresh substrates 'probe 1' and 'blank 1' for run {_RUN}."
        mount = "Load one reference probe with 'probe 1', and start its pump."
        unmount = "Stop the probe's pump and take its substrate out."
        return [
            *set_size(self.bench, generator, self.size, "aerosol"),
            Confirm("substrates", label, (f"label\t{_RUN}", generator)),
            *weighings[:2],
            Confirm("mount", mount, (f"mount\t{_RUN}\tprobe 1", generator)),
            Set("aerosol on", generator, "aerosol", True),
            Measure("expose the probe", 2 * self.settle_time),
            Set("aerosol off", generator, "aerosol", False),
            Measure("clear the chamber", self.settle_time),
            Confirm("unmount", unmount, (f"unmount\t{_RUN}", generator)),
            *weighings[2:],
            Arrange("clean up", closing=True),
        ]
