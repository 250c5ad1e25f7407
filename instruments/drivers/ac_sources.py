"""Kikusui PCR-MA, Keysight AC6800 and GW Instek ASR programmable AC sources (SCPI)."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any, ClassVar, Literal

from instruments import scpi
from instruments.capabilities import PowerSource
from instruments.config.units import in_unit
from instruments.driver import WireDriver, number, verify
from instruments.errors import ReadBackError
from instruments.evidence import About, Unconfirmed
from instruments.options import PowerOptions, Setpoints, WireOptions
from instruments.readings import Identity, Reading, reading

_HIGH_RANGE = Unconfirmed(
    "the command for the high voltage range", "high_range_command", "read-back", "voltage"
)


class AcOptions(WireOptions, PowerOptions):
    supply: Literal["ac"] = "ac"
    frequency: Annotated[float, in_unit("Hz")] = 50.0
    high_range_command: str = "VOLT:RANG 310"
    measure_command: str = "MEAS:VOLT:AC?"


class KikusuiPcr(WireDriver, PowerSource):
    OPTIONS = AcOptions
    CHANNELS = PowerSource.CHANNELS
    SETTINGS = PowerSource.SETTINGS
    ABOUT = About("Kikusui PCR-MA", "TCP 5025", "a public driver; reply formats are weak")
    UNCONFIRMED: ClassVar[tuple[Unconfirmed, ...]] = (_HIGH_RANGE,)
    config: AcOptions

    VOLTAGE, FREQUENCY, OUTPUT = "VOLT", "FREQ", "OUTP"
    OFF_ON = ("0", "1")
    AC_ONLY = "OUTP:COUP AC"
    #: No low range of these makes reaches further.
    TOP_OF_LOW_RANGE = 200.0

    @classmethod
    def ranges(cls, options: Any) -> Mapping[str, tuple[float, float]]:
        return {"voltage": (0.0, 300.0)}

    @classmethod
    def safe_state(cls, options: AcOptions) -> Setpoints:
        return options.nominal()

    def identify(self) -> Identity:
        return scpi.identity(self.ask("*IDN?"))

    def measure(self) -> list[Reading]:
        return [reading("voltage", number(self.ask(self.config.measure_command)))]

    def setpoints(self) -> Setpoints:
        return {"voltage": self._query(self.VOLTAGE), "output": self._is_on()}

    def obstacle(self) -> str:
        hertz = self._query(self.FREQUENCY)
        differs = abs(hertz - self.config.frequency) > 0.01
        return f"it is set to {hertz:g} Hz, and not to its `frequency`" if differs else ""

    def set_voltage(self, volts: float) -> None:
        self._set("frequency", self.FREQUENCY, self.config.frequency, 0.06)
        try:
            self._set("voltage", self.VOLTAGE, volts, 0.06)
        except ReadBackError:
            # The range is changed with the output off. That must never happen to a source that
            # is evidently in its high range, and refuses for some other reason.
            held = self._query(self.VOLTAGE)
            if held > volts or held > min(self.TOP_OF_LOW_RANGE, 0.8 * self.config.nominal_voltage):
                raise
            self._set_in_high_range(volts)

    def set_output(self, on: bool) -> None:
        if on and not self._is_on():
            self.write(self.AC_ONLY)
        self.write(f"{self.OUTPUT} {self.OFF_ON[bool(on)]}")
        verify("output", bool(on), self._is_on())

    def _set_in_high_range(self, volts: float) -> None:
        was_on = self._is_on()
        self.set_output(False)
        self.write(self.config.high_range_command)
        with suppress(ReadBackError):
            self._set("voltage", self.VOLTAGE, volts, 0.06)
        if was_on:
            self.set_output(True)
        if abs(self._query(self.VOLTAGE) - volts) > 0.06:
            raise ReadBackError(
                f"{volts:g} V is refused even after '{self.config.high_range_command}'. "
                "Select the high range on the panel, or set `high_range_command`"
            )

    def _set(self, name: str, header: str, value: float, tolerance: float) -> None:
        self.write(f"{header} {value:.1f}")
        verify(name, value, self._query(header), tolerance)

    def _query(self, header: str) -> float:
        return number(self.ask(f"{header}?"))

    def _is_on(self) -> bool:
        return scpi.switch(self.ask(f"{self.OUTPUT}?"))


class KeysightAc6800(KikusuiPcr):
    ABOUT = About("Keysight AC6800", "TCP 5025", "the manual, in part")
    UNCONFIRMED = (
        _HIGH_RANGE,
        Unconfirmed(
            "the query for the output voltage",
            "measure_command",
            "tests hold its answer against the set-point",
        ),
    )


class AsrOptions(AcOptions):
    high_range_command: str = ":VOLTage:RANGe 1"
    measure_command: str = ":MEASure:VOLTage?"


class InstekAsr(KikusuiPcr):
    OPTIONS = AsrOptions
    ABOUT = About("GW Instek ASR-3000", "TCP 2268", "one library, written from the manual")
    UNCONFIRMED = ()

    VOLTAGE, FREQUENCY, OUTPUT = ":VOLTage", ":FREQuency", ":OUTPut:STATe"
    OFF_ON = ("OFF", "ON")
    AC_ONLY = ":MODE 1"

    def set_voltage(self, volts: float) -> None:
        if not self._is_on():
            self.write(self.AC_ONLY)  # each mode has a voltage of its own
        super().set_voltage(volts)
