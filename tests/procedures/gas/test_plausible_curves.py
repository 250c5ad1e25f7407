"""A curve that cannot be right is neither stored nor applied."""

import json
from copy import deepcopy

import pytest

from rig.running.calibrations import stored_calibrations
from rig.storage import schema
from rig.storage.database import Database
from tests.support.mistakes import gas
from tests.support.mistakes.gas import CALIBRATION, CONVERTER, FLOW, comparison, flow_bench, line
from tests.support.rehearsal import Meddler, rehearse, resume

ALONE = line("nox", labs="g")


def stored(folder):
    with Database(folder / "airrig.db") as database:
        return stored_calibrations(database)


@pytest.mark.parametrize(
    ("scenario", "verdict", "said"),
    [
        ("truth: {g: {gain_error_percent: -18}}", "pass", "reads -18 % off"),
        ("truth: {g: {zero_offset_nmol: 12}}", "pass", "linear"),
        ("truth: {g: {curvature_percent: -12}}", "fail", "linear"),
        ("truth: {calibrator: {cylinder_error_percent: -30}}", "invalid", "not 0.75 to 1.25"),
        ("mistakes: [{role: calibrator, kind: empty_cylinder, at: 1 h}]", "invalid", "cylinder"),
        ("mistakes: [{role: calibrator, kind: dirty_zero_air}]", "invalid", "scrubber"),
    ],
)
def test_an_analysers_calibration(tmp_path, scenario, verdict, said):
    result = rehearse(tmp_path, ALONE, gas.sequence(CALIBRATION), scenario)
    assert result.verdicts() == {verdict} and said in result.checks()[0].reason
    assert len(stored(tmp_path)) == (0 if verdict == "invalid" else 2)


@pytest.mark.parametrize(
    ("scenario", "verdict", "said"),
    [
        ("truth: {mfc_no: {error_percent: 9}}", "pass", "linear"),
        ("truth: {mfc_no: {error_percent: 40}}", "invalid", "different gases or units"),
        ("mistakes: [{role: meter, kind: on_wrong_controller}]", "invalid", "another controller"),
        ("mistakes: [{role: mfc_no, kind: no_supply}]", "invalid", "supply is probably shut"),
        ("mistakes: [{role: meter, kind: stuck_reading, at: 19 min}]", "invalid", "stuck"),
    ],
)
def test_a_controllers_calibration(tmp_path, scenario, verdict, said):
    (check,) = rehearse(tmp_path, flow_bench(), gas.sequence(FLOW), scenario).checks()
    assert check.verdict == verdict and said in check.reason
    assert len(stored(tmp_path)) == (verdict == "pass")


@pytest.mark.parametrize(("error", "verdict"), [(0, "pass"), (-18, "invalid")])
def test_a_comparison_that_finds_the_cylinder_wrong_voids_the_calibration(tmp_path, error, verdict):
    sequence = gas.sequence(CALIBRATION, comparison([{"NO": "400 ppb"}]))
    scenario = json.dumps({"truth": {"calibrator": {"cylinder_error_percent": error}}})
    result = rehearse(tmp_path, line("nox"), sequence, scenario)
    assert result.verdicts("g") == {verdict}
    assert len(stored(tmp_path)) == (2 if verdict == "pass" else 0)


def doubled(details):
    """As a cylinder whose value was entered twice too high leaves a straight line."""
    details = deepcopy(dict(details))
    details["curve"]["c"] = [2 * c for c in details["curve"]["c"]]
    for point in details["curve"]["points"]:
        point["x"] *= 2
    return details


def test_an_implausible_curve_from_an_earlier_release_is_not_applied(tmp_path):
    first = rehearse(tmp_path, ALONE, gas.sequence(CALIBRATION))
    with Database(tmp_path / "airrig.db") as database, database.writing() as connection:
        of_no = schema.results.update().where(schema.results.c.quantity.endswith("NO"))
        connection.execute(of_no.values(details=doubled(first.checks()[0].details)))
    later = rehearse(tmp_path, ALONE, gas.sequence(CONVERTER))
    no, nox = (event.text for event in later.events("calibration"))
    assert "NOT applied: it is implausible" in no and "NOT applied" in nox
    assert later.run.verdict == "pass"


def test_nor_does_it_stay_in_force_when_a_run_is_resumed(tmp_path, monkeypatch):
    first = rehearse(tmp_path, ALONE, gas.sequence(CALIBRATION))
    with Database(tmp_path / "airrig.db") as database, database.writing() as connection:
        of_no = schema.results.update().where(schema.results.c.quantity.endswith("NO"))
        connection.execute(of_no.values(details=doubled(first.checks()[0].details)))
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr("rig.running.calibrations.implausible_curve", lambda _: "")
        rehearse(tmp_path, ALONE, gas.sequence(CONVERTER), observers=[Meddler({600: "interrupt"})])
    later = resume(tmp_path, 2)
    assert ["NOT" in e.text for e in later.events("calibration")] == [False, False, True, True]
    assert later.run.verdict == "pass"


@pytest.mark.parametrize(("offset", "said"), [(40, "NOT applied"), (12, "is applied")])
def test_an_earlier_releases_curve_with_a_wild_zero(tmp_path, monkeypatch, offset, said):
    with monkeypatch.context() as earlier_release:
        for module in ("curves", "analyser_calibration"):
            earlier_release.setattr(f"procedures.gas.{module}.most_offset", lambda _: 1e3)
        scenario = json.dumps({"truth": {"g": {"zero_offset_nmol": offset}}})
        assert rehearse(tmp_path, ALONE, gas.sequence(CALIBRATION), scenario).verdicts() == {"pass"}
    later = rehearse(tmp_path, ALONE, gas.sequence(CONVERTER))
    assert [said in event.text for event in later.events("calibration")] == [True, True]
