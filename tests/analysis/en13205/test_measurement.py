import numpy as np
import pytest

from analysis.en13205.counting import Ratio, Spectrum
from analysis.en13205.diameters import SizeCalibration, aerodynamic, peak_diameter
from analysis.en13205.points import Point
from analysis.en13205.side_by_side import Catch, Exposure, efficiencies_of, position_factors


def sample(number, time, counts, live=60.0):
    return Spectrum(number, time, live, np.array(counts, dtype=float))


def test_bracketing_cancels_a_drift_even_at_uneven_times():
    samples = [sample(0, 0, [1000, 0]), sample(1, 100, [275, 0], 30), sample(2, 400, [1400, 0])]
    (point,) = Ratio.bracketed(samples).points(np.array([1.0, 2.0]), None, Point("A", 0, 0))
    assert point.efficiency == pytest.approx(0.5)


def test_a_sample_without_both_references_is_not_used():
    samples = [sample(0, 0, [100]), sample(1, 1, [999]), sample(3, 3, [999]), sample(4, 4, [100])]
    assert Ratio.bracketed(samples) is None


def test_the_counting_error():
    ratio = Ratio.bracketed(
        [sample(0, 0, [5000] * 2), sample(1, 1, [5000, 0]), sample(2, 2, [5000] * 2)]
    )
    assert ratio.counting_error() == pytest.approx([(1 / 5000 + 1 / 10000) ** 0.5, 0.01])


def test_density_and_shape():
    assert aerodynamic(50, 4, 1) == pytest.approx(100, rel=0.001)
    assert aerodynamic(3, 1.36, 1.36) == pytest.approx(3)
    # By hand: D² + 0.166·D = 4 · 1.166.
    assert aerodynamic(1, 4) == pytest.approx(2.078, abs=0.001)


def test_size_calibration():
    fit = SizeCalibration.fit([1, 4, 16], [1.1, 2.2, 4.4], 0.01)
    assert fit(np.array(9.0)) == pytest.approx(3.3)
    assert fit.relative_uncertainty(np.array(9.0)) == pytest.approx(0.01)


def test_a_flat_spectrum_has_no_peak():
    assert peak_diameter(np.geomspace(1, 10, 33), np.full(33, 5000.0), 3) is None


def exposures(shifts):
    air, true, holders = [0.8, 1.0, 1.25], {"A": 0.5, "B": 0.7, "probe": 1}, ["A", "B", "probe"]
    return [
        Exposure(
            "one size",
            Point("", 5, 0),
            [
                Catch(h, h == "probe", n, (1 + shift) * air[n] * true[h])
                for n, h in enumerate(holders[shift:] + holders[:shift])
            ],
        )
        for shift in shifts
    ]


def test_rotation_takes_the_positions_out():
    runs = exposures([0, 1, 2])
    factors = position_factors(runs)
    assert factors == pytest.approx({0: 0.8, 1: 1, 2: 1.25})
    assert [p.efficiency for p in efficiencies_of(runs[0], factors)] == pytest.approx([0.5, 0.7])
    assert position_factors(exposures([0, 0])) is None
