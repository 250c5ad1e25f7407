import socket
import threading

import pytest

from instruments.bench import Bench
from instruments.config.bench_file import BenchFile
from instruments.config.source import Source
from instruments.errors import InstrumentError, SwappedError
from instruments.polling import SideBySide

IDN, READ = b"*IDN?\n", b":FETC:VOLT:ACDC?\n"
CHROMA = {IDN: b"Chroma ATE,61604,001060,1\n", READ: b"230.1\n"}


def hang_up(peer):
    peer.shutdown(socket.SHUT_RDWR)


def test_a_failed_read_is_retried_on_a_new_connection_after_identifying(scripted):
    server = scripted(CHROMA | {READ: [hang_up, b"garbage\n", b"230.1\n"]})
    assert server.role("chroma-61600").measure()[0].value == 230.1
    assert server.heard == [IDN, READ] * 3


def test_retries_are_bounded_and_the_error_names_role_and_address(scripted):
    server = scripted(CHROMA | {READ: hang_up})
    with pytest.raises(InstrumentError, match=f"it .chroma-61600 at {server.resource}"):
        server.role("chroma-61600").measure()
    assert server.heard.count(READ) == 3


def test_a_command_that_is_not_idempotent_is_sent_once(scripted):
    server = scripted(CHROMA | {b"STEP?\n": hang_up})
    with pytest.raises(InstrumentError):
        server.role("chroma-61600").call(lambda driver: driver.ask("STEP?"), idempotent=False)
    assert server.heard.count(b"STEP?\n") == 1


def test_another_serial_number_after_a_reconnection_is_refused(scripted):
    swapped = {IDN: [CHROMA[IDN], b"Chroma ATE,61604,999,1\n"], READ: [hang_up, b"230.1\n"]}
    with pytest.raises(SwappedError, match="999 answers, not 001060"):
        scripted(swapped).role("chroma-61600").measure()


def test_one_failing_shutdown_does_not_skip_the_others(scripted):
    dead = scripted({IDN: hang_up})
    coils = bytes.fromhex("0000 0006 01 01 0010 0006"), bytes.fromhex("0000 0004 01 01 01 00")
    shut = bytes.fromhex("0002 0000 0006 01 05 0010 0000")
    relays = scripted(
        {n.to_bytes(2) + coils[0]: n.to_bytes(2) + coils[1] for n in (1, 3, 4)} | {shut: shut}
    )
    text = f"""
roles:
  mains: {{driver: chroma-61600, resource: '{dead.resource}'}}
  valves: {{driver: adam-relays, resource: '{relays.resource}', valves: {{mains.span: 0}}}}
"""
    with Bench(BenchFile.parse(Source(text, "bench.yaml"))) as bench:
        mains, valves = bench.make_safe()
    assert "NOT SAFE" in str(mains)
    assert not valves.problem
    assert shut in relays.heard


def test_a_hung_role_misses_only_its_own_cycles():
    release, poller = threading.Event(), SideBySide(2)
    jobs = {"hung": lambda: release.wait() and "hung", "sound": lambda: "sound"}
    assert poller.run(jobs, 0.5) == ["sound"]
    assert [poller.run(jobs, 3600) for _ in range(3)] == [["sound"]] * 3
    release.set()
    assert poller.finish() == ["hung"]
