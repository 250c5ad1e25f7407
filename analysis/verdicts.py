"""The four verdicts, limits as data, and the check that joins a value to its limit."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from enum import StrEnum
from typing import Self

from analysis.evidence import Evidence, State

#: Forgives the last bit of a float, so that a value exactly at its limit is treated as such.
DUST = 1e-9

#: The coverage factor of a check's uncertainty.
COVERAGE = 2.0
#: The key in a check's details of its standard uncertainties, by source.
BUDGET = "standard_uncertainties"
#: The key in a check's details of its evidence, which is stored and sealed with them.
EVIDENCE = "evidence"


class Verdict(StrEnum):
    """In rising rank."""

    PASS = "pass"
    INCOMPLETE = "incomplete"  # not tested, or too little data
    INVALID = "invalid"  # the test conditions were not held, so the device is not to blame
    FAIL = "fail"


def overall(verdicts: Iterable[Verdict]) -> Verdict:
    """The highest in rank. Nothing checked is not a pass."""
    return max(verdicts, key=list(Verdict).index, default=Verdict.INCOMPLETE)


class Sense(StrEnum):
    WITHIN = "within ±"
    AT_MOST = "at most"
    AT_LEAST = "at least"
    BELOW = "below"


@dataclass(frozen=True)
class Check:
    """One criterion applied to one device. `details` holds the figures behind `value`.

    `uncertainty` is expanded and in the value's unit. It never changes the verdict.
    """

    clause: str
    device: str
    quantity: str
    value: float | None
    unit: str
    limit: float | None
    verdict: Verdict
    sense: Sense = Sense.AT_MOST
    reason: str = ""
    details: Mapping[str, object] = field(default_factory=dict)
    uncertainty: float | None = None

    @property
    def margin(self) -> float | None:
        """How far the value lies inside its limit. Negative beyond it."""
        if self.value is None or self.limit is None:
            return None
        if self.sense is Sense.AT_LEAST:
            return self.value - self.limit
        return self.limit - (abs(self.value) if self.sense is Sense.WITHIN else self.value)

    @property
    def marginal(self) -> bool:
        """Whether a pass or a fail lies within its uncertainty of the limit."""
        if self.margin is None or not self.uncertainty:
            return False
        decided = self.verdict in (Verdict.PASS, Verdict.FAIL)
        return decided and abs(self.margin) <= self.uncertainty

    @property
    def budget(self) -> Mapping[str, float | None]:
        found = self.details.get(BUDGET)
        return found if isinstance(found, Mapping) else {}

    @property
    def evidence(self) -> list[Evidence]:
        found = self.details.get(EVIDENCE)
        items = found if isinstance(found, list) else []
        return [Evidence(item["what"], State(item["state"]), item["by"]) for item in items]

    def with_evidence(self, evidence: Sequence[Evidence]) -> Self:
        """With further evidence. Whatever is contradicted makes it invalid, and never a fail."""
        items = [asdict(item) for item in (*self.evidence, *evidence)]
        check = replace(self, details={**self.details, EVIDENCE: items})
        for item in evidence:
            if item.state is State.CONTRADICTED:
                check = check.overruled(Verdict.INVALID, item.by * (item.by not in check.reason))
        return check

    def with_term(self, source: str, u: float | None) -> Self:
        """With one more independent standard uncertainty. None is one that is not known."""
        if self.value is None:
            return self
        budget = {**self.budget, source: None if u is None else abs(float(u))}
        known = [term for term in budget.values() if term is not None]
        expanded = COVERAGE * math.hypot(*known) if known else None
        return replace(self, details={**self.details, BUDGET: budget}, uncertainty=expanded)

    def noting(self, note: str) -> Self:
        return replace(self, reason="; ".join(filter(None, (self.reason, note))))

    def overruled(self, verdict: Verdict, reason: str) -> Self:
        """The value stays visible, but it decides nothing. Invalid outranks incomplete."""
        verdict = Verdict.INVALID if self.verdict is Verdict.INVALID else verdict
        return replace(self.noting(reason), verdict=verdict)


@dataclass(frozen=True)
class Limit:
    clause: str
    quantity: str
    value: float
    unit: str
    sense: Sense = Sense.WITHIN

    def at(self, where: str) -> Self:
        """The same limit for one of several test points."""
        return replace(self, quantity=f"{self.quantity} {where}")

    def gave(self, check: Check) -> bool:
        """Whether the check is of this limit, at whichever test point."""
        return check.clause == self.clause and check.quantity.startswith(self.quantity)

    def is_met_by(self, value: float) -> bool:
        match self.sense:
            case Sense.WITHIN:
                return abs(value) <= self.value + DUST
            case Sense.AT_MOST:
                return value <= self.value + DUST
            case Sense.AT_LEAST:
                return value >= self.value - DUST
            case Sense.BELOW:
                return value < self.value

    def check(self, device: str, value: float | None, **details: object) -> Check:
        """Pass or fail, on the unrounded value. No value is incomplete."""
        if value is None or not math.isfinite(value):
            return self.missing(device, "too little valid data", **details)
        verdict = Verdict.PASS if self.is_met_by(value) else Verdict.FAIL
        return self._check(device, float(value), verdict, "", details)

    def missing(self, device: str, reason: str, **details: object) -> Check:
        return self._check(device, None, Verdict.INCOMPLETE, reason, details)

    def _check(
        self,
        device: str,
        value: float | None,
        verdict: Verdict,
        reason: str,
        details: Mapping[str, object],
    ) -> Check:
        return Check(
            self.clause,
            device,
            self.quantity,
            value,
            self.unit,
            self.value,
            verdict,
            self.sense,
            reason,
            details,
        )
