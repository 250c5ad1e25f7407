import csv
import io
import mimetypes
import threading
import time
from contextlib import contextmanager

import pytest

from analysis.verdicts import Limit
from procedures.catalogue import PROCEDURES
from procedures.engine.prompts import Command, Order
from rig.console import evaluating, stopping
from rig.console.kinds import KINDS
from rig.console.library import Draft
from rig.files.job import Job
from rig.files.starters import EXAMPLES, write_starters
from rig.plain import iso
from rig.running.herald import Herald
from rig.running.live_simulator import live_simulator
from rig.running.notify import Notifier
from rig.running.runner import Runner
from rig.running.worker import Worker
from rig.storage import locks, runs
from rig.storage.database import StorageError
from tests.support.benches import INTERLOCK, ROLES, bench, scenario, sequence
from tests.support.console import console, draft, ok, refusal
from tests.support.processes import eventually
from tests.support.rehearsal import Meddler, is_safe, rehearse

BENCH = bench("10 min", "working_hours: {time_zone: Europe/Berlin}" + INTERLOCK % "pause")
RETRIED = "role: mains, kind: disconnect, at: 25 min, for: 10 min"


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    """Run 1 passes. In run 2, ams2 clips negative signals and the mains source drops out."""
    folder = tmp_path_factory.mktemp("done")
    (folder / "bench.yaml").write_text(BENCH)
    rehearse(folder, BENCH, sequence("negative_signals", extra="name: Sound"), scenario())
    named = bench("10 min", ams1=ROLES["ams1"].replace("frozen", "serial: SN-4711, frozen"))
    faulty = scenario(RETRIED, ams2="clips_negatives: true")
    rehearse(folder, named, sequence("negative_signals", extra="name: Clipping"), faulty)
    with console(folder, simulate=True) as client:
        yield client


@pytest.fixture
def client(tmp_path):
    (tmp_path / "bench.yaml").write_text(BENCH)
    (tmp_path / "scenario.yaml").write_text(scenario(extra="answers_prompts: false"))
    with console(tmp_path, simulate=True, scenario=tmp_path / "scenario.yaml") as opened:
        yield opened


@contextmanager
def working(client):
    ended = threading.Event()
    supervisors = [lambda: Order(Command.INTERRUPT, "the test") if ended.is_set() else None]
    runner = Runner(client.desk.database, "worker", supervisors=supervisors, gather=0.0)
    thread = threading.Thread(target=Worker(runner, Herald(Notifier())).serve, args=[ended.is_set])
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


def run_of(client, number=1):
    return ok(client.get(f"/api/runs/{number}"))


def test_the_api_gives_what_the_command_line_gives(done, airrig):
    db = done.desk.database.name
    assert run_of(done, 2) == airrig("show 2 --json --db", db).json
    assert ok(done.get("/api/runs")) == airrig("runs --json --db", db).json[::-1]
    assert refusal(done.get("/api/runs/99"), 404) == "There is no run 99."
    rows = list(csv.reader(io.StringIO(done.get("/api/runs/1/data.csv").text)))
    assert len(rows) - 1 == run_of(done)["readings"]


def test_runs_are_found_by_device_serial_number_standard_and_date(done):
    def found(**asked):
        return [run["run"] for run in ok(done.get("/api/runs", params=asked))]

    assert (found(q="sn-4711"), found(q="sound ams2"), found(q="%")) == ([2], [1], [])
    assert (found(standard="EN 16450"), found(standard="EN 13205")) == ([2, 1], [])
    assert (found(since="2020-01-01"), found(until="2020-01-01"), found(since="2999-01-01")) == (
        [2, 1],
        [],
        [],
    )
    assert "SN-4711" in ok(done.get("/runs?q=&since=&until="))


def test_last_night_and_the_comparison(done):
    night = ok(done.get("/night"))
    assert "<b>1</b> tests passed" in night
    assert "Instruments lost: <b>1</b>" in night
    verdicts = [check["verdict"] for check in run_of(done, 2)["checks"]]
    compared = ok(done.get("/compare?run=1&run=2"))
    assert all(f"</span> {verdict}</span>" in compared for verdict in verdicts)
    assert done.get("/compare?run=1").status_code == 400


