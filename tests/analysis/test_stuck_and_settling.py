"""Stuck sensors and slow approaches, on generated signals whose truth is known."""

import numpy as np
import pytest

from analysis.stability import change_to_come, equilibration_time, hidden_change
from analysis.stuck import Standstill, floor_of, freezes, standstills

MINUTES = 60.0 * np.arange(600)


def noise(sigma, seed=0, count=600):
    return sigma * np.random.default_rng(seed).standard_normal(count)


def stuck_from(position, values, value=None):
    return np.where(np.arange(len(values)) < position, values, value or values[position])


def test_a_reading_that_stops_scattering_is_stuck():
    values = np.round(noise(0.8), 1)
    assert standstills(MINUTES, stuck_from(100, values, 25.0)) == [Standstill(100, 599)]
    assert standstills(MINUTES, values) == []


def test_an_hourly_value_may_stand_for_an_hour_but_not_for_a_day():
    hourly, minutes = np.round(noise(3, count=100), 1), 60.0 * np.arange(6000)
    assert standstills(minutes, np.repeat(hourly, 60)) == []
    assert standstills(minutes, np.repeat(stuck_from(70, hourly), 60)) == [Standstill(4200, 5999)]


@pytest.mark.parametrize("seed", range(20))
def test_a_coarse_sensor_that_leaves_the_edge_of_a_digit_is_not_stuck(seed):
    true = np.where(np.arange(600) < 200, 20.05, 20.1) + noise(0.01, seed)
    assert standstills(MINUTES, np.round(true, 1)) == []
    assert freezes(MINUTES, np.column_stack([np.round(true, 1), np.round(2 * true, 0)])) == []


def test_a_cycling_chamber_that_comes_to_rest_is_not_stuck():
    assert standstills(MINUTES, np.array([19.9, 20.1] * 50 + [20.0] * 500)) == []


def test_a_noiseless_approach_to_a_constant_is_not_stuck():
    assert standstills(MINUTES, np.round(12 * np.exp(-MINUTES / 600), 2)) == []


def test_four_figures_hide_at_span_the_noise_that_shows_at_zero():
    at_zero = np.round(noise(0.03, count=100) + 0.3, 4)
    assert standstills(MINUTES, np.append(at_zero, [300.3] * 500)) == []


def test_a_probe_whose_channels_all_stop_is_frozen_though_each_is_coarse():
    columns = [np.round(20 + noise(0.03), 1), np.round(40 + noise(0.1, seed=1), 1)]
    assert freezes(MINUTES, np.column_stack(columns)) == []
    (found,) = freezes(MINUTES, np.column_stack([stuck_from(300, each) for each in columns]))
    assert (found.first, found.last) == (pytest.approx(300, abs=3), 599)


def test_a_floor_is_told_from_a_coarse_reading_at_rest():
    clipped = np.maximum(np.round(noise(3) - 2.5, 1), -0.1)
    assert floor_of(clipped, clipped) == -0.1
    coarse = np.round(12 * np.exp(-MINUTES / 600))
    assert floor_of(coarse, coarse) is None


def test_the_change_to_come_is_that_of_the_exponential():
    values, end = 5 - 3 * np.exp(-MINUTES[:120] / 7200) + noise(0.01, count=120), MINUTES[119]
    found = change_to_come(MINUTES[:120], values, end)
    assert found.likely == pytest.approx(3 * np.exp(-end / 7200), rel=0.1)
    assert found.at_most >= found.likely


def test_a_slow_tail_is_seen_behind_a_fast_step():
    seconds, end = MINUTES[:60], MINUTES[59]
    fast = [300 - 300 * np.exp(-seconds / 60) + noise(0.05, seed, 60) for seed in range(15)]
    assert max(change_to_come(seconds, values, end).likely for values in fast) < 0.2
    found = [change_to_come(seconds, x - 6 * np.exp(-seconds / 7200), end).likely for x in fast]
    assert np.median(found) == pytest.approx(6 * np.exp(-end / 7200), rel=0.2)
    assert min(found) > 0.2


def test_noise_alone_seldom_has_anything_to_come():
    found = [change_to_come(MINUTES[:60], noise(0.8, n, 60), 3600).likely for n in range(200)]
    assert sum(change > 0.2 for change in found) < 15


def test_the_equilibration_time_is_the_time_constant_times_the_logarithm():
    values = 2 * np.exp(-MINUTES / 7200) + noise(0.02)
    assert equilibration_time(MINUTES, values, 0.2) == pytest.approx(7200 * np.log(10), rel=0.05)
    assert equilibration_time(MINUTES, noise(0.02), 0.2) == 0


def test_a_longer_record_hides_less():
    """The slope of n readings over T has the standard error σ·√(12/n)/T."""
    short, long = (hidden_change(MINUTES[:n], noise(0.8, count=n)) for n in (80, 600))
    assert short > 2 * 0.6 * np.sqrt(12 / 80) / (80 / 60) * 2
    assert long < 0.15
