import math
from dataclasses import replace

import numpy as np
import pytest

from analysis.en13205 import requirements as rules
from analysis.en13205.conventions import CONVENTIONS
from analysis.en13205.evaluation import Settings, evaluate
from analysis.en13205.performance import performance
from analysis.en13205.points import by_size
from tests.support.samplers import (
    CHANNELS,
    EXPERIMENTS,
    NINE_SIZES,
    counted,
    cyclone,
    inhalable,
    monte_carlo,
    points_of,
    sampled,
)

RESPIRABLE = Settings(CONVENTIONS["respirable"])
LARGE = [1, 5, 10, 20, 30, 45, 60, 80, 95]
both_methods = pytest.mark.parametrize("method", ["curve", "polygonal"])


def only(points, settings=RESPIRABLE, inlet=(), **changes):
    (condition,) = evaluate(points, replace(settings, **changes), inlet).conditions
    return condition


def at_flows(coarser=1.0, **labels):
    return [
        point
        for Q in (2.0, 2.2, 2.4)
        for point in points_of(
            lambda D, Q=Q: cyclone(D * Q / 2.2 / coarser), CHANNELS, flow_lpm=Q, **labels
        )
    ]


@pytest.fixture(scope="module")
def whole():
    return evaluate(counted(np.random.default_rng(1), flows=(2.0, 2.2, 2.4)), RESPIRABLE)


@both_methods
@pytest.mark.parametrize(
    ("name", "curve", "sizes"),
    [
        ("respirable", cyclone, NINE_SIZES),
        ("thoracic", lambda D: cyclone(D, 11.64), NINE_SIZES * 2.7),
        ("inhalable", inhalable, LARGE),
    ],
)
def test_a_sampler_equal_to_its_convention_has_no_bias(method, name, curve, sizes):
    result = only(points_of(curve, sizes), Settings(CONVENTIONS[name], method))
    assert np.abs(result.bias).max() < 1e-6
    assert not result.problems


@pytest.mark.parametrize(("method", "within"), [("curve", 1e-5), ("polygonal", 0.003)])
def test_bias_is_formula_5(method, within):
    settings = replace(RESPIRABLE, method=method, correction=0.9, mmads=(10, 10), gsds=(2, 2))
    evaluation = evaluate(points_of(lambda D: cyclone(D, 5), CHANNELS), settings)
    expected = 0.9 * sampled(lambda D: cyclone(D, 5), 10, 2) / sampled(cyclone, 10, 2) - 1
    assert evaluation.beyond(evaluation.worst) == [(10, 2, pytest.approx(expected, abs=within))]


def test_an_inhalable_sampler_is_integrated_up_to_the_largest_size_tested():
    def curve(D):
        return inhalable(D) + 0.003 * D

    settings = Settings(CONVENTIONS["inhalable"], mmads=(50, 50), gsds=(2, 2))
    result = only(points_of(curve, LARGE), settings)
    ratio = sampled(curve, 50, 2, 95) / sampled(inhalable, 50, 2, 95)
    assert result.bias[0] == pytest.approx(ratio - 1, abs=1e-5)
    assert result.budget.u_flow == pytest.approx(0.05 / math.sqrt(3) * ratio, rel=1e-4)


@both_methods
@pytest.mark.parametrize(("basis", "u_flow"), [("actual", 0.055), ("nominal", 0.024)])
def test_u_flow_of_a_cyclone(method, basis, u_flow):
    result = only(at_flows(), method=method, flow_basis=basis)
    assert result.budget.u_flow == pytest.approx(u_flow, abs=0.002)


def test_the_best_flow_brings_the_cut_back_to_the_convention():
    best = only(at_flows(1.05)).best_flow
    assert (best.flow_lpm, best.extrapolated) == (pytest.approx(2.2 * 1.05, rel=0.002), False)
    assert only(at_flows(1.2)).best_flow.extrapolated


def test_the_flow_is_tested_under_one_condition_and_the_worst_counts():
    windy = points_of(lambda D: cyclone(D, 3.8), CHANNELS, flow_lpm=2.2, condition="wind")
    evaluation = evaluate(at_flows(condition="calm") + windy, RESPIRABLE)
    assert evaluation.worst.name == "wind"
    assert 0.04 < evaluation.worst.budget.u_flow < 0.055


def test_the_sums_of_formulae_14_15_and_19(whole):
    b = whole.worst.budget
    assert b.u_random == pytest.approx(math.hypot(b.u_model, b.u_variability))
    assert b.u_non_random == pytest.approx(math.hypot(b.u_calibration, b.u_bias, b.u_flow))
    assert pytest.approx(2 * math.hypot(b.u_random, b.u_non_random)) == whole.U