def test_plots_carry_set_points_and_bands(done):
    plots = {plot["channel"]: plot for plot in ok(done.get("/api/runs/1/readings"))["plots"]}
    temperature = plots["temperature"]
    assert [(s["role"], s["low"]) for s in temperature["setpoints"]] == [("chamber", [20, 20])]
    assert {(band["low"][0], band["high"][0]) for band in temperature["bands"]} == {(18, 22)}
    assert plots["concentration"]["is_main"]
    assert not plots["humidity"]["is_main"]


def test_a_note_and_an_exclusion_enter_the_record(client, tmp_path):
    run = rehearse(tmp_path, BENCH, sequence("negative_signals"), scenario()).run
    ok(client.post("/api/runs/1/notes", json={"text": "The door was <b>open</b>"}))
    period = {"role": "ams1", "since": iso(run.started - 60), "until": iso(run.utc + 1)}
    refusal(client.post("/api/runs/1/exclusions", json=period | {"reason": " "}), 422)
    long_ago = {"since": "2020-01-01 08:00", "until": "2020-01-01 09:00", "reason": "hose off"}
    missed = refusal(client.post("/api/runs/1/exclusions", json=period | long_ago))
    assert missed.endswith("in that period. Times are in Europe/Berlin.")
    ok(client.post("/api/runs/1/exclusions", json=period | {"reason": "hose off"}))
    assert [check["verdict"] for check in run_of(client)["checks"]] == ["incomplete", "pass"]
    assert "&lt;b&gt;open" in ok(client.get("/parts/course/1"))
    (shaded,) = ok(client.get("/api/runs/1/readings"))["plots"][0]["excluded"]
    assert (shaded["role"], shaded["reason"]) == ("ams1", "hose off")


def test_a_saved_sequence_is_the_file_that_the_command_line_plans(client, airrig):
    wanted = draft(("temperature", {"max_temperature": "35 °C", "monitors": ["ams2"]}), name="Né 1")
    assert ok(client.post("/api/sequences", json=wanted))["message"] == "Saved as né-1.yaml."
    refusal(client.post("/api/sequences", json=wanted), 409)
    assert ok(client.get("/api/sequences"))["né-1"]["tests"] == wanted["sequence"]["tests"]
    plan = ok(client.post("/api/plans", json={"saved": "né-1", "at": "2099-01-05 08:00"}))
    by_hand = airrig("plan né-1.yaml --bench bench.yaml --json --start '2099-01-05 08:00'").json
    assert plan["start"] == "2099-01-05T07:00:00Z"
    assert by_hand.items() <= plan.items()
    too_hot = draft(("temperature", {"max_temperature": "101 degC"}))
    assert "at most 100 °C" in refusal(client.post("/api/sequences", json=too_hot))


def test_a_refusal_in_the_editor_names_the_test_and_the_field(client):
    def refused(*tests, **keys):
        wanted = {"sequence": draft(*tests)["sequence"] | keys}
        return refusal(client.post("/api/plans", json=wanted))

    cold = "Test 2, Warm-up (7.4.2.1), “Surrounding temperature”: 3 °C is not allowed"
    assert refused("voltage", ("warm_up", {"temperature": "3 degC"})).startswith(cold)
    assert "needs the maker's “Volume of the system, V_sys”" in refused("leak_tightness")
    assert refused("nonsense").startswith("Test 1: unknown procedure")
    assert refused("voltage", defaults={"warm_up": "4"}).startswith("The sequence's defaults: ")


def test_scripts_are_served_as_scripts_whatever_the_registry_of_windows_says(tmp_path, monkeypatch):
    mimetypes.init()
    monkeypatch.setitem(mimetypes.types_map, ".js", "text/plain")
    with console(tmp_path, bench=None) as client:
        for name in ("console", "plotly"):
            assert "javascript" in client.get(f"/static/{name}.js").headers["content-type"]


