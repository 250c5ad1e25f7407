"""`airrig check`, `faults` and `replay`, as a technician meets them."""

import io
import json
import socket
from pathlib import Path

import pytest

from instruments.bench import Bench
from instruments.replay import replay
from rig.running.exercise import exercise, propose
from tests.instruments.drivers.test_modbus import t640
from tests.support.benches import bench, scenario, sequence
from tests.support.equipment import EXAMPLES, bench_of, live
from tests.support.rehearsal import rehearse

CHECK = "check --bench bench.yaml"
SOURCE = {
    b"*IDN?\n": b"KIKUSUI,PCR500MA,AB1234,1.00\n",
    b"MEAS:VOLT:AC?\n": b"229.87\n",
    b"FREQ?\n": b"50\n",
    b"OUTP?\n": b"1\n",
    b"FREQ 50.0\n": b"",
}


def write_bench(resource, keys, timeout="5 s"):
    keys = f"resource: '{resource}', timeout: {timeout}, quiet: 0.02 s, {keys}"
    Path("bench.yaml").write_text(f"roles:\n  it: {{{keys}}}")


def source(scripted, obeys=(b"225.0", b"230.0")):
    volts = [b"230.0"]
    script = SOURCE | {b"VOLT?\n": lambda peer: peer.sendall(volts[-1] + b"\n")}
    for value in (b"225.0", b"230.0", b"235.0"):
        script[b"VOLT %s\n" % value] = lambda _, v=value: v in obeys and volts.append(v)
    server = scripted(script)
    write_bench(server.resource, "driver: kikusui-pcr")
    return server, volts


@pytest.mark.parametrize(
    ("reply", "advice"),
    [
        (b"", ["wrong port", "`unit_id` (A)", "baud rate", "`terminator`", "local mode"]),
        (b"\xf8\x80\x00\xfe\x78", ["wrong baud rate"]),
        (b"A 10v20;", ["terminator to CR or LF"]),
        (b"AVE\r", ["Only the request came back"]),
        (b"HTTP/1.1 400 Bad Request\r\n", ["right instrument and port"]),
        (lambda peer: peer.shutdown(socket.SHUT_RDWR), ["in use"]),
    ],
)
def test_the_usual_failures_are_explained(airrig, scripted, reply, advice):
    write_bench(scripted({b"AVE\r": reply}).resource, "driver: alicat-meter", "0.3 s")
    done = airrig(CHECK)
    assert done.code == 2
    assert all(words in done.err for words in advice), done.err


def test_a_wrong_port_is_explained(airrig, tmp_path):
    with socket.socket() as bound:  # ours, and not listening
        bound.bind(("127.0.0.1", 0))
        write_bench(f"TCPIP::127.0.0.1::{bound.getsockname()[1]}::SOCKET", "driver: weiss-simserv")
        assert (
            "nothing listens on that port. Check the port's number (usual: TCP 2049)"
            in airrig(CHECK).err
        )
    write_bench(f"ASRL{tmp_path}/ttyUSB9::INSTR", "driver: tsi-flow")
    assert "There is no such port" in airrig(CHECK).err


def test_a_latched_warning_is_pointed_out_with_the_key_that_settles_it(airrig, scripted):
    server = scripted(t640(inputs="18"))
    write_bench(server.resource, "driver: teledyne-t640")
    assert "`harmless: [reset]`" in airrig(CHECK).err
    write_bench(server.resource, "driver: teledyne-t640, harmless: [reset]")
    (found,) = airrig(f"{CHECK} --json").json["roles"]
    assert (found["advice"], found["readings"][0]["flags"]) == ("", [])


