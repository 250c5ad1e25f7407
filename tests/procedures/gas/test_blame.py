"""Small or combined mistakes, each beside a twin that differs in one thing."""

import json

import pytest
from pytest import approx

from instruments.errors import InputError
from rig.running.calibrations import stored_calibrations
from rig.storage.database import Database
from tests.support.mistakes import gas
from tests.support.mistakes.gas import (
    CALIBRATION,
    CONVERTER,
    FLOW,
    HOMOGENEITY,
    NOX,
    OZONE,
    comparison,
    line,
)
from tests.support.rehearsal import job_of, rehearse

ALONE = line("nox", labs="g")


@pytest.fixture
def run(tmp_path):
    def run(bench, *tests, truth=None, **mistake):
        scenario = json.dumps({"truth": truth or {}, "mistakes": [mistake] if mistake else []})
        return rehearse(tmp_path, bench, gas.sequence(*tests), scenario)

    return run


def gains(**percent):
    return {role: {"gain_error_percent": x} for role, x in percent.items()}


def cylinder(percent, at):
    return {"role": "calibrator", "kind": "wrong_cylinder_value", "value": percent, "at": at}


def points(result, lab):
    return result.checks(lab, "z′")[0]


def state(check, words):
    (item,) = (item for item in check.evidence if words in item.what)
    return item.state


def holding(litres):
    bench = json.loads(ALONE)
    bench["roles"]["calibrator"]["cylinders"]["NO-1"]["content"] = f"{litres} l"
    return json.dumps(bench)


# Each level takes 12 l/min · 30 min · 0.4/12.4 = 11.6 l.
@pytest.mark.parametrize(("litres", "found"), [(24, "unchecked"), (35, "measured")])
def test_the_closing_no_is_left_out_where_the_cylinder_cannot_spare_it(run, litres, found):
    (check,) = run(holding(litres), CONVERTER).checks()
    assert (check.verdict, state(check, "the same throughout")) == ("pass", found)


def test_too_little_gas_for_the_titration_itself_is_refused():
    with pytest.raises(InputError, match="it takes 23 l"):
        job_of(holding(23), gas.sequence(CONVERTER))


@pytest.mark.parametrize(
    ("percent", "shift", "verdict"),
    [(94, 0.9, "invalid"), (96.5, -1, "invalid"), (85, 0.9, "fail"), (99.5, -1, "pass")],
)
def test_a_small_shift_of_the_no_counts_where_it_turns_the_verdict(run, percent, shift, verdict):
    truth = {"g": {"converter_percent": percent}}
    (check,) = run(ALONE, CONVERTER, truth=truth, **cylinder(shift, "31 min")).checks()
    assert check.value == approx(percent * 150 / (150 - 4 * shift), abs=0.4)
    assert check.verdict == verdict


@pytest.mark.parametrize(("shift", "verdict"), [(4.5, "invalid"), (0, "fail")])
def test_a_poor_converter_does_not_vouch_for_no_that_rose(run, shift, verdict):
    truth = {"a": {"converter_percent": 88}}
    result = run(line("nox"), comparison(NOX), truth=truth, **cylinder(shift, "63 min"))
    assert result.check("A", "converter").verdict == verdict


def test_participants_above_100_percent_do_not_void_the_references_converter(run):
    truth = {role: {"converter_percent": 108} for role in "ab"}
    check = run(line("nox"), comparison(NOX), truth=truth).check("G", "converter")
    assert (check.verdict, state(check, "without and with ozone")) == ("pass", "unchecked")


@pytest.mark.parametrize(
    ("bench", "test", "truth"),
    [
        (ALONE, CONVERTER, {"g": {"converter_percent": 94.3}}),
        (line("o3", labs="g"), HOMOGENEITY, {"calibrator": {"line_loss_percent": 0.65}}),
        (
            line("co", labs="g", gases=["CO"]),
            (
                "calibrate_analyser",
                CALIBRATION[1] | {"gas": "CO", "levels": [f"{x} ppm" for x in (8, 0, 4, 2, 6)]},
            ),
            {"g": {"curvature_percent": -12}},
        ),
    ],
    ids=["converter", "homogeneity", "calibration"],
)
@pytest.mark.parametrize(("flush", "verdict"), [(120, "fail"), (600, "incomplete")])
def test_a_line_that_has_not_settled_gives_no_verdict(run, bench, test, truth, flush, verdict):
    truth = truth | {"calibrator": truth.get("calibrator", {}) | {"flush_s": flush}}
    assert run(bench, test, truth=truth).verdicts() == {verdict}


@pytest.mark.parametrize(("gain", "verdict"), [(30, "fail"), (0, "pass")])
def test_the_ozones_error_in_the_no_that_is_left_is_not_the_references(run, gain, verdict):
    levels = [{"NO": "135 ppb"}, {"NO": "20 ppb", "NO2": "115 ppb"}]
    truth = gains(a=gain) | {"ozone_source": {"error_percent": 4}}
    result = run(line("nox", "dilution-system"), comparison(levels), truth=truth)
    assert [points(result, lab).verdict for lab in "AB"] == [verdict, "pass"]


@pytest.mark.parametrize(("gain", "verdict"), [(-100, "fail"), (0, "pass")])
def test_a_dead_participant_does_not_outvote_the_reference_on_zero_air(run, gain, verdict):
    trace = {"role": "calibrator", "kind": "dirty_zero_air", "value": 3}
    result = run(line("o3"), comparison(OZONE), truth=gains(a=gain), **trace)
    assert [points(result, lab).verdict for lab in "AB"] == [verdict, "pass"]


