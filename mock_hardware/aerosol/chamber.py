"""The aerosol chamber. Its truth is planted in the generator that feeds it."""

import math
from typing import Any

import numpy as np
from pydantic import Field

from mock_hardware.aerosol.specimens import Sizes, SpecimenTruth, efficiency
from mock_hardware.model.device import Device, Setup, lagged
from mock_hardware.model.flow import to_normal
from mock_hardware.model.world import ROOM_CELSIUS, ROOM_HPA, World

_FILLS_IN = 30.0
_DRIFT_PERIOD = 3 * 3600


class ChamberTruth(SpecimenTruth):
    per_cm3: float = Field(300.0, ge=0)
    count_median_um: float = Field(2.6, gt=0)
    gsd: float = Field(2.1, gt=1)
    #: Of a monodisperse aerosol.
    mg_per_m3: float = Field(40.0, ge=0)
    #: Of the monodisperse size, against the one that the generator should make.
    size_error_percent: float = 0.0
    #: The amplitude of a slow swing in the concentration; the median swings a tenth as far.
    drift_percent: float = Field(8.0, ge=0, lt=100)
    #: From one minute to the next.
    flicker_percent: float = Field(0.1, ge=0, le=30)
    #: The standard deviation between positions.
    inhomogeneity_percent: float = Field(3.0, ge=0, le=50)


def generator_of(device: Device) -> "Chamber | None":
    return device.world.find(Chamber, device.usage.get("generator"))


class Chamber(Device):
    """A generator that is worked by hand, and the air that it fills.

    `loads` in its state holds the mass in mg on each substrate, `places` where each hangs, and
    `exposed` the loads of each finished run.
    """

    TRUTH = ChamberTruth

    def __init__(self, world: World, setup: Setup, truth: Any) -> None:
        super().__init__(world, setup, truth)
        self.state |= {"aerosol": False, "particle_size": 0.0, "fill": 0.0}
        self.state |= {"loads": {}, "places": {}, "exposed": {}}

    @property
    def is_on(self) -> bool:
        return bool(self.state["aerosol"])

    @property
    def size(self) -> float:
        """Of a monodisperse aerosol, in µm."""
        return float(self.state["particle_size"])

    def level(self, time: float, position: object = None) -> float:
        """The concentration against the planted one."""
        truth = self.truth
        flicker = truth.flicker_percent / 100 * self.noise.normal(time // 60)
        place = self.noise.normal(sum(map(ord, str(position))), 1) if position else 0.0
        uneven = math.exp(truth.inhomogeneity_percent / 100 * place + flicker)
        return float(self.state["fill"] * (1 + self._swing(time)) * uneven)

    def number_density(self, time: float, sizes: Sizes, position: object = None) -> Sizes:
        """dN/dlnD per cm³."""
        median = self.truth.count_median_um * (1 + self._swing(time) / 10)
        width = math.log(self.truth.gsd)
        shape = np.exp(-(np.log(sizes / median) ** 2) / (2 * width**2))
        peak = self.truth.per_cm3 * self.level(time, position) / (width * math.sqrt(2 * math.pi))
        return np.asarray(peak * shape)

    def passing(self, specimen: str, sizes: Sizes) -> Sizes:
        tunnel = self.world.devices.get(self.usage.get("wind_tunnel", ""))
        wind = tunnel.state["wind_speed"] if tunnel else 0.0
        return efficiency(self.truth, self.usage, specimen, self._flow(specimen), wind, sizes)

    def advance(self, seconds: float) -> None:
        state = self.state
        state["fill"] = lagged(state["fill"], float(self.is_on), seconds, _FILLS_IN)
        if not state["places"] or state["fill"] < 1e-6 or not self.size:
            return
        size = np.asarray(self.size * (1 + self.truth.size_error_percent / 100))
        specimens = self.usage["specimens"]
        for holder, position in state["places"].items():
            if holder in specimens:
                lpm = self._flow(holder) * float(self.passing(holder, size))
            else:  # the probes run while the specimens do
                runs = self._flow(specimens[0]) > 1e-3
                lpm = (self.usage.get("probe_flow") or self.usage["nominal_flow"]) * runs
            mg_per_litre = self.truth.mg_per_m3 / 1000 * self.level(self.world.time, position)
            state["loads"][holder] += mg_per_litre * lpm * seconds / 60

    def sense(self) -> dict[str, float]:
        return {"particle_size": self.size}

    def act(self, action: str) -> None:
        """`mount` or `unmount`, the run, and the holders by position, with tabs between."""
        verb, run, *holders = action.split("\t")
        if verb == "unmount":
            self.state["exposed"][run] = self.state["loads"]
        self.state["places"] = {holder: n for n, holder in enumerate(holders, 1)}
        self.state["loads"] = dict.fromkeys(holders, 0.0)

    def _swing(self, time: float) -> float:
        return float(self.truth.drift_percent / 100 * math.sin(2 * math.pi * time / _DRIFT_PERIOD))

    def _flow(self, specimen: str) -> float:
        """Volumetric. One controller for several specimens feeds a manifold."""
        specimens = self.usage["specimens"]
        names = self.usage.get("flow_controllers")
        if not names:
            name, share = self.usage["flow_controller"], 1.0
        elif len(names) == 1:
            name, share = names[0], 1 / len(specimens)
        else:
            name, share = names[specimens.index(specimen)], 1.0
        normal = self.world.devices[name].state["flow"]
        return float(normal * share / to_normal(ROOM_CELSIUS, ROOM_HPA))


class DispersedPowder(Chamber):
    @property
    def is_on(self) -> bool:
        feed, air = (self.world.devices[self.options[part]].state for part in ("feed", "air"))
        return bool(feed["powder_feed"] and air["standard_flow"] > 0)


class OrificeSpray(Chamber):
    @property
    def is_on(self) -> bool:
        return bool(self._part("pump")["state"] == "I" and self._part("oscillator")["on"])

    @property
    def size(self) -> float:
        options = self.options
        residue = ((self.world.fitted(self.name, "solution") or 0) + options["impurity"]) / 100
        cm3 = self._part("pump")["ml_per_minute"] / 60 / self._part("oscillator")["hertz"] * residue
        if not cm3:
            return 0.0
        dry = size = 2e4 * math.cbrt(3 * cm3 / (4 * math.pi))
        for _ in range(8):
            slip = (1 + 0.166 / dry) / (1 + 0.166 / size)
            size = dry * math.sqrt(options["density"] / options["shape_factor"] * slip)
        return size

    def _part(self, key: str) -> dict[str, Any]:
        return self.world.devices[self.options[key]].state
