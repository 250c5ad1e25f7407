import csv
import re

import openpyxl
import pytest
from pytest import approx

from instruments.errors import InputError
from rig.files.starters import EXAMPLES
from rig.reports.gas.of_run import sections
from tests.support.gas import BENCH, ILC, SLOW_BENCH, T700_BENCH, one_test, programme
from tests.support.rehearsal import Meddler, job_of, rehearse, resume

HOUR = 3600
SHORT = programme("{zero: [SO2]}", "{SO2: 100 ppb}")


@pytest.fixture(scope="module")
def table_3(tmp_path_factory):
    """B reads 8 % low, and A is sound but for a converter at 94 %."""
    truth = "truth: {b_station: {gain_error_percent: -8},"
    truth += " a_nox: {converter_percent: 94}}"
    return rehearse(tmp_path_factory.mktemp("ilc"), SLOW_BENCH, ILC, truth)


def scores(result, lab, gas):
    return result.check(lab, f"z′ penalty points for {gas}").details.get("scores", [])


def test_the_starter_has_the_runs_and_the_length_of_the_published_programme(table_3):
    text = (EXAMPLES / "jrc-ilc-2019" / "published-categories.csv").read_text()
    published = {(row["gas"], int(row["run"])) for row in csv.DictReader(text.splitlines())}
    found = [s for check in table_3.checks("A", "z′") for s in check.details["scores"]]
    assert {(s["gas"], s["run"]) for s in found} == published
    planned = table_3.stored.job.sequence.tests[1].procedure.get_estimates()
    assert planned == 48 * HOUR <= table_3.run.elapsed
    assert table_3.check("calibrator", "means").verdict == "pass"
    planted = [0, 135, 70, 35, 15, 65, 25, 490, 380, 300, 200]
    assert [s["mean"] for s in found if s["gas"] == "NO"] == approx(planted, rel=0.003, abs=0.3)


def test_planted_defects_are_found_and_sound_analysers_are_category_1(table_3):
    by_gas = {check.quantity.split()[-1]: check for check in table_3.checks("A", "z′")}
    for gas in ("NO", "O3", "SO2", "CO"):
        assert {s["category"] for s in by_gas[gas].details["scores"]} == {1}
    for check in table_3.checks("B", "z′"):
        # By hand, the second largest |z′| is 1.8 for CO, 2.0 for SO2, and else at least 2.4.
        if not check.quantity.endswith("SO2"):
            repeats = not check.quantity.endswith("CO")
            assert (check.verdict == "fail") == ("must repeat" in check.reason) == repeats
        highest = max(check.details["scores"], key=lambda s: s["mean"])
        assert highest["category"] in (5, 7)
        assert highest["bias_percent"] == approx(-8, abs=0.3)
    converters = {check.device: check for check in table_3.checks(None, "converter")}
    assert {lab: c.value for lab, c in converters.items()} == approx(
        {"G": 100, "A": 94, "B": 100}, abs=0.2
    )
    assert (converters["A"].verdict, converters["G"].verdict) == ("fail", "pass")
    assert all(0 < check.uncertainty < 0.5 for check in converters.values())
    assert {"Proficiency", "NO2", "Converters"} <= {s.title for s in sections(table_3.stored)}


def test_own_loggers_report_in_a_workbook_that_is_merged(airrig, tmp_path):
    sequence = SHORT.replace(
        "# C: {name: Participant with its own logger}", "C: {name: '=Own logger'}"
    )
    assert rehearse(tmp_path, SLOW_BENCH, sequence).run.verdict == "pass"
    assert airrig("gas workbook 1 --lab C --out C.xlsx").code == 0
    book = openpyxl.load_workbook(tmp_path / "C.xlsx")
    cells = [str(cell.value) for row in book.active for cell in row]
    assert not any("First participant" in text or "100" in text for text in cells)
    assert sum(bool(re.fullmatch(r"\S+ \S+ to \S+ UTC", text)) for text in cells) == 4
    empty = airrig("evaluate ilc C.xlsx --run 1 --json").json
    assert [(one["lab"], one["run"]) for one in empty["not_reported"]] == [("C", 0), ("C", 1)]
    for column, value in zip("EFGHI", (91, 92, 93, 1, 2), strict=True):
        book.active[f"{column}7"] = value
    book.save(tmp_path / "C.xlsx")
    assert airrig("gas workbook 1 --lab C --out C.xlsx").code == 2
    done = airrig("evaluate ilc C.xlsx --run 1 --json --participant C --report C.html")
    found = {s["lab"]: s["category"] for s in done.json["scores"] if s["run"] == 1}
    assert found == {"A": 1, "B": 1, "C": 5} and done.json["simulated"]
    sheet = (tmp_path / "C.html").read_text("utf-8")
    assert "Own logger" in sheet
    assert not re.search("(First|Second) participant|Reference laboratory", sheet)
    book.active["C7"] = "Z"
    book.save(tmp_path / "C.xlsx")
    assert "unknown laboratory code 'Z'" in airrig("evaluate ilc C.xlsx --run 1").err


