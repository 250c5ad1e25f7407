"""Teledyne API T700 calibrator, by its text commands (TCP port 3000 or RS-232).

These cannot set the total flow, nor tell the cylinders: the bench file must say what the
instrument's own set-up says.
"""

import re
from typing import Self

from pydantic import model_validator

from instruments.config.source import refuse_at
from instruments.driver import WireDriver, number
from instruments.errors import ReadBackError, ReplyError
from instruments.evidence import About
from instruments.gas.capabilities import GasSourceDriver, Mixture, dosed
from instruments.gas.fractions import BASE, converted, fraction_unit
from instruments.gas.supply import SupplyOptions
from instruments.options import WireOptions
from instruments.quantities.gas import DOSED, GASES
from instruments.readings import Identity, Reading, reading

_COMPONENT = re.compile(r"(\S+) +(PPB|PPM) +(NO|O3|SO2|CO)")
_INVALID = "XXXX"


class T700Options(WireOptions, SupplyOptions):
    @model_validator(mode="after")
    def _is_one_instrument(self) -> Self:
        if self.ozone and (self.ozone.role or self.ozone.flow):
            raise refuse_at("ozone", "the T700 has its own generator: remove `role` and `flow`")
        gases = [cylinder.gas for cylinder in self.cylinders.values()]
        if len(set(gases)) < len(gases):
            raise refuse_at("cylinders", "the T700 picks a cylinder by its gas: list one for each")
        return self


class TeledyneT700(GasSourceDriver, WireDriver):
    OPTIONS = T700Options
    ABOUT = About("Teledyne T700 calibrator", "TCP port 3000, or serial", "manuals, public drivers")
    TERMINATION = "\r\n"

    @classmethod
    def refusal(cls, mixture: Mixture) -> str:
        if len(mixture) > 1 and set(mixture) != {"NO", "O3"}:
            return f"a T700 cannot mix {' and '.join(mixture)}. Give each a level of its own"
        return ""

    def identify(self) -> Identity:
        self._state("TARG")
        return Identity("Teledyne T700")

    def measure(self) -> list[Reading]:
        actual = self._state("ACT")
        flags = ("standby",) if actual is None else ()
        readings = []
        for gas in DOSED:
            value = (actual or {}).get(gas, 0.0)
            value = None if value is None else converted(value, BASE, GASES[gas])
            readings.append(reading(dosed(gas), value, flags))
        return readings

    def make(self, mixture: Mixture | None) -> None:
        if mixture is None:
            command = "C STANDBY"
        elif len(mixture) == 2:
            command = f"C GPT {mixture['NO']:.1f} PPB {mixture['O3']:.1f} PPB"
        else:
            what = "".join(f"{fraction:.1f} PPB {gas}" for gas, fraction in mixture.items())
            command = f"C GENERATE {what or 'ZERO'}"
        self.write(command)
        if not _agree(mixture, held := self._state("TARG")):
            shown = "standby" if held is None else held or "zero air"
            raise ReadBackError(f"after '{command}' its target reads back as {shown}")

    def is_making(self, mixture: Mixture | None) -> bool:
        return mixture is not None and _agree(mixture, self._state("TARG"))

    def _state(self, label: str) -> dict[str, float | None] | None:
        """The target or the actual mixture. Echoes and unasked messages are passed over."""
        self.write(f"T {label}CONC")
        pattern = rf"T +\d+:\d\d:\d\d +\d+ +{label}= *(.*?) *"
        while not (match := re.fullmatch(pattern, line := self.read())):
            if not line.isascii():
                raise ReplyError(f"the reply is garbled: {line!r}")
        if match[1] in ("STANDBY", "GENERATE ZERO"):
            return None if match[1] == "STANDBY" else {}
        mode, _, rest = match[1].partition(" ")
        state: dict[str, float | None] = {}
        for part in rest.split(","):
            if mode not in ("GENERATE", "GPT") or not (found := _COMPONENT.fullmatch(part.strip())):
                raise ReplyError(f"cannot make sense of '{label}={match[1]}'")
            text, unit, gas = found.groups()
            is_valid = text != _INVALID
            state[gas] = converted(number(text), fraction_unit(unit), BASE) if is_valid else None
        return state


def _agree(wanted: Mixture | None, held: dict[str, float | None] | None) -> bool:
    """To within what a display of whole ppb or of four digits can show."""
    if wanted is None or held is None:
        return wanted is held
    return wanted.keys() == held.keys() and all(
        abs((held[gas] or 0.0) - x) <= max(0.5, 5e-4 * x) for gas, x in wanted.items()
    )
