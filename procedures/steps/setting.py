"""Steps that change the bench: set-points, and what is fitted to the devices."""

from dataclasses import dataclass, field
from functools import partial

from instruments.config.bench_file import BenchFile
from instruments.fittings import FITTINGS
from instruments.options import describe_setting
from procedures.engine.logbook import Kind
from procedures.engine.progress import Fitted
from procedures.engine.prompts import Prompt
from procedures.engine.station import Station
from procedures.steps.base import Band, Ended, Outlook, Step


@dataclass(frozen=True)
class Set(Step):
    role: str
    setting: str
    value: float

    def setpoints(self) -> list[tuple[str, str, float]]:
        return [(self.role, self.setting, self.value)]

    def foresee(self, outlook: Outlook) -> str:
        is_new = outlook.setpoints.get((self.role, self.setting)) != self.value
        outlook.setpoints[self.role, self.setting] = self.value
        if is_new and outlook.bench.roles[self.role].is_manual:
            return f"Set {self.role} to {describe_setting(self.setting, self.value)}."
        return ""

    def perform(self, station: Station, origin: float) -> Ended:
        is_new = station.progress.setpoints.get((self.role, self.setting)) != self.value
        if is_new or not station.bench.file.roles[self.role].is_manual:
            station.set(self.role, self.setting, self.value)
        return Ended()


def switch_valves(station: Station, fitted: Fitted) -> None:
    """Put every valve where `fitted` wants it. Shutting comes first, so two paths never join."""
    valves = station.bench.file.valves
    for name in sorted(valves, key=lambda name: name in fitted):
        station.insist(valves[name], partial(station.bench.set, valves[name], name, name in fitted))


def open_valves(bench: BenchFile, fitted: Fitted) -> tuple[Band, ...]:
    """The conditions that the valves of these fittings stay open, each for its own device."""
    valves = bench.valves
    return tuple(Band(valves[f], f, 1, 1, device=f.split(".")[0]) for f in fitted if f in valves)


def _ask_to_fit(station: Station, text: str, fitted: Fitted) -> None:
    valves = station.bench.file.valves
    by_hand = {name: value for name, value in fitted.items() if name not in valves}
    station.ask(Prompt(text, {"do": "fit", "fitted": by_hand}))


def refit(station: Station) -> None:
    """Have a person put back by hand all that was fitted."""
    bench, fitted = station.bench.file, station.progress.fitted
    steps = Arrange("refit", fitted).foresee(Outlook(bench))
    text = f"Another run has used the bench. Take off all that it left on the devices. {steps}"
    _ask_to_fit(station, text.strip(), fitted)


@dataclass(frozen=True)
class Arrange(Step):
    """Have exactly these things fitted, and all others taken off. One prompt covers the changes."""

    fitted: Fitted = field(default_factory=dict)
    #: What the person who fits something is to check as well.
    check: str = ""

    def foresee(self, outlook: Outlook) -> str:
        text = self._handwork(outlook.bench, outlook.fitted)
        outlook.fitted = self.fitted
        return text

    def perform(self, station: Station, origin: float) -> Ended:
        bench = station.bench.file
        switch_valves(station, self.fitted)
        if text := self._handwork(bench, station.progress.fitted):
            _ask_to_fit(station, text, self.fitted)
        if self.fitted != station.progress.fitted:
            station.note(Kind.FITTED, ", ".join(self.fitted) or "nothing", fitted=dict(self.fitted))
        return Ended(detail={"asked": self.check} if text and self.check else {})

    def _handwork(self, bench: BenchFile, present: Fitted) -> str:
        valves, sentences = bench.valves, []
        for name, value in (*present.items(), *self.fitted.items()):
            role, kind = name.split(".")
            fitting = FITTINGS[kind]
            if name in valves or present.get(name) == self.fitted.get(name):
                continue
            if name not in self.fitted:
                sentences.append(fitting.remove.format(role=role))
            elif value == self.fitted[name]:
                sentences.append(fitting.fit.format(role=role, value=value))
        return " ".join([*sentences, self.check] if sentences and self.check else sentences)
