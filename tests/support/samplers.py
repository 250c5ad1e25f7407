"""Samplers with known curves, and experiments on them. None of it uses the code under test."""

import math

import numpy as np
from scipy.integrate import quad
from scipy.special import ndtr, ndtri

from analysis.en13205.conventions import CONVENTIONS
from analysis.en13205.evaluation import Settings, evaluate
from analysis.en13205.points import Point, Scatter

NINE_SIZES = np.array([0.7, 1.5, 2.5, 3.3, 4.0, 4.8, 5.8, 7.5, 11.0])
CHANNELS = np.geomspace(0.55, 15, 50)


def inhalable(D):
    return 0.5 * (1 + np.exp(-0.06 * D))


def cyclone(D, median=4.25, gsd=1.5):
    """By default the respirable convention, and with a median of 11.64 the thoracic one."""
    return inhalable(D) * ndtr(np.log(median / D) / math.log(gsd))


def sampled(curve, mmad, gsd, largest=100.0, kinks=()):
    """Formula 3 by adaptive quadrature."""
    width = math.log(gsd)

    def integrand(x):
        return curve(math.exp(x)) * math.exp(-((x - math.log(mmad)) ** 2) / (2 * width**2))

    breaks = np.log([1, 4, 10, *kinks])
    total = quad(integrand, -12, math.log(largest), points=breaks, epsabs=1e-11, limit=300)[0]
    return total / (width * math.sqrt(2 * math.pi))


def points_of(curve, sizes, specimen="A", **labels):
    return [Point(specimen, float(D), float(curve(D)), **labels) for D in sizes]


def counted(random, sizes=CHANNELS, flows=(2.2,), spread=0.02, scale=1.0):
    """Six cyclones whose cut goes as 1/Q, with Poisson counts. The true sizes are `scale` times."""
    points = []
    for name, z in zip("ABCDEF", np.linspace(-1.34, 1.34, 6), strict=True):
        for Q in flows:
            due = 4000 * np.exp(-(np.log(sizes / 2.5) ** 2) / 2)
            g = random.poisson(due * cyclone(sizes * scale, 4.4 * (1 + spread * z) * 2.2 / Q, 1.4))
            h = random.poisson(due)
            points += [
                Point(name, D, e, "", Q, "", 0.02 * D, Scatter(0, 1 / n, n**-0.5))
                for D, e, n in zip(sizes, g / h, h, strict=True)
            ]
    return points


def weighed(random, scale=1.0, shared=0.0, noise=0.03):
    """Six alike cyclones, three times at nine sizes, with errors that nobody has stated."""
    points = []
    for D in NINE_SIZES:
        for repeat in "123":
            e = cyclone(D * scale, 4.4, 1.4) * (1 + shared * random.normal())
            points += [
                Point(name, D, e * (1 + noise * random.normal()), repeat, u_diameter_um=0.02 * D)
                for name in "ABCDEF"
            ]
    return points


#: The method, and its experiment as a function of the random numbers and the sizes' true scale.
EXPERIMENTS = {
    "curves through counts": ("curve", lambda random, scale: counted(random, scale=scale)),
    "curves through weighings": ("curve", weighed),
    "polygon through weighings": (
        "polygonal",
        lambda random, scale: weighed(random, scale, shared=0.03),
    ),
}


def monte_carlo(name, trials, seed=1, specimens="ABCDEF"):
    """The model and calibration components as reported, each over what repeating it shows."""
    method, experiment = EXPERIMENTS[name]
    settings = Settings(CONVENTIONS["respirable"], method, "lognormal+inlet")

    def result(noise_seed, scale):
        points = experiment(np.random.default_rng([seed, noise_seed]), scale)
        return evaluate([p for p in points if p.specimen in specimens], settings).conditions[0]

    def scatter(results):
        return math.sqrt(np.var([each.bias for each in results], axis=0, ddof=1).mean())

    def reported(results, component):
        return math.sqrt(np.mean([getattr(each.budget, component) ** 2 for each in results]))

    noisy = [result(n, 1.0) for n in range(trials)]
    # One draw from each slice of the normal distribution, all with the same noise.
    slices = max(20, trials // 5)
    scaled = [result(0, 1 + 0.02 * z) for z in ndtri((np.arange(slices) + 0.5) / slices)]
    return {
        "u_model": reported(noisy, "u_model") / scatter(noisy),
        "u_calibration": reported(scaled, "u_calibration") / scatter(scaled),
    }
