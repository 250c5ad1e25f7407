"""Hourly values and running means are not counted as many readings."""

import pytest

from instruments.averaging import Averaging
from instruments.bench import Bench
from instruments.errors import InputError
from procedures.engine.health import Health
from tests.support.benches import ROLES, bench, scenario, sequence
from tests.support.equipment import bench_of
from tests.support.rehearsal import rehearse

BAM = "{driver: metone-bam1020, resource: 'ASRL1::INSTR'}"
FIDAS = "{driver: palas-fidas, resource: 'ASRL2::INSTR'}"


@pytest.mark.parametrize(
    ("averaging", "poll", "minutes"),
    [
        (Averaging(900), 60, [15, 30, 45, 60, 75, 90, 105, 120]),
        (Averaging(1500), 600, [30, 60, 90, 120]),
        (Averaging(60), 2400, [40, 80, 120]),
        (Averaging(1800, 1800), 300, [60, 90, 120]),  # a value may be half an hour old
    ],
)
def test_which_polls_of_two_hours_count(averaging, poll, minutes):
    seconds = [second + 0.3 for second in range(poll, 7201, poll)]
    assert [seconds[n] // 60 for n in averaging.independent(seconds, poll)] == minutes
    assert averaging.expected(7200, poll) == len(minutes)


def test_a_day_holds_hourly_and_quarter_hourly_values(tmp_path):
    hourly = ROLES["ams2"].replace("frozen_after: 30 min", "new_value_every: 1 h")
    tests = sequence("zero_level monitors: [ams1, ams2, ams3], days: 2, spare_days: 0")
    result = rehearse(
        tmp_path, bench(ams1=BAM, ams2=hourly, ams3=FIDAS), tests, scenario(ams3="noise_ugm3: 0")
    )
    record = result.stored.record(result.stored.job.sequence.tests[0])
    days = [record.samples("day 1", f"ams{n}", "concentration") for n in (1, 2, 3)]
    assert [(len(day), day.expected) for day in days] == [(23, 23), (23, 23), (96, 96)]
    # The hour in which the zero filter went on is in no mean: it would add 0.1 µg/m³ or more.
    assert [day.mean() for day in days[:2]] == pytest.approx([0.3, 0.3], abs=0.02)


def test_a_step_that_is_too_short_for_one_value_is_refused_beforehand(tmp_path):
    with pytest.raises(
        InputError, match=r"ams1 gives means over 1 h, and needs 2 h .* lasts 20 min"
    ):
        rehearse(tmp_path, bench(ams1=BAM), sequence("voltage"))


def test_with_longer_results_an_hourly_monitor_can_be_tested(tmp_path):
    planted = scenario(ams1="span_percent_per_percent_voltage: 0.6")
    tests = sequence("voltage result_time: 2 h, results: 3")
    result = rehearse(tmp_path, bench("10 min", ams1=BAM), tests, planted)
    assert result.check("ams1", "span at 253 V").value == pytest.approx(6, abs=0.1)


def test_a_record_is_logged_once_and_a_file_that_stops_growing_is_a_fault(tmp_path):
    path = tmp_path / "pm.csv"
    keys = (
        f"driver: log-file, resource: 'FILE::{path}', new_value_every: 2 min, "
        "channels: {concentration: {column: 1, unit: ug/m3}}"
    )
    health = Health(Bench(bench_of(f"roles: {{ams: {{{keys}}}}}")).roles["ams"], 0.0)
    told = []
    for minute, rows in ((0, 1), (1, 1), (2, 2), (3, 2), (9, 2), (10, 3), (20, 4)):
        path.write_text("5\n" * rows)
        polled = health.poll(60.0 * minute)
        told.append(polled.error.rpartition(": ")[2] or [r.flags for r in polled.readings])
    unknown = [("age unknown",)]
    assert told == [unknown, [], [()], [], "no new record for 7 min", [()], unknown]
