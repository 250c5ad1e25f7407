"""A user's folder, with every file and run that the manual's commands speak of.

Commands run as they are shown, but for this:

- Placeholders such as RUN are filled in, and a digest or a time becomes one of the run's own.
- The starters and the longer examples are shortened, under their own names.
- Whatever would open an instrument gets `--simulate`. `serve` stops when idle, `sim` at once, and
  `validate` takes one case.
- Figures are left blank, since drawing them takes most of a report's time.
"""

import contextlib
import hashlib
import io
import json
import re
import shlex
import shutil
import signal
import threading
from dataclasses import dataclass
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from types import SimpleNamespace

import pytest

from rig import api
from rig.cli.app import main
from rig.files.starters import EXAMPLES, examples, starters
from tests.support.benches import bench, scenario, sequence
from tests.support.gas import SLOW_BENCH, programme
from tests.support.rehearsal import Meddler, rehearse
from tests.support.shown import name_of

_TWELVE_RESULTS = (
    *("warm_up warm_up: 30 min", "operational_parameters", "measuring_range"),
    *("negative_signals", "leak_tightness system_volume: 1.5 l"),
)
_BRIEF = sequence("warm_up warm_up: 30 min")
_CALIBRATION = (
    "  - {procedure: gas.calibrate_flow, parameters: {controller: mfc_no, meter: flow_reference}}"
)
_STARTERS = starters() | {
    name: text.encode()
    for name, text in {
        "bench.yaml": SLOW_BENCH,
        "en16450-lab.yaml": sequence("warm_up warm_up: 30 min", "negative_signals"),
        "en13205.yaml": "tests: [en13205.stability]",
        "ilc.yaml": programme("{zero: [O3]}", "{O3: 65 nmol/mol}").replace("# C: {", "C: {"),
    }.items()
}
_EXAMPLES = {
    name: re.sub(rb"sizes: \[.*]", b"sizes: [3 um, 10 um, 30 um]", content)
    for name, content in examples().items()
}
_TABLES = {
    "results.csv": "jrc-ilc-2019/results.csv",
    "field.csv": "equivalence/synthetic-campaign.csv",
    "trials.csv": "equivalence/synthetic-trials.csv",
    "cyclone.csv": "en13205/synthetic-cyclone.csv",
}
_STANDARDS = "x,u_x,y,u_y\n" + "".join(
    f"{x},0.1,{2 * x + x % 3 / 20},0.2\n" for x in range(10, 60, 10)
)
_BLANK = b'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'

#: Run 1 is complete, with a fault, and run 2 is too.
GAS, INTERRUPTED, QUEUED, LIVE = 3, 4, 5, 6
_STEERING = ("answer", "pause", "continue", "skip", "stop", "abort")
_RUN = {"gas workbook": GAS, "resume": INTERRUPTED, "queue move": QUEUED, "queue cancel": QUEUED}
_NAME = {"procedures": "en16450.voltage", "drivers": "espec"}
_FILE = {
    **dict.fromkeys(("safe", "serve"), "bench.yaml"),
    **{"backup": "copy.db", "replay": "faults.jsonl", "imports": "back.csv"},
}
_BOUNDS = {
    **dict.fromkeys(("check", "run", "safe"), "--simulate"),
    "serve": "--simulate --until-idle",
    "validate": "--only leak",
}


@dataclass
class Done:
    code: int
    out: str
    err: str


def furnish(folder):
    """Fill an empty folder."""
    for name, source in _TABLES.items():
        shutil.copy(EXAMPLES / source, folder / name)
    (folder / "standards.csv").write_text(_STANDARDS)
    spoilt = scenario("role: ams2, kind: garbled, at: 40 min, for: 1 min")
    rehearse(folder, SLOW_BENCH, sequence(*_TWELVE_RESULTS), spoilt)
    rehearse(folder, SLOW_BENCH, _BRIEF)
    rehearse(folder, SLOW_BENCH, _STARTERS["ilc.yaml"].decode() + _CALIBRATION)
    rehearse(folder, SLOW_BENCH, _BRIEF, observers=[Meddler({600: "interrupt"})])
    with desk_at(folder):
        for command in (
            "init .",
            "init lab",
            "queue add en16450-lab.yaml --bench bench.yaml --simulate --at 2099-01-01T08:00",
            "faults 1 --out faults.jsonl",
            "account add bob",
            "evaluate calibration standards.csv --model linear --keep",
        ):
            done = carry_out(f"airrig {command}")
            assert done.code == 0, done.err