def test_every_starter_comes_through_the_editor_unchanged(tmp_path):
    write_starters(tmp_path)
    with console(tmp_path) as client:
        saved = ok(client.get("/api/sequences"))
        assert {"en16450-lab", "ilc", "en13205"} <= saved.keys()
        for key, shown in saved.items():
            assert Draft(**shown).source().data == client.desk.library.source(key).data
        saved["ilc"]["tests"][1]["parameters"]["levels"] = "- {pause: 1 h}\n- {NO: 20 ppb}"
        typed = Draft(**saved["ilc"]).source().data["tests"][1]["parameters"]["levels"]
        assert typed == [{"pause": "1 h"}, {"NO": "20 ppb"}]


def test_every_default_that_a_form_shows_can_be_typed_back(done):
    forms = ok(done.get("/api/procedures"))
    assert [form["procedure"] for form in forms] == list(PROCEDURES)
    for form in forms:
        typed = {
            field["name"]: field["default"].split("; ")
            if field["kind"] == "list"
            else field["default"]
            for field in form["fields"]
            if field["default"]
        }
        procedure = PROCEDURES[form["procedure"]]
        retyped, usual = procedure(**typed), procedure()
        for name in typed:
            assert getattr(retyped, name) == pytest.approx(getattr(usual, name)), name


def test_the_queue_is_reordered_and_cancelled(client, airrig):
    for _ in range(3):
        ok(client.post("/api/queue", json=draft("voltage") | {"at": "2099-01-01 08:00"}))
    ok(client.patch("/api/queue/3", json={"place": 1}))
    ok(client.delete("/api/queue/1"))
    assert [entry["run"] for entry in ok(client.get("/api/queue"))] == [3, 2]
    assert airrig("queue move 3 9 --json").json == ok(client.get("/api/queue"))
    assert [entry["run"] for entry in ok(client.get("/api/queue"))] == [2, 3]
    assert "not queued" in refusal(client.patch("/api/queue/1", json={"place": 1}))


def test_a_run_is_answered_paused_stopped_and_resumed(client):
    def command(word):
        ok(client.post("/api/runs/1/commands", json={"command": word}))

    def prompt(number):
        now = run_of(client)["now"]
        return now and now["prompt"] and now["prompt"]["number"] >= number and now["prompt"]

    client.cookies["airrig-name"] = "Ren%C3%A9"
    ok(client.post("/api/queue", json=draft(("measuring_range", {"method": "setting"}))))
    with working(client):
        eventually(lambda: prompt(1))
        assert "-1000 to 1000000 µg/m³" in ok(client.get("/parts/prompts"))
        answer = {"prompt": 1, "text": "10 mg/m3"}
        refusal(client.post("/api/runs/1/answer", json=answer | {"text": "3 V"}))
        ok(client.post("/api/runs/1/answer", json=answer))
        eventually(lambda: prompt(2))
        assert "not waiting" in refusal(client.post("/api/runs/1/answer", json=answer))
        command("pause")
        eventually(lambda: "Continue" in ok(client.get("/parts/now")))
        command("continue")
        eventually(lambda: prompt(3))
        ok(client.post("/api/bench/stop"))
        eventually(lambda: run_of(client)["reason"] == "stopped by René")
        assert "The bench is safe" in ok(client.get("/parts/now"))
        assert "Resume it or abort it" in ok(client.get("/night"))
        command("resume")
        number = eventually(lambda: prompt(4))["number"]
        ok(client.post("/api/runs/1/answer", json={"prompt": number, "text": "10000"}))
        eventually(lambda: run_of(client)["status"] == "completed")
    assert {check["value"] for check in run_of(client)["checks"]} == {10_000}
    assert "resumed by René" in [e["text"] for e in ok(client.get("/api/runs/1/events"))]


def test_a_stop_keeps_the_worker_from_resuming(client, tmp_path):
    observers = [Meddler({600: "interrupt"})]
    rehearse(tmp_path, BENCH, sequence("negative_signals"), scenario(), observers=observers)
    ok(client.post("/api/bench/stop"))
    worker = Worker(Runner(client.desk.database, "worker"), Herald(Notifier()))
    assert worker.work_once(time.time()) is None


