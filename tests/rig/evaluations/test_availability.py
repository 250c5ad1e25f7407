"""7.5.6 over several comparisons, in the evaluation and in row 15 of the type test."""

from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest
from pytest import approx

from tests.support.benches import ROLES, bench, sequence
from tests.support.rehearsal import Meddler, rehearse, resume
from tests.support.reports import sheets

BENCH = bench(
    "1 h", **{r: f"{ROLES[r][:-1]}, serial: {n}}}" for r, n in (("ams1", "A"), ("ams2", "B"))}
).replace("frozen_after: 30 min, ", "")
MARCH = datetime(2024, 3, 1, tzinfo=UTC)
EVALUATE = "evaluate equivalence r.csv --fraction PM10 --serial ams1=A --serial ams2=B --json"


@pytest.fixture
def compare(tmp_path, monkeypatch):
    """Logs whole days from the `first` of March, and adds them to the reference's file."""
    (tmp_path / "r.csv").write_text("date,rm1\n")

    def logged(first, days, lost_h=0, order="", zero_h=1, is_in_reference=True):
        start = (MARCH + timedelta(days=first - 1, hours=-2 - zero_h)).timestamp()
        monkeypatch.setattr("rig.running.stage.time", SimpleNamespace(time=lambda: start))
        reference(tmp_path, first, days * is_in_reference)
        tests = sequence(f"field_comparison days: {days}, zero_duration: {zero_h} h")
        fault = f"faults: [{{role: ams1, kind: disconnect, at: 27.5 h, for: {lost_h} h}}]"
        observers = [Meddler({51 * 3600: order})] if order else []
        return rehearse(tmp_path, BENCH, tests, fault if lost_h else "", observers=observers)

    return logged


def reference(folder, first, days):
    with (folder / "r.csv").open("a") as file:
        file.writelines(f"2024-03-{day:02},{10 + day}\n" for day in range(first, first + days))


def own_file(folder, first, days, lost_h):
    """The monitors' hourly export, in which ams1 lacks some hours."""
    rows = ["date,ams1,ams2"]
    for n in range(24 * days):
        value, when = 10 + first + n / 24, MARCH + timedelta(days=first - 1, hours=n)
        rows.append(f"{when:%Y-%m-%d %H:%M},{'' if 24 <= n < 24 + lost_h else value},{value + 1}")
    (folder / "own.csv").write_text("\n".join(["# synthetic", *rows]))
    return "own.csv --read stamps=start"


def evaluated(airrig, options):
    checks = airrig(f"{EVALUATE} {options}").json["checks"]
    (found,) = (c for c in checks if (c["device"], c["quantity"]) == ("ams1", "availability"))
    return found


def row_15(airrig):
    """Its verdict, the figure of the first monitor, and what that was made of."""
    row = airrig("type-test 1 --json").json["rows"][14]
    *parts, pooled = (a for a in row["attempts"] if a["monitor"] == "A" and a["counts"])
    return row["verdict"], pooled["value"], [part["from"] for part in parts]


def test_the_field_rows_wait_for_every_comparison_of_the_evaluation(airrig, compare, tmp_path):
    def verdicts():
        rows = airrig("type-test 1 --json").json["rows"]
        return [rows[n - 1]["verdict"] for n in (12, 15)], rows[11]["to_do"]

    compare(1, 3, zero_h=24)
    days = [(d, "A" if d < 20 else "B", 10 + d) for d in (1, 2, 3, 21, 22, 23)]
    lines = [f"2024-03-{d:02},{site},{x},{x + d % 2},{x}" for d, site, x in days]
    (tmp_path / "r.csv").write_text("\n".join(["# synthetic", "date,site,rm1,ams1,ams2", *lines]))
    airrig(EVALUATE)
    open_rows, (told,) = verdicts()
    assert open_rows == ["incomplete"] * 2
    assert told.startswith("A and B: 2 of 4 zero checks (7.5.3): there is none at the start of B")
    compare(21, 3, zero_h=24, is_in_reference=False)
    assert verdicts() == (["pass"] * 2, [])


