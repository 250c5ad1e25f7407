"""A comparison's rules as the command line gives them."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from analysis.ilc.robust import ESTIMATORS
from analysis.ilc.scheme import LevelKey, Scheme, SigmaP
from instruments.config import units
from instruments.errors import InputError, unknown
from instruments.gas.fractions import gas_name
from procedures.gas.laboratories import read_sigma_p
from rig.evaluations.ilc.reading import run_name


@dataclass(frozen=True)
class Settings:
    """What is not given stays as the run, or else the JRC's scheme, has it."""

    sigma_p: Sequence[str] = ()
    homogeneity: str | None = None
    estimator: str | None = None
    iterations: int | None = None
    unscored: Sequence[str] = ()
    excluded: Sequence[str] = ()

    def applied_to(
        self, scheme: Scheme, labs: Collection[str], levels: Collection[LevelKey]
    ) -> Scheme:
        def level(option: str, text: str) -> LevelKey:
            gas, _, run = text.partition(":")
            if (key := (gas_name(gas), run_name(run))) not in levels:
                raise InputError(f"{option}: no result is of '{text}'. Write it like NO2:3.")
            return key

        excluded = set(scheme.excluded)
        for text in self.excluded:
            lab, _, where = text.partition("@")
            if lab not in labs:
                raise InputError(f"--exclude: {unknown('laboratory', lab, labs)}")
            excluded.add((lab, level("--exclude", where) if where else None))
        if self.estimator not in (None, *ESTIMATORS):
            raise InputError(f"--estimator: {unknown('estimator', self.estimator, ESTIMATORS)}")
        return replace(
            scheme,
            sigma_p={**scheme.sigma_p, **dict(map(_sigma_p, self.sigma_p))},
            homogeneity=_homogeneity(self.homogeneity) if self.homogeneity else scheme.homogeneity,
            estimator=self.estimator or scheme.estimator,
            iterations=self.iterations,
            unscored=scheme.unscored | {level("--unscored", text) for text in self.unscored},
            excluded=frozenset(excluded),
        )


def _sigma_p(text: str) -> tuple[str, SigmaP]:
    try:
        if not (parts := re.fullmatch(r"([^=]+)=([^+]+)\+(.+)", text)):
            raise ValueError("write it like 'NO=2.4% + 1 nmol/mol'")
        return read_sigma_p({parts[1]: [parts[2], parts[3]]}).popitem()
    except ValueError as error:
        raise InputError(f"--sigma-p {text}: {error}.") from error


def _homogeneity(text: str) -> float:
    try:
        if (percent := units.parse(text, "%")) < 0:
            raise ValueError("an uncertainty cannot be negative")
    except ValueError as error:
        raise InputError(f"--homogeneity: {error}.") from error
    return percent / 100
