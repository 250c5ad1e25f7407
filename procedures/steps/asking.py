"""Steps that ask a person to confirm something or to type a value."""

from dataclasses import dataclass

from instruments.config.units import duration
from instruments.readings import QUANTITIES, Quantity, Reading
from procedures.engine.prompts import Prompt
from procedures.engine.station import Station
from procedures.steps.base import Ended, Outlook, Step

YES_NO = Quantity("yes or no", "", 0, 1)


def ask_value(station: Station, role: str, channel: str, text: str, quantity: Quantity) -> float:
    """Have a value typed in, and log it like any reading."""
    task = {"do": "read", "role": role, "channel": channel}
    prompt = Prompt(
        text,
        task,
        "yes_no" if quantity is YES_NO else "number",
        quantity.unit,
        quantity.lowest,
        quantity.highest,
    )
    value = station.ask(prompt)
    station.log(role, [Reading(channel, value, quantity.unit, status="typed")])
    return value


def reading_request(role: str, channel: str, over: float = 0.0) -> str:
    label = QUANTITIES[channel].label
    if over:
        return f"Read the mean {label} of the last {duration(over)} on {role}."
    return f"Read the {label} on {role}."


def read_by_hand(
    station: Station,
    role: str,
    channel: str,
    over: float = 0.0,
    until: float | None = None,
    hint: str = "",
) -> float:
    """`until` is the elapsed time at which a mean's period ended. The answer may be hours later."""
    text = reading_request(role, channel, over)
    if over and until is not None:
        now, hours = station.recorder.stamp(), station.bench.file.keys.working_hours
        start, end = (hours.local(now.utc - now.elapsed + t) for t in (until - over, until))
        text += f" That is from {start:%a %d %b %H:%M} to {end:%a %d %b %H:%M}."
    return ask_value(station, role, channel, f"{text} {hint}".strip(), QUANTITIES[channel])


@dataclass(frozen=True)
class Confirm(Step):
    text: str
    #: What a simulated technician does about it, and to which role.
    action: tuple[str, str] = ("confirm", "")

    def foresee(self, outlook: Outlook) -> str:
        return self.text

    def perform(self, station: Station, origin: float) -> Ended:
        station.ask(Prompt(self.text, {"do": self.action[0], "role": self.action[1]}))
        return Ended()


@dataclass(frozen=True)
class Ask(Step):
    """A value that no instrument transmits."""

    role: str
    channel: str
    text: str
    quantity: Quantity

    def foresee(self, outlook: Outlook) -> str:
        return self.text

    def perform(self, station: Station, origin: float) -> Ended:
        value = ask_value(station, self.role, self.channel, self.text, self.quantity)
        return Ended(detail={"value": value})