def test_a_weak_comparison_is_pooled_with_the_others_by_its_hours(airrig, compare):
    alone = compare(1, 3, lost_h=12).check("ams1", "availability")
    assert (alone.value, alone.verdict) == (approx(100 * 60 / 72), "incomplete")
    assert row_15(airrig) == ("fail", approx(100 * 60 / 72), ["run 1"])
    compare(11, 5)
    found = evaluated(airrig, "--run 1 --run 2")
    assert (found["value"], found["verdict"]) == (approx(100 * 180 / 192), "pass")
    assert found["reason"] == "run 1: 83.33 % of 72 h; run 2: 100 % of 120 h"
    assert row_15(airrig) == ("pass", approx(100 * 180 / 192), ["run 1", "run 2"])
    # Leaving the weak one out of the evaluation does not take it out of the type test.
    assert evaluated(airrig, "--run 2")["value"] == 100
    assert row_15(airrig) == ("pass", approx(100 * 180 / 192), ["run 1", "run 2"])


@pytest.mark.parametrize("order", ["abort", "stop"])
def test_an_unfinished_comparison_keeps_it_open_until_it_is_left_out(airrig, compare, order):
    compare(1, 5)
    compare(11, 5, order=order)
    assert row_15(airrig) == ("incomplete", None, ["run 1", "run 2"])
    assert evaluated(airrig, "--run 1 --run 2")["verdict"] == "incomplete"
    assert row_15(airrig)[0] == "incomplete"
    assert evaluated(airrig, "--run 1")["verdict"] == "pass"
    assert row_15(airrig) == ("pass", 100, ["run 1"])


def test_the_monitors_own_file_takes_the_place_of_an_invalid_run(
    airrig, compare, tmp_path, monkeypatch
):
    compare(1, 9)
    compare(11, 3, order="interrupt")
    monkeypatch.setattr("rig.running.stage.REHEARSAL_DOWNTIME", 12 * 3600)
    assert resume(tmp_path, 2).check("ams1", "availability").verdict == "invalid"
    assert evaluated(airrig, "--run 1 --run 2")["verdict"] == row_15(airrig)[0] == "invalid"
    found = evaluated(airrig, f"--run 1 {own_file(tmp_path, 11, 3, lost_h=12)}")
    assert (found["value"], found["verdict"]) == (approx(100 * 276 / 288), "pass")
    assert row_15(airrig) == ("pass", approx(100 * 276 / 288), ["run 1", "evaluation 2"])


def test_files_of_only_the_good_days_of_a_run_do_not_take_its_place(airrig, compare, tmp_path):
    compare(1, 9, lost_h=60)
    assert row_15(airrig) == ("fail", approx(100 * 156 / 216), ["run 1"])
    assert evaluated(airrig, own_file(tmp_path, 5, 5, lost_h=0))["value"] == 100
    assert row_15(airrig) == ("incomplete", None, ["run 1", "evaluation 1"])
    evaluated(airrig, own_file(tmp_path, 1, 9, lost_h=60))
    assert row_15(airrig) == ("fail", approx(100 * 156 / 216), ["evaluation 2"])


def test_a_comparison_in_a_run_and_in_two_evaluations_counts_once(airrig, compare, tmp_path):
    compare(1, 5, lost_h=18)
    compare(11, 3)
    for _ in range(2):
        assert evaluated(airrig, own_file(tmp_path, 1, 5, lost_h=18))["value"] == 85
    assert row_15(airrig) == ("pass", approx(100 * 174 / 192), ["run 2", "evaluation 2"])
    airrig("type-test 1 --out t.xlsx")
    shown = {(row[0], row[-1]) for row in sheets(tmp_path / "t.xlsx")["Availability (7.5.6)"]}
    assert shown >= {("run 1", "no"), ("run 2", "yes"), ("all comparisons", "yes")}


def test_the_report_tells_the_references_days_from_the_whole_run(airrig, compare, tmp_path):
    compare(1, 5, lost_h=12)
    (tmp_path / "r.csv").write_text("date,rm1\n")
    reference(tmp_path, 3, 3)
    document = airrig(f"{EVALUATE} --run 1 --report r.html").json
    assert document["capture"]["ams1"]["availability_percent"] == 100
    assert evaluated(airrig, "--run 1")["value"] == approx(100 * 108 / 120)
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "counts only the days that the reference" in page
