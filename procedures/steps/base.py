"""What every step declares, before and while it runs."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field

from instruments.config.bench_file import BenchFile
from instruments.config.units import amount
from instruments.readings import QUANTITIES
from procedures.engine.progress import Attempt, Fitted, Outcome, Settings
from procedures.engine.station import Station

#: The finished attempt at a step of the same test, by the step's name.
History = Callable[[str], Attempt | None]


@dataclass(frozen=True)
class Band:
    """A test condition: where a channel must stay. With a `device`, it concerns that one only."""

    role: str
    channel: str
    low: float
    high: float
    #: The most that it may still move within a settling window.
    drift: float = 0.0
    device: str | None = None
    #: How far the band moves, evenly, from the step's start to its end.
    shift: float = 0.0

    @property
    def key(self) -> tuple[str, str]:
        return self.role, self.channel

    def holds(self, value: float, fraction: float = 0.0) -> bool:
        return self.low - 1e-9 <= value - self.shift * fraction <= self.high + 1e-9

    def complaint(self, value: float, low: float, high: float) -> str:
        if self.channel not in QUANTITIES:
            return f"valve {self.channel} was {'open' if value else 'shut'}"
        label, unit = QUANTITIES[self.channel].label, QUANTITIES[self.channel].unit
        allowed = f"{low:.4g} to {amount(float(f'{high:.4g}'), unit)}"
        return f"{label} at {self.role} was {amount(float(f'{value:.4g}'), unit)}, not {allowed}"


@dataclass(frozen=True)
class Ended:
    """How a step ended. `detail` is stored with it. `again` asks for a repeat, and says why."""

    outcome: Outcome = Outcome.DONE
    text: str = ""
    detail: Mapping[str, object] = field(default_factory=dict)
    again: str = ""


@dataclass
class Outlook:
    """The bench as the steps so far would leave it. Planning passes it from step to step."""

    bench: BenchFile
    setpoints: Settings = field(default_factory=dict)
    fitted: Fitted = field(default_factory=dict)


@dataclass(frozen=True)
class Step(ABC):
    """A named piece of a test.

    After a gap (a crash, a pause, an interlock, lost settings) the set-points are restored and
    `recovery` is run. Then the step starts over and its earlier readings are superseded, unless
    it `carries_on` within its first window. With `back_to` it starts over from that earlier step.
    """

    name: str
    _: KW_ONLY
    recovery: "Step | None" = None
    carries_on: bool = False
    back_to: str | None = None
    #: How often it may be repeated because an instrument was lost for too much of it.
    repeats: int = 0
    #: Whether it is carried out even if its test is skipped, once the set-points are safe.
    closing: bool = False
    #: For a step that is needed only sometimes. Plans count no time for it.
    when: Callable[[History], bool] | None = None
    #: Whether it only gathers evidence, so that skipping it spoils no result.
    is_evidence: bool = False

    @property
    def expected(self) -> float:
        """Its likely duration in seconds, without waiting for people."""
        return 0.0

    def setpoints(self) -> list[tuple[str, str, float]]:
        """Role, setting and value of the extremes that it will set, for checking in advance."""
        return []

    def foresee(self, outlook: Outlook) -> str:
        """What a person will have to do, if anything. Updates `outlook`."""
        return ""

    def intervals(self, bench: BenchFile) -> Mapping[str, float]:
        """The roles that it needs polled on its own grid, and how often."""
        return {}

    def after_gap(self, seconds: float) -> "Step":
        """Itself as a `recovery` from a gap of this length."""
        return self

    @abstractmethod
    def perform(self, station: Station, origin: float) -> Ended:
        """Do it. `origin` is the elapsed time at which its window began."""
