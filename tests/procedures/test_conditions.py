"""A test whose conditions were not held says nothing of the monitor."""

import re

import pytest

from tests.support.benches import bench, scenario, sequence
from tests.support.rehearsal import rehearse

BAD_MONITOR = "span_percent_per_k: 1, flow_error_percent: 9, humidity_effect_ugm3: 9"


@pytest.mark.parametrize(
    ("test", "role", "truth", "reason"),
    [
        ("temperature", "chamber", "lowest_c: 8", "temperature at climate_reference was 8"),
        ("flow_accuracy", "chamber", "swing_k: 2.5", "did not settle"),
        ("humidity", "chamber", "highest_humidity_percent: 80", "relative humidity"),
        ("voltage", "mains", "voltage_error_percent: -1.3", "voltage at mains was 227"),
    ],
)
def test_a_bench_that_cannot_hold_its_conditions_is_invalid(tmp_path, test, role, truth, reason):
    planted = scenario(ams1=BAD_MONITOR, **{role: truth})
    result = rehearse(tmp_path, bench("10 min"), sequence(test), planted)
    assert (result.verdicts(), result.run.verdict) == ({"invalid"}, "invalid")
    for check in result.checks():
        assert reason in check.reason
        assert re.search(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d UTC", check.reason)


def test_a_passing_excursion_during_a_measurement_is_invalid(tmp_path):
    warm = "role: chamber, kind: change, at: 1 h, for: 40 min, truth: {offset_k: 3}"
    tests = sequence("negative_signals duration: 3 h")
    result = rehearse(tmp_path, bench(), tests, scenario(warm))
    assert result.verdicts() == {"invalid"}
    assert 3600 < result.events("condition")[0].stamp.elapsed < 6000


def test_one_monitors_flow_spoils_only_its_own_test(tmp_path):
    planted = scenario(ams2="shown_flow_error_percent: 1.3")
    result = rehearse(tmp_path, bench(), sequence("negative_signals"), planted)
    assert (result.verdicts("ams1"), result.verdicts("ams2")) == ({"pass"}, {"invalid"})


def test_flagged_readings_are_stored_but_not_averaged(tmp_path):
    flagged = (
        "role: ams1, kind: change, at: 2 h, for: 30 min, truth: {warm_up_s: 1e9, range_ugm3: 1}"
    )
    result = rehearse(
        tmp_path, bench(), sequence("measuring_range duration: 4 h"), scenario(flagged)
    )
    steps = [attempt.number for attempt in result.stored.progress.attempts]
    rows = result.stored.rows(steps, "ams1", "concentration")
    assert [row[2:] for row in rows if row[3]] == [(1.0, "sample temperature")] * 6
    assert result.check("ams1", "measuring range, 1 h").value == pytest.approx(11_000, abs=5)


def test_settling_lasts_as_long_as_the_monitor_needs(tmp_path):
    def settling(response):
        planted = scenario(ams1=f"response_s: {response}")
        result = rehearse(tmp_path, bench("2 min"), sequence("measuring_range"), planted)
        attempt = result.stored.progress.finished(1, "settle")
        assert result.check("ams1", "measuring range, 1 h").value == pytest.approx(
            11_000, rel=0.003
        )
        return attempt.end.elapsed - attempt.start.elapsed

    assert settling(60) < 2400 < 4800 < settling(900)
