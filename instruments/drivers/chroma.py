"""Chroma 61500 and 61600 programmable AC sources (SCPI over RS-232 or GPIB)."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pymeasure.instruments import Instrument
from pymeasure.instruments.validators import strict_range

from instruments import scpi
from instruments.capabilities import PowerSource
from instruments.config.units import in_unit
from instruments.driver import WireDriver, number, verify
from instruments.errors import ReadBackError
from instruments.evidence import About, Unconfirmed
from instruments.options import PowerOptions, Setpoints, WireOptions
from instruments.readings import Identity, Reading, reading

_VOLTS = (0.0, 300.0)
_TOP_OF_LOW_RANGE = 150.0


class ChromaOptions(WireOptions, PowerOptions):
    supply: Literal["ac"] = "ac"
    frequency: Annotated[float, in_unit("Hz")] = 50.0
    high_range_command: str = "VOLT:RANG HIGH"


class Chroma61600(WireDriver, PowerSource):
    OPTIONS = ChromaOptions
    ABOUT = About("Chroma 61500, 61600", "GPIB; 9600 8N1", "public drivers, one captured reply")
    UNCONFIRMED = (
        Unconfirmed(
            "the command for the 300 V range", "high_range_command", "read-back", "voltage"
        ),
    )
    CHANNELS = PowerSource.CHANNELS
    SETTINGS = PowerSource.SETTINGS
    config: ChromaOptions

    voltage_setpoint: Any = Instrument.control(
        ":SOUR:VOLT:AC?",
        ":SOUR:VOLT:AC %.1f",
        "Control the output voltage in V rms.",
        validator=strict_range,
        values=_VOLTS,
        preprocess_reply=lambda reply: str(number(reply)),
    )
    frequency: Any = Instrument.control(
        ":SOUR:FREQ?",
        ":SOUR:FREQ %.2f",
        "Control the frequency in Hz.",
        preprocess_reply=lambda reply: str(number(reply)),
    )
    output_enabled: Any = Instrument.control(
        ":OUTP?",
        ":OUTP %s",
        "Control whether the output is on.",
        set_process=lambda on: "ON" if on else "OFF",
        get_process=scpi.switch,
        maxsplit=0,
    )

    @classmethod
    def ranges(cls, options: Any) -> Mapping[str, tuple[float, float]]:
        return {"voltage": _VOLTS}

    @classmethod
    def safe_state(cls, options: ChromaOptions) -> Setpoints:
        return options.nominal()

    def identify(self) -> Identity:
        return scpi.identity(self.ask("*IDN?"))

    def measure(self) -> list[Reading]:
        return [reading("voltage", number(self.ask(":FETC:VOLT:ACDC?")))]

    def setpoints(self) -> Setpoints:
        return {"voltage": self.voltage_setpoint, "output": self.output_enabled}

    def obstacle(self) -> str:
        differs = abs((hertz := self.frequency) - self.config.frequency) > 0.01
        return f"it is set to {hertz:g} Hz, and not to its `frequency`" if differs else ""

    def set_voltage(self, volts: float) -> None:
        self.write("SYST:REM")
        if volts > _TOP_OF_LOW_RANGE and self.ask("VOLT:RANG?").strip() == "LOW":
            self.write(self.config.high_range_command)
            if self.ask("VOLT:RANG?").strip() != "HIGH":
                raise ReadBackError(
                    "the 300 V range was not selected. "
                    "Select it on the panel, or set `high_range_command`"
                )
        self.frequency = self.config.frequency
        verify("frequency", self.config.frequency, self.frequency, 0.01)
        self.voltage_setpoint = volts
        verify("voltage", volts, self.voltage_setpoint, 0.06)

    def set_output(self, on: bool) -> None:
        self.write("SYST:REM")
        self.output_enabled = on
        verify("output", on, self.output_enabled)
