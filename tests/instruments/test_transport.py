"""One test for each way in which pyvisa-py is known to misbehave."""

import os
import socket
import sys
import threading
import time

import pytest

from instruments.errors import DeadlineError, LinkError
from instruments.ports import Address
from instruments.transport import LONGEST_REPLY, Link


@pytest.fixture(params=["TCPIP::127.0.0.1::{}::SOCKET", "ASRLsocket://127.0.0.1:{}::INSTR"])
def link_to(request):
    links = []

    def connect(port, timeout=5.0, **options):
        links.append(Link(Address(request.param.format(port), timeout, **options)))
        return links[-1]

    yield connect
    for link in links:
        link.close()


def ask(link, text):
    link.write(text)
    return link.read()


def test_refused_connection_fails_on_opening(link_to):
    with socket.socket() as bound:  # ours, and not listening
        bound.bind(("127.0.0.1", 0))
        with pytest.raises(LinkError, match="refused"):
            link_to(bound.getsockname()[1]).write("no reply is expected")


def test_closed_peer_is_no_time_out_and_the_next_exchange_reconnects(scripted, link_to):
    server = scripted({b"A\n": [lambda peer: peer.shutdown(socket.SHUT_RDWR), b"1\n"]})
    link = link_to(server.port)
    with pytest.raises(LinkError) as raised:
        ask(link, "A")
    assert not isinstance(raised.value, DeadlineError)
    assert ask(link, "A") == "1"


def test_draining_after_the_peer_closed_does_not_spin(scripted, link_to):
    server = scripted({b"A\n": lambda peer: peer.shutdown(socket.SHUT_RDWR)})
    link = link_to(server.port)
    link.write("A")
    with pytest.raises(LinkError):
        link.drain(3600)


def test_deadline_holds_while_bytes_trickle_in(scripted, link_to):
    def trickle(peer):
        while True:
            peer.sendall(b"x")
            time.sleep(0.01)

    with pytest.raises(DeadlineError, match="only b'x"):
        ask(link_to(scripted({b"A\n": trickle}).port, timeout=0.4), "A")


def test_a_flood_is_cut_off_by_its_length(scripted):
    server = scripted({b"A\n": b"x" * (LONGEST_REPLY + 5000)})
    with pytest.raises(DeadlineError):
        ask(Link(Address(server.resource, timeout=3600)), "A")


def test_late_reply_is_not_taken_for_the_next_answer(scripted, link_to):
    timed_out, sent = threading.Event(), threading.Event()

    def late(peer):
        timed_out.wait()
        sent.set()
        peer.sendall(b"answer to A\n")

    link = link_to(scripted({b"A\n": late, b"B\n": b"answer to B\n"}).port, timeout=0.4)
    with pytest.raises(DeadlineError):
        ask(link, "A")
    timed_out.set()
    sent.wait()
    assert ask(link, "B") == "answer to B"


def test_a_surplus_line_is_dropped_before_the_next_request(scripted, link_to):
    link = link_to(scripted({b"A\n": b"1\nsurplus\n", b"B\n": b"2\n"}).port)
    assert [ask(link, "A"), ask(link, "B")] == ["1", "2"]


def test_nagle_is_off(scripted):
    link = Link(Address(scripted({}).resource))
    link.write("A")
    assert link.line.port.socket.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)


def test_7e1_works_over_a_serial_server(scripted, link_to):
    assert ask(link_to(scripted({b"A\n": b"1\r\n"}).port, framing="7E1"), "A") == "1"


@pytest.fixture
def pty():
    if sys.platform == "win32":
        pytest.skip("Windows has no pseudo-terminals")
    master, slave = os.openpty()
    yield master, f"ASRL{os.ttyname(slave)}::INSTR"
    os.close(master)
    os.close(slave)


def test_serial_line_drops_a_reply_that_came_late(pty):
    master, resource = pty
    link = Link(Address(resource, timeout=0.4))
    with pytest.raises(DeadlineError):
        ask(link, "A")
    assert os.read(master, 9) == b"A\n"
    threading.Timer(0.1, os.write, [master, b"answer to A\n"]).start()
    link.write("B")
    os.write(master, b"answer to B\n")
    assert link.read() == "answer to B"
    link.close()


def test_a_port_that_refuses_its_framing_says_which_key_to_change(pty):
    try:
        Link(Address(pty[1], framing="7E1")).write("A")
    except LinkError as error:
        assert "`framing`" in str(error)
    else:
        pytest.skip("this kernel's pseudo-terminals accept 7E1")
