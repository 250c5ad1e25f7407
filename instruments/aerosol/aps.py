"""TSI Aerodynamic Particle Sizer 3321, polled, in its summing mode."""

import re
from typing import Literal

from instruments.aerosol.capabilities import Sizer, SizeSample
from instruments.driver import WireDriver, number
from instruments.errors import ReplyError
from instruments.evidence import About
from instruments.options import WireOptions
from instruments.readings import Identity, Reading, reading

_CHANNELS = 52
#: From bit 0.
FAULTS = (
    "laser fault",
    "total flow",
    "sheath flow",
    "concentration too high",
    "accumulator clipped",
    "self-calibration failed",
    "too cold inside",
    "too hot inside",
    "detector voltage",
)
_RECORD = re.compile(
    r"(?P<sum>[0-9A-Fa-f]{4})(?P<body>,D,(?P<mode>\w{3}),\d+,(?P<flags>[0-9A-Fa-f]{4}),"
    r"(?P<seconds>\d+),(?P<dead>\d+),\d*,\d*,\d*,(?P<total>\d+)(?P<counts>(,\d*)*))",
    re.ASCII,
)


def faults(bits: int) -> tuple[str, ...]:
    named = tuple(name for bit, name in enumerate(FAULTS) if bits >> bit & 1)
    return (*named, "unknown fault") if bits >> len(FAULTS) else named


def parse_record(line: str) -> SizeSample:
    """A D record. An empty field is zero, and the record stops at the last channel that is not."""
    record = _RECORD.fullmatch(line)
    if not record:
        raise ReplyError(f"not a size record: {line[:60]!r}")
    if int(record["sum"], 16) != sum(record["body"].encode()) % 0x10000:
        raise ReplyError("the size record fails its checksum")
    counts = [int(field or 0) for field in record["counts"].split(",")[1:]]
    if len(counts) > _CHANNELS or sum(counts) != int(record["total"]):
        raise ReplyError("the channels of the size record do not add up to its total")
    flags = faults(int(record["flags"], 16))
    if record["mode"][0] != "S":
        flags += ("not summing",)
    if record["mode"][1] == "A":
        flags += ("calibrating",)
    counts += [0] * (_CHANNELS - len(counts))
    # The first channel has no lower bound, and so no diameter.
    return SizeSample(
        tuple(counts[1:]),
        int(record["seconds"]),
        int(record["dead"]) / 1000,
        flags,
        record["flags"],
    )


class ApsOptions(WireOptions):
    framing: Literal["7E1", "8N1"] = "7E1"


class Aps3321(WireDriver, Sizer):
    ABOUT = About("TSI APS 3321", "9600 7E1", "the manual, one public driver")
    OPTIONS = ApsOptions
    TERMINATION = "\r"
    CHANNELS = ("aerosol_flow", "sheath_flow")
    DIAMETERS = tuple(10 ** ((85.5 + n) / 32) / 1000 for n in range(2, _CHANNELS + 1))

    def identify(self) -> Identity:
        version = self.ask("RV")
        if version == "ERROR" or not version.isascii() or not version.isprintable():
            raise ReplyError(f"'RV' was answered with {version!r}")
        return Identity("TSI APS 3321", firmware=version)

    def measure(self) -> list[Reading]:
        return [
            reading("aerosol_flow", number(self.ask("RQA"))),
            reading("sheath_flow", number(self.ask("RQS"))),
        ]

    def start_sample(self, seconds: int) -> None:
        for command in ("S0", "SP1,1", f"SMT1,{seconds}", "S1"):
            self._order(command)

    def end_sample(self) -> SizeSample:
        self._order("S0")
        return parse_record(self.ask("RRD"))

    def _order(self, command: str) -> None:
        """The word for success is not confirmed. The record shows the mode and time in force."""
        reply = self.ask(command)
        if "ERROR" in reply or not reply.isascii():
            raise ReplyError(f"'{command}' was answered with {reply!r}")
