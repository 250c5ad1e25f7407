"""What is found before a long test: by the connection test, and from the files alone."""

import json

import pytest

from instruments.errors import InputError
from tests.support.gas import BENCH, ILC, PROGRAMME, T700_BENCH, one_test
from tests.support.mistakes import gas
from tests.support.mistakes.gas import CONNECTIONS, FLOW, OZONE, comparison, flow_bench, line
from tests.support.rehearsal import job_of, rehearse


def procedures(bench, sequence):
    return [test.procedure for test in job_of(bench, sequence).sequence.tests]


@pytest.mark.parametrize(
    ("scenario", "invalid"),
    [
        ("", ""),
        ("truth: {a: {gain_error_percent: 100, converter_percent: 0}}", ""),
        ("truth: {a: {response_s: 600}, g: {response_s: 600, noise_nmol: 2}}", ""),
        ("truth: {a: {gain_error_percent: -100}}", "a"),
        ("truth: {a: {alarm: true}}", "a"),
        ("mistakes: [{role: a, kind: room_air}]", "a"),
        ("mistakes: [{role: a, kind: room_air, mended: true}]", ""),
        ("mistakes: [{role: g, kind: stuck_reading, value: 400}]", "g"),
        ("mistakes: [{role: calibrator, kind: wrong_cylinder_value}]", "calibrator"),
        ("mistakes: [{role: calibrator, kind: dirty_zero_air, value: 10}]", "calibrator"),
        ("mistakes: [{role: calibrator, kind: no_ozone}]", "calibrator g a"),
        ("mistakes: [{role: calibrator, kind: crossed_cylinders}]", "calibrator g a"),
    ],
)
def test_it_names_what_is_not_connected_and_fails_nothing(tmp_path, scenario, invalid):
    checks = rehearse(tmp_path, line("nox"), gas.sequence(CONNECTIONS), scenario).checks()
    assert {(c.clause, c.value, c.limit) for c in checks} == {("Connections", None, None)}
    expected = {r: "invalid" if r in invalid.split() else "pass" for r in ("calibrator", "g", "a")}
    assert {check.device: check.verdict for check in checks} == expected


@pytest.mark.parametrize("mistakes", [[], [{"role": "meter", "kind": "on_wrong_controller"}]])
def test_it_tries_a_meter_on_a_bench_without_gas(tmp_path, mistakes):
    (calibration,) = procedures(flow_bench(), gas.sequence(FLOW))
    tried = calibration.connection_test()
    keys = {"controller": tried.controller, "meter": tried.meter, "flow": f"{tried.flow} l/min"}
    scenario = json.dumps({"mistakes": mistakes})
    result = rehearse(tmp_path, flow_bench(), gas.sequence(("connections", keys)), scenario)
    assert [c.verdict for c in result.checks()] == ["pass", "invalid" if mistakes else "pass"]


def test_the_starter_begins_with_its_programmes_own_connection_test():
    first, programme = procedures(BENCH, ILC)
    own = programme.connection_test()
    assert (set(own.analysers), set(own.doses)) == (set(first.analysers), set(first.doses))
    assert first.get_estimates() <= 3600


@pytest.mark.parametrize(
    ("name", "doses"),
    [
        ("converter_efficiency", {"NO 400 nmol/mol", "NO2 200 nmol/mol"}),
        # Up to 200 nmol/mol the smaller controller serves, which has a hose of its own.
        ("calibrate_analyser", {"NO 200 nmol/mol", "NO 475 nmol/mol"}),
    ],
)
def test_each_procedure_has_its_own_gases_tried(name, doses):
    tried = procedures(T700_BENCH, one_test(name))[0].connection_test()
    tried.check_parameters()
    assert set(tried.doses) == doses


def test_a_sequences_default_flush_does_not_lengthen_it():
    (test,) = procedures(
        BENCH, "defaults: {flush: 2 h}\n" + ILC[: ILC.index("  - procedure: gas.p")]
    )
    assert test.get_estimates() <= 3600


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ("", "give `doses`"),
        ("analysers: [a_nox], doses: [NO]", "a gas and its level"),
        ("analysers: [a_nox], doses: [NO2 50 ppb]", "NO in excess"),
        ("analysers: [a_nox], doses: [NO 99 ppb, NO 1 ppb]", "no controller can reach"),
        ("analysers: [a_o3], doses: [NO 99 ppb]", "a_o3 measures none"),
    ],
)
def test_what_it_cannot_try_is_refused(parameters, cause):
    with pytest.raises(InputError, match=rf"yaml, line \d+: .*{cause}"):
        job_of(BENCH, one_test("connections", parameters))


@pytest.mark.parametrize(
    ("bench", "sequence", "said"),
    [
        (BENCH, ILC, None),
        (BENCH, PROGRAMME.replace("reference_so2, ", ""), "no logged analyser of SO2"),
        (line("o3"), gas.sequence(comparison(OZONE, None, "A")), "makes no consensus"),
        (line("o3"), gas.sequence(comparison([{"pause": "1 h"}])), "all pauses"),
        (BENCH, one_test("converter_efficiency", "least_efficiency: 104 %"), "exceeds 100 %"),
        (BENCH, one_test("calibrate_analyser"), None),
        (BENCH, one_test("calibrate_analyser", "levels: [400 ppb, 401 ppb, 402 ppb]"), "too close"),
        (BENCH, one_test("calibrate_flow"), None),
        (
            BENCH,
            one_test("calibrate_flow", "flows: [0.2 l/min, 0.5 l/min, 1 l/min]"),
            "at most 0.5",
        ),
        (BENCH, one_test("homogeneity", "most_difference: 0 %"), "most_difference"),
    ],
    ids=range(10),
)
def test_a_doomed_test_is_warned_of_and_not_refused(bench, sequence, said):
    found = job_of(bench, sequence).sequence.shortfalls
    assert [said in one for one in found] == ([True] if said else [])
