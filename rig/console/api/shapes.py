"""The replies that several routes share. Runs and checks have the keys of `airrig show --json`."""

from typing import Any

from pydantic import BaseModel

from analysis.evidence import Evidence
from analysis.verdicts import Verdict
from rig.storage.runs import Status


class Body(BaseModel, extra="forbid", allow_inf_nan=False):
    pass


class Told(BaseModel):
    message: str
    run: int | None = None


class Problem(BaseModel):
    error: str


class CheckShape(BaseModel, extra="allow"):
    clause: str
    device: str
    quantity: str
    value: float | None
    unit: str
    limit: float | None
    verdict: Verdict
    reason: str
    evidence: list[Evidence]


class RunShape(BaseModel, extra="allow"):
    run: int
    status: Status
    verdict: Verdict
    simulated: bool
    readings: int
    reason: str
    bench: str
    sequence: str
    operator: str
    started: str | None
    now: dict[str, Any] | None


class RunWithChecks(RunShape):
    checks: list[CheckShape]