@contextlib.contextmanager
def desk_at(folder):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("AIRRIG_ACCOUNTS", str(folder / "accounts.json"))
        patch.setattr("rig.files.starters.starters", lambda: _STARTERS)
        patch.setattr("rig.files.starters.examples", lambda: _EXAMPLES)
        patch.setattr("rig.reports.drawing._drawn", lambda _: _BLANK)
        ctrl_c = SimpleNamespace(sleep=lambda _: signal.raise_signal(signal.SIGINT))
        patch.setattr("rig.cli.simulating.time", ctrl_c)
        yield


def carry_out(command):
    """Within `desk_at`."""
    name = name_of(command)
    words = shlex.split(f"{_filled_in(command, name)} {_BOUNDS.get(name, '')}")[1:]
    if name in _STEERING:
        return _beside_a_waiting_run(words)
    with _receiver() if name == "notify" else contextlib.nullcontext():
        return call(words)


def call(words):
    out, err = io.StringIO(), io.StringIO()
    with (
        pytest.MonkeyPatch.context() as patch,
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        pytest.raises(SystemExit) as stopped,
    ):
        typed = "correct horse battery\n" if words[0] == "account" else "y\n"
        patch.setattr("sys.stdin", io.StringIO(typed))
        main(words)
    return Done(stopped.value.code or 0, out.getvalue(), err.getvalue())


def _filled_in(command, name):
    command = re.sub(r"evaluate (…|KIND FILE…|ilc FILE…)", "evaluate ilc results.csv", command)
    values = {
        "RUN": LIVE if name in _STEERING else _RUN.get(name, 1),
        "NAME": _NAME.get(name, "bob"),
        "FILE": _FILE.get(name, "FILE"),
        "SHA256": hashlib.sha256(_STANDARDS.encode()).hexdigest(),
        **{"SEQUENCE": "en16450-lab.yaml", "DIR": "new", "LAB": "G"},
    }
    command = re.sub(r"\b[A-Z][A-Z0-9]+\b", lambda m: str(values.get(m[0], m[0])), command)
    if "--digest" in command:
        digest = json.loads(call(["show", "1", "--json"]).out)["digest"]
        command = re.sub(r"--digest \w+", f"--digest {digest[:16]}", command)
    if name == "exclude":
        with api.open_database() as records:
            start = records.readings(1)["time_utc"].min()
        for option, minutes in (("--from", 4), ("--to", 6)):
            time = f"{start + timedelta(minutes=minutes):%Y-%m-%dT%H:%M}"
            command = re.sub(rf"{option} [\d-]{{10}}T\d\d:\d\d", f"{option} {time}", command)
    return re.sub(r"[\[\]]", "", command)


def _beside_a_waiting_run(words):
    done = []

    def act(_):
        done.append(call(words))

    tests, unattended = sequence("negative_signals"), scenario(extra="answers_prompts: no")
    meddler = Meddler({0: act, 1e-9: "abort"})
    rehearse(Path.cwd(), bench(), tests, unattended + "\nspeed: 1e6", observers=[meddler], gather=0)
    return done[0]


class _Accepting(BaseHTTPRequestHandler):
    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        self.send_response(200)
        self.end_headers()


@contextlib.contextmanager
def _receiver():
    with HTTPServer(("127.0.0.1", 0), _Accepting) as server, pytest.MonkeyPatch.context() as patch:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        patch.setenv("AIRRIG_NOTIFY", f"json://127.0.0.1:{server.server_port}/")
        patch.setenv("no_proxy", "127.0.0.1")
        try:
            yield
        finally:
            server.shutdown()
