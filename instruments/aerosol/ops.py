"""TSI Optical Particle Sizer 3330."""

from contextlib import suppress

from instruments.aerosol.capabilities import OpticalSizer, SizeSample
from instruments.config.units import SecondsOrZero
from instruments.driver import WireDriver, number
from instruments.errors import ReadBackError, ReplyError
from instruments.evidence import About
from instruments.options import WireOptions
from instruments.readings import Identity, Reading, reading

# Fields of the housekeeping reply.
_DEAD_TIME, _CELSIUS, _HUMIDITY, _KPA = 3, 4, 6, 7
_BINS = 17


class OpsOptions(WireOptions):
    #: Replies have no end mark, so what is left of one must be in before the next request.
    pause: SecondsOrZero = 0.25


class Ops3330(WireDriver, OpticalSizer):
    OPTIONS = OpsOptions
    TERMINATION = "\r"
    CHANNELS = ("sample_temperature", "sample_humidity", "ambient_pressure")
    ABOUT = About("TSI OPS 3330", "TCP 3602", "public drivers; no exact reply was seen")
    _seconds = 0

    def identify(self) -> Identity:
        model, serial, firmware = map(self._text, ("RDMN", "RDSN", "RDBS"))
        return Identity(f"TSI OPS {model}", serial, firmware)

    def measure(self) -> list[Reading]:
        values = self._numbers("RMUNITMEAS", _KPA + 1)
        found = values[_CELSIUS], values[_HUMIDITY], round(10 * values[_KPA], 6)
        return [reading(name, value) for name, value in zip(self.CHANNELS, found, strict=True)]

    def cut_points(self) -> tuple[float, ...]:
        count, *points = self._numbers("RMODECHSETUP", 1 + _BINS)
        if count != _BINS - 1 or points != sorted(set(points)):
            raise ReplyError("it must be set up with 16 channels of rising size")
        return tuple(points)

    def start_sample(self, seconds: int) -> None:
        with suppress(ReplyError):  # it may refuse to stop while it is idle
            self._order("MSTOP")
        length = f"{seconds // 3600}:{seconds // 60 % 60}:{seconds % 60}"
        length = f"0:0:{seconds}" if seconds <= 60 else length
        for command in (f"WMODELOG 0:0,0/0/0,{length},1,1,0:0:1,0,0,0,0,0,0", "MUPDATE", "MSTART"):
            self._order(command)
        if self._text("MSTATUS") == "Idle":
            raise ReadBackError("it is still idle after MSTART")
        self._seconds = seconds

    def end_sample(self) -> SizeSample:
        """Until it is idle again, what it gives is the sample before."""
        if not self._seconds:
            raise ReplyError("no sample was started")
        state = self._text("MSTATUS")
        _, _, is_valid, *counts = self._numbers("RMLOGGEDBINS", 3 + _BINS)
        if len(counts) != _BINS or any(count < 0 or count % 1 for count in counts):
            raise ReplyError(f"expected {_BINS} counts, got {counts}")
        flags = (() if is_valid else ("not valid",)) + (() if state == "Idle" else ("unfinished",))
        dead = self._numbers("RMUNITMEAS", _KPA + 1)[_DEAD_TIME]
        return SizeSample(tuple(map(int, counts)), self._seconds, dead, flags, state)

    def _numbers(self, command: str, least: int) -> list[float]:
        """They may be spread over several lines, each perhaps with a comma at its end."""
        values = list(map(number, self._text(command).removesuffix(",").split(",")))
        while len(values) < least:
            values += map(number, self.read().strip().removesuffix(",").split(","))
        return values

    def _order(self, command: str) -> None:
        if (reply := self._text(command)) != "OK":
            raise ReplyError(f"'{command}' was answered with {reply!r}")

    def _text(self, command: str) -> str:
        reply: str = self.ask(command).strip()
        if reply in ("ERROR", "FAIL") or not (reply.isascii() and reply.isprintable()):
            raise ReplyError(f"'{command}' was answered with {reply!r}")
        return reply
