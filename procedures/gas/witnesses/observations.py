"""What each analyser showed at each level so far. All fractions are in nmol/mol."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from instruments.config.units import amount
from instruments.gas.fractions import BASE, converted, describe
from instruments.quantities.gas import GASES
from instruments.readings import QUANTITIES
from procedures.evidence.premise import Finding, confirmed, measured
from procedures.gas.levels import Stage
from procedures.record import Record

#: How many standard deviations of noise are allowed for.
COVERAGE = 4.0
#: From the median size of the differences between successive readings to their noise.
_TO_NOISE = 1 / (0.6745 * math.sqrt(2))


def floor(gas: str) -> float:
    """What an adjusted analyser may show on zero air."""
    return 250.0 if gas == "CO" else 5.0


def most_offset(gas: str) -> float:
    """What one that is due for its calibration may show."""
    return 4 * floor(gas)


def seen_by(record: Record, roles: Iterable[str], by: str) -> Finding:
    """What only typed readings show is a person's word."""
    is_typed = all(record.bench.roles[role].is_manual for role in roles)
    return confirmed(by) if is_typed else measured(by)


def told(gas: str, fraction: float) -> str:
    """Such as `490 nmol/mol`, in the gas's own unit."""
    return describe(gas, round(fraction, -1 if gas == "CO" else 1) + 0.0).removeprefix(f"{gas} ")


def shown(value: float, channel: str) -> str:
    """A value in its channel's unit. A controller's flow may be a few ml/min."""
    unit = QUANTITIES[channel].unit
    return amount(float(f"{round(value, 1 if unit == BASE else 4):.4g}") + 0.0, unit)


@dataclass(frozen=True)
class Observation:
    """One analyser's readings of one gas in one mean. `noise` is that of a single reading."""

    role: str
    gas: str
    stage: Stage
    step: str
    mean: float
    first: float
    last: float
    count: int
    noise: float

    @property
    def dose(self) -> float:
        return self.stage.level.gases.get(self.gas, 0.0)

    @property
    def u(self) -> float:
        return self.noise / math.sqrt(self.count)

    @property
    def dosed(self) -> float:
        """The NO that a titration leaves has the errors of the NO and of the ozone."""
        mixture = self.stage.level.mixture
        dosed = mixture.get("NO", 0.0) + mixture.get("O3", 0.0) if self.gas == "NO" else 0.0
        return dosed if self.dose and dosed else self.dose

    def allowed(self, share: float) -> float:
        return share * self.dosed + floor(self.gas)

    def off_dose(self, share: float) -> float | None:
        """What it read, if that is not the dose. The last reading shows a change late in a mean."""
        allowed = self.allowed(share)
        if abs(self.last - self.dose) > allowed + floor(self.gas) + COVERAGE * self.noise:
            return self.last
        return self.mean if abs(self.mean - self.dose) > allowed + COVERAGE * self.u else None


def observe(record: Record, stages: Sequence[Stage], role: str, gas: str) -> list[Observation]:
    """Of each finished mean in which the analyser sent a valid reading."""
    factor = converted(1, GASES[gas], BASE)
    found = [
        (stage, step, values * factor)
        for stage in stages
        for step in stage.means
        if record.attempt(step) and len(values := record.readings(step, role, gas.lower()).values)
    ]
    changes = np.abs(np.concatenate([np.empty(0), *(np.diff(x) for _, _, x in found)]))
    # More noise than this excuses nothing. A typed mean is taken to be good to a tenth of it.
    most = floor(gas)
    noise = min(most, _TO_NOISE * float(np.median(changes))) if len(changes) else most / 10
    return [
        Observation(role, gas, stage, step, float(x.mean()), x[0], x[-1], len(x), noise)
        for stage, step, x in found
    ]


def by_step(
    record: Record, stages: Sequence[Stage], roles: Iterable[str], gas: str
) -> list[list[Observation]]:
    """Those of several analysers, mean by mean."""
    groups: dict[str, list[Observation]] = {step: [] for stage in stages for step in stage.means}
    for role in roles:
        for one in observe(record, stages, role, gas):
            groups[one.step].append(one)
    return [group for group in groups.values() if group]


def who_read(group: Sequence[Observation], values: Iterable[float]) -> str:
    """No analyser is named among several, since participants see this too."""
    middle = told(group[0].gas, median(values))
    if len(group) == 1:
        return f"the only analyser of {group[0].gas} read {middle}"
    return f"the {len(group)} analysers of {group[0].gas} read a median of {middle}"
