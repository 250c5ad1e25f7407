"""A TSI APS 3321: Poisson counts, dead time and phantom particles, and its protocol."""

import math
import re
from typing import Any

import numpy as np
from pydantic import Field

from mock_hardware.aerosol.adam import Switches
from mock_hardware.aerosol.chamber import Chamber, generator_of
from mock_hardware.aerosol.mistakes import OF_SIZER
from mock_hardware.aerosol.specimens import Sizes
from mock_hardware.model.device import Device, Setup, Truth
from mock_hardware.model.world import World
from mock_hardware.wire.base import LineWire

_CM3_PER_SECOND = 1000 / 60
#: Four slices of each channel, by the size that the sizer shows.
_SHOWN = 0.486968 * 10 ** ((np.arange(52 * 4) + 0.5) / (32 * 4))
_SLICE = math.log(10) / (32 * 4)
_SPHERE_WIDTH = 0.04
#: Of a dusty room: the peak of dN/dlnD per cm³, the median in µm, and ln GSD.
_ROOM_AIR = (20.0, 0.5, 0.6)
_FILTER_PASSES = 3e-4
_CROWDED_PER_CM3, _CROWDED_FLAG = 1000, 8


class SizerTruth(Truth):
    #: Of the size that it shows.
    size_error_percent: float = Field(1.5, gt=-50)
    #: How long one particle blinds it.
    dead_time_us: float = Field(3.0, ge=0)
    #: The status bits: 1 is a laser fault.
    flags: int = Field(0, ge=0, le=0xFFFF)


class Sizer(Device):
    """`due` in its state holds the counts to be expected so far."""

    TRUTH = SizerTruth
    MISTAKES = OF_SIZER

    def __init__(self, world: World, setup: Setup, truth: Any) -> None:
        super().__init__(world, setup, truth)
        self.reboot()

    def reboot(self) -> None:
        self.state |= {"pumps": False, "mode": 0, "seconds": 20}
        self.start()
        self.state["running"] = False

    def start(self) -> None:
        self.state |= {"running": True, "began": self.world.time, "due": [0.0] * 52}
        self.state |= {"sampled": 0.0, "dead": 0.0, "flags": 0}

    def advance(self, seconds: float) -> None:
        state = self.state
        seconds = min(seconds, state["seconds"] - state["sampled"])
        if not state["running"] or seconds <= 0:
            return
        per_cm3 = self._inlet(self.world.time + seconds / 2) * state["pumps"]
        arrivals = per_cm3.sum() * _CM3_PER_SECOND
        live = math.exp(-arrivals * self.truth.dead_time_us * 1e-6)
        # A few coincident pairs are timed as one particle, of any size.
        phantoms = 1e-4 * arrivals * (1 - live) / 52
        due = (per_cm3 * _CM3_PER_SECOND * live + phantoms) * seconds
        state["due"] = (state["due"] + due).tolist()
        state["sampled"] += seconds
        state["dead"] += seconds * (1 - live)
        state["flags"] |= self.truth.flags | _CROWDED_FLAG * int(per_cm3.sum() > _CROWDED_PER_CM3)

    def counts(self) -> list[int]:
        """The same however often they are asked for."""
        if self.state["flags"] & 1:
            return [0] * 52
        if "stuck_reading" not in self.mistakes or "counts" not in self.state:
            seed = int(self.noise.uniform(0 if self.frozen else self.state["began"]) * 2**48)
            self.state["counts"] = np.random.default_rng(seed).poisson(self.state["due"]).tolist()
        return list(self.state["counts"])

    def sense(self) -> dict[str, float]:
        pumps, noise = self.state["pumps"], 0.005 * self.noise.normal(self.world.time, 1)
        return {"RQA": (1 + noise) * pumps, "RQS": (3.98 - noise) * pumps, "RQT": 4.98 * pumps}

    def _inlet(self, time: float) -> Sizes:
        """Particles per cm³ in each channel."""
        sizes = _SHOWN / (1 + self.truth.size_error_percent / 100)
        density = np.zeros_like(sizes)
        if "draws_room_air" in self.mistakes:
            density = _lognormal(sizes, *_ROOM_AIR)
        elif spheres := self.world.fitted(self.name, "spheres"):
            density = density if "no_spheres" in self.mistakes else self._spheres(spheres, sizes)
        elif chamber := generator_of(self):
            density = self._from_chamber(chamber, time, sizes)
        return np.asarray(density.reshape(52, 4).sum(axis=1) * _SLICE)

    def _spheres(self, diameter: float, sizes: Sizes) -> Sizes:
        wrong = self.mistakes.get("wrong_sphere_density")
        ratio = max(wrong.value or 0.0, 0.1) if wrong else self.usage.get("sphere_density", 1.05)
        size = diameter * math.sqrt(
            ratio * (1 + 0.166 / diameter) / (1 + 0.166 / diameter / ratio**0.5)
        )
        return _lognormal(sizes, 500, size, _SPHERE_WIDTH)

    def _from_chamber(self, chamber: Chamber, time: float, sizes: Sizes) -> Sizes:
        position = self._really("probe_position", "probe_not_moved" in chamber.mistakes)
        specimen = self._really("specimen", "specimen_not_changed" in chamber.mistakes)
        valve = self.world.find(Switches, self.usage.get("valve"))
        if not valve or not valve.is_on_sampler:
            return chamber.number_density(time, sizes, position) * chamber.undiluted("reference")
        density = chamber.number_density(time, sizes) * chamber.past_the_kink(sizes)
        if self.world.fitted(self.name, "leg_filter"):
            density = density * _FILTER_PASSES
        elif specimen:
            density = density * chamber.passing(specimen, sizes)
        return density * chamber.undiluted("sampler")

    def _really(self, fitting: str, is_left: bool) -> Any:
        """What is in place. If it `is_left`, that is what was there during the last sample."""
        asked = self.world.fitted(self.name, fitting)
        if asked and not (is_left and fitting in self.state):
            self.state[fitting] = asked
        return asked and self.state[fitting]


def _lognormal(sizes: Sizes, peak: float, median: float, width: float) -> Sizes:
    return np.asarray(peak * np.exp(-(np.log(sizes / median) ** 2) / (2 * width**2)))


class ApsWire(LineWire):
    HAS_CHECKSUM = True
    device: Sizer

    def answer(self, line: str) -> str:
        device, state = self.device, self.device.state
        if line in ("RQA", "RQS", "RQT"):
            return f"{device.shown()[line]:.2f}"
        if line == "RV":
            return "Model 3321 APS Firmware Version 4.00"
        if line == "RRD":
            return self._record()
        if line == "S1":
            device.start()
        elif line == "S0":
            state["running"] = False
        elif pumps := re.fullmatch(r"SP([01]),[01]", line):
            state["pumps"] = pumps[1] == "1"
        elif mode := re.fullmatch(r"SMT([012]),([1-9]\d*)", line):
            state["mode"], state["seconds"] = int(mode[1]), int(mode[2])
        else:
            return "ERROR"
        return "OK"

    def corrupt(self, reply: bytes) -> bytes:
        return reply.replace(b"X,0,", b"X,1,")

    def _record(self) -> str:
        state, counts = self.device.state, self.device.counts()
        channels = "".join(f",{count or ''}" for count in counts).rstrip(",")
        body = (
            f",D,{'ASC'[state['mode']]}NX,0,{state['flags']:04X},{state['sampled']:.0f},"
            f"{state['dead'] * 1000:.0f},0,0,0,{sum(counts)}{channels}"
        )
        return f"{sum(map(ord, body)) & 0xFFFF:04X}{body}"
