import math
import re
from dataclasses import replace

import numpy as np
import pytest

from analysis.en13205.fitting import best_fits, fit_curve
from analysis.en13205.forms import FORMS, candidates
from analysis.en13205.points import Point, Scatter, diameters, efficiencies
from tests.support.places import shared
from tests.support.samplers import CHANNELS, cyclone, points_of


@pytest.mark.parametrize(
    ("name", "form", "per_x", "per_y"),
    [("Rat42", "log-logistic+plateau", 20, 100), ("Rat43", "asymmetric+plateau", 3, 1000)],
)
def test_nist_certified_fits_from_automatic_starting_values(name, form, per_x, per_y):
    """With D = exp(-x / per_x) these growth curves are our falling ones."""
    text = shared("data", "nist-strd", f"{name}.dat").read_text()
    certified = np.array([row.split()[-2:] for row in re.findall(r"b\d = .*", text)], dtype=float)
    rows = np.array(text.rpartition("Data:")[2].split()[2:], dtype=float).reshape(-1, 2)
    fit = fit_curve(FORMS[form], [Point("A", math.exp(-x / per_x), y / per_y) for y, x in rows])
    v = fit.values
    b = [v["plateau"] * per_y, -v["ln_cut"] / v["width"], 1 / (per_x * v["width"])]
    assert [*b, v.get("asymmetry")][: len(certified)] == pytest.approx(certified[:, 0], rel=1e-4)
    assert fit.standard_errors["plateau"] * per_y == pytest.approx(certified[0, 1], rel=1e-3)
    squares = float(re.search(r"Sum of Squares: +(\S+)", text)[1])
    assert fit.chi_square * per_y**2 == pytest.approx(squares, rel=1e-8)


def noisy(curve, repeats=1, scatter=None):
    random = np.random.default_rng(4)
    points = points_of(curve, CHANNELS, scatter=scatter) * repeats
    return [replace(p, efficiency=p.efficiency + 0.003 * random.normal()) for p in points]


@pytest.mark.parametrize(
    ("form", "curve"),
    [
        ("lognormal+inlet", cyclone),
        ("lognormal+inlet+plateau", lambda D: 0.98 * cyclone(D)),
        ("log-logistic", lambda D: 1 / (1 + (D / 4) ** 5)),
        ("asymmetric", lambda D: (1 + (D / 5) ** 4) ** -3.0),
        ("log-logistic+plateau", lambda D: 0.85 / (1 + (D / 4) ** 5)),
    ],
)
def test_the_planted_form_is_chosen(form, curve):
    points = noisy(curve)
    (fit,) = best_fits(candidates(True, diameters(points), efficiencies(points)), [points])
    assert (fit.form.name, fit.problem, fit.lack_of_fit.is_significant) == (form, "", False)


@pytest.mark.parametrize(
    ("test", "options"),
    [("runs", {}), ("F", {"repeats": 2}), ("chi-square", {"scatter": Scatter(0.003)})],
)
def test_a_wrong_form_lacks_fit(test, options):
    points = noisy(cyclone, **options)
    wrong = fit_curve(FORMS["log-logistic"], points).lack_of_fit
    assert (wrong.test, wrong.is_significant) == (test, True)
    assert not fit_curve(FORMS["lognormal+inlet"], points).lack_of_fit.is_significant


@pytest.mark.parametrize("curve", [lambda D: 1 - cyclone(D), lambda D: 0.5 + np.sin(40 * D) / 2])
def test_data_that_are_no_efficiency_curve_give_no_fit(curve):
    points = points_of(curve, CHANNELS)
    (fit,) = best_fits(candidates(True, diameters(points), efficiencies(points)), [points])
    assert "did not converge" in fit.problem
