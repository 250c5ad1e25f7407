"""Gas analysers that speak Bayern-Hessen: one of them, or a whole station behind its logger."""

from typing import Any

from pydantic import field_validator

from instruments.capabilities import Capability
from instruments.config.source import refuse_at
from instruments.drivers.bayern_hessen import BayernHessenMonitor, BayernHessenOptions
from instruments.evidence import About
from instruments.gas.capabilities import AnalyserOptions, GasAnalyser
from instruments.gas.fractions import fraction_unit
from instruments.quantities.gas import GASES

_GAS_CHANNELS = {"nox", *map(str.lower, GASES)}


class BayernHessenGasOptions(BayernHessenOptions, AnalyserOptions):
    @field_validator("channels", mode="before")
    @classmethod
    def _usual_units(cls, channels: Any) -> Any:
        if not isinstance(channels, dict):
            return channels
        usual = {name.lower(): keys for name, keys in channels.items()}
        for name, keys in usual.items():
            if name in _GAS_CHANNELS and isinstance(keys, dict):
                try:
                    usual[name] = keys | {"unit": fraction_unit(str(keys.get("unit") or ""))}
                except ValueError as error:
                    raise refuse_at(name, f"{name}: {error}") from error
        return usual


class BayernHessenAnalyser(BayernHessenMonitor):
    OPTIONS = BayernHessenGasOptions
    LISTED_AS = (GasAnalyser,)
    ABOUT = About("Gas analysers on Bayern-Hessen", "serial, or TCP", "manuals, public drivers")

    @classmethod
    def provides(cls, options: Any, capability: type[Capability]) -> bool:
        return issubclass(GasAnalyser, capability)