@pytest.mark.parametrize(("gain", "verdicts"), [(-8, ["invalid"] * 2), (0, ["pass", "fail"])])
def test_wild_participants_do_not_cover_for_the_reference(run, gain, verdicts):
    truth = gains(g=gain, b=-30, c=-30)
    result = run(line("o3", labs="gabc"), comparison(OZONE, labs="GABC"), truth=truth)
    assert [points(result, lab).verdict for lab in "AB"] == verdicts


@pytest.mark.parametrize(
    ("truth", "verdict"), [(gains(g=-7), "invalid"), (gains(a=-8, b=-8), "fail")]
)
def test_the_cylinders_error_does_not_hide_the_references(run, truth, verdict):
    levels = [{"NO": "400 ppb"}, {"NO": "300 ppb"}]
    truth = truth | {"calibrator": {"cylinder_error_percent": 2}}
    result = run(line("nox"), comparison(levels), truth=truth)
    assert {points(result, lab).verdict for lab in "AB"} == {verdict}


@pytest.mark.parametrize(("error", "found"), [(0, "measured"), (-25, "contradicted")])
def test_errors_in_both_directions_are_not_the_gass(run, error, found):
    truth = gains(a=30, b=-30, c=50) | {"ozone_source": {"error_percent": error}}
    test = comparison(OZONE, None, "GABCD")
    result = run(line("o3", "dilution-system", "gabcd"), test, truth=truth)
    assert state(points(result, "G"), "at its dose") == found


def test_a_wild_participant_fails_though_the_others_make_no_consensus(run):
    result = run(line("o3"), comparison(OZONE, None), truth=gains(g=-4, a=50))
    assert [points(result, lab).verdict for lab in "GAB"] == ["incomplete", "fail", "incomplete"]


@pytest.mark.parametrize("truth", [{"zero_offset_nmol": -50}, {"noise_nmol": 30}])
def test_a_bad_participant_that_once_reads_as_much_as_a_room_fails(run, truth):
    assert points(run(line("o3"), comparison(OZONE), truth={"a": truth}), "A").verdict == "fail"


@pytest.mark.parametrize(("at", "found"), [("105 min", "unchecked"), ("9 h", "measured")])
def test_room_air_at_the_last_zero_is_not_said_to_be_the_lines(run, at, found):
    result = run(line("o3"), comparison([*OZONE, OZONE[0]]), role="a", kind="room_air", at=at)
    assert state(points(result, "A"), "on the line") == found


@pytest.mark.parametrize("is_first", [True, False])
@pytest.mark.parametrize(("loss", "verdict"), [(10, "invalid"), (1, "pass")])
def test_a_loss_along_the_line_is_not_the_last_participants(run, is_first, loss, verdict):
    truth = {"calibrator": {"line_loss_percent": loss}, "g": {"position": 0}, "a": {"position": 1}}
    tests = [HOMOGENEITY, comparison(OZONE)][:: 1 if is_first else -1]
    result = run(line("o3"), *tests, truth=truth)
    assert points(result, "A").verdict == verdict
    assert result.check("calibrator", "O3 at the end").verdict == "fail"


@pytest.mark.parametrize(("leak", "found"), [(1.2, "unchecked"), (0, "measured")])
def test_a_step_between_the_visits_is_not_said_to_be_one_level(run, leak, found):
    mistake = {"role": "g", "kind": "leaking_sample_line", "value": leak, "at": "65 min"}
    truth = {"calibrator": {"line_loss_percent": 0.9}}
    (check,) = run(line("o3", labs="g"), HOMOGENEITY, truth=truth, **mistake).checks()
    assert state(check, "one level") == found


@pytest.mark.parametrize(("dirt", "verdict"), [(24, "invalid"), (0, "pass")])
def test_dirty_zero_air_shows_in_a_curve_without_a_zero(run, tmp_path, dirt, verdict):
    test = CALIBRATION[0], CALIBRATION[1] | {"levels": [f"{x} ppb" for x in (400, 200, 100, 300)]}
    result = run(ALONE, test, role="calibrator", kind="dirty_zero_air", value=dirt)
    assert result.verdicts() == {verdict}
    with Database(tmp_path / "airrig.db") as database:
        assert len(stored_calibrations(database)) == (2 if verdict == "pass" else 0)


@pytest.mark.parametrize(
    ("meter", "curvature", "verdict"),
    [("tsi-flow", 0, "incomplete"), ("alicat-meter", 0, "pass"), ("tsi-flow", 20, "fail")],
)
def test_a_controller_is_not_failed_for_the_meters_last_digit(run, meter, curvature, verdict):
    truth = {"mfc_no": {"curvature_percent": curvature}}
    assert run(gas.flow_bench(meter=meter), FLOW, truth=truth).verdicts() == {verdict}


@pytest.mark.parametrize(("levels", "count"), [([{"NO": "400 ppb"}], 1), (NOX[:2], 0)])
def test_no2_that_no_level_scores_is_named_beforehand(levels, count):
    (test,) = job_of(line("nox"), gas.sequence(comparison(levels))).sequence.tests
    assert len(test.procedure.shortfalls()) == count
