"""What was contradicted or not checked, and what cannot pass, wherever a person looks."""

import pytest

from procedures.base import BenchProcedure
from procedures.record import Record
from rig import api
from rig.console.forecast import forecast
from rig.files.starters import EXAMPLES
from rig.reports.documents import as_document
from tests.rig.console.test_watching import watched
from tests.support.benches import bench, scenario, sequence
from tests.support.console import console, draft, ok
from tests.support.rehearsal import rehearse
from tests.support.reports import Page, pdf_pages, records, sheets
from tests.support.witnessed import CAUSE, DRY, SEALED

pytestmark = pytest.mark.usefixtures("witnessed")
RUN = "run tests.yaml --bench bench.yaml --simulate"


def write(folder, *tests):
    (folder / "bench.yaml").write_text(bench())
    (folder / "tests.yaml").write_text(sequence(*tests))


def test_the_terminal_gives_each_item_once_however_many_results_rest_on_it(airrig, tmp_path):
    write(tmp_path, "witnessed is_off: yes, points: 25, leak: 3 %")
    for done in (airrig(RUN), airrig("reevaluate 1 --reason again"), airrig("show 1")):
        text = done.out.partition("Verdicts")[2]
        assert (text.count(CAUSE), text.count(DRY), text.count("it held")) == (1, 1, 0)
        rows = [" ".join(line.split()) for line in text.splitlines()]
        assert f"1–25 {SEALED} contradicted {CAUSE}" in rows
        assert f"1–50 {DRY} unchecked the bench has no hygrometer" in rows
    assert rows[-1] == "Evidence: 1 item contradicted, 1 item not checked."
    assert airrig(RUN).out.splitlines()[-1].endswith(rows[-1])
    assert CAUSE in airrig("trace 1 1").out


def test_every_check_in_json_has_its_evidence_beside_its_details(airrig, tmp_path):
    write(tmp_path, "witnessed is_off: yes")
    with console(tmp_path) as client:
        checks = [
            airrig(f"{RUN} --json").json["checks"][0],
            airrig("trace 1 1 --json").json["check"],
            airrig("type-test 1 --json").json["rows"][5]["attempts"][0],
            ok(client.get("/api/runs/1"))["checks"][0],
        ]
        page = ok(client.get("/parts/run/1"))
    with api.open_database() as stored:
        checks.append(stored.results(1).iloc[0])
    for check in checks:
        assert {"what": SEALED, "state": "contradicted", "by": CAUSE} in check["evidence"]
        assert (check["verdict"], "evidence" in check["details"]) == ("invalid", False)
    assert page.count("&lt;b&gt;hose") == page.count("&lt;i&gt;air") == 1
    assert "<b>hose" not in page and "<i>air" not in page


def test_the_checks_of_an_evaluated_file_have_an_empty_list(airrig):
    trials = EXAMPLES / "equivalence" / "synthetic-trials.csv"
    checks = airrig("evaluate en14793 --json --keep", trials).json["checks"]
    checks += airrig("imports --json").json[0]["document"]["checks"]
    assert checks and all(check["evidence"] == [] for check in checks)
    assert as_document(checks) == checks


@pytest.mark.parametrize("command", ["report", "type-test"])
def test_a_report_opens_with_what_was_not_checked(airrig, tmp_path, command):
    rehearse(tmp_path, bench(), sequence("witnessed is_off: yes"))
    for suffix in ("html", "pdf", "xlsx"):
        airrig(f"{command} 1 --out r.{suffix}")
    page, book = Page(tmp_path / "r.html"), sheets(tmp_path / "r.xlsx")
    for text in (pdf_pages(tmp_path / "r.pdf")[0], page.text, str(book["Summary"])):
        assert CAUSE in text and f"Not checked, and so taken on trust: {DRY}." in text
    assert "b" not in page.tags and "i" not in page.tags
    assert {row["state"] for row in records(book["evidence"])} == {
        *("contradicted", "unchecked", "measured")
    }
    assert "evidence" not in str(book["computed values"])
    if command == "report":
        assert ["2", "ams2 was sealed", "measured", "it held"] in page.rows


def test_results_from_before_there_was_evidence_say_so(airrig, tmp_path, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(Record, "qualify", lambda _, check, **__: check)
        earlier.setattr(BenchProcedure, "evaluate", lambda p, *whole: p.judge(p.recorded(*whole)))
        rehearse(tmp_path, bench(), sequence("bare"))
    assert [check["evidence"] for check in airrig("show 1 --json").json["checks"]] == [[], []]
    for command in ("report", "type-test"):
        airrig(f"{command} 1 --out r.html")
        assert "No evidence was recorded, so" in Page(tmp_path / "r.html").text
    with console(tmp_path, bench=None) as client:
        texts = airrig("show 1").out, airrig("trace 1 1").out, ok(client.get("/parts/run/1"))
    assert all("No evidence was recorded" in text for text in texts)


def test_a_plug_in_without_premises_passes_and_shows_as_unchecked(airrig, tmp_path):
    write(tmp_path, "bare")
    done = airrig(RUN)
    assert (done.code, "the procedure declares no evidence" in done.out) == (0, True)
    assert done.out.endswith("Evidence: 1 item not checked.\n")


def test_no_fail_is_forecast_on_evidence_that_is_contradicted(tmp_path):
    tests = sequence("witnessed is_off: yes, leak: 3 %")
    (checks,) = watched(tmp_path, forecast, [2400], bench(), tests, scenario())
    assert [(c.device, c.verdict) for c in checks] == [("ams1", "invalid")]


def test_a_test_that_cannot_pass_is_a_warning_before_anything_starts(airrig, tmp_path):
    write(tmp_path, "witnessed points: 2", "witnessed")
    shortfall = "Test 2, Witnessed, cannot pass: it needs 2 points. Raise <points>"
    for command in ("plan", "check --simulate", "queue add --simulate"):
        done = airrig(f"{command} tests.yaml --bench bench.yaml")
        assert (done.code, f"Warning: {shortfall}." in done.err) == (0, True)
        done = airrig(f"{command} tests.yaml --bench bench.yaml --json")
        assert done.json["shortfalls"] == [shortfall]
    with console(tmp_path, simulate=True) as client:
        (told,) = ok(client.post("/api/plans", json=draft("witnessed")))["shortfalls"]
        assert told in ok(client.post("/api/queue", json=draft("witnessed")))["message"]
