"""What a server needs of a protocol."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

from mock_hardware.model.device import Device

_LAST_BYTES = {"CR": b"\r", "LF": b"\n", "CRLF": b"\n"}


class Wire(ABC):
    #: Whether `corrupt` is possible.
    HAS_CHECKSUM: ClassVar[bool] = False

    @classmethod
    def has_checksum(cls, options: Mapping[str, Any]) -> bool:
        return cls.HAS_CHECKSUM

    def __init__(self, device: Any) -> None:
        self.device = device

    @abstractmethod
    def request_length(self, data: bytes) -> int:
        """Of the complete request at the start of `data`, or 0."""

    @abstractmethod
    def reply(self, request: bytes) -> bytes:
        """Carry the request out. An empty reply is silence."""

    def garble(self, reply: bytes) -> bytes:
        """Line noise: every fifth byte is a framing error, but the end still arrives."""
        noisy = bytearray(reply)
        for index in range(0, max(1, len(reply) - 3), 5):
            noisy[index] = 0xFE
        return bytes(noisy)

    def corrupt(self, reply: bytes) -> bytes:
        """A change to a value that only the checksum betrays."""
        return reply


#: A driver's model, and its protocol if it has a connection.
StandIn = tuple[type[Device], type[Wire] | None]


class LineWire(Wire):
    """A protocol of text lines."""

    REQUEST_END: ClassVar[bytes] = b"\r"
    REPLY_END: ClassVar[str] = "\r"

    def request_length(self, data: bytes) -> int:
        # It is set up to expect what the bench file says.
        terminator = self.device.options.get("terminator")
        return data.find(_LAST_BYTES.get(terminator, self.REQUEST_END)) + 1

    def reply(self, request: bytes) -> bytes:
        answer = self.answer(request.decode("latin-1").strip("\r\n"))
        return b"" if answer is None else (answer + self.REPLY_END).encode("latin-1")

    @abstractmethod
    def answer(self, line: str) -> str | None: ...
