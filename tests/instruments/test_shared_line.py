"""Several instruments on one real serial device."""

import os
import select
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from instruments.errors import DeadlineError, InputError, LinkError
from rig.running.contact import contact
from rig.running.stage import staged
from tests.support.equipment import bench_of

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")


@contextmanager
def bus(delays):
    """Vaisala probes in poll mode, each answering its address as its temperature, after a delay.

    Gives the resource, and the requests that arrived while a reply was being made.
    """
    master, slave = os.openpty()
    collisions, done = [], threading.Event()

    def serve():
        pending = b""
        while not done.is_set():
            if select.select([master], [], [], 0.02)[0]:
                *requests, pending = (pending + os.read(master, 99)).split(b"\r")
                for address in (int(request.split()[1]) for request in requests if request):
                    if address in delays:
                        os.write(master, b"RH= 40.0 %RH ")
                        time.sleep(delays[address])
                        if select.select([master], [], [], 0)[0]:
                            collisions.append(address)
                        os.write(master, b"T= %d.0 'C\r\n" % address)

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield f"ASRL{os.ttyname(slave)}::INSTR", collisions
    finally:
        done.set()
        thread.join()
        os.close(master)
        os.close(slave)


def probes(resource, timeouts):
    keys = f"driver: vaisala, resource: '{resource}', framing: 8N1"
    lines = [f"  p{n}: {{{keys}, poll_address: {n}, timeout: {s} s}}" for n, s in timeouts.items()]
    return bench_of("\n".join(["roles:", *lines]))


def test_polls_from_several_threads_take_turns():
    with (
        bus(dict.fromkeys((1, 2, 3), 0.003)) as (resource, collisions),
        staged(probes(resource, dict.fromkeys((1, 2, 3), 5))) as stage,
        ThreadPoolExecutor(3) as threads,
    ):
        roles = list(stage.bench.roles.values()) * 15
        found = [readings[0].value for readings in threads.map(lambda r: r.measure(), roles)]
    assert (found, collisions) == ([1, 2, 3] * 15, [])


def test_a_late_reply_is_not_given_to_the_neighbour():
    """The protocol's replies carry no address, so only the line can keep them apart."""
    with bus({1: 0.4, 2: 0}) as (resource, _), staged(probes(resource, {1: 0.3, 2: 5})) as stage:
        with pytest.raises(DeadlineError):
            stage.bench.roles["p1"].measure()
        assert stage.bench.roles["p2"].measure()[0].value == 2


def test_a_port_that_another_program_holds_is_explained():
    import serial

    with bus({1: 0}) as (resource, _), staged(probes(resource, {1: 5})) as stage:
        with serial.Serial(resource[4:].removesuffix("::INSTR"), exclusive=True):
            (found,) = contact(stage.bench, ["p1"])
        assert isinstance(found.error, LinkError)
        assert "in use" in found.advice
        assert stage.bench.roles["p1"].measure()[0].value == 1


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        ("driver: alicat-meter", "both use address A"),
        ("driver: alicat-meter, unit_id: B, baud: 9600", "'baud' must be 19200"),
        ("driver: vaisala", "b its 'poll_address'"),
        ("driver: tsi-flow", r"Give each its own\.$"),
    ],
)
def test_roles_that_could_not_be_told_apart_are_refused(second, cause):
    first = "driver: alicat-meter, resource: 'ASRL3::INSTR'"
    with pytest.raises(InputError, match=cause):
        bench_of(f"roles: {{a: {{{first}}}, b: {{{second}, resource: asrl3}}}}")
