"""Every expected value here is worked out by hand."""

import pytest

from analysis.en16450 import limits
from analysis.en16450.flow import flow_accuracy, flow_constancy
from analysis.en16450.influence import humidity_effect, span_dependence, zero_dependence
from analysis.en16450.leak import leak_from_pressure_rise
from analysis.en16450.signals import measuring_range, negative_signal
from analysis.en16450.zero import zero_and_detection_limit
from analysis.gas_law import gas_law_factor
from analysis.rounding import beside_limit, rounded
from analysis.samples import Samples
from analysis.stability import is_steady
from analysis.verdicts import Verdict, overall


def test_zero_level_and_detection_limit():
    # Seven days at −1, seven at −3 and one at −2: the mean is −2, and s² = 14 / 14.
    zero, detection = zero_and_detection_limit("a", [-1] * 7 + [-3] * 7 + [-2])
    assert (zero.value, zero.verdict) == (-2, "pass")
    assert (detection.value, detection.verdict) == (pytest.approx(3.3), "fail")


def test_the_zero_limit_applies_to_the_magnitude():
    assert zero_and_detection_limit("a", [-2.01] * 15)[0].verdict == "fail"


def test_fourteen_days_give_no_verdict():
    assert {check.verdict for check in zero_and_detection_limit("a", [0] * 14)} == {"incomplete"}


def test_standard_and_volumetric_flow_differ_by_7_percent_at_40_degrees():
    assert gas_law_factor(20, 1000, 40, 1000) == pytest.approx(313.15 / 293.15)
    assert gas_law_factor(20, 990, 20, 1000) == pytest.approx(0.99)


def test_flow_accuracy_needs_ten_measurements_over_an_hour():
    assert flow_accuracy("a", "", [9.6, 9.8] * 5, 3600, 10).value == pytest.approx(-3)
    assert flow_accuracy("a", "", [10] * 9, 3600, 10).verdict == "incomplete"
    assert flow_accuracy("a", "", [10] * 10, 3000, 10).verdict == "incomplete"


def test_flow_constancy_judges_one_minute_means():
    flows = [10.0] * 8640
    flows[600:603] = [8.8] * 3  # half of one minute, whose mean is then 9.4
    average, instant = flow_constancy("a", "", Samples.of(flows, 10), 86_400, 10)
    assert average.value == pytest.approx(-12 * 3 / 8640)
    assert (instant.value, instant.verdict) == (pytest.approx(-6), "fail")


def test_leak_by_pressure_rise():
    # 40 hPa in 2 min from 400 hPa in 1.5 l: 40 × 1.5 / (400 × 2) = 0.075 l/min, of 3 l/min.
    rise = Samples.of([400, 420, 440])
    check = leak_from_pressure_rise("a", rise, 1000, 1.5, 3, limits.LEAK_RATE)
    assert (check.value, check.verdict) == (pytest.approx(2.5), "fail")
    other = leak_from_pressure_rise("a", rise, 1000, 1.5, 3, limits.LEAK_RATE, P_0_is_ambient=True)
    assert other.value == pytest.approx(1.0)


@pytest.mark.parametrize("pressures", [[998, 999, 1000], [400, 1000, 1000]])
def test_a_line_that_holds_no_vacuum_never_passes(pressures):
    check = leak_from_pressure_rise("a", Samples.of(pressures), 1000, 0.01, 16, limits.LEAK_RATE)
    assert check.verdict == "invalid"


def test_the_nominal_reading_is_the_mean_of_all_three_visits():
    nominal = [[99] * 3, [100] * 3, [104] * 3]
    assert zero_dependence("a", limits.ZERO_TEMPERATURE, nominal, [102, 103, 104]).value == 2
    span = span_dependence("a", limits.SPAN_VOLTAGE, nominal, [90.9] * 3, 20)
    assert (span.value, span.verdict) == (pytest.approx(-10), "fail")


def test_a_missing_result_or_span_device_gives_no_verdict():
    limit = limits.SPAN_VOLTAGE
    assert (
        span_dependence("a", limit, [[100] * 3] * 3, [100, 100, None], 20).verdict == "incomplete"
    )
    assert span_dependence("a", limit, [[0.3] * 3] * 3, [0.3] * 3, 20).verdict == "invalid"


def test_humidity_takes_the_larger_difference():
    assert humidity_effect("a", 0.5, 2.0, -0.5).value == 2.5
    assert humidity_effect("a", 0.5, 2.0, None).verdict == "incomplete"


def test_a_weak_stimulus_is_not_the_monitors_fault():
    assert measuring_range("a", limits.DAILY_RANGE, 900, applied=900).verdict == "invalid"
    assert measuring_range("a", limits.DAILY_RANGE, 900, applied=1100).verdict == "fail"
    assert negative_signal("a", Samples.of([1.2, 0.8, 1.1])).verdict == "invalid"
    assert negative_signal("a", Samples.of([0, 0, 0])).verdict == "fail"


def test_a_mean_needs_three_quarters_of_its_values():
    assert Samples.of([1] * 18, expected=24).mean() == 1
    assert Samples.of([1] * 17, expected=24).mean() is None


def test_noise_is_steady_and_a_trend_is_not():
    assert is_steady([0, 2, 1, 0, 2, 1, 2, 0, 1, 2], drift=0.1)
    assert not is_steady([0.1 * n for n in range(10)], drift=0.1)


def test_rounding_is_half_away_from_zero_and_never_hides_a_fail():
    assert [rounded(x, 2) for x in (2.675, -0.125, -0.001)] == ["2.68", "-0.13", "0.00"]
    assert beside_limit(2.004, 2.0) == "2.004"


def test_a_fail_outranks_everything_and_nothing_is_no_pass():
    assert overall([Verdict.INVALID, Verdict.FAIL, Verdict.INCOMPLETE]) == "fail"
    assert overall([]) == "incomplete"
