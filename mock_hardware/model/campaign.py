"""A whole field campaign as a laboratory's daily table, with a planted slope and intercept."""

from collections.abc import Iterator
from datetime import date, timedelta
from statistics import fmean

from mock_hardware.model.ambient import ambient
from mock_hardware.noise import Noise

SLOPE, INTERCEPT = 0.80, -2.0
#: Standard deviations in µg/m³: of a sampler, of a monitor, and of what both monitors share.
SAMPLER_NOISE, MONITOR_NOISE, SHARED_NOISE = 0.6, 0.6, 0.9
DAYS = 92
#: Site, its type, comparison, first day, median PM10, temperature, wind, semi-volatile mass.
_COMPARISONS = (
    ("Roadside", "traffic", "winter", date(2024, 1, 1), 30.0, 5.0, 5.0, 5.5),
    ("Roadside", "traffic", "summer", date(2024, 6, 1), 22.0, 18.0, 3.2, 3.0),
    ("Park", "background", "winter", date(2024, 12, 1), 22.0, 4.0, 4.5, 5.0),
    ("Park", "background", "summer", date(2025, 6, 1), 16.0, 17.0, 3.0, 2.5),
)
_HEADER = (
    "date,site,site_type,comparison,rm1,rm2,ams1,ams2,"
    "temperature,dew_point,wind_speed,semi_volatile"
)


def true_mean(seed: int, median: float, start: float) -> float:
    """Of the 24 hours from `start`, in simulated seconds: what a perfect sampler would weigh."""
    return fmean(ambient(seed, median, start + 300 + 600 * n) for n in range(144))


def campaign_table(seed: int = 1) -> str:
    title = (
        "# SYNTHETIC PM10 data in ug/m3. No instrument measured these values.\n"
        f"# Planted: monitor = {SLOPE:g} x reference {INTERCEPT:+g}; "
        f"sampler noise {SAMPLER_NOISE:g}.\n"
    )
    return title + "\n".join([_HEADER, *_rows(seed)]) + "\n"


def _rows(seed: int) -> Iterator[str]:
    noise = Noise(seed, "campaign")
    for site, kind, name, first, median, celsius, wind, volatile in _COMPARISONS:
        for day in (first + timedelta(days=n) for n in range(DAYS)):
            start = day.toordinal() * 86_400.0
            true, e = true_mean(seed, median, start), [noise.normal(start, n) for n in range(9)]
            shown = INTERCEPT + SLOPE * true + SHARED_NOISE * e[4]
            values = (
                *(true + SAMPLER_NOISE * error for error in e[:2]),
                *(shown + MONITOR_NOISE * error for error in e[2:4]),
                celsius + 3 * e[5],
                celsius + 3 * e[5] - 4 - abs(e[6]),
                wind * 1.4 ** e[7],
                volatile * 1.5 ** e[8],
            )
            yield ",".join([str(day), site, kind, name, *(f"{value:.1f}" for value in values)])