def test_a_makers_own_normal_status_is_pointed_out(airrig, scripted):
    server = scripted({b"\x02DA\r": b"\x02MD01 001 +1500+01 82 00 001 000000 \r"})
    keys = "driver: bayern-hessen, checksum: false, "
    keys += "channels: {concentration: {address: 1, unit: ug/m3}}"
    write_bench(server.resource, keys)
    assert '`normal_status: "82 00"`' in airrig(CHECK).err
    write_bench(server.resource, keys + ', normal_status: "82 00"')
    assert not airrig(CHECK).err


def test_a_run_tells_of_flags_that_stay(tmp_path):
    planted = scenario("role: ams1, kind: change, at: 1 min, truth: {warm_up_s: 1e9}")
    result = rehearse(tmp_path, bench(), sequence("operational_parameters"), planted)
    (event,) = result.events("condition")
    assert "harmless: [sample temperature]" in event.text
    assert event.stamp.elapsed <= 3600 + 600


def test_check_lists_only_the_unconfirmed_commands_that_the_sequence_needs(airrig):
    meter = "{driver: drycal, resource: 'ASRL1::INSTR'}"
    Path("bench.yaml").write_text(bench(flow_reference=meter))
    keys = []
    for test in ("voltage", "flow_accuracy"):
        Path("tests.yaml").write_text(sequence(test))
        found = airrig(f"{CHECK} tests.yaml --simulate --json").json["unconfirmed"]
        keys.append([entry["key"] for entry in found])
    always = ["humidity_output", "high_range_command"]  # the safe states need them
    assert keys == [always, [*always, "measure_command"]]


def test_exercise_asks_changes_restores_and_records(airrig, scripted, monkeypatch, tmp_path):
    monkeypatch.setenv("AIRRIG_STATE_DIR", str(tmp_path))
    server, volts = source(scripted)
    monkeypatch.setattr("sys.stdin", io.StringIO("\ny\n"))
    declined = airrig(f"{CHECK} --exercise it")
    assert "from voltage 230 V to voltage 225 V and back?" in declined.err
    assert declined.code == 2
    assert all(b"?" in request for request in server.heard)
    assert airrig(f"{CHECK} --exercise it --operator Kim").code == 0
    assert volts == [b"230.0", b"225.0", b"230.0"]
    entry = json.loads((tmp_path / "exercised.jsonl").read_text())
    assert [entry[key] for key in ("serial", "firmware", "who")] == ["AB1234", "1.00", "Kim"]
    assert airrig(f"{CHECK} --json").json["roles"][0]["exercised"] == entry["time"]
    server.script[b"*IDN?\n"] = [b"KIKUSUI,PCR500MA,AB1234,2.00\n"]
    assert airrig(f"{CHECK} --json").json["roles"][0]["exercised"] is None


@pytest.mark.parametrize(("obeys", "words"), [((), "local mode"), ((b"225.0",), "NOT RESTORED")])
def test_a_failed_exercise_is_explained_and_not_recorded(
    airrig, scripted, monkeypatch, tmp_path, obeys, words
):
    monkeypatch.setenv("AIRRIG_STATE_DIR", str(tmp_path))
    source(scripted, obeys)
    done = airrig(f"{CHECK} --exercise it --yes")
    assert (done.code, words in done.err, "NOT RESTORED" in done.err) == (2, True, bool(obeys))
    assert not (tmp_path / "exercised.jsonl").exists()


def test_exercise_stays_within_the_limits(airrig, scripted):
    server, volts = source(scripted, (b"235.0", b"230.0"))
    write_bench(server.resource, "driver: kikusui-pcr, limits: {voltage: [228 V, 240 V]}")
    assert airrig(f"{CHECK} --exercise it --yes").code == 0
    assert volts == [b"230.0", b"235.0", b"230.0"]


@pytest.mark.parametrize(
    ("role", "code", "words"),
    [
        ("chamber", 2, "it is stopped"),
        ("ams1", 2, "nothing to set"),
        ("valves", 0, "SIMULATED"),
        ("main", 2, "'mains'"),
    ],
)
def test_exercise_only_what_can_be_put_back(airrig, role, code, words):
    Path("bench.yaml").write_text(bench())
    done = airrig(f"{CHECK} --simulate --yes --exercise {role}")
    assert (done.code, words in done.err) == (code, True)


