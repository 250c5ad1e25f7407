"""The path that hardware takes: no --simulate, the system's clock, and separate processes."""

import json
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from procedures.engine.prompts import Command, Order
from rig.files.job import Job
from rig.running.live_simulator import live_simulator
from rig.running.runner import Runner
from rig.storage.database import Database
from tests.support.benches import ROLES, bench, scenario, sequence
from tests.support.processes import eventually, spawned
from tests.support.rehearsal import is_safe

BRISK = "warm_up: 0.5 s, settle_window: 0.5 s, settle_limit: 60 s"
RUN = ("run", "tests.yaml", "--bench", "bench.sim.yaml", "--json")


def write(folder, tests, *faults, extra="", **roles):
    quick = "response_s: 0.02, boot_s: 0, warm_up_s: 0"
    (folder / "bench.yaml").write_text(bench("0.25 s", **roles))
    (folder / "tests.yaml").write_text(sequence(tests))
    planted = scenario(*faults, extra=extra, ams1=quick, ams2=f"{quick}, clips_negatives: true")
    (folder / "scenario.yaml").write_text(planted)


def served(folder):
    return live_simulator(
        folder / "bench.yaml", folder / "bench.sim.yaml", None, folder / "scenario.yaml"
    )


def query(folder, sql):
    try:
        with closing(sqlite3.connect(f"file:{folder / 'airrig.db'}?mode=ro", uri=True)) as database:
            return database.execute(sql).fetchall()
    except sqlite3.OperationalError:  # not made yet
        return []


def measuring(folder):
    step = "SELECT step FROM events WHERE text = 'under the signal'"
    return len(query(folder, f"SELECT 1 FROM readings WHERE step IN ({step})")) > 50


def test_a_run_against_airrig_sim_is_killed_and_resumed(airrig, tmp_path):
    write(tmp_path, f"negative_signals {BRISK}, duration: 4 s")
    with spawned(
        tmp_path, "sim", "--bench", "bench.yaml", "--scenario", "scenario.yaml"
    ) as simulator:
        assert "bench.sim.yaml" in simulator.stdout.readline()
        with spawned(tmp_path, *RUN) as run:
            eventually(lambda: measuring(tmp_path))
            assert airrig("runs --json").json[0]["status"] == "running"
            run.kill()
        committed = query(tmp_path, "SELECT * FROM readings ORDER BY seq")
        assert airrig("show 1 --json").json["status"] == "interrupted"
        resumed = airrig("resume 1 --json")
    assert (resumed.code, resumed.json["status"], resumed.json["simulated"]) == (
        1,
        "completed",
        True,
    )
    assert [(c["device"], c["verdict"]) for c in resumed.json["checks"]] == [
        ("ams1", "pass"),
        ("ams2", "fail"),
    ]
    assert resumed.json["checks"][0]["value"] == pytest.approx(-9.7, abs=0.2)
    assert query(tmp_path, "SELECT * FROM readings ORDER BY seq")[: len(committed)] == committed
    assert not query(
        tmp_path, "SELECT 1 FROM readings GROUP BY channel, elapsed HAVING count(*) > 1"
    )


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process there")
def test_a_typed_answer_a_locked_bench_and_ctrl_c(airrig, tmp_path):
    write(tmp_path, f"negative_signals {BRISK}, duration: 1 h", extra="answers_prompts: no")
    with served(tmp_path) as laboratory, spawned(tmp_path, *RUN, stdin=subprocess.PIPE) as run:
        eventually(lambda: query(tmp_path, "SELECT 1 FROM run_states WHERE status = 'waiting'"))
        assert "measure about -10" in airrig("show 1").out
        second = airrig("run tests.yaml --bench bench.sim.yaml --db other.db")
        assert (second.code, "never driven by two" in second.err) == (2, True)
        print("what?", "ok", sep="\n", file=run.stdin, flush=True)
        eventually(lambda: measuring(tmp_path))
        assert not is_safe(laboratory.world)
        run.send_signal(signal.SIGINT)
        document = json.loads(run.stdout.read())
        assert (run.wait(), document["status"]) == (3, "interrupted")
        assert is_safe(laboratory.world)
    assert "'what?' is no answer" in (tmp_path / "stderr.txt").read_text()


def test_the_worker_is_steered_from_another_terminal(airrig, tmp_path):
    write(tmp_path, f"negative_signals {BRISK}, duration: 1 h", extra="answers_prompts: no")

    def waits_for(text):
        return lambda: text in (airrig("show 1 --json").json["now"] or {}).get("waits_for", "")

    with served(tmp_path) as laboratory:
        assert airrig("queue add tests.yaml --bench bench.sim.yaml").code == 0
        with spawned(tmp_path, "serve", "--bench", "bench.sim.yaml", "--until-idle") as worker:
            eventually(waits_for("measure about"))
            assert airrig("answer 1 ok").code == 0
            eventually(lambda: measuring(tmp_path))
            airrig("pause 1")
            eventually(waits_for("paused"))
            airrig("continue 1")
            eventually(lambda: query(tmp_path, "SELECT 1 FROM events WHERE kind = 'settled'"))
            assert airrig("safe --bench bench.sim.yaml").code == 0
            assert (worker.wait(), is_safe(laboratory.world)) == (0, True)
    assert airrig("show 1 --json").json["status"] == "interrupted"
    airrig("abort 1")
    assert airrig("show 1 --json").json["status"] == "aborted"


def test_a_hung_monitor_does_not_hold_up_the_other(airrig, tmp_path):
    hung = ROLES["ams2"].replace("frozen_after", "timeout: 3 s, frozen_after")
    write(tmp_path, f"negative_signals {BRISK}, duration: 3 s", ams2=hung, **{"valves": None})
    with (tmp_path / "bench.yaml").open("a") as file:
        file.write("patience: 1 s")
    with served(tmp_path) as laboratory, spawned(tmp_path, *RUN) as run:
        eventually(lambda: query(tmp_path, "SELECT 1 FROM events WHERE kind = 'fitted'"))
        laboratory._wires["ams2"].reply = lambda request: b""
        checks = json.loads(run.stdout.read())["checks"]
    assert [check["verdict"] for check in checks] == ["pass", "incomplete"]


def test_only_the_present_tests_equipment_keeps_a_run_from_resuming(airrig, tmp_path):
    write(tmp_path, "")
    leak = f"leak_tightness {BRISK}, method: flow_meter, duration: 1 s, interval: 0.25 s"
    job = tmp_path / "tests.yaml"
    job.write_text(
        sequence(f"{leak}, monitors: [ams1]", f"negative_signals {BRISK}, duration: 2 s")
    )

    def stop_in_the_second():
        return Order(Command.STOP, "tester") if measuring(tmp_path) else None

    with served(tmp_path) as laboratory, Database(tmp_path / "airrig.db", create=True) as database:
        runner = Runner(database, "tester", supervisors=[stop_in_the_second])
        assert runner.start(Job.read(job, tmp_path / "bench.sim.yaml")).status == "interrupted"
        world, chamber = laboratory.world, laboratory._wires["chamber"]
        laboratory._wires["flow_reference"].reply = lambda request: b"?\r"
        chamber.reply, world.devices["mains"].state["voltage"] = lambda request: b"-4\r", 195
        refused = airrig("resume 1")
        assert (refused.code, "chamber is NOT SAFE" in refused.err) == (2, True)
        assert world.devices["mains"].volts == 230
        del chamber.reply
        assert airrig("resume 1 --json").json["status"] == "completed"
