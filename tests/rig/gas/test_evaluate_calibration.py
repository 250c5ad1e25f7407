import json

import pytest
from pytest import approx

from tests.support.places import shared

LINE = "x,u_x,y,u_y\n0,0.1,0,0.1\n20,0.1,10,0.1\n40,0.1,20,0.1\n"


@pytest.fixture
def evaluate(airrig, tmp_path):
    def run(text, options=""):
        (tmp_path / "c.csv").write_text(text)
        return airrig(f"evaluate calibration c.csv --json {options}")

    return run


@pytest.mark.parametrize(
    "case",
    [
        "example1_linear",
        "example2_linear",
        "example2_quadratic",
        "example2_linear_with_covariances",
    ],
)
def test_annex_b_of_iso_6143(airrig, case):
    folder = shared("data", "iso-6143")
    printed = json.loads((folder / "published.json").read_text())[case]
    example, model = case.split("_")[:2]
    options = [f"--covariance={k}={v}" for k, v in printed.get("input_cov_x_1based", {}).items()]
    options += ["--model", model, "--unknowns", folder / f"{example}-unknowns.csv"]
    found = airrig(
        "evaluate calibration --json", folder / f"{example}-standards.csv", *options
    ).json

    def above_diagonal(matrix):
        return [value for n, row in enumerate(matrix) for value in row[n + 1 :]]

    figures = {
        "b": found["coefficients"],
        "u_b": found["uncertainties"],
        "cov_b_01_02_12": above_diagonal(found["covariance"]),
        "ssd": found["ssd"],
        "gamma": found["gamma"],
        "x": [one["x"] for one in found["unknowns"]],
        "u_x": [one["u_x"] for one in found["unknowns"]],
        "cov_x_01_02_12": above_diagonal(found["covariance_of_unknowns"]),
    }
    for name in figures.keys() & printed.keys():
        tolerance = 5e-3 if name.startswith("cov_x") else 1.5e-3  # printed with three digits
        assert figures[name] == approx(printed[name], rel=tolerance, abs=0), name


def test_unknowns_extrapolation_and_certificate(evaluate, tmp_path):
    done = evaluate(LINE + ",,10,0\n,,25,0.1\n", "--report c.html")
    inside, outside = done.json["unknowns"]
    assert (done.code, done.json["model"]) == (0, "linear")
    assert (inside["x"], inside["u_x"]) == approx((20, (0.05 / 3) ** 0.5))
    assert (inside["extrapolated"], outside["extrapolated"]) == (False, True)
    assert "y = 25 is an extrapolation" in done.err
    assert "y = 25 is an extrapolation" in (tmp_path / "c.html").read_text("utf-8")


def test_a_curve_that_does_not_fit_fails(evaluate):
    done = evaluate(LINE.replace("20,0.1,10", "25,0.1,10"))
    assert done.code == 1 and done.json["gamma"] > 2


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (LINE, "--model cubic", "line 4: too few standards: the cubic model needs at least 5"),
        (LINE + "60,-1,30,1\n", "", "line 5: an uncertainty is negative"),
        (LINE + "60,0,30,0\n", "", "line 5: u_x and u_y are both zero"),
        (LINE + "60,1,,1\n", "", "line 5: y has no value"),
        ("x,u_x,y,u_y\n1,1,5,1\n2,1,5,1\n3,1,5,1\n", "", "responses, and there are 3 and 1"),
        ("x,u_x,y,u_y\n", "", "c.csv"),
        (LINE, "--model qadratic", "Did you mean 'quadratic'"),
        (LINE, "--covariance 1=2", "write it like"),
    ],
)
def test_bad_input_is_named(evaluate, text, options, cause):
    done = evaluate(text, options)
    assert done.code == 2 and cause in done.err


@pytest.mark.parametrize("unit", ["V", "mV", "mA", "counts"])
def test_a_response_may_be_a_signal(evaluate, unit):
    done = evaluate(LINE.replace("y,u_y", f"y ({unit}),u_y [{unit}]"), "--model linear")
    assert done.json["coefficients"] == approx([0, 2], abs=1e-9)


@pytest.mark.parametrize(
    ("headings", "unknowns", "said"),
    [
        ("x,u_x,y (V),u_y (mV)", "y,u_y", "c.csv, line 1: u_y is in mV, but y is in V"),
        ("x (ppm),u_x (%),y,u_y", "y,u_y", "c.csv, line 1: u_x is in %, but x is in ppm"),
        ("x,u_x,y (V),u_y", "y (mV),u_y", "u.csv, line 1: y is in mV, but y is in V"),
    ],
)
def test_units_that_differ_are_refused(evaluate, tmp_path, headings, unknowns, said):
    (tmp_path / "u.csv").write_text(f"{unknowns}\n5,0.1\n")
    done = evaluate(LINE.replace("x,u_x,y,u_y", headings), "--unknowns u.csv")
    assert (done.code, said in done.err) == (2, True)


@pytest.mark.parametrize(("step", "code"), [(0.001, 2), (0.03, 2), (0.04, 0), (-0.04, 0), (1e6, 0)])
def test_a_slope_of_any_size_must_differ_from_zero(evaluate, step, code):
    """With u(y) = 0.01 at three even steps, the slope is √2·step/0.01 uncertainties from zero."""
    rows = "".join(f"{100 * n},0.5,{step * n},0.01\n" for n in range(3))
    done = evaluate(f"x,u_x,y,u_y\n{rows}")
    assert (done.code, "does not differ from zero" in done.err) == (code, code == 2)


@pytest.mark.parametrize(
    ("responses", "code"), [((0.1, -0.2, 0.2, 0, 400), 2), ((0, 110, 210, 305, 400), 0)]
)
def test_gas_at_one_level_only_gives_no_curve(evaluate, responses, code):
    rows = "".join(f"{100 * n},2,{y},0.3\n" for n, y in enumerate(responses))
    done = evaluate(f"x,u_x,y,u_y\n{rows}", "--model quadratic")
    assert (done.code, "turning back" in done.err) == (code, code == 2)
