"""Loopback TCP servers: one port per instrument, one thread per connection."""

import selectors
import socket
import threading
from collections.abc import Callable
from contextlib import suppress

LOOPBACK = "127.0.0.1"
_LONGEST_REQUEST = 2**16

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
