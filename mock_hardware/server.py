"""Loopback TCP servers, one port per instrument: with a thread per connection, or with none."""

import select
import selectors
import socket
import threading
from collections.abc import Callable
from contextlib import suppress

LOOPBACK = "127.0.0.1"
_LONGEST_REQUEST = 2**16
_LONGEST_DELIVERY = 2.0  # real seconds that bytes may take over loopback

#: Takes the bytes so far. Gives the reply and the bytes left over, or None to hang up.
Handler = Callable[[bytes], tuple[bytes, bytes] | None]


class Servers:
    def __init__(self) -> None:
        self._selector = selectors.DefaultSelector()
        self._wake, self._woken = socket.socketpair()
        self._selector.register(self._woken, selectors.EVENT_READ)
        self._connections: set[socket.socket] = set()
        self._acceptor = threading.Thread(target=self._accept, name="simulator", daemon=True)

    def add(self, handler: Handler, port: int = 0) -> int:
        """Listen, on a free port unless one is given, and return the port."""
        listener = socket.create_server((LOOPBACK, port))
        self._selector.register(listener, selectors.EVENT_READ, handler)
        return int(listener.getsockname()[1])

    def start(self) -> None:
        self._acceptor.start()

    def close(self) -> None:
        self._wake.close()
        if self._acceptor.is_alive():
            self._acceptor.join()
        for key in list(self._selector.get_map().values()):
            assert isinstance(key.fileobj, socket.socket)
            key.fileobj.close()
        self._selector.close()
        for connection in list(self._connections):
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)

    def _accept(self) -> None:
        while True:
            for key, _ in self._selector.select():
                if key.data is None:
                    return
                assert isinstance(key.fileobj, socket.socket)
                with suppress(OSError):
                    connection = key.fileobj.accept()[0]
                    self._connections.add(connection)
                    arguments = connection, key.data
                    threading.Thread(target=self._serve, args=arguments, daemon=True).start()

    def _serve(self, connection: socket.socket, handler: Handler) -> None:
        pending = b""
        with connection, suppress(OSError):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while (data := connection.recv(4096)) and len(pending) < _LONGEST_REQUEST:
                if (handled := handler(pending + data)) is None:
                    break
                reply, pending = handled
                if reply:
                    connection.sendall(reply)
        self._connections.discard(connection)


class InTurnServer:
    """Serves one client of the same process, on that client's own thread.

    Every byte still crosses a TCP connection. What is saved is waking another thread and being
    woken by it, which costs more than all the rest of an exchange.
    """

    def __init__(self, handler: Handler) -> None:
        self._handler = handler
        self._listener = socket.create_server((LOOPBACK, 0))
        self._listener.settimeout(_LONGEST_DELIVERY)
        self._connection: socket.socket | None = None
        self._pending = b""
        self.port = int(self._listener.getsockname()[1])

    def serve(self, count: int) -> None:
        """Receive the `count` bytes that the client has just sent, and act on them."""
        try:
            while count > 0:
                connection = self._connection or self._accept()
                if not (data := _next_bytes(connection)):
                    self._hang_up()  # the client has left this connection for a new one
                    continue
                count -= len(data)
                is_flooded = len(self._pending) >= _LONGEST_REQUEST
                if is_flooded or (handled := self._handler(self._pending + data)) is None:
                    self._hang_up()
                    return
                reply, self._pending = handled
                if reply:
                    connection.sendall(reply)
        except OSError:
            self._hang_up()

    def close(self) -> None:
        self._hang_up()
        self._listener.close()

    def _accept(self) -> socket.socket:
        connection = self._connection = self._listener.accept()[0]
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.setblocking(False)
        return connection

    def _hang_up(self) -> None:
        if self._connection:
            self._connection.close()
        self._connection, self._pending = None, b""


def _next_bytes(connection: socket.socket) -> bytes:
    """Empty once the client has closed. Linux delivers within `send`, so it seldom waits."""
    try:
        return connection.recv(4096)
    except BlockingIOError:
        if not select.select([connection], [], [], _LONGEST_DELIVERY)[0]:
            raise
        return _next_bytes(connection)
    except ConnectionError:
        return b""
