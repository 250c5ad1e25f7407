"""All devices on one time axis, with what is fitted to them and the faults that befall them."""

import math
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from typing import Any, TypeVar

from mock_hardware.faults import Fault, FaultKind
from mock_hardware.mistakes import Mistake
from mock_hardware.model.device import Device

ROOM_CELSIUS = 21.0
ROOM_HUMIDITY = 40.0
ROOM_HPA = 1002.0
KELVIN = 273.15
_LONGEST_STEP = 60.0

Kind = TypeVar("Kind", bound=Device)

#: Is told the role, the time and the values whenever a device transmits some.
Ledger = Callable[[str, float, Mapping[str, float]], None]


class World:
    def __init__(
        self, seed: int, faults: Iterable[Fault] = (), mistakes: Iterable[Mistake] = ()
    ) -> None:
        self.seed = seed
        self.time = 0.0
        self.devices: dict[str, Device] = {}
        self.ledger: Ledger | None = None
        #: Per fitting, such as `ams1.zero_air`: its value, and when it was fitted.
        self.fittings: dict[str, list[Any]] = {}
        self._faults = list(faults)
        self._mistakes = list(mistakes)
        #: The positions among those of the ones that the technician has mended.
        self._mended: list[int] = []
        self._planted: dict[str, Any] = {}
        self._changing: list[Device] = []
        self._next_change = math.inf

    def begin(self) -> None:
        """Call it once all devices are in."""
        self._planted = {name: device.truth for name, device in self.devices.items()}
        for device in self.devices.values():
            device.connect()
        self._changing = [d for d in self.devices.values() if type(d).advance is not Device.advance]
        self._apply_faults()

    def all(self, kind: type[Kind]) -> list[Kind]:
        return [device for device in self.devices.values() if isinstance(device, kind)]

    def find(self, kind: type[Kind], name: object = None) -> Kind | None:
        """The device of that name if it is of that kind, else the first that is."""
        devices = self.all(kind)
        return next((d for d in devices if d.name == name), devices[0] if devices else None)

    def fitted(self, role: str, fitting: str) -> Any:
        return self.devices[role].fitted.get(fitting)

    def fitted_for(self, role: str, fitting: str) -> float:
        return float(self.time - self.devices[role].fitted_at[fitting])

    def fit(self, name: str, value: Any) -> None:
        """A false value takes the fitting off."""
        if not value:
            self.fittings.pop(name, None)
        elif name not in self.fittings or self.fittings[name][0] != value:
            self.fittings[name] = [value, self.time]
        self._hand_out_fittings()

    def mend(self) -> bool:
        """Put right the present mistakes that the scenario has mended. False if there is none."""
        found = [n for n, mistake in self._present_mistakes() if mistake.is_mended]
        if found:
            self._mended += found
            self._apply_faults()
        return bool(found)

    def advance_to(self, time: float) -> None:
        while self.time < time:
            end = min(time, self.time + _LONGEST_STEP, self._next_change)
            seconds = end - self.time
            for device in self._changing:
                device.advance(seconds)
            self.time = end
            if end >= self._next_change:
                self._apply_faults()

    def snapshot(self) -> dict[str, Any]:
        states = {name: device.state for name, device in self.devices.items()}
        whole = {"time": self.time, "fittings": self.fittings, "mended": self._mended}
        return deepcopy(whole | {"states": states})

    def restore(self, snapshot: Mapping[str, Any]) -> None:
        self.time, self.fittings = snapshot["time"], deepcopy(snapshot["fittings"])
        self._mended = list(snapshot.get("mended", ()))
        self._apply_faults()
        for name, state in snapshot["states"].items():
            self.devices[name].state.update(deepcopy(state))

    def _hand_out_fittings(self) -> None:
        for device in self.devices.values():
            device.fitted.clear()
        for name, (value, since) in self.fittings.items():
            role, _, fitting = name.partition(".")
            if role in self.devices and (reached := self.devices[role].reached_by(fitting)):
                device, fitting = reached
                device.fitted[fitting], device.fitted_at[fitting] = value, since

    def _present_mistakes(self) -> list[tuple[int, Mistake]]:
        return [
            (n, mistake)
            for n, mistake in enumerate(self._mistakes)
            if mistake.start <= self.time < mistake.end and n not in self._mended
        ]

    def _apply_faults(self) -> None:
        for name, device in self.devices.items():
            active = [f for f in self._faults if f.role == name and f.start <= self.time < f.end]
            changes = {key: value for fault in active for key, value in fault.truth.items()}
            device.truth = self._planted[name].model_copy(update=changes)
            device.frozen = any(fault.kind is FaultKind.FROZEN for fault in active)
            if any(f.kind is FaultKind.REBOOT and f.start == self.time for f in active):
                device.reboot()
            device.faults = active
            device.mistakes = {m.kind: m for _, m in self._present_mistakes() if m.role == name}
        self._hand_out_fittings()
        planted: list[Fault | Mistake] = [*self._faults, *self._mistakes]
        instants = (t for each in planted for t in (each.start, each.end))
        self._next_change = min((t for t in instants if t > self.time), default=math.inf)
