"""How a channel, a setting or a fitting is described."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Quantity:
    """A channel or setting. The range catches slips of the finger in typed values."""

    label: str
    unit: str
    lowest: float = -1e9
    highest: float = 1e9


#: The unit of a setting that is either on or off.
SWITCH = "on/off"


@dataclass(frozen=True)
class Fitting:
    """The technician's instructions. `{role}` is the device and `{value}` the fitting's value."""

    fit: str
    remove: str
    by_valve: bool = False
