import csv

import numpy as np
import pytest

from analysis.en13205.conventions import CONVENTIONS
from analysis.en13205.integration import Distributions, Quadrature
from analysis.en13205.polygon import through
from analysis.en13205.table2 import of_interest
from analysis.errors import DataError
from tests.support.places import shared
from tests.support.samplers import NINE_SIZES, cyclone, sampled

CORNERS = Distributions(np.array([1, 2, 12, 25, 8.0]), np.array([1.75, 4, 1.75, 4, 2.5]))
PM10, PM2_5 = "cfr53_table_D3_pm10_ideal.csv", "cfr53_tables_F4_F5_F6_pm25_ideal.csv"


@pytest.mark.parametrize(("name", "D50"), [("respirable", 4), ("thoracic", 10)])
def test_conventions_cut_where_en_481_says(name, D50):
    assert CONVENTIONS[name].F(np.array(D50)) == pytest.approx(0.5, abs=0.002)


def test_the_ideal_pm2_5_curve_is_that_of_table_f_4():
    printed = {1: 0.995, 1.5: 0.969, 2: 0.854, 2.25: 0.707, 2.5: 0.48, 2.75: 0.23, 3.25: 0.012}
    found = CONVENTIONS["pm2.5"].F(np.array(list(printed)))
    assert found == pytest.approx(list(printed.values()), abs=0.002)


@pytest.mark.parametrize(
    ("name", "n"), [("inhalable", 354), ("thoracic", 325), ("respirable", 216)]
)
def test_table_2_has_its_printed_counts(name, n):
    assert len(of_interest(CONVENTIONS[name])) == n


def test_a_subset_of_table_2():
    assert len(of_interest(CONVENTIONS["inhalable"], (2, 4), (2, 2.5))) == 9
    with pytest.raises(DataError, match="no size distribution"):
        of_interest(CONVENTIONS["respirable"], (40, 50))


@pytest.mark.parametrize("gsd", [1.5, 1.02])
def test_the_error_is_below_one_in_ten_thousand_even_for_an_impactor(gsd):
    expected = [
        sampled(lambda D: cyclone(D, 4, gsd), *each)
        for each in zip(CORNERS.mmad, CORNERS.gsd, strict=True)
    ]
    found = Quadrature.smooth(CORNERS)(lambda D: cyclone(D, 4, gsd))
    assert found == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("sizes", [NINE_SIZES, np.array([1, 10, 50, 120.0])])
def test_polygon_weights_are_the_exact_integral(sizes):
    def polygon(D):
        return np.interp(np.log(D), np.log(sizes), cyclone(sizes, 60))

    expected = [
        sampled(polygon, *each, min(sizes[-1], 100), sizes[:-1])
        for each in zip(CORNERS.mmad, CORNERS.gsd, strict=True)
    ]
    assert Quadrature.polygon(CORNERS, sizes)(polygon) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("file", "target", "column", "total"),
    [
        (PM10, "pm10", 2, 143.889),
        (PM2_5, "pm2.5", 2, 13.814),
        (PM2_5, "pm2.5", 3, 34.284),
        (PM2_5, "pm2.5", 4, 78.539),
    ],
)
def test_the_totals_of_40_cfr_53(file, target, column, total):
    rows = list(csv.reader(shared("data", "ideal-pm-curves", file).read_text().splitlines()))[1:]
    table = np.array([[float(cell.lstrip("<")) for cell in row] for row in rows])
    D = np.where(table[:, 0] == 1.675, 1.625, table[:, 0])  # a misprint in steps of 0.125
    intervals = Quadrature(D, table[None, :, column])
    assert intervals(through(D, table[:, 1]))[0] == pytest.approx(total, abs=0.006)
    assert CONVENTIONS[target].F(D) == pytest.approx(table[:, 1], abs=0.002)
    assert intervals(CONVENTIONS[target].F)[0] == pytest.approx(total, rel=0.0015)