@both_methods
def test_variability_and_formula_13_for_an_inhalable_sampler(method):
    factors = [0.94, 0.96, 1, 1, 1.04, 1.06]
    points = [
        point
        for n, f in enumerate(factors)
        for point in points_of(lambda D, f=f: f * inhalable(D), LARGE, str(n), u_diameter_um=0.01)
    ]
    b = only(points, Settings(CONVENTIONS["inhalable"], method, "inhalable+plateau")).budget
    assert b.u_variability == pytest.approx(np.std(factors, ddof=1), rel=1e-4)
    assert b.u_random == pytest.approx(math.hypot(b.u_model, b.u_variability, b.u_flow))


def test_cut_and_sharpness():
    cut = only(points_of(lambda D: 1 / (1 + (D / 4) ** 5), CHANNELS, u_diameter_um=0.0)).cut
    assert (cut.d50_um, cut.sharpness) == pytest.approx((4, (0.84 / 0.16) ** 0.2), rel=1e-5)


def test_the_uncertainty_of_d50_holds_that_of_the_sizes(whole):
    assert whole.worst.cut.u_d50_um / whole.worst.cut.d50_um == pytest.approx(0.02, abs=0.001)


def test_what_the_data_cannot_give_is_missing():
    result = only(points_of(cyclone, NINE_SIZES), method="polygonal")
    assert set(result.missing) == {"calibration", "model", "variability", "flow"}
    assert (result.budget.u_model, result.budget.U) == (None, None)
    assert performance(result, 0.3, "it", []).verdict == "incomplete"


@both_methods
def test_inlet_and_penetration_multiply(method):
    penetration = points_of(lambda D: cyclone(D) / inhalable(D), CHANNELS)
    inlet = [
        point
        for name, share in (("calm", 1.0), ("wind", 0.9))
        for point in points_of(lambda D, s=share: s * inhalable(D), CHANNELS, condition=name)
    ]
    calm, wind = evaluate(penetration, replace(RESPIRABLE, method=method), inlet).conditions
    assert calm.bias == pytest.approx(0, abs=0.006)
    assert wind.bias == pytest.approx(-0.1, abs=0.006)


def test_sizes_that_differ_a_little_between_repeats_are_one_size():
    again = points_of(cyclone, NINE_SIZES * 1.01, repeat="2")
    assert len(by_size(points_of(cyclone, NINE_SIZES) + again)) == 9
    assert len(by_size(points_of(cyclone, np.geomspace(1, 2, 100)))) == 100


def test_only_a_sound_experiment_passes_or_fails(whole):
    sound = rules.design(whole, "it")
    assert performance(whole.worst, 0.3, "it", sound).verdict == "pass"
    assert performance(whole.worst, 0.1, "it", sound).verdict == "fail"
    assert performance(whole.worst, None, "it", sound).verdict == "incomplete"
    poor = rules.design(evaluate(points_of(cyclone, NINE_SIZES[1:-2]), RESPIRABLE), "it")
    assert [check.verdict for check in poor] == ["invalid"] * 6
    assert performance(whole.worst, 0.1, "it", poor).verdict == "invalid"


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_model_and_calibration_components_agree_with_monte_carlo(name):
    assert list(monte_carlo(name, 120, specimens="AB").values()) == pytest.approx([1, 1], abs=0.15)


def test_U_has_an_uncertainty_of_its_own():
    """Six specimens without noise, 10 % high on average, whose spread s is √0.00208."""
    points = [
        point
        for n, f in enumerate([1.04, 1.06, 1.1, 1.1, 1.14, 1.16])
        for point in points_of(lambda D, f=f: f * inhalable(D), LARGE, str(n), u_diameter_um=1e-6)
    ]
    settings = Settings(CONVENTIONS["inhalable"], model="inhalable+plateau", delta_pump=0)
    near, far = (performance(only(points, settings), limit, "s", []) for limit in (0.25, 0.5))
    s2 = 0.00208
    U = 2 * 200 / math.sqrt(0.01 + s2) * math.sqrt(0.01 * s2 / 6 + s2**2 / 10)
    assert near.uncertainty == pytest.approx(U, rel=0.01)
    assert (near.verdict, near.marginal, far.marginal) == ("pass", True, False)


def test_a_variation_from_few_samples_is_marginal():
    check = rules.variation(rules.STABILITY, "generator", [92, 100, 108])
    assert (check.value, check.uncertainty, check.marginal) == (8, 8, True)
