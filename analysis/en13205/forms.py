"""The shapes that an efficiency curve may take (8.2), with their starting values and bounds."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from analysis.samples import Floats

WIDEST = 2.0
#: Starting value, lower bound and upper bound.
Range = tuple[float, float, float]


def lognormal(
    D: Floats, ln_cut: float, width: float, loss: float = 0.0, plateau: float = 1.0
) -> Floats:
    """inlet · (1 − Φ((ln D − ln_cut) / width))"""
    passing: Floats = scipy.special.ndtr((ln_cut - np.log(D)) / width)
    return _inlet(D, loss, plateau) * passing


def logistic(
    D: Floats,
    ln_cut: float,
    width: float,
    asymmetry: float = 1.0,
    loss: float = 0.0,
    plateau: float = 1.0,
) -> Floats:
    """inlet · (1 + exp((ln D − ln_cut) / width)) ^ (−1 / asymmetry)"""
    passing: Floats = np.exp(-np.logaddexp(0, (np.log(D) - ln_cut) / width) / asymmetry)
    return _inlet(D, loss, plateau) * passing


def aspiration(
    D: Floats, loss: float, decay: float, slope: float = 0.0, plateau: float = 1.0
) -> Floats:
    """plateau · (1 − loss · (1 − exp(−decay · D))) + slope · D / 100 µm, and never below 0"""
    return np.maximum(_inlet(D, loss, plateau, decay) + slope * D / 100, 0)


def _inlet(D: Floats, loss: float, plateau: float, decay: float = 0.06) -> Floats:
    """With a loss of 0.5 it is the inhalable convention."""
    return plateau * (1 + loss * np.expm1(-decay * D))


@dataclass(frozen=True)
class Form:
    name: str
    function: Callable[..., Floats]
    parameters: tuple[str, ...]

    @property
    def is_sigmoid(self) -> bool:
        return "ln_cut" in self.parameters

    @property
    def has_plateau(self) -> bool:
        return "plateau" in self.parameters

    def ranges(self, D: Floats, e: Floats) -> dict[str, Range]:
        """The start is read off the data, made monotonic by sorting."""
        ln_D, falling = np.sort(np.log(D)), np.sort(e)[::-1]
        top = float(np.clip(falling[: max(1, len(e) // 6)].mean(), 0.05, 1.9))
        early, middle, late = np.interp([-0.75 * top, -0.5 * top, -0.25 * top], -falling, ln_D)
        # The quartiles lie 1.35 widths apart in a normal curve, and 2.2 in a logistic one.
        apart, narrowest = (1.35, 0.02) if self.function is lognormal else (2.2, 0.012)
        every = {
            "ln_cut": (float(np.clip(middle, -4.0, 6.0)), -5.0, 7.0),
            "width": (float(np.clip((late - early) / apart, 0.05, 1.5)), narrowest, WIDEST),
            "asymmetry": (1.0, 0.05, 20.0),
            "loss": (0.2 if self.is_sigmoid else 0.5, -2.0, 1.0),
            "plateau": (top, 0.0, 2.0),
            "decay": (0.06, 0.001, 1.0),
            "slope": (0.05, -2.0, 3.0),
        }
        return {name: every[name] for name in self.parameters}


_SIGMOIDS = (
    Form("lognormal", lognormal, ("ln_cut", "width")),
    Form("log-logistic", logistic, ("ln_cut", "width")),
    Form("asymmetric", logistic, ("ln_cut", "width", "asymmetry")),
)
_INHALABLE = Form("inhalable", aspiration, ("loss", "decay"))


def _with(form: Form, term: str, parameter: str) -> Form:
    return Form(f"{form.name}+{term}", form.function, (*form.parameters, parameter))


_REACHING_ONE = (
    *_SIGMOIDS,
    *(_with(form, "inlet", "loss") for form in _SIGMOIDS),
    _INHALABLE,
    _with(_INHALABLE, "slope", "slope"),
)
FORMS = {
    form.name: form
    for form in (*_REACHING_ONE, *(_with(form, "plateau", "plateau") for form in _REACHING_ONE))
}


def candidates(separates: bool, D: Floats, e: Floats) -> list[Form]:
    """The forms worth trying. Those with a plateau are, if the smallest sizes are far from 1."""
    smallest = float(np.mean(e[np.min(D) * 1.25 >= D]))
    expected = 1 - 0.015 * float(np.min(D))  # midway between no inlet loss and the convention's
    off_one = abs(smallest - expected) > 0.03
    return [
        form
        for form in FORMS.values()
        if (form.is_sigmoid or not separates) and (off_one or not form.has_plateau)
    ]
