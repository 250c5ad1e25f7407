"""Open a VISA resource and move bytes through it without ever blocking past a given time.

pyvisa-py's own reads ignore their time-out while bytes trickle in, and spin once the peer has
closed, as do its `clear()` and `flush()`. So a port only asks for bytes that are already
there, and never clears or flushes.
"""

import errno
import select
import socket
import time
from dataclasses import dataclass
from typing import Any

import pyvisa
import serial  # type: ignore[import-untyped, unused-ignore]
from pyvisa import constants

from instruments.errors import LinkError

_CHUNK = 4096


@dataclass(frozen=True)
class Address:
    """Where an instrument is, and how patient to be with it."""

    resource: str
    timeout: float = 2.0
    quiet: float = 1.0  # silence that ends a reply of unknown length
    baud: int = 9600
    framing: str = "8N1"
    library: str = "@py"
    pause: float = 0.0  # silence that the instrument needs before a request
    rtu: bool = False  # Modbus frames are those of a serial line


class Port:
    """GPIB, USB, VXI-11 and a vendor VISA's sockets, whose reads honour the VISA time-out."""

    #: Reading when nothing was asked is an error on a message-based bus.
    is_stream = False
    #: A late reply dies with its TCP connection, but still arrives on a reopened serial line.
    outlives_close = False

    def __init__(self, resource: Any) -> None:
        self.resource = resource

    def send(self, data: bytes) -> None:
        self.resource.write_raw(data)

    def receive(self, wait: float) -> bytes:
        """The bytes that arrive first, or none after `wait` seconds."""
        self.resource.timeout = max(1, round(wait * 1000))
        try:
            return self._read(_CHUNK)
        except pyvisa.VisaIOError as error:
            if error.error_code == constants.StatusCode.error_timeout:
                return b""
            raise

    def close(self) -> None:
        self.resource.close()

    def _read(self, count: int) -> bytes:
        return bytes(self.resource.visalib.read(self.resource.session, count)[0])


class SocketPort(Port):
    """The TCP socket that pyvisa-py has opened, used directly: its own write has no time-out."""

    is_stream = True

    def __init__(self, resource: Any, connection: socket.socket) -> None:
        super().__init__(resource)
        self.socket = connection
        # pyvisa-py reports success for a refused connection.
        if code := connection.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
            raise OSError(code, errno.errorcode.get(code, "no connection"))
        connection.getpeername()
        # Nagle's algorithm holds a query back for 40 ms after a write. The VISA attribute raises.
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.setblocking(False)

    def send(self, data: bytes) -> None:
        if self.socket.send(data) < len(data):
            raise LinkError("the instrument has stopped taking data")

    def receive(self, wait: float) -> bytes:
        # A reply that is waited for may be in already. Unasked bytes seldom are.
        if not wait and not self._is_readable(0):
            return b""
        try:
            data = self.socket.recv(_CHUNK)
        except BlockingIOError:
            if not self._is_readable(wait):
                return b""
            data = self.socket.recv(_CHUNK)
        if data:
            return data
        raise LinkError("the instrument closed the connection")

    def _is_readable(self, wait: float) -> bool:
        return bool(select.select([self.socket], [], [], wait)[0])


class SerialPort(Port):
    """A serial line, local or `ASRLsocket://host:port::INSTR`."""

    is_stream = True
    outlives_close = True

    def __init__(self, resource: Any, address: Address) -> None:
        super().__init__(resource)
        bits, parity, stop = list(address.framing)
        parities = {"N": "none", "E": "even", "O": "odd"}
        try:
            resource.baud_rate = address.baud
            resource.data_bits = int(bits)
            resource.parity = constants.Parity[parities[parity]]
            resource.stop_bits = constants.StopBits(int(stop) * 10)
        except Exception as error:  # termios.error is no OSError
            raise LinkError(
                f"the port refuses {address.baud} baud {address.framing}. "
                "A virtual port may take only 8N1: set `framing`"
            ) from error
        resource.end_input = constants.SerialTermination.none
        # Windows gives a port to one program. Elsewhere two would share its bytes unawares.
        inner: Any = getattr(resource.visalib, "sessions", {}).get(resource.session)
        if isinstance(getattr(inner, "interface", None), serial.Serial):
            inner.interface.exclusive = True

    def receive(self, wait: float) -> bytes:
        end = time.monotonic() + wait
        while not (waiting := self.resource.bytes_in_buffer):
            if time.monotonic() >= end:
                return b""
            time.sleep(0.002)
        return self._read(waiting)


def open_port(address: Address) -> Port:
    """Connect, or raise."""
    milliseconds = max(1, round(address.timeout * 1000))
    manager = pyvisa.ResourceManager(address.library)
    resource: Any = manager.open_resource(address.resource, open_timeout=milliseconds)
    try:
        resource.timeout = milliseconds
        # pyvisa would warn about every read that ends by count, as all of ours do.
        ignored = resource.visalib._ignore_warning_in_session[resource.session]
        ignored.add(constants.StatusCode.success_max_count_read)
        if isinstance(resource, pyvisa.resources.SerialInstrument):
            return SerialPort(resource, address)
        if isinstance(resource, pyvisa.resources.TCPIPSocket):
            inner: Any = getattr(resource.visalib, "sessions", {}).get(resource.session)
            if isinstance(getattr(inner, "interface", None), socket.socket):
                return SocketPort(resource, inner.interface)
            resource.set_visa_attribute(constants.ResourceAttribute.suppress_end_enabled, False)
        return Port(resource)
    except BaseException:
        resource.close()
        raise
