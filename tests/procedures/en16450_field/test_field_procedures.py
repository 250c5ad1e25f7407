from datetime import UTC, datetime, timedelta

import pytest

from instruments.errors import InputError
from mock_hardware.model.campaign import true_mean
from procedures.base import ParameterError
from procedures.en16450_field.sampling import FlowCheck, LeakCheck
from procedures.engine.progress import Exclusion
from rig.files.starters import starters
from rig.reports.field.of_run import sections
from rig.running.register import review
from rig.running.stored import StoredRun
from tests.support.rehearsal import Meddler, job_of, rehearse, resume

STARTER = starters()["en16450-field.yaml"].decode()
BENCH = starters()["bench.yaml"].decode()
# Without interlocks, whose thermometer would be read every minute for days.
STATION = BENCH.partition("\ninterlocks:")[0].replace("poll: 5 min", "poll: 1 h")
ROUTINE = """
tests:
  - en16450.status_check
  - en16450.sensor_check
  - {procedure: en16450.flow_check, parameters: {calibration: true}}
  - {procedure: en16450.leak_check, parameters: {system_volume: 1.5 l, duration: 1 min}}
  - {procedure: en16450.mass_check, parameters: {span_value: 300 ug/m3, span_uncertainty: 4 %}}
  - {procedure: en16450.zero_check, parameters: {duration: 1 h}}
  - procedure: en16450.sensor_check
    parameters: {pressure_uncertainty: 0.6 kPa, sensors: [pressure], monitors: [ams1]}
"""
DEFECTS = """
truth:
  ams2: {temperature_error_k: 2.5, pressure_error_hpa: -12, flow_error_percent: 6,
         leak_percent: 2.5, span_error_percent: -6, zero_offset_ugm3: 4}
faults:
  - {role: ams2, kind: disconnect, at: 2 min, for: 2 min}
"""
COMPARISON = """
tests:
  - procedure: en16450.field_comparison
    parameters: {site: Park, comparison: winter, days: 14, interval: 30 min}
"""
PLANTED = """
truth:
  ams1: {slope: 0.8, intercept_ugm3: 2, zero_offset_ugm3: 0, zero_wander_ugm3: 0}
  ams2: {zero_offset_ugm3: 3.5, unattended_days: 9, has_diagnostics: false}
faults:
  - {role: ams2, kind: disconnect, at: 98 h, for: 48 h}
"""


@pytest.fixture(scope="module")
def visit(tmp_path_factory):
    return rehearse(tmp_path_factory.mktemp("visit"), STATION, ROUTINE, DEFECTS)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("field")


@pytest.fixture(scope="module")
def comparison(folder):
    return rehearse(folder, STATION, COMPARISON, PLANTED)


def test_the_starter_fits_the_starter_bench():
    assert len(job_of(BENCH, STARTER).sequence.tests) == 7


def test_the_starter_passes_on_sound_monitors(tmp_path):
    assert "interval: 10 min" in STARTER
    run = rehearse(tmp_path, STATION, STARTER.replace("interval: 10 min", "interval: 1 h"))
    assert run.verdicts("ams1") == run.verdicts("ams2") == {"pass"}
    clauses = {check.clause for check in run.checks("ams1")}
    assert clauses >= {"8.4.3", "8.4.4", "8.4.6", "8.4.8", "8.4.10", "7.5.3", "7.5.6", "7.5.7"}


@pytest.mark.parametrize("procedure", [FlowCheck, LeakCheck])
@pytest.mark.parametrize("name", ["chamber", "mains", "temperature", "warm_up", "settle_limit"])
def test_a_field_check_takes_no_laboratory_condition(procedure, name):
    with pytest.raises(ParameterError, match=name):
        procedure(**{name: "1"})
    assert name not in procedure().parameter_objects()


@pytest.mark.parametrize(
    ("quantity", "planted", "within"),
    [
        ("readings flagged", 2, 1),
        ("sensor check of temperature", 2.5, 0.2),
        ("sensor check of pressure", -12, 0.3),
        ("flow check", 6, 0.2),
        ("leak check", 2.5, 0.1),
        ("mass check", -6 + 4 / 3, 0.3),
        ("zero reading", 4, 0.4),
    ],
)
def test_each_routine_check_finds_its_defect(visit, quantity, planted, within):
    sound, faulty = visit.checks("ams1", quantity)[0], visit.check("ams2", quantity)
    assert (sound.verdict, faulty.verdict) == ("pass", "fail")
    assert faulty.value == pytest.approx(planted, abs=within)
    assert "next due" in sound.reason
    assert "8.4.11" in faulty.reason


def test_a_poor_transfer_standard_blames_no_monitor(visit):
    assert visit.checks("ams1", "sensor check of pressure")[-1].verdict == "invalid"


def test_the_certificates_give_the_uncertainties(visit):
    """They state 0.6 % + 0.02 l/min, 0.2 K and 0.3 hPa. The last check states 6 hPa itself."""
    flow, air = (visit.check("ams1", name) for name in ("flow check", "sensor check of temp"))
    assert flow.budget["flow_reference, volumetric flow"] == pytest.approx(0.36, abs=0.005)
    assert air.budget["climate_reference, temperature"] == pytest.approx(0.1)
    pressures = visit.checks("ams1", "sensor check of pressure")
    assert [c.budget["climate_reference, pressure"] for c in pressures] == pytest.approx([0.15, 3])
    for check in (flow, air, visit.check("ams1", "zero reading")):
        assert check.budget["repeatability"] > 0
        assert not check.marginal


