"""The step that finds the mass of one substrate."""

from dataclasses import dataclass

from instruments.readings import QUANTITIES, Reading
from procedures.engine.prompts import Prompt
from procedures.engine.station import Station
from procedures.steps.base import Ended, Outlook, Step


@dataclass(frozen=True)
class Weigh(Step):
    """Logs the balance's `mass`. A manual balance's, or an analyst's result, is typed in."""

    balance: str
    run: int
    holder: str
    is_analysis: bool = False

    def foresee(self, outlook: Outlook) -> str:
        return self._request(outlook.bench.roles[self.balance].is_manual)

    def perform(self, station: Station, origin: float) -> Ended:
        role, mass = station.bench.roles[self.balance], QUANTITIES["mass"]
        text, values = self._request(role.spec.is_manual), list[float]()
        action = f"{'analyse' if self.is_analysis else 'weigh'}\t{self.run}\t{self.holder}"
        if typed := self.is_analysis or role.spec.is_manual:
            task = {"do": "read", "role": self.balance, "channel": action}
            prompt = Prompt(text, task, "number", mass.unit, mass.lowest, mass.highest)
            values.append(station.ask(prompt))
        else:
            station.ask(Prompt(text, {"do": action, "role": self.balance}))
            station.insist(
                self.balance, lambda: values.append(role.call(lambda d: d.weigh(), idempotent=True))
            )
        station.log(self.balance, [Reading("mass", values[0], mass.unit, (), "typed" * typed)])
        return Ended()

    def _request(self, by_hand: bool) -> str:
        substrate = f"the substrate '{self.holder}' of run {self.run}"
        if self.is_analysis:
            return f"What mass did the analysis find on {substrate}?"
        return f"Put {substrate} on {self.balance}" + (", and read its mass." if by_hand else ".")