def test_an_interrupted_programme_stops_the_gas_and_resumes_at_its_level(tmp_path):
    meddler = Meddler({2.2 * HOUR: "interrupt"})
    first = rehearse(tmp_path, SLOW_BENCH, SHORT, observers=[meddler])
    assert first.run.verdict == "incomplete"
    assert not any(meddler.world.devices[r].state["standard_flow"] for r in ("mfc_so2", "mfc_air"))
    result = resume(tmp_path)
    assert result.run.verdict == "pass"
    assert scores(result, "A", "SO2")[1]["mean"] == approx(100, abs=0.3)


@pytest.mark.parametrize(
    ("fault", "verdicts"),
    [
        ("role: mfc_so2, kind: reboot, at: 130 min", ("pass", "pass")),
        ("role: a_so2, kind: change, at: 1 h, truth: {mode: zero}", ("incomplete", "pass")),
        ("role: reference_so2, kind: change, at: 1 h, truth: {alarm: true}", ("incomplete",) * 2),
        ("role: reference_so2, kind: bad_checksum, at: 100 min, for: 15 min", ("pass", "pass")),
    ],
)
def test_a_fault_never_becomes_a_score(tmp_path, fault, verdicts):
    result = rehearse(tmp_path, SLOW_BENCH, SHORT, f"faults: [{{{fault}}}]")
    assert tuple(result.check(lab, "z′").verdict for lab in "AB") == verdicts
    assert all(abs(s["bias"]) < 0.5 for lab in "AB" for s in scores(result, lab, "SO2"))


def test_set_points_and_gas_are_planned_by_hand_calculation(airrig, tmp_path):
    (tmp_path / "b.yaml").write_text(BENCH, "utf-8")
    (tmp_path / "s.yaml").write_text(programme("{NO: 24 ppb, NO2: 100 ppb}"), "utf-8")
    (found,) = airrig("gas plan s.yaml --bench b.yaml --json").json
    (level,) = found["levels"]
    assert level["flows_lpm"] == approx({"mfc_no": 0.12})
    assert (level["diluent_lpm"], level["ozone_source_nmol"]) == approx((8.88, 400))
    assert found["litres"] == approx({"NO-1": 14.4})
    # In per cent: cylinder; gas, air and carrier flows; the two full-scale terms; zero air.
    parts = 0.5, 0.3 * 0.99, 0.3 * 0.74, 0.5 * 0.25, 0.99 / 12, 0.2 / 12, 9.9 / 124
    assert level["dosed_nmol"]["NO"]["u"] == approx(1.24 * sum(p**2 for p in parts) ** 0.5)


@pytest.mark.parametrize(
    ("bench", "sequence", "cause"),
    [
        (BENCH, programme("{NO: 5 ppb}"), r"level 1 .*no controller can reach.*0.025 to 0.5 l/min"),
        (BENCH, programme("{zero: CO}", "{CO: 50 ppm}"), "level 2 .*no controller can reach"),
        (BENCH, programme("{O3: 400 ppb}"), "ozone generator, whose range"),
        (BENCH, programme("{NO2: 100 ppb}"), "NO in excess"),
        (BENCH, programme("{NO: 50 ppb, O3: 80 ppb}"), "row 1: .*NO in excess"),
        (BENCH, programme("{NO: 50 ug/m3}"), "row 1: .*unit"),
        (BENCH, SHORT.replace("other_draw: 0", "other_draw: 3"), "analysers draw 12.95 l/min"),
        (BENCH, SHORT.replace("reference: G", "reference: Q"), "unknown laboratory 'Q'"),
        (BENCH, SHORT.replace("[b_station]", "[b_station, a_o3]"), "a_o3 is listed twice"),
        (BENCH, SHORT.replace("u: *usual", "u: {}"), "B has no `u` for SO2"),
        (BENCH.replace("1500 l", "100 l"), ILC, "from the cylinder NO-1, which holds 100 l"),
        (BENCH.replace("through: mfc_co", "through: mfc_no"), ILC, "two cylinders feed mfc_no"),
        (
            T700_BENCH,
            one_test("programme", "laboratories: {A: {}}, levels: [{NO: 99 ppb, CO: 5 ppm}]"),
            "cannot mix",
        ),
        (BENCH, one_test("programme"), "needs `levels`"),
        (BENCH, one_test("calibrate_flow", "model: cubic, flows: [1 l/min, 2 l/min]"), "too few"),
    ],
    ids=lambda text: text[:12],
)
def test_what_cannot_be_made_is_refused_beforehand(bench, sequence, cause):
    with pytest.raises(InputError, match=rf"yaml, line \d+: .*{cause}"):
        job_of(bench, sequence)


def test_nothing_flows_from_an_expired_cylinder(airrig, tmp_path):
    bench = BENCH.replace("2099-12-31, through: mfc_so2", "2020-01-31, through: mfc_so2")
    (tmp_path / "b.yaml").write_text(bench, "utf-8")
    (tmp_path / "s.yaml").write_text(SHORT, "utf-8")
    for command in ("gas plan", "check --simulate", "run --simulate", "queue add"):
        done = airrig(f"{command} s.yaml --bench b.yaml")
        assert done.code == 2 and "SO2-1" in done.err and "2020-01-31" in done.err
    assert airrig("runs --json").json == []
