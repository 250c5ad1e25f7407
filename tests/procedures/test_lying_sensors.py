"""A probe that sticks must neither pass a test nor blind an interlock."""

import pytest

from tests.support.benches import INTERLOCK, bench, scenario, sequence
from tests.support.rehearsal import Meddler, rehearse

HOUR = 3600
TEST = sequence("negative_signals duration: 4 h")
FROZEN = "role: climate_reference, kind: frozen, at: {}"


def run(tmp_path, *faults, file=None, **truths):
    file, limit = file or bench("1 min", INTERLOCK % "abort"), Meddler({8 * HOUR: "abort"})
    return rehearse(tmp_path, file, TEST, scenario(*faults, **truths), observers=[limit])


def test_the_interlock_takes_the_worse_of_two_sensors(tmp_path):
    runaway = "role: chamber, kind: change, at: 1 h, truth: {offset_k: 40}"
    result = run(tmp_path, FROZEN.format("0 s"), runaway)
    assert "chamber.temperature reads 3" in result.events("interlock")[0].text
    assert (result.run.status, result.run.verdict) == ("aborted", "invalid")
    assert result.run.elapsed < 1.2 * HOUR


def test_a_drift_behind_a_stuck_probe_makes_the_test_invalid(tmp_path):
    drift = "role: chamber, kind: change, at: 1 h, truth: {offset_k: 6}"
    result = run(tmp_path, FROZEN.format("0 s"), drift)
    assert (result.run.status, result.verdicts()) == ("completed", {"invalid"})
    assert "One of them is stuck or wrong" in result.checks()[0].reason


def test_a_probe_that_freezes_is_found_without_a_second_sensor(tmp_path):
    alone = bench("1 min", INTERLOCK % "abort", chamber=None)
    result = run(tmp_path, FROZEN.format("1 h"), file=alone)
    assert "its value is stuck" in result.events("interlock")[0].text
    assert result.run.verdict == "invalid"


def test_a_second_sensor_keeps_the_interlock_up_for_a_frozen_probe(tmp_path):
    result = run(tmp_path, FROZEN.format("1 h"))
    assert [event for event in result.events("condition") if "is stuck" in event.text]
    assert (result.events("interlock"), result.run.status) == ([], "completed")


@pytest.mark.parametrize("truth", ["resolution: 1", "resolution: 0.1", "temperature_error_k: 1.5"])
def test_a_coarse_or_slightly_different_probe_is_let_through(tmp_path, truth):
    result = run(tmp_path, climate_reference=truth)
    assert (result.events("interlock"), result.run.verdict) == ([], "pass")


def test_a_thermometer_for_the_room_is_not_paired_with_the_chamber(tmp_path):
    room = bench("10 min").split("climate_reference: ")[1].split("\n")[0].replace("probe.", "room.")
    file = bench("10 min", INTERLOCK.replace("climate_reference", "room") % "abort", room=room)
    planted = scenario(extra="mistakes: [{role: room, kind: outside_chamber}]")
    result = rehearse(tmp_path, file, sequence("flow_accuracy warm_up: 1 h"), planted)
    assert (result.events("interlock"), result.run.verdict) == ([], "pass")
