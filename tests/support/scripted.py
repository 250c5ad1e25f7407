"""A loopback server that knows nothing but the bytes that a test gives it."""

import socket
import threading
from contextlib import suppress

from instruments.bench import Bench
from instruments.config.bench_file import BenchFile
from instruments.config.source import Source


class Scripted:
    """`script` maps a request to its reply, to a list of successive replies (the last one stays),
    or to a function of the connection. `heard` lists the requests. Any other gets no reply."""

    def __init__(self, script):
        self.script = {key: list(r) if isinstance(r, list) else [r] for key, r in script.items()}
        self.heard = []
        self._sockets = [socket.create_server(("127.0.0.1", 0))]
        self.port = self._sockets[0].getsockname()[1]
        self.resource = f"TCPIP::127.0.0.1::{self.port}::SOCKET"
        self._roles = []
        threading.Thread(target=self._accept, daemon=True).start()

    def role(self, driver, options="", timeout="5 s"):
        """The server as a role of a bench. `options` are further keys, as in `a: 1, b: 2`."""
        keys = f"driver: {driver}, resource: '{self.resource}', timeout: {timeout}, quiet: 0.05 s"
        text = f"roles:\n  it: {{{keys}, {options}}}"
        self._roles.append(Bench(BenchFile.parse(Source(text, "bench.yaml"))).roles["it"])
        return self._roles[-1]

    def close(self):
        for role in self._roles:
            role.close()
        for each in self._sockets:
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                connection = self._sockets[0].accept()[0]
                self._sockets.append(connection)
                threading.Thread(target=self._serve, args=[connection], daemon=True).start()

    def _serve(self, connection):
        pending = b""
        with suppress(OSError):
            while data := connection.recv(4096):
                pending += data
                while known := [key for key in self.script if pending.startswith(key)]:
                    request = max(known, key=len)
                    pending = pending[len(request) :]
                    self.heard.append(request)
                    replies = self.script[request]
                    reply = replies.pop(0) if len(replies) > 1 else replies[0]
                    reply(connection) if callable(reply) else connection.sendall(reply)


def modbus_script(exchanges, unit=1):
    """Requests and replies in hex, from the function code on, under the first transactions."""

    def frame(transaction, text):
        body = bytes([unit]) + bytes.fromhex(text)
        return transaction.to_bytes(2) + len(body).to_bytes(4) + body

    return {frame(n, q): frame(n, reply) for n in range(1, 60) for q, reply in exchanges.items()}