def test_set_points_by_hand_and_the_stop_on_a_bench_in_real_time(tmp_path, monkeypatch):
    limited = ROLES["mains"].replace("}", "limits: {voltage: [180 V, 260 V]}}")
    (tmp_path / "bench.yaml").write_text(bench(mains=limited))
    twin, stops = tmp_path / "twin.yaml", []

    def set_mains(value):
        setpoint = {"role": "mains", "setting": "voltage", "value": value}
        return client.post("/api/bench/setpoints", json=setpoint)

    def unreachable(_):
        raise StorageError("it is down")

    with (
        live_simulator(tmp_path / "bench.yaml", twin) as laboratory,
        console(tmp_path, stops.append, bench=twin) as client,
    ):
        assert "180 to 260 V" in refusal(set_mains("261 V"))
        assert "has no unit" in refusal(set_mains("200"))
        ok(set_mains("200 V"))
        (mains,) = ok(client.post("/api/bench/contact", json={"role": "mains"}))
        assert mains["readings"][0]["value"] == pytest.approx(200, abs=1)
        assert "The bench is set by hand" in ok(client.get("/parts/now"))

        with monkeypatch.context() as patch:
            patch.setattr(stopping.Desk, "unended", unreachable)
            ok(client.post("/api/bench/stop"))
        assert (is_safe(laboratory.world), stops) == (True, ["login"])
        assert "The bench is safe" in ok(client.get("/parts/now"))

        ok(client.post("/api/queue", json=draft("voltage")))
        run = runs.get(client.desk.database, 1)
        with client.desk.database.writing() as connection:
            runs.take_up(connection, run, "the run's process")
        with locks.holding("the run's process", ""):
            assert "Run 1 is using the bench" in refusal(set_mains("200 V"), 409)
            refusal(client.post("/api/bench/contact", json={}), 409)
        assert is_safe(laboratory.world)
        assert "The bench is safe" not in ok(client.get("/parts/now"))


def test_aborting_a_stopped_run_does_not_hide_a_set_point_made_by_hand(tmp_path):
    (tmp_path / "bench.yaml").write_text(bench())
    (tmp_path / "tests.yaml").write_text(sequence("voltage"))
    twin = tmp_path / "twin.yaml"
    with (
        live_simulator(tmp_path / "bench.yaml", twin) as laboratory,
        console(tmp_path, bench=twin) as client,
    ):
        setpoint = {"role": "mains", "setting": "voltage", "value": "250 V"}
        ok(client.post("/api/bench/setpoints", json=setpoint))
        runner = Runner(client.desk.database, "tester", [Meddler({0: "stop"})])
        runner.start(Job.read(tmp_path / "tests.yaml", twin))
        assert "The bench is safe" in ok(client.get("/parts/now"))

        ok(client.post("/api/bench/setpoints", json=setpoint))
        ok(client.post("/api/runs/1/commands", json={"command": "abort"}))
        assert not is_safe(laboratory.world)
        assert "The bench is set by hand" in ok(client.get("/parts/now"))


def test_nor_does_aborting_a_stopped_rehearsal(tmp_path):
    (tmp_path / "bench.yaml").write_text(BENCH)
    setpoint = {"role": "mains", "setting": "voltage", "value": "250 V"}
    rehearse(tmp_path, BENCH, sequence("status_check"))
    with console(tmp_path, simulate=True) as client:
        ok(client.post("/api/bench/setpoints", json=setpoint))
        rehearse(tmp_path, BENCH, sequence("voltage"), observers=[Meddler({3600: "stop"})])
        assert "The bench is safe" in ok(client.get("/parts/now"))
        ok(client.post("/api/bench/setpoints", json=setpoint))
        ok(client.post("/api/runs/2/commands", json={"command": "abort"}))
        assert "The bench is set by hand" in ok(client.get("/parts/now"))


@pytest.mark.parametrize("at", ["9999-12-31T23:59", "0001-01-01T00:00"])
@pytest.mark.parametrize("path", ["/api/plans", "/api/queue"])
def test_a_start_at_the_calendars_edge_is_refused(client, path, at):
    assert "years 1971 to 2999" in refusal(client.post(path, json=draft("voltage") | {"at": at}))


def test_the_sampler_form_has_the_options_that_its_messages_name():
    offered = {option.name: option for option in KINDS["sampler"].options}
    assert offered["equal-weights"].takes == "flag"
    assert offered["efficiency-unit"].choices[1:] == ("fraction", "percent")


