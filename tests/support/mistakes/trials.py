"""The mistake campaign: procedures paired with mistakes, and what may come of each pairing."""

import json
import random
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from tests.support.rehearsal import rehearse

#: What may come of a trial. Anything else is written in capitals, and is a fault.
CAUGHT, HARMLESS, UNCHECKED = "caught", "harmless", "unchecked"


@dataclass(frozen=True, eq=False)
class Subject:
    """One procedure on one bench, with a defect that makes `device` fail if all else is right."""

    name: str
    procedure: str
    bench: str
    sequence: str
    device: str
    #: By role: the truth of every run, and what the defect changes in it. Some have no defect.
    truth: Mapping[str, Mapping] = field(default_factory=dict)
    defect: Mapping[str, Mapping] = field(default_factory=dict)
    #: What the quantities of the checks that the defect is to fail begin with.
    quantity: str = ""
    #: What the defect makes of those checks. One of the test system itself makes them invalid.
    verdict: str = "fail"


@dataclass(frozen=True, eq=False)
class Pairing:
    """`mistake` is as in a scenario file, without `at`."""

    subject: Subject
    mistake: Mapping[str, object]
    #: If the bench cannot see it: words of the premise that must then be `unchecked`.
    unseen: str = ""
    #: Whether the mistake is itself a fault of the device, which may rightly fail for it.
    is_defect: bool = False

    @property
    def name(self):
        return f"{self.subject.name}: {' '.join(map(str, self.mistake.values()))}"


@dataclass(frozen=True)
class Trial:
    pairing: Pairing
    is_midway: bool
    has_defect: bool

    @property
    def name(self):
        device = "defective" if self.has_defect else "sound"
        return f"{self.pairing.name}, {'midway' if self.is_midway else 'from the start'}, {device}"


@dataclass(frozen=True)
class SoundRun:
    """A run without a mistake, in which nothing may be invalid."""

    name: str
    bench: str
    sequence: str
    truth: Mapping[str, Mapping]


def trials_of(pairing):
    defects = (True, False) if pairing.subject.defect else (False,)
    return [Trial(pairing, midway, defect) for midway in (False, True) for defect in defects]


def run(bench, sequence, truth, mistakes=(), seed=0):
    """The checks, the run, and the attempts at its steps."""
    scenario = json.dumps({"truth": truth, "mistakes": list(mistakes)})
    with tempfile.TemporaryDirectory() as folder:
        result = rehearse(Path(folder), bench, sequence, scenario, seed)
    return result.checks(), result.run, result.stored.progress.attempts


def _truth(subject, has_defect):
    defect = subject.defect if has_defect else {}
    roles = {*subject.truth, *defect}
    return {role: {**subject.truth.get(role, {}), **defect.get(role, {})} for role in roles}


@cache
def _control(subject, has_defect, seed):
    return run(subject.bench, subject.sequence, _truth(subject, has_defect), seed=seed)


def _own(subject, checks):
    ours = (check for check in checks if check.device == subject.device)
    return [check for check in ours if check.quantity.startswith(subject.quantity)]


def outcome_of(trial, seed=0):
    """What came of it, and the reasons that the checks give."""
    pairing, subject = trial.pairing, trial.pairing.subject
    control, control_run, _ = _control(subject, trial.has_defect, seed)
    verdicts = {c.verdict.value for c in (_own(subject, control) if trial.has_defect else control)}
    if subject.verdict not in verdicts if trial.has_defect else verdicts != {"pass"}:
        return "WRONG WITHOUT THE MISTAKE", "; ".join(f"{c.verdict} {c.reason}" for c in control)
    share = random.Random(f"{seed} {pairing.name}").uniform(0.25, 0.75) * trial.is_midway
    mistake = {**pairing.mistake, "at": f"{share * control_run.elapsed:.0f} s"}
    truth = _truth(subject, trial.has_defect)
    checks, ended, _ = run(subject.bench, subject.sequence, truth, [mistake], seed)
    reasons = f"at {mistake['at']}: " + "; ".join(
        f"{c.device} {c.quantity} {c.value} {c.verdict} {c.reason}" for c in checks
    )
    if ended.status != "completed" and "interlock" not in ended.reason:
        return "NOT COMPLETED", ended.reason
    failed = {(c.device, c.quantity) for c in control if c.verdict == "fail"}
    blamed = [c for c in checks if c.verdict == "fail" and (c.device, c.quantity) not in failed]
    if pairing.is_defect or trial.has_defect:  # a further fail of a defective device blames nobody
        blamed = [check for check in blamed if check.device != subject.device]
    own = _own(subject, checks)
    passed = own if trial.has_defect and all(c.verdict == "pass" for c in own) else []
    if wrong := [*passed, *blamed]:
        if pairing.unseen and all(_says_unchecked(check, pairing.unseen) for check in wrong):
            return UNCHECKED, reasons
        return "FALSE PASS" if passed else "DEVICE BLAMED", reasons
    is_caught = any(check.verdict in ("invalid", "incomplete") for check in checks)
    return CAUGHT if is_caught else HARMLESS, reasons


def _says_unchecked(check, words):
    return any(words in item.what and item.state == "unchecked" for item in check.evidence)


def outcome_of_sound(sound, seed):
    """`sound` unless a check is invalid, or a test was held."""
    checks, ended, attempts = run(sound.bench, sound.sequence, sound.truth, seed=seed)
    if ended.status != "completed":
        return "NOT COMPLETED", ended.reason
    if invalid := [check for check in checks if check.verdict == "invalid"]:
        return "INVALID", "; ".join(f"{check.device}: {check.reason}" for check in invalid)
    if held := [attempt.name for attempt in attempts if attempt.name.endswith("for a repair")]:
        return "HELD", held[0]
    return f"sound, {ended.verdict}", "; ".join(c.reason for c in checks if c.verdict != "pass")