@pytest.mark.parametrize(
    "name",
    [
        name
        for name, example in EXAMPLES.items()
        # A gas source holds no set-point until it makes gas.
        if example.spec.resource and example.spec.safe and "gas_output" not in example.spec.safe
    ],
)
def test_every_instrument_in_ordinary_operation_can_be_exercised(name):
    with live(EXAMPLES[name]) as it:
        for setting, value in {"liquid_feed": 0.14, "frequency": 6e4}.items():
            if setting in it.role.spec.settings:
                it.role.set(setting, value)
        it.bench.make_safe()
        before = it.role.setpoints()
        result = exercise(it.role, propose(it.role))
        assert (result.problem, it.role.setpoints()) == ("", before)


def test_one_file_is_a_whole_bug_report(airrig, scripted):
    server = scripted(SOURCE | {b"MEAS:VOLT:AC?\n": b"229,87\n"})
    write_bench(server.resource, "driver: kikusui-pcr")
    assert airrig(f"{CHECK} --trace report.jsonl").code == 2
    server.close()
    Path("bench.yaml").unlink()
    done = airrig("replay report.jsonl --wire")
    assert (done.code, r"'229,87\n'" in done.out, "ReplyError" in done.out) == (0, True, True)
    Path("report.jsonl").write_text(
        Path("report.jsonl").read_text().replace("229,87\\n", "229.87\\n")
    )
    done = airrig("replay report.jsonl --json")
    assert (done.code, done.json["calls"][-1]["now"]["result"][0][1]) == (1, 229.87)
    Path("report.jsonl").write_text(Path("report.jsonl").read_text()[:-20])
    assert "not a line of a trace" in airrig("replay report.jsonl").err


def test_every_fault_event_keeps_a_trace_that_replays(airrig, tmp_path):
    faults = [
        "role: ams1, kind: disconnect, at: 12 min, for: 10 min",
        "role: ams2, kind: bad_checksum, at: 22 min, for: 10 min",
    ]
    rehearse(tmp_path, bench(), sequence("negative_signals"), scenario(*faults))
    assert airrig("faults 1 --out faults.jsonl").code == 0
    replayed = airrig("replay faults.jsonl --json").json
    errors = {(call["role"], call["now"].get("error")) for call in replayed["calls"]}
    assert replayed["same"]
    assert errors == {("ams1", None), ("ams1", "LinkError"), ("ams2", None), ("ams2", "ReplyError")}


def test_a_trace_file_is_bounded_and_each_half_replays_alone(tmp_path):
    """An Alicat's frames mean nothing without the layout that it gave at the very start."""
    example = EXAMPLES["alicat-meter/flow_reference"]
    with live(example) as it:
        keys = example.roles[example.role] | {"resource": it.role.spec.resource, "quiet": "0.2 s"}
        file = {"trace_folder": str(tmp_path), "trace_size": "20 kB", "roles": {"meter": keys}}
        peers = {"meter": it.bench.peers[example.role]}
        with Bench(bench_of(json.dumps(file)), peers) as traced:
            for _ in range(200):
                traced.roles["meter"].measure()
    files = sorted(tmp_path.iterdir())
    assert [file.name for file in files] == ["meter.jsonl", "meter.old.jsonl"]
    assert 10_000 < sum(file.stat().st_size for file in files) <= 20_000
    for file in files:
        assert {call.is_same for call in replay(file.read_text().splitlines())} == {True}


@pytest.mark.parametrize(
    "path", sorted((Path(__file__).parent / "traces").glob("*.jsonl")), ids=lambda p: p.stem
)
def test_kept_traces_still_end_as_they_did(path):
    assert {call.is_same for call in replay(path.read_text().splitlines())} == {True}
