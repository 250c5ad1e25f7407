"""The simulated laboratory as a whole: the world, served on loopback, with its faults."""

import threading
import time
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import count
from typing import Any, Self

from mock_hardware.catalogue import stand_in
from mock_hardware.faults import Fault, FaultKind
from mock_hardware.mistakes import Mistake
from mock_hardware.model.device import Device, Setup, Truth
from mock_hardware.model.world import World
from mock_hardware.server import InTurnServer, Servers
from mock_hardware.wire.base import Wire
from mock_hardware.wire.hands import HandsWire

#: The technician's name among the devices and ports. No role can have it.
HANDS = "(hands)"
_HANGS_UP = {FaultKind.DISCONNECT, FaultKind.REBOOT}


class Laboratory:
    """`now` gives the seconds since the start. As a context manager it serves at `ports`."""

    def __init__(
        self,
        roles: Iterable[Setup],
        now: Callable[[], float],
        truths: Mapping[str, Truth] | None = None,
        faults: Iterable[Fault] = (),
        seed: int = 0,
        mistakes: Iterable[Mistake] = (),
    ) -> None:
        faults = list(faults)
        self.world = world = World(seed, faults, mistakes)
        self.ports: dict[str, int] = {}
        self._in_turn: dict[str, InTurnServer] = {}
        # The technician has a client of its own, and a late reply needs a thread to sleep on.
        self._threaded = {HANDS, *(f.role for f in faults if f.kind is FaultKind.LATE_REPLY)}
        self._now = now
        self._lock = threading.Lock()
        self._exchanges = count()
        self._wires: dict[str, Wire] = {}
        for setup in roles:
            model, wire = stand_in(setup.options)
            truth = (truths or {}).get(setup.name) or model.TRUTH()
            world.devices[setup.name] = model(world, setup, truth)
            if wire:
                self._wires[setup.name] = wire(world.devices[setup.name])
        world.devices[HANDS] = Device(world, Setup(HANDS, {}), Truth())
        self._wires[HANDS] = HandsWire(world.devices[HANDS])
        world.begin()

    def serve_in_turn(self) -> dict[str, Callable[[int], None]]:
        """Before entering: leave it to a bench in this process to give each server its turn.

        Per role, what to call with the number of bytes that were just sent to it.
        """
        for name in self._wires.keys() - self._threaded:
            self._in_turn[name] = InTurnServer(partial(self._handle, self._wires[name]))
        return {name: server.serve for name, server in self._in_turn.items()}

    def __enter__(self) -> Self:
        self._servers = Servers()
        for name, wire in self._wires.items():
            own = self._in_turn.get(name)
            self.ports[name] = own.port if own else self._servers.add(partial(self._handle, wire))
        self._servers.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._servers.close()
        for server in self._in_turn.values():
            server.close()

    def snapshot(self) -> dict[str, Any]:
        with self._lock:
            self.world.advance_to(self._now())
            return self.world.snapshot()

    def _handle(self, wire: Wire, data: bytes) -> tuple[bytes, bytes] | None:
        reply, device = b"", wire.device
        with self._lock:
            self.world.advance_to(self._now())
            faults = self._striking(device) if device.faults else None
            if not device.answers or (faults and faults & _HANGS_UP):
                return None
            if faults and FaultKind.TIMEOUT in faults:
                return b"", b""
            while data and (length := wire.request_length(data)):
                reply += wire.reply(data[:length])
                data = data[length:]
        return self._spoil(wire, reply, faults) if faults and reply else reply, data

    def _striking(self, device: Device) -> set[FaultKind]:
        return {
            fault.kind
            for fault in device.faults
            if device.noise.uniform(next(self._exchanges), stream=-1) < fault.share
        }

    @staticmethod
    def _spoil(wire: Wire, reply: bytes, faults: set[FaultKind]) -> bytes:
        if FaultKind.BAD_CHECKSUM in faults:
            reply = wire.corrupt(reply)
        if FaultKind.GARBLED in faults:
            reply = wire.garble(reply)
        if FaultKind.TRUNCATED in faults:
            reply = reply.rstrip(b"\r\n")[: len(reply) // 2]
        if FaultKind.LATE_REPLY in faults:
            time.sleep(1.5 * wire.device.options.get("timeout", 2.0))
        return reply
