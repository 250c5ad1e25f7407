"""One role's polls, and what they tell of its health."""

from dataclasses import dataclass, field

from instruments.errors import InstrumentError
from instruments.readings import Reading
from instruments.role import Role

#: Settings are read back this often, and after every reconnection.
VERIFY_EVERY = 600.0
#: While a role is polled quickly, this many equal polls count as frozen too.
FROZEN_POLLS = 60


@dataclass
class Polled:
    """The result of one poll. `forgotten` is None if the settings were not read back."""

    role: str
    readings: list[Reading] = field(default_factory=list)
    error: str = ""
    forgotten: list[str] | None = None


class Health:
    def __init__(self, role: Role, now: float) -> None:
        self.role = role
        self.lost_since: float | None = None
        #: When its settings were last seen to be in force.
        self.verified = now
        self._verified_contact = role.contacts
        self._values: list[float | None] = []
        self._changed = now
        self._repeats = 0

    def poll(self, now: float) -> Polled:
        """Read the instrument. This runs on a polling thread."""
        try:
            polled = Polled(self.role.name, self.role.measure())
            if now - self.verified >= VERIFY_EVERY or self.role.contacts != self._verified_contact:
                polled.forgotten = self.forgotten()
        except InstrumentError as error:
            return Polled(self.role.name, error=str(error))
        return polled

    def forgotten(self) -> list[str]:
        names = self.role.forgotten()
        self._verified_contact = self.role.contacts
        return names

    @property
    def may_be_frozen(self) -> bool:
        """Its last poll repeated the one before, and it is too early to tell."""
        is_watched = self.role.spec.options.frozen_after is not None
        return is_watched and self._repeats > 0 and self.lost_since is None

    def frozen_since(self, readings: list[Reading], now: float) -> float | None:
        """When the values last changed, if not one of them has for `frozen_after`."""
        values = [reading.value for reading in readings]
        self._repeats += 1
        if values != self._values:
            self._values, self._changed, self._repeats = values, now, 0
        spec = self.role.spec
        if not (patience := spec.options.frozen_after):
            return None
        polls = max(FROZEN_POLLS, patience / spec.poll)
        return self._changed if now - self._changed >= patience or self._repeats >= polls else None
