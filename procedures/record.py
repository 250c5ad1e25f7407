"""What one test recorded. Every verdict is a pure function of this."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from analysis.conditions import first_breach
from analysis.evidence import Evidence, State
from analysis.samples import Samples
from analysis.verdicts import Check, Verdict
from instruments.config.bench_file import BenchFile
from instruments.config.units import amount, when
from procedures.engine.logbook import Readable
from procedures.engine.progress import Attempt, Outcome, Progress
from procedures.engine.readback import ANY_FLAG, valid_samples
from procedures.evidence.premise import IN_DOUBT, Finding, Premise, contradicted, unchecked
from procedures.steps.base import Band, Step
from procedures.steps.measuring import Measure

Objection = tuple[Verdict, str]

#: The premise of every step that has conditions.
CONDITIONS = "the test conditions were held"
_OPENING = 86_400.0


class Record:
    """Steps are named as in the procedure. Superseded, skipped and unfinished ones are empty."""

    def __init__(
        self, log: Readable, progress: Progress, test: int, bench: BenchFile, steps: Sequence[Step]
    ) -> None:
        self._log = log
        self.progress = progress
        self.test = test
        self.bench = bench
        self.steps = {step.name: step for step in steps}
        self.premises: Sequence[Premise] = ()
        #: What the run's other tests make of a lasting premise that this one could not check.
        self.elsewhere: Callable[[Premise], Finding | None] = lambda _: None
        self._objections: dict[tuple[str, Band], Objection | None] = {}
        self._forgotten: Collection[object] = ()
        self._findings: dict[Premise, Finding] = {}
        self._readings: dict[tuple[object, ...], Samples] = {}

    def attempt(self, name: str) -> Attempt | None:
        """The attempt that finished the step."""
        attempt = self.progress.finished(self.test, name)
        return attempt if attempt and attempt.outcome is not Outcome.SKIPPED else None

    def began(self, name: str) -> float | None:
        """The elapsed time at which the window of a finished step began."""
        attempt = self.progress.finished(self.test, name)
        return attempt.origin if attempt else None

    def samples(self, name: str, role: str, channel: str) -> Samples:
        step = self.steps[name]
        attempts = self.progress.live(self.test, name) if self.attempt(name) else []
        if not isinstance(step, Measure):
            return valid_samples(self._log, self.progress, attempts, (role, channel))
        if self.bench.roles[role].is_manual:
            attempts = attempts[-1:]  # after a gap its value was asked for anew
        interval = step.interval(self.bench, role)
        window = step.duration + interval / 2
        found = self.readings_of(attempts, role, channel, step.accepts)
        seconds = found.seconds - (attempts[-1].window_origin if attempts else 0.0)
        samples = replace(
            found, seconds=seconds, expected=step.expected_count(self.bench, role, channel)
        )
        if not self.bench.roles[role].is_manual:
            samples = samples.only(np.flatnonzero((seconds > 0) & (seconds <= window)).tolist())
        if averaging := step.averaging(self.bench, role, channel):
            return samples.only(averaging.independent(samples.seconds.tolist(), interval))
        return samples

    def mean(self, name: str, role: str, channel: str) -> float | None:
        """None if the step has too few valid readings of the channel."""
        return self.samples(name, role, channel).mean()

    def readings(
        self, name: str, role: str, channel: str, accepts: Collection[str] | None = None
    ) -> Samples:
        """For a witness: all that came in during a step or a probe, even an unfinished one.

        Their `seconds` are the run's elapsed time. The flags accepted are those of the step.
        """
        return self.readings_of(self.progress.live(self.test, name), role, channel, accepts)

    def readings_of(
        self,
        attempts: Sequence[Attempt],
        role: str,
        channel: str,
        accepts: Collection[str] | None = None,
    ) -> Samples:
        if not attempts or attempts[0].number in self._forgotten:
            return Samples.of([])
        if accepts is None:
            accepts = getattr(self.steps.get(attempts[0].name), "accepts", ())
        state = [(attempt.number, attempt.end) for attempt in attempts]
        key = (attempts[0].number, *state, role, channel, *accepts, len(self.progress.exclusions))
        if key not in self._readings:
            found = valid_samples(self._log, self.progress, attempts, (role, channel), accepts)
            self._readings[key] = replace(found, seconds=found.seconds + attempts[-1].window_origin)
        return self._readings[key]

    def whole(self, role: str, channel: str) -> tuple[Samples, list[str]]:
        """A channel's `readings` through all the test's steps, and the step of each."""
        parts = {
            name: self.readings(name, role, channel)
            for name, step in self.steps.items()
            if step.expected
        }
        names = [name for name, part in parts.items() for _ in range(len(part))]
        return Samples.joined(list(parts.values())), names

    def before(self, role: str, channel: str, changes: int) -> Samples:
        """The `readings` of earlier tests, back to where the value has changed so often."""
        parts: list[Samples] = []
        for attempt in reversed(self.progress.attempts):
            if attempt.test < self.test and changes > 0:
                parts.insert(0, self.readings_of([attempt], role, channel, ANY_FLAG))
                changes -= int(np.count_nonzero(np.diff(parts[0].values)))
        return Samples.joined(parts)

    def finding(self, premise: Premise) -> Finding:
        """What its witness finds, unless a person has looked or another test knows better."""
        if premise not in self._findings:
            found = self.own_finding(premise)
            if found.state is State.UNCHECKED and premise.lasting:
                found = self.elsewhere(premise) or found
            self._findings[premise] = found
        return self._findings[premise]

    def own_finding(self, premise: Premise) -> Finding:
        found = premise.witness(self)
        word = self.progress.dismissed.get((self.test, premise.what, found.since))
        if word and found.state is State.CONTRADICTED and not found.is_certain:
            return Finding(State.CONFIRMED, f"{word['who']}, who looked because {word['cause']}")
        return found

    def forget_before(self, elapsed: float) -> None:
        """For judging as a long test runs: from now on, earlier readings count as not there.

        Those of the test's opening are kept, since the later ones are held against them.
        """
        ours = [attempt for attempt in self.progress.attempts if attempt.test == self.test]
        opening = ours[0].origin + _OPENING if ours else 0.0
        self._forgotten = {a.number for a in ours if opening < a.origin < elapsed}
        self._readings = {k: v for k, v in self._readings.items() if k[0] not in self._forgotten}

    def breach(self) -> Finding:
        """While the test runs: the first condition that was seen to be broken."""
        attempts = self.progress.attempts
        seen = {a.name for a in attempts if a.is_breached or a.outcome is Outcome.TIMED_OUT}
        for attempt in (a for a in self._counted(()) if a.name in seen) if seen else ():
            if attempt.outcome is Outcome.TIMED_OUT:
                return contradicted(attempt.text, attempt.name)
            if isinstance(step := self.steps.get(attempt.name), Measure):
                for verdict, reason in filter(
                    None, (self._on_band(step, b) for b in step.conditions)
                ):
                    if verdict is Verdict.INVALID:
                        return contradicted(reason, attempt.name)
        return unchecked("none has been broken so far")

    def is_watched(self, name: str, device: str) -> bool:
        """Whether enough was recorded of a step's conditions to say that they held or not."""
        return all(verdict is Verdict.INVALID for verdict, _ in self._on_conditions(name, device))

    def qualify(self, check: Check, ignoring: Collection[str] = ()) -> Check:
        """Overrule a check if the test was not carried out as it must be, and add its evidence."""
        first: dict[Verdict, str] = {}
        for verdict, reason in self._on_conduct(check.device, ignoring):
            first.setdefault(verdict, reason)
        for verdict, reason in first.items():
            check = (
                check.noting(reason)
                if verdict is Verdict.PASS
                else check.overruled(verdict, reason)
            )
        check = self._if_settled(check, ignoring)
        return self.with_evidence(check.with_evidence(self._conditions(check, ignoring, first)))

    def with_evidence(self, check: Check) -> Check:
        """With what was found of each premise that it rests on, and does not have yet."""
        known = {item.what for item in check.evidence}
        premises = [p for p in self.premises if p.concerns(check) and p.what not in known]
        found = zip(premises, map(self.finding, premises), strict=True)
        return check.with_evidence([Evidence(p.what, f.state, f.by) for p, f in found])

    def _conditions(
        self, check: Check, ignoring: Collection[str], objections: dict[Verdict, str]
    ) -> list[Evidence]:
        if Verdict.INVALID in objections:
            return [Evidence(CONDITIONS, State.CONTRADICTED, objections[Verdict.INVALID])]
        steps = (self.steps.get(attempt.name) for attempt in self._counted(ignoring))
        bands = (band for step in steps if isinstance(step, Measure) for band in step.conditions)
        roles = dict.fromkeys(band.role for band in bands if band.device in (None, check.device))
        if not roles:
            return []
        if Verdict.INCOMPLETE in objections:
            return [Evidence(CONDITIONS, State.UNCHECKED, objections[Verdict.INCOMPLETE])]
        is_typed = any(self.bench.roles[role].is_manual for role in roles)
        state = State.CONFIRMED if is_typed else State.MEASURED
        return [Evidence(CONDITIONS, state, f"the readings of {', '.join(roles)}")]

    def _if_settled(self, check: Check, ignoring: Collection[str]) -> Check:
        """No verdict stands that the change still to come could turn."""
        for attempt in self._counted(ignoring):
            change = attempt.detail.get("to_come", {}).get(check.device, {}).get(check.unit)
            if change and check.margin is not None and change > abs(check.margin):
                left = amount(float(f"{change:.2g}"), check.unit)
                reason = f"'{attempt.name}': {left} of change was still to come. Allow more time"
                return check.overruled(Verdict.INCOMPLETE, reason)
        return check

    def _counted(self, ignoring: Collection[str]) -> Iterator[Attempt]:
        """The finished attempts that a result can depend on."""
        for attempt in self.progress.attempts:
            if attempt.test == self.test and attempt.finished and attempt.name not in ignoring:
                step = self.steps.get(attempt.name)
                if not (step.is_evidence if step else attempt.name.startswith(IN_DOUBT)):
                    yield attempt

    def _on_conduct(self, device: str, ignoring: Collection[str]) -> Iterator[Objection]:
        for attempt in self._counted(ignoring):
            assert attempt.end is not None
            where = f"'{attempt.name}', {when(attempt.end.utc)}: {attempt.text}"
            is_measure = isinstance(self.steps.get(attempt.name), Measure)
            if attempt.outcome is Outcome.TIMED_OUT:
                yield Verdict.INVALID, where
            elif attempt.outcome is Outcome.SKIPPED:
                yield Verdict.INCOMPLETE if is_measure else Verdict.INVALID, where
            elif attempt.outcome is Outcome.UNSTEADY and device in attempt.detail["roles"]:
                yield Verdict.PASS, where
            if is_measure and attempt.outcome is not Outcome.SKIPPED:
                yield from self._on_conditions(attempt.name, device)

    def _on_conditions(self, name: str, device: str) -> Iterator[Objection]:
        step = self.steps[name]
        assert isinstance(step, Measure)
        for band in step.conditions:
            if band.device in (None, device):
                if (name, band) not in self._objections:
                    self._objections[name, band] = self._on_band(step, band)
                if objection := self._objections[name, band]:
                    yield objection

    def _on_band(self, step: Measure, band: Band) -> Objection | None:
        samples = self.samples(step.name, *band.key)
        shift = band.shift * np.minimum(1.0, samples.seconds / step.duration)
        if breach := first_breach(samples, band.low, band.high, shift):
            complaint = band.complaint(breach.value, breach.low, breach.high)
            count = f"{breach.count} of {len(samples)} readings"
            return Verdict.INVALID, f"'{step.name}', {when(breach.utc)}: {complaint} ({count})"
        if samples.mean() is None:
            lacking = f"{band.role}.{band.channel} has {samples.coverage:.0%} of its readings"
            return Verdict.INCOMPLETE, f"'{step.name}': {lacking}"
        return None
