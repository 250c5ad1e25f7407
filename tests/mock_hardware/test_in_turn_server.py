"""The server without a thread, as its one client meets it."""

import socket
from contextlib import closing

import pytest

from mock_hardware.server import LOOPBACK, InTurnServer


def shout(data):
    if data == b"bye\n":
        return None
    line, end, rest = data.partition(b"\n")
    return (line.upper(), rest) if end else (b"", data)


@pytest.fixture
def server():
    with closing(InTurnServer(shout)) as server:
        yield server


def connect(server):
    return socket.create_connection((LOOPBACK, server.port), timeout=5)


def send(server, client, data):
    client.sendall(data)
    server.serve(len(data))


def test_a_request_may_come_in_parts_and_be_longer_than_one_read(server):
    with connect(server) as client:
        send(server, client, b"a" * 5000)
        send(server, client, b"b\n")
        with client.makefile("rb") as replies:
            assert replies.read(5001) == b"A" * 5000 + b"B"


def test_a_new_connection_inherits_nothing_from_those_before(server):
    with connect(server) as client:
        send(server, client, b"half")
    connect(server).close()
    with connect(server) as client:
        send(server, client, b"new\n")
        assert client.recv(99) == b"NEW"


def test_it_serves_again_after_hanging_up(server):
    with connect(server) as client:
        send(server, client, b"bye\n")
        assert client.recv(99) == b""
    with connect(server) as client:
        send(server, client, b"back\n")
        assert client.recv(99) == b"BACK"
