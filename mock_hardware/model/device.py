"""The base of everything that stands in the simulated laboratory."""

import math
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

from pydantic import BaseModel, ConfigDict

from mock_hardware.faults import Fault
from mock_hardware.mistakes import Mistake, MistakeKind
from mock_hardware.noise import Noise

if TYPE_CHECKING:
    from mock_hardware.model.world import World


@dataclass(frozen=True)
class Setup:
    """A role of the bench file, as plain data.

    `usage` holds the parameters of the procedures that will use it. A sound device is built to
    match them: a monitor that is tested against 16.67 l/min draws 16.67 l/min.
    """

    name: str
    options: Mapping[str, Any]
    usage: Mapping[str, Any] = field(default_factory=dict)


class Truth(BaseModel):
    """What a scenario can plant in a device."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    serial: str | None = None


def lagged(value: float, target: float, seconds: float, time_constant: float) -> float:
    """First-order response."""
    return target + (value - target) * math.exp(-seconds / time_constant)


class Device:
    """`state` holds all that changes, as plain JSON data, so that a run can be resumed."""

    TRUTH: ClassVar[type[Truth]] = Truth
    #: What a scenario can have a person get wrong with it, by name.
    MISTAKES: ClassVar[Mapping[str, MistakeKind]] = {}
    #: The channel that sticks, unless the mistake names another.
    MAIN_CHANNEL: ClassVar[str] = ""

    def __init__(self, world: "World", setup: Setup, truth: Any) -> None:
        self.world = world
        self.name = setup.name
        self.options = setup.options
        self.usage = setup.usage
        self.truth = truth
        self.noise = Noise(world.seed, setup.name)
        self.state: dict[str, Any] = {}
        self.frozen = False
        #: The faults that are upon it now.
        self.faults: list[Fault] = []
        #: The mistakes that are upon it now, by kind.
        self.mistakes: dict[str, Mistake] = {}
        #: What is fitted to it now, such as `zero_air`, with each fitting's value.
        self.fitted: dict[str, Any] = {}
        #: When each of those was fitted.
        self.fitted_at: dict[str, float] = {}

    @property
    def serial(self) -> str:
        usual = (
            self.options.get("serial") or f"{zlib.crc32(self.name.encode()) % 900_000 + 100_000}"
        )
        return str(self.truth.serial or usual)

    @property
    def answers(self) -> bool:
        """Whether its interface is alive."""
        return True

    def connect(self) -> None:
        """Find the devices that it depends on. All of them exist by now."""

    def advance(self, seconds: float) -> None:
        """Let up to a minute pass."""

    def reboot(self) -> None:
        """Forget the settings."""

    def sense(self) -> dict[str, float]:
        """What its sensors give at this instant, noise included."""
        return {}

    def shown(self) -> dict[str, float]:
        """What it transmits."""
        if not self.frozen or "shown" not in self.state:
            self.state["shown"] = self._if_stuck(self.as_sent(self.sense()))
        values: dict[str, float] = self.state["shown"]
        if self.world.ledger:
            self.world.ledger(self.name, self.world.time, values)
        return values

    def _if_stuck(self, values: dict[str, float]) -> dict[str, float]:
        if not (mistake := self.mistakes.get("stuck_reading")):
            return values
        last = self.state.get("shown", values)
        for channel in self.stuck_with(mistake.channel or self.MAIN_CHANNEL):
            if channel in values:
                held = last.get(channel, values[channel])
                values[channel] = held if mistake.value is None else mistake.value
        return values

    def as_sent(self, values: dict[str, float]) -> dict[str, float]:
        """What its electronics make of the sensors' values, such as a coarser last digit."""
        return values

    def stuck_with(self, channel: str) -> tuple[str, ...]:
        """The channels that come from the same sensor."""
        return (channel,)

    def reached_by(self, fitting: str) -> tuple["Device", str] | None:
        """Where a fitting that is meant for it really ends up, and as what."""
        return self, fitting

    def set_by_hand(self, setting: str, value: float, over: float = 0.0) -> None:
        self.state[setting] = value

    def read_by_hand(self, channel: str) -> float:
        return self._if_stuck(self.sense())[channel]

    def act(self, action: str) -> None:
        """Anything else that a technician does to it, such as `start`."""