def test_a_span_device_as_uncertain_as_the_tolerance_makes_its_check_marginal(visit):
    sound, faulty = (visit.check(monitor, "mass check") for monitor in ("ams1", "ams2"))
    assert faulty.budget["span device"] == pytest.approx(2 * (1 + faulty.value / 100))
    assert sound.marginal and faulty.marginal


@pytest.mark.parametrize(
    ("test", "stated", "coarse", "words"),
    [
        ("flow_check, parameters: {calibration: true}", "0.6 % +", "1.5 % +", "8.4.7 allows"),
        ("flow_check, parameters: {flow_uncertainty: 1 %}", "0.6 % +", "2 % +", "8.4.6 allows"),
        ("flow_check", "0.6 % +", "1.5 % +", ""),
        ("sensor_check", "temperature: 0.2 K", "temperature: 1.6 K", "of 1.60 K .* most 1.5 K"),
        ("sensor_check", "temperature: 0.2 K", "temperature: 1.5 K", ""),
        ("sensor_check, parameters: {calibration: true}", ", pressure: 0.3 hPa", "", "no uncert"),
        ("sensor_check", ", pressure: 0.3 hPa", "", ""),
    ],
)
def test_a_standard_too_coarse_for_table_4_is_refused_before_the_run(test, stated, coarse, words):
    assert stated in STATION
    job = job_of(STATION.replace(stated, coarse), f"tests: [{{procedure: en16450.{test}}}]")
    if words:
        with pytest.raises(InputError, match=words):
            review(job.bench, job.sequence, None)
    else:
        assert review(job.bench, job.sequence, None) == []


def test_the_report_says_what_falls_due(visit):
    (section,) = sections(visit.stored)
    rows = {row[:2]: row[3:] for row in section.blocks[-1].rows}
    done, _, due = rows["ams1", "8.4.7"]
    assert 364 < (due - done).days < 367
    assert rows["ams1", "8.4.5"] == ("not on record", None, "now")
    assert rows["ams2", "8.4.6"][-1] == "now"


def test_the_field_rows_of_table_1(comparison):
    assert comparison.verdicts("ams1") == {"pass"}
    found = {c.quantity: c.value for c in comparison.checks("ams2") if c.verdict == "fail"}
    assert found == {
        "zero check at the start": pytest.approx(3.5, abs=0.5),
        "zero check at the end": pytest.approx(3.5, abs=0.5),
        "maintenance interval": 9,
        "automatic diagnostic check": 0,
    }
    weak = comparison.check("ams2", "availability")
    assert (weak.value, weak.verdict) == (pytest.approx(100 * 12 / 14, abs=0.5), "incomplete")
    assert 0 < comparison.check("ams1", "zero check at the end").uncertainty < 1
    assert len(sections(comparison.stored)[0].blocks[-1].rows) == 14


@pytest.mark.parametrize(("channel", "verdict"), [("sample_flow", "pass"), (None, "incomplete")])
def test_excluding_another_channel_costs_no_availability(comparison, channel, verdict):
    stored = StoredRun(comparison.stored.database, comparison.run)
    stored.progress.exclusions.append(Exclusion("ams1", 2 * 86_400, 6 * 86_400, "a fault", channel))
    (test,) = stored.job.sequence.tests
    checks = test.procedure.judge(stored.record(test))
    assert next(c.verdict for c in checks if c.quantity == "availability") == verdict


def test_a_zero_check_is_flushed_again_after_a_gap(tmp_path):
    """The safe state shuts the zero-air valve, so the monitors fill with ambient air."""
    rehearse(tmp_path, STATION, COMPARISON, observers=[Meddler({7200: "interrupt"})])
    attempts = resume(tmp_path, observers=[Meddler({14_400: "abort"})]).stored.progress.attempts
    assert [a.name for a in attempts[-2:]] == ["zero at the start: flush", "zero at the start"]


def test_a_run_joins_the_reference_file(comparison, folder, airrig, tmp_path):
    started = datetime.fromtimestamp(comparison.stored.events[0].stamp.utc, UTC)
    first = started.replace(hour=9, minute=0, second=0, microsecond=0) + timedelta(days=2)
    starts = [first + timedelta(days=n) for n in range(12)]
    rows = [f"{t:%Y-%m-%d},{true_mean(0, 22, (t - started).total_seconds())}" for t in starts]
    (tmp_path / "r.csv").write_text("\n".join(["date,rm1", *rows]))
    command = "evaluate equivalence r.csv --fraction PM10 --run 1 --day-start 09:00 --json --db"
    found = airrig(command, folder / "airrig.db").json
    line = found["datasets"][1]
    assert (line["candidate"], line["subset"], line["n"]) == ("ams1", "Park", 12)
    assert line["slope"] == pytest.approx(0.8, abs=0.015)
    assert line["intercept"] == pytest.approx(2, abs=0.3)
    assert found["simulated"]
    assert "ams2: maintenance interval 9" in found["decided_by"]
