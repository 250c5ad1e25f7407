"""The uncertainties of the laboratory tests, and which attempts count for Table 1."""

import math
from dataclasses import replace

import pytest
from pytest import approx

from analysis.en16450 import field, limits
from analysis.en16450.flow import flow_accuracy
from analysis.en16450.influence import span_dependence, with_setting, zero_dependence
from analysis.en16450.leak import leak_from_pressure_rise
from analysis.en16450.table1 import ROWS, Entry, row_of, standing
from analysis.en16450.zero import zero_and_detection_limit
from analysis.samples import Samples
from analysis.verdicts import Verdict


def test_zero_level_and_detection_limit():
    # Seven days at each of ±1 and one at 0: the squares sum to 14, so s is 1.
    zero, detection = zero_and_detection_limit("a", [1, -1] * 7 + [0])
    assert zero.uncertainty == approx(2 / math.sqrt(15))
    assert detection.uncertainty == approx(2 * 3.3 / math.sqrt(28))


def test_flow_with_a_meter():
    # s² is 0.1/9, so s/√10 is 1/30 l/min: a third of a per cent.
    check = flow_accuracy("a", "", [10.1, 9.9] * 5, 3600, 10).with_term("meter", 0.25)
    assert check.uncertainty == approx(2 * 5 / 12)


def test_an_influence_takes_the_larger_of_scatter_and_drift():
    steady = zero_dependence("a", limits.ZERO_TEMPERATURE, [[-1, 0, 1]] * 3, [1, 2, 3])
    assert steady.uncertainty == approx(2 * math.sqrt(1 / 3 + 1 / 9))
    nominal = [[x] * 3 for x in (198, 200, 202)]
    drifting = span_dependence("a", limits.SPAN_TEMPERATURE, nominal, [208] * 3, 20)
    assert drifting.uncertainty == approx(2 * math.sqrt(4 + 4 / 3) / 2)
    assert with_setting(drifting, "T", 0.5, 20).budget["T"] == approx(0.1 * math.sqrt(2))


def test_a_leaks_scatter_is_that_about_the_line():
    # The residuals are −1/3, 2/3 and −1/3 hPa. 1 hPa in 2 min is 100·2/(400·2·10) % of the flow.
    check = leak_from_pressure_rise("a", Samples.of([400, 411, 420]), 1000, 2, 10, limits.LEAK_RATE)
    assert check.uncertainty == approx(2 * math.sqrt(2 * 2 / 3) * 0.025)


@pytest.mark.parametrize(
    ("value", "verdict", "marginal"),
    [(1.7, "pass", False), (-1.9, "pass", True), (2.1, "fail", True), (-2.3, "fail", False)],
)
def test_the_uncertainty_marks_a_result_and_never_changes_its_verdict(value, verdict, marginal):
    check = limits.ZERO_LEVEL.check("a", value).with_term("x", 0.1).with_term("unknown", None)
    assert (check.verdict, check.marginal, check.uncertainty) == (verdict, marginal, 0.2)
    assert not check.overruled(Verdict.INVALID, "too warm").marginal


COLD, HOT = (limits.FLOW_ACCURACY.at(where) for where in ("at 5 °C", "at 40 °C"))
W = field.EXPANDED_UNCERTAINTY


@pytest.mark.parametrize(
    ("attempts", "verdict"),
    [
        ([[(COLD, 3)], [(COLD, 1)]], "pass"),
        ([[(COLD, 1)], [(COLD, 3)]], "fail"),
        ([[(COLD, 3)], [(COLD, None)]], "fail"),
        ([[(COLD, 1)], [(COLD, None)]], "pass"),
        ([[(COLD, 3)], [(HOT, 1)]], "fail"),
        ([[(COLD, 3), (COLD, 1)]], "fail"),
        ([[(COLD, 1), (HOT, None)]], "incomplete"),
        ([[(field.ZERO_CHECK, 4)], [(field.ZERO_CHECK, 1)]], "fail"),
        ([[(W.at("(a site)"), 30)], [(W.at("(all)"), 20)]], "pass"),
    ],
)
def test_which_attempts_count(attempts, verdict):
    entries = [
        Entry(f"run {n}", monitor, limit.check(monitor, value))
        for n, attempt in enumerate(attempts)
        for limit, value in attempt
        for monitor in "ab"
    ]
    found = standing(row_of(entries[0].check), entries, "ab")
    assert (found.verdict, found.entries) == (verdict, entries)


@pytest.mark.parametrize("limit", [COLD, field.PRESSURE_SENSOR])
@pytest.mark.parametrize(
    ("runs", "verdict"),
    [
        (["pass invalid"], "invalid"),
        (["invalid pass"], "invalid"),
        (["invalid fail"], "fail"),
        (["pass invalid", "incomplete"], "incomplete"),
        (["pass invalid", "pass"], "pass"),
        (["fail", "pass invalid"], "fail"),
    ],
)
def test_a_pass_never_hides_an_invalid_result_of_its_own_run(limit, runs, verdict):
    entries = [
        Entry(f"run {n}", monitor, replace(limit.check(monitor, 1), verdict=Verdict(word)))
        for n, words in enumerate(runs)
        for word in words.split()
        for monitor in "ab"
    ]
    assert standing(row_of(entries[0].check), entries, "ab").verdict == verdict


def test_both_monitors_need_a_result():
    entries = [Entry("run 1", "a", COLD.check("a", 0))]
    assert [standing(ROWS[3], entries, pair).verdict for pair in ("a", "ab")] == ["incomplete"] * 2