def test_an_instrument_that_does_not_answer_is_never_called_safe(tmp_path):
    (tmp_path / "bench.yaml").write_text(BENCH)
    with console(tmp_path) as client:
        assert "chamber is NOT SAFE" in refusal(client.post("/api/bench/stop"))
        assert "The bench is NOT SAFE" in ok(client.get("/parts/now"))


def test_a_manual_role_is_never_called_safe(tmp_path):
    (tmp_path / "bench.yaml").write_text(
        bench(chamber="{driver: manual, safe: {temperature: 21 degC}}")
    )
    with console(tmp_path, simulate=True) as client:
        assert "left to you: chamber" in ok(client.post("/api/bench/stop"))["message"]
        assert "Set the manual roles by hand" in ok(client.get("/parts/now"))


def test_the_early_warning_is_worded(done, monkeypatch):
    check = Limit("7.4.3", "zero level", 2, "ug/m3").check("ams2", 2.61)
    monkeypatch.setattr(done.desk.forecasts, "of", lambda *_: [check])
    monkeypatch.setattr("rig.console.pages.LIVE", ["completed"])
    assert "2.61 µg/m³, and it must be within ±2 µg/m³" in ok(done.get("/parts/forecast/1"))


def test_calibration_due_dates(tmp_path):
    def certified(role, due):
        return ROLES[role].replace("}", f"certificate: {{number: C-1, due: {due}}}}}")

    dates = {"mains": "2020-01-01", "chamber": "2999-01-01"}
    (tmp_path / "bench.yaml").write_text(bench(**{r: certified(r, d) for r, d in dates.items()}))
    with console(tmp_path) as client:
        found = {role["role"]: role["calibration"] for role in ok(client.get("/api/bench"))}
        assert [found[role]["state"] for role in dates] == ["overdue", "valid"]
        assert "overdue" in refusal(client.post("/api/queue", json=draft("voltage")))
        ok(client.post("/api/queue", json=draft("voltage") | {"override": "checked in-house"}))


CALIBRATION = "x,u_x,y,u_y\n" + "".join(f"{2 * y + 1},0.01,{y},0.01\n" for y in range(1, 6))
SAMPLES = {
    "ilc": ("jrc-ilc-2019/results.csv", {"reference-lab": "G"}),
    "sampler": ("en13205/synthetic-cyclone.csv", {"convention": "respirable"}),
    "equivalence": ("equivalence/synthetic-campaign.csv", {"fraction": "PM10"}),
    "en14793": ("equivalence/synthetic-trials.csv", {"remove-outliers": True}),
}


@pytest.mark.parametrize("kind", KINDS)
def test_an_upload_reaches_the_command_with_options_that_it_has(done, airrig, monkeypatch, kind):
    """Reports take seconds, so none is drawn. The browser's test goes all the way."""

    def in_this_process(arguments, folder, database):
        monkeypatch.chdir(folder)
        report = folder / arguments.pop(3).removeprefix("--report=")
        report.parent.mkdir()
        report.touch()
        finished = airrig("", *arguments)
        monkeypatch.chdir(EXAMPLES)
        return finished.code, finished.out, finished.err

    monkeypatch.setattr(evaluating, "run_airrig", in_this_process)
    offered = airrig(f"evaluate {kind} --help").out.split()
    assert all(f"--{option.name}" in offered for option in KINDS[kind].options)
    name, options = SAMPLES.get(kind, (None, {"model": "linear"}))
    content = (EXAMPLES / name).read_bytes() if name else CALIBRATION.encode()
    file = ok(done.post("/api/files?name=-data.csv", content=content))["file"]
    seen = ok(done.post(f"/api/files/{file}/preview", json={"kind": kind}))
    assert (seen["name"], seen["lacking"], seen["problem"]) == ("-data.csv", [], None)
    task = {"kind": kind, "files": [file], "options": options}
    document = ok(done.post("/api/evaluations", json=task))["document"]
    if name:
        assert document.keys() & {"scores", "conditions", "datasets", "c0"}
    else:
        assert document["coefficients"] == pytest.approx([1, 2])
        wrong = task | {"options": {"model": "--help"}}
        assert "model" in refusal(done.post("/api/evaluations", json=wrong))
