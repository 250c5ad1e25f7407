"""A mistake on the gas line voids what rests on it, and a real defect still fails."""

import json

import pytest
from pytest import approx

from rig.reports.gas.of_run import sections
from tests.support.mistakes import gas
from tests.support.mistakes.gas import CONVERTER, HOMOGENEITY, NOX, OZONE, comparison, line
from tests.support.rehearsal import rehearse

HOUR = 3600
ALONE = line("nox", labs="g")


@pytest.fixture
def run(tmp_path):
    def run(bench, *tests, truth=None, **mistake):
        scenario = json.dumps({"truth": truth or {}, "mistakes": [mistake] if mistake else []})
        return rehearse(tmp_path, bench, gas.sequence(*tests), scenario)

    return run


def points(result, lab, of="NO"):
    (check,) = (c for c in result.checks(lab, "z′") if c.quantity.endswith(f" {of}"))
    return check


def state(check, words):
    (item,) = (item for item in check.evidence if words in item.what)
    return item.state


@pytest.mark.parametrize("reference", ["G", None])
@pytest.mark.parametrize(("gain", "verdict"), [(0, "pass"), (25, "fail"), (-100, "fail")])
def test_a_wrong_participant_fails_while_others_see_the_gas(run, reference, gain, verdict):
    truth = {"a": {"gain_error_percent": gain}}
    result = run(line("o3"), comparison(OZONE, reference), truth=truth)
    assert [points(result, lab, "O3").verdict for lab in "AB"] == [verdict, "pass"]
    assert state(points(result, "A", "O3"), "at its dose") == "measured"
    assert not result.events("doubt")


@pytest.mark.parametrize("truth", [{"gain_error_percent": -90}, {"zero_offset_nmol": 14}])
def test_a_participant_that_reads_as_much_as_a_room_but_follows_the_dose_fails(run, truth):
    result = run(line("o3"), comparison(OZONE), truth={"a": truth})
    assert points(result, "A", "O3").verdict == "fail"


def test_a_coarse_participant_that_shows_zero_throughout_is_not_taken_for_stuck(run):
    truth = {"a": {"gain_error_percent": -100, "resolution_nmol": 2}}
    assert points(run(line("o3"), comparison(OZONE), truth=truth), "A", "O3").verdict == "fail"


@pytest.mark.parametrize("kind", ["room_air", "stuck_reading"])
def test_a_mistake_with_one_participant_voids_it_alone(run, kind):
    result = run(line("nox"), comparison(NOX), role="a", kind=kind)
    assert (result.verdicts("A"), result.verdicts("B")) == ({"invalid"}, {"pass"})
    stored = result.stored
    (test,) = stored.job.sequence.tests
    assert not test.procedure.doubts(stored.record(test), "B")
    (overview,) = [s for s in sections(stored) if s.title == "Proficiency"]
    assert "Some results of A are invalid" in str(overview.blocks[0])


@pytest.mark.parametrize("source", ["teledyne-t700", "manual"])
def test_an_empty_cylinder_is_found_at_the_first_level_of_gas(run, source):
    levels = [{"NO": "300 ppb"}, {"NO": "100 ppb"}, {"NO": "200 ppb"}, {"zero": ["NO"]}]
    result = run(line("nox", source), comparison(levels), role="calibrator", kind="empty_cylinder")
    assert result.verdicts() == {"invalid"} and result.run.elapsed < HOUR
    assert "at a dose of 300 nmol/mol. The cylinder of NO" in points(result, "A").reason


def test_after_a_repair_only_the_spoilt_level_is_repeated(run):
    mistake = {"role": "calibrator", "kind": "no_ozone", "mended": True}
    result = run(line("nox"), comparison(NOX), **mistake)
    assert result.verdicts() == {"pass"}
    repeated = {a.name[:7] for a in result.stored.progress.attempts if a.superseded}
    assert repeated <= {"level 2", "level 3", "in doub"} and "level 3" in repeated


