import json
import threading
from datetime import datetime
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from rig.running.herald import Herald
from rig.running.notify import Notifier
from tests.support.benches import INTERLOCK, bench, scenario, sequence
from tests.support.rehearsal import Meddler, rehearse

SECRET = "s3cr3t-token"


@pytest.fixture
def service(monkeypatch):
    """A loopback service in AIRRIG_NOTIFY. `titles` are the messages that it got."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.titles.append(
                json.loads(self.rfile.read(int(self.headers["Content-Length"])))["title"]
            )
            self.send_response(server.status)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.titles, server.status = [], 200
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        monkeypatch.setenv(
            "AIRRIG_NOTIFY", f"json://lab:{SECRET}@127.0.0.1:{server.server_port}/{SECRET}"
        )
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield server
        server.shutdown()


@pytest.mark.parametrize("status", [200, 500])
def test_apprise_delivers_and_neither_a_failure_nor_the_secret_gets_out(
    airrig, tmp_path, service, caplog, status
):
    service.status = status
    (tmp_path / "bench.yaml").write_text(bench())
    (tmp_path / "tests.yaml").write_text(sequence("negative_signals"))
    with caplog.at_level("DEBUG"):
        run = airrig("run tests.yaml --bench bench.yaml --simulate")
    assert run.code == airrig("report 1 --out report.html").code == 0
    assert service.titles == ["[SIMULATED] bench, run 1: finished, pass"]
    assert ("could not be sent" in caplog.text) == (status == 500)
    assert SECRET not in run.out + run.err + caplog.text
    assert not any(SECRET.encode() in path.read_bytes() for path in tmp_path.iterdir())


def heard(tmp_path, *arguments, observers=()):
    messages = []
    with Notifier(lambda *message: not messages.append(message)) as notifier:
        rehearse(tmp_path, *arguments, observers=[Herald(notifier), *observers])
    return [title.partition(": ")[2] for title, _ in messages]


def test_a_failed_test_and_an_interlock_are_told(tmp_path):
    hot = "role: chamber, kind: change, at: 10 min, for: 1 h, truth: {offset_k: 15}"
    files = (
        bench(extra=INTERLOCK % "pause"),
        sequence("negative_signals"),
        scenario(hot, ams1="clips_negatives: true"),
    )
    assert heard(tmp_path, *files) == ["interlock", "interlock", "failed", "finished, fail"]


def test_a_prompt_is_told_and_told_again(tmp_path):
    files = bench(), sequence("warm_up"), scenario(extra="answers_prompts: no\nspeed: 1e6")
    titles = heard(tmp_path, *files, observers=[Meddler({5400: "abort"})])
    assert titles == ["waiting for a person", "still waiting for a person", "aborted"]


def test_a_notifier_that_raises_disturbs_no_run(tmp_path):
    with Notifier(lambda *_: 1 / 0) as notifier:
        result = rehearse(
            tmp_path, bench(), sequence("negative_signals"), observers=[Herald(notifier)]
        )
    assert result.run.verdict == "pass"


def test_the_morning_summary_comes_once_a_day_whatever_the_clock_does(tmp_path):
    file = bench(extra="working_hours: {from: '08:00', time_zone: UTC}")
    stored, messages = rehearse(tmp_path, file, sequence("negative_signals")).stored, []
    with Notifier(lambda *message: not messages.append(message)) as notifier:
        herald = Herald(notifier)
        for moment in ("10 22:00", "11 07:59", "11 08:00", "11 07:00", "11 08:01", "12 09:00"):
            now = datetime.fromisoformat(f"2020-01-{moment}Z").timestamp()
            herald.greet(stored.database, stored.job.bench, now)
    assert [title for title, _ in messages] == ["bench: morning summary"] * 2
    assert "Run 1 (simulated), sequence.yaml: completed" in messages[0][1]
    assert "Negative signals (Table 1, row 2): pass" in messages[0][1]
