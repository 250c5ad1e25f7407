"""Signals of 4 to 20 mA on the inputs of an ADAM-6017 or a like Modbus module."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from instruments.config.source import refuse_at
from instruments.config.units import in_unit
from instruments.described.base import Described, DescribedOptions, Scaled
from instruments.evidence import About, Unconfirmed
from instruments.modbus import Modbus, ModbusOptions, words
from instruments.readings import Identity, Reading
from instruments.transport import Link

# NAMUR NE 43 leaves 3.8 to 20.5 mA to the measured value.
_LEAST, _MOST = 3.8, 20.5

Milliamperes = Annotated[float, in_unit("mA")]


class LoopChannel(Scaled):
    input: Annotated[int, Field(ge=0, le=63)]
    #: In `unit`.
    at_4ma: float
    at_20ma: float

    @model_validator(mode="after")
    def _has_a_span(self) -> Self:
        if self.at_4ma == self.at_20ma:
            raise refuse_at("at_20ma", "'at_20ma' must differ from 'at_4ma'")
        return self


class LoopOptions(DescribedOptions, ModbusOptions):
    channels: dict[str, LoopChannel]
    #: The currents at the counts 0 and `full_scale`, as the module's inputs are set.
    input_range: tuple[Milliamperes, Milliamperes] = (4.0, 20.0)
    full_scale: Annotated[int, Field(gt=0, le=0xFFFF)] = 0xFFFF
    #: The holding register of input 0.
    first_register: Annotated[int, Field(ge=0, le=0xFF00)] = 0

    @model_validator(mode="after")
    def _covers_the_signal(self) -> Self:
        if self.input_range[0] > 4 or self.input_range[1] < 20:
            raise refuse_at("input_range", "'input_range' must cover 4 mA to 20 mA")
        inputs = [keys.input for keys in self.channels.values()]
        if len(set(inputs)) < len(inputs):
            raise refuse_at("channels", "two channels have the same input")
        return self


class CurrentLoop(Described):
    """A count at either end of the range is flagged: the current may lie anywhere beyond it."""

    OPTIONS = LoopOptions
    ABOUT = About(
        "4-20 mA signals on an ADAM-6017 or the like", "TCP 502", "sister modules' drivers"
    )
    UNCONFIRMED = tuple(
        Unconfirmed(what, key, "nothing: compare a reading with the sensor's display")
        for what, key in (
            ("the currents that the counts span", "input_range"),
            ("the count at full scale", "full_scale"),
            ("the register of input 0", "first_register"),
        )
    )
    config: LoopOptions

    def __init__(self, link: Link, options: LoopOptions) -> None:
        super().__init__(link, options)
        self._modbus = Modbus(link, options.unit_id)
        self._currents: dict[str, tuple[float, tuple[str, ...]]] = {}

    @classmethod
    def claims(cls, options: Any) -> set[str]:
        """One module may serve several roles."""
        return {f"input {c.input} of unit {options.unit_id}" for c in options.channels.values()}

    def identify(self) -> Identity:
        self.measure()
        return Identity(self.config.description or "4-20 mA input")

    def measure(self) -> list[Reading]:
        readings = []
        for found in super().measure():
            if found.channel in self._currents:
                current, flags = self._currents[found.channel]
                found = found._replace(status=f"{current:.3f} mA")
            else:  # derived from the others
                flags = tuple({f: 0 for _, own in self._currents.values() for f in own})
            readings.append(found._replace(flags=flags + found.flags))
        return readings

    def read_channels(self) -> tuple[dict[str, float | None], tuple[str, ...], str]:
        config, numbers = self.config, dict[str, float | None]()
        last = max(keys.input for keys in config.channels.values())
        counts = words(self._modbus.holding_registers(config.first_register, last + 1))
        low, high = config.input_range
        for name, keys in config.channels.items():
            count = counts[keys.input]
            current = low + (high - low) * count / config.full_scale
            flags = ("loop open or below range",) if not count or current < _LEAST else ()
            over = ("above range",) if count >= config.full_scale or current > _MOST else ()
            self._currents[name] = current, flags + over
            numbers[name] = keys.at_4ma + (keys.at_20ma - keys.at_4ma) * (current - 4) / 16
        return numbers, (), ""
