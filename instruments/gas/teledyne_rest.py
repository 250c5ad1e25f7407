"""Teledyne API T700 with NumaView, by its REST interface: the only one that sets the total flow."""

import json
from typing import Annotated, Self

from pydantic import Field, model_validator

from instruments import http
from instruments.config.source import refuse_at
from instruments.driver import WireDriver, number
from instruments.errors import ReadBackError, ReplyError
from instruments.evidence import About, Unconfirmed
from instruments.gas.capabilities import GasSourceDriver, Mixture, dosed
from instruments.gas.fractions import BASE, Gas, converted
from instruments.gas.teledyne_t700 import T700Options, TeledyneT700
from instruments.quantities.gas import DOSED, GASES
from instruments.readings import Identity, Reading, reading

_MODE, _CONTROL, _STATE = (f"GAS_GENERATE_{name}" for name in ("MODE", "CONTROL", "STATE"))


class RestOptions(T700Options):
    #: Per gas, the tag that holds what is delivered, in ppb. No source names them.
    delivered_tags: dict[Gas, Annotated[str, Field(pattern=r"^[A-Za-z0-9_]+$")]]

    @model_validator(mode="after")
    def _has_every_tag(self) -> Self:
        gases = {cylinder.gas for cylinder in self.cylinders.values()}
        if lacking := (gases | ({"O3"} if self.ozone else set())) - set(self.delivered_tags):
            cause = f"add the tag for {min(lacking)}. The instrument lists its tags at /api/taglist"
            raise refuse_at("delivered_tags", cause)
        return self


class TeledyneT700Rest(GasSourceDriver, WireDriver):
    OPTIONS = RestOptions
    ABOUT = About("Teledyne API T700 with NumaView", "TCP 8180", "the maker's service note")
    UNCONFIRMED = (
        Unconfirmed(
            "the tags of what is delivered",
            "delivered_tags",
            "nothing: compare a reading with the display",
        ),
    )
    config: RestOptions

    @classmethod
    def refusal(cls, mixture: Mixture) -> str:
        return TeledyneT700.refusal(mixture)

    def identify(self) -> Identity:
        for tag in (_MODE, *self.config.delivered_tags.values()):
            self._get(tag)
        return Identity("Teledyne T700")

    def measure(self) -> list[Reading]:
        mode = self._get(_MODE)
        making = self._making if mode == self._tags(self._making)[_MODE] else None
        readings = []
        for gas in DOSED:
            ppb = number(self._get(self.config.delivered_tags[gas])) if gas in (making or ()) else 0
            flags = ("standby" if mode == "STBY" else f"mode {mode}",) if making is None else ()
            readings.append(reading(dosed(gas), converted(ppb, BASE, GASES[gas]), flags, mode))
        return readings

    def make(self, mixture: Mixture | None) -> None:
        if lacking := set(mixture or ()) - set(self.config.delivered_tags):
            raise ReadBackError(f"{min(lacking)} has no entry in `delivered_tags`")
        tags = self._tags(mixture)
        for tag, value in tags.items():
            self._put(tag, value)
        # No reply to a PUT is documented, and a value that was not taken must not be applied.
        if wrong := self._differing(tags):
            raise ReadBackError(f"{wrong} does not read back as {tags[wrong]}")
        self._put(_CONTROL, "IDLE")
        self._put(_CONTROL, "APPLY")
        if mixture is not None and self._get(_STATE) == "NONE":
            raise ReadBackError(f"{_STATE} is still NONE after APPLY")

    def is_making(self, mixture: Mixture | None) -> bool:
        if mixture is None:
            return False
        return not self._differing(self._tags(mixture)) and self._get(_STATE) != "NONE"

    def _tags(self, mixture: Mixture | None) -> dict[str, str | float]:
        """In the order of writing. A unit comes before the value that is in it."""
        flow = round(self.config.total_flow, 3)
        if mixture is None:
            return {_MODE: "STBY"}
        if len(mixture) == 2:
            return {
                **{f"GPT_{gas}_TARG_UNITS": "PPB" for gas in ("NO", "O3")},
                **{f"GPT_{gas}_TARG_CONC": round(mixture[gas], 1) for gas in ("NO", "O3")},
                "GPT_TARG_TOTAL_FLOW": flow,
                _MODE: "GPT",
            }
        gas, fraction = next(iter(mixture.items()), ("ZERO", 0.0))
        return {
            "AUTO_TARG_GAS_NAME": gas,
            "AUTO_TARG_GAS_UNITS": "PPB",
            "AUTO_TARG_CONC": round(fraction, 1),
            "AUTO_TARG_TOTAL_FLOW": flow,
            _MODE: "AUTO",
        }

    def _differing(self, tags: dict[str, str | float]) -> str:
        """The first tag that holds something else. Numbers are held as singles."""
        for tag, wanted in tags.items():
            held = self._get(tag)
            if isinstance(wanted, str):
                if held != wanted:
                    return tag
            elif abs(number(held) - wanted) > 1e-5 * wanted:
                return tag
        return ""

    def _get(self, tag: str) -> str:
        body = http.request(self.link, "GET", f"/api/tag/{tag}/value")
        try:
            item = json.loads(body)
            if item["name"] == tag and item["value"].isascii():
                return str(item["value"])
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            pass
        raise ReplyError(f"{tag} was answered with {body!r:.80}")

    def _put(self, tag: str, value: str | float) -> None:
        body = json.dumps({"name": tag, "value": str(value)}, separators=(",", ":"))
        http.request(self.link, "PUT", f"/api/tag/{tag}/value", body.encode())