def test_missing_ozone_leaves_no_verdict_on_no2_or_the_converters(run):
    result = run(line("nox"), comparison(NOX), role="calibrator", kind="no_ozone")
    assert {c.verdict for c in result.checks(None, "converter")} == {"invalid"}
    assert "ozone probably does not reach" in points(result, "A", "NO2").reason


@pytest.mark.parametrize(("gain", "verdict"), [(-3, "pass"), (-8, "invalid")])
def test_participants_are_not_blamed_for_the_reference(run, gain, verdict):
    result = run(line("nox"), comparison(NOX), truth={"g": {"gain_error_percent": gain}})
    assert {points(result, lab).verdict for lab in "AB"} == {verdict}


def test_the_references_poor_converter_fails_and_voids_only_no2(run):
    result = run(line("nox"), comparison(NOX), truth={"g": {"converter_percent": 70}})
    assert result.check("G", "converter").verdict == "fail"
    assert [points(result, "A", of).verdict for of in ("NO", "NO2")] == ["pass", "invalid"]


def test_a_reference_far_below_zero_is_a_verdict_and_no_crash(run, airrig):
    mistake = {"role": "g", "kind": "stuck_reading", "value": -300, "at": "40 min"}
    result = run(line("o3"), comparison(OZONE), **mistake)
    assert (result.run.status, result.verdicts("A")) == ("completed", {"invalid"})
    assert sections(result.stored)
    assert "far below zero" in airrig("evaluate ilc --run 1").err


def test_two_laboratories_that_disagree_get_no_verdict(run):
    truth = {"a": {"gain_error_percent": 100}}
    result = run(line("o3"), comparison(OZONE, None, "GA"), truth=truth)
    assert result.verdicts("A") == result.verdicts("G") == {"incomplete"}
    assert "consensus" in points(result, "A", "O3").reason


def test_without_a_logged_analyser_the_dose_is_unchecked(run):
    test = comparison(OZONE, None, laboratories={"C": {}})
    (check,) = run(line("o3"), test).checks()
    assert (check.verdict, state(check, "at its dose")) == ("pass", "unchecked")


@pytest.mark.parametrize(
    ("percent", "verdict"), [(0, "fail"), (94, "fail"), (101, "pass"), (105, "invalid")]
)
def test_a_converter_has_an_upper_bound_too(run, percent, verdict):
    truth = {"g": {"converter_percent": percent, "gain_error_percent": -30}}
    (check,) = run(ALONE, CONVERTER, truth=truth).checks()
    assert (check.value, check.verdict) == (approx(percent, abs=0.5), verdict)


def test_no_that_dwindles_is_not_taken_for_a_poor_converter(run):
    mistake = {"role": "calibrator", "kind": "wrong_cylinder_value", "value": -4, "at": "31 min"}
    (check,) = run(ALONE, CONVERTER, **mistake).checks()
    # 16 nmol/mol of NO go missing beside the 150 that are titrated.
    assert (check.value, check.verdict) == (approx(100 * 150 / 166, abs=0.5), "invalid")


def test_a_bench_that_is_worked_by_hand_is_asked_nothing_more(run):
    by_hand = gas.bench(gas.source("manual") | {"g": gas.analyser("g", "nox", "manual")})
    result = run(by_hand, CONVERTER)
    (check,) = result.checks()
    assert (check.verdict, state(check, "the same throughout")) == ("pass", "unchecked")
    assert state(check, "ozone titrated") == "confirmed"
    assert sum(event.text.startswith("Read") for event in result.events("prompt")) == 4


@pytest.mark.parametrize(
    ("mistake", "verdict"),
    [
        ({}, "fail"),
        ({"role": "g", "kind": "stuck_reading", "value": 198}, "invalid"),
        ({"role": "g", "kind": "room_air"}, "invalid"),
        ({"role": "g", "kind": "last_port_open"}, "invalid"),
    ],
)
def test_homogeneity_needs_the_lines_own_gas(run, mistake, verdict):
    truth = {"calibrator": {"line_loss_percent": 2}}
    (check,) = run(line("o3", labs="g"), HOMOGENEITY, truth=truth, **mistake).checks()
    assert (check.verdict, state(check, "was moved")) == (verdict, "unchecked")
