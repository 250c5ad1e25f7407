"""Each laboratory criterion of EN 16450's Table 1, with a defect planted on either side of it."""

import math
from typing import NamedTuple

import pytest

from tests.support.benches import bench, scenario, sequence
from tests.support.rehearsal import rehearse

# Daily means of a sine of amplitude 1 and period 5 d have the amplitude sin(π/5) / (π/5).
# Over three whole periods their squares sum to 7.5 times its square, and n − 1 is 14.
DETECTION_PER_WANDER = 3.3 * math.sin(math.pi / 5) / (math.pi / 5) * math.sqrt(7.5 / 14)
CONSTANCY = "flow_constancy interval: 1 min, loadings: [{} %]"
# Long enough for the monitors to take on the chamber's temperature entirely.
TEMPERATURE = "temperature warm_up: 4 h"


class Case(NamedTuple):
    test: str
    quantity: str
    truth: str
    #: What the check's value is for a truth of 1.
    effect: float
    beyond: float
    inside: float
    tolerance: float
    poll: str = "10 min"
    also: str = ""


CASES = {
    "range 24 h": Case(
        "measuring_range hourly_values: no",
        "measuring range, 24 h",
        "range_ugm3",
        1,
        990,
        1010,
        0.5,
    ),
    "range 1 h": Case("measuring_range", "measuring range, 1 h", "range_ugm3", 1, 9900, 10_100, 5),
    "zero": Case("zero_level", "zero level", "zero_offset_ugm3", 1, -2.05, -1.95, 0.01, "1 h"),
    "detection": Case(
        "zero_level",
        "detection limit",
        "zero_wander_ugm3",
        DETECTION_PER_WANDER,
        2.06,
        1.94,
        0.03,
        "1 h",
    ),
    "flow": Case("flow_accuracy", "flow accuracy at 5", "flow_error_percent", 1, -2.15, -1.85, 0.1),
    "flow, hot": Case(
        "flow_accuracy",
        "flow accuracy at 40",
        "flow_percent_per_k",
        20,
        2.15,
        1.85,
        0.1,
        also="flow_error_percent: 0",
    ),
    "averaged flow": Case(
        CONSTANCY.format(0), "averaged flow", "flow_error_percent", 1, 2.05, 1.95, 0.02, "1 h"
    ),
    "loaded flow": Case(
        CONSTANCY.format(80),
        "averaged flow",
        "flow_percent_at_full_loading",
        0.8,
        -2.05,
        -1.95,
        0.02,
        "1 h",
        "flow_error_percent: 0",
    ),
    "instant flow": Case(
        CONSTANCY.format(0),
        "instantaneous",
        "flow_dip_percent",
        -1,
        -5.3,
        -4.7,
        0.25,
        "1 h",
        "flow_error_percent: 0",
    ),
    "leak, rise": Case(
        "leak_tightness system_volume: 2 l", "leak", "leak_percent", 1, 2.05, 1.95, 0.02
    ),
    "leak, meter": Case(
        "leak_tightness method: flow_meter", "leak", "leak_percent", 1, 2.05, 1.95, 0.01
    ),
    "leak, own": Case(
        "leak_tightness method: own_test", "leak", "leak_percent", 1, 2.05, 1.95, 0.001
    ),
    "zero, hot": Case(TEMPERATURE, "zero at 40", "zero_ugm3_per_k", 20, 2.1, 1.9, 0.06),
    "zero, cold": Case(
        TEMPERATURE + ", min_temperature: -5 degC",
        "zero at -5",
        "zero_ugm3_per_k",
        -25,
        -2.1,
        -1.9,
        0.06,
    ),
    "span, hot": Case(
        TEMPERATURE,
        "span at 40",
        "span_percent_per_k",
        20,
        -5.1,
        -4.9,
        0.05,
        also="zero_ugm3_per_k: 0",
    ),
    "voltage": Case(
        "voltage", "span at 195", "span_percent_per_percent_voltage", -3500 / 230, -5.1, -4.9, 0.05
    ),
    "humidity": Case(
        "humidity", "effect of humidity", "humidity_effect_ugm3", 1, 2.1, 1.9, 0.06, "5 min"
    ),
}


def plant(tmp_path, case, monitor, value):
    truth = f"{case.truth}: {value / case.effect}, {case.also}"
    return rehearse(tmp_path, bench(case.poll), sequence(case.test), scenario(**{monitor: truth}))


@pytest.mark.parametrize("name", CASES)
def test_a_defect_just_beyond_the_limit_fails_that_monitor_alone(tmp_path, name):
    case = CASES[name]
    faulty, sound = ("ams1", "ams2") if list(CASES).index(name) % 2 else ("ams2", "ams1")
    result = plant(tmp_path, case, faulty, case.beyond)
    check = result.check(faulty, case.quantity)
    assert (check.verdict, check.value) == ("fail", pytest.approx(case.beyond, abs=case.tolerance))
    assert result.verdicts(sound) == {"pass"}
    assert result.run.verdict == "fail"


@pytest.mark.parametrize("name", CASES)
def test_a_defect_just_inside_the_limit_passes(tmp_path, name):
    case = CASES[name]
    monitor = "ams2" if list(CASES).index(name) % 2 else "ams1"
    result = plant(tmp_path, case, monitor, case.inside)
    value = result.check(monitor, case.quantity).value
    assert value == pytest.approx(case.inside, abs=case.tolerance)
    assert result.run.verdict == "pass"


@pytest.mark.parametrize(
    ("test", "quantity", "monitor", "beyond", "inside"),
    [
        ("negative_signals", "negative", "ams1", "clips_negatives: true", "zero_offset_ugm3: 9.8"),
        ("mains_failure", "automatic", "ams1", "restarts_by_itself: false", "boot_s: 3200"),
        ("mains_failure", "automatic", "ams2", "warm_up_s: 3700", "warm_up_s: 3500"),
        ("mains_failure", "settings", "ams1", "keeps_settings: false", "keeps_settings: true"),
        ("mains_failure", "settings", "ams2", "keeps_settings: false", "keeps_settings: true"),
        (
            "operational_parameters",
            "operational",
            "ams1",
            "lacks: [ambient_pressure]",
            "lacks: [span_deviation]",
        ),
    ],
)
def test_criteria_that_are_met_or_not(tmp_path, test, quantity, monitor, beyond, inside):
    failing, passing = (
        rehearse(tmp_path, bench(), sequence(test), scenario(**{monitor: truth}))
        for truth in (beyond, inside)
    )
    assert failing.check(monitor, quantity).verdict == "fail"
    assert failing.verdicts({"ams1": "ams2", "ams2": "ams1"}[monitor]) == {"pass"}
    assert passing.run.verdict == "pass"
