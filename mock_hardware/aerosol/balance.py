"""A microbalance with its protocol (MT-SICS), or an analyst who reports what a substrate holds."""

import zlib
from typing import Any

from pydantic import Field

from mock_hardware.aerosol.chamber import generator_of
from mock_hardware.mistakes import STUCK
from mock_hardware.model.device import Device, Setup, Truth
from mock_hardware.model.world import World
from mock_hardware.wire.base import LineWire


class BalanceTruth(Truth):
    noise_ug: float = Field(2.0, ge=0)
    #: What every substrate gains from the air's moisture during a run, the blanks too.
    moisture_ug: float = 30.0
    #: Its last digit. Default: too fine to matter.
    digit_ug: float | None = Field(None, gt=0)


class Balance(Device):
    TRUTH = BalanceTruth
    MISTAKES = STUCK
    MAIN_CHANNEL = "mass"

    def __init__(self, world: World, setup: Setup, truth: Any) -> None:
        super().__init__(world, setup, truth)
        self.state |= {"pan": "", "turns": 0}

    def act(self, action: str) -> None:
        """`weigh`, the run and the holder whose substrate goes on the pan, with tabs between."""
        self.state["pan"] = action
        self.state["turns"] += 1

    def read_by_hand(self, channel: str) -> float:
        """The channel is the action, which may also be `analyse`."""
        self.act(channel)
        return self.shown()["mass"]

    def as_sent(self, values: dict[str, float]) -> dict[str, float]:
        digit = (self.truth.digit_ug or 0.0) / 1000
        return {"mass": round(values["mass"] / digit) * digit} if digit else values

    def sense(self) -> dict[str, float]:
        milligrams = self.truth.noise_ug / 1000 * self.noise.normal(self.state["turns"])
        if self.state["pan"] and (chamber := generator_of(self)):
            verb, run, holder = self.state["pan"].split("\t")
            loads = chamber.state["exposed"].get(run, {})
            milligrams += loads.get(holder, 0.0)
            if verb == "weigh":
                tare = 12 + self.noise.uniform(zlib.crc32(self.state["pan"].encode()), 1)
                milligrams += tare + self.truth.moisture_ug / 1000 * bool(loads)
        return {"mass": milligrams}


class SicsWire(LineWire):
    REQUEST_END = b"\n"
    REPLY_END = "\r\n"
    device: Balance

    def answer(self, line: str) -> str:
        if line in ("S", "SI"):
            return f"S S {self.device.shown()['mass'] / 1000:10.6f} g"
        known = {"I2": 'I2 A "XP6 6.100000 g"', "I4": f'I4 A "{self.device.serial}"'}
        return known.get(line, "ES")
