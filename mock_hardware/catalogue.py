"""Which model and which protocol stand in for each driver."""

from collections.abc import Mapping
from typing import Any

from mock_hardware.aerosol import catalogue as aerosol
from mock_hardware.gas import catalogue as gas
from mock_hardware.model.climate import Chamber, HumidAir, MixedAir, Probe
from mock_hardware.model.device import Device
from mock_hardware.model.flow import FlowController, FlowMeter
from mock_hardware.model.monitor import Monitor
from mock_hardware.model.switching import Relays, Supply
from mock_hardware.wire.adam import AdamWire
from mock_hardware.wire.alicat import AlicatWire
from mock_hardware.wire.base import StandIn
from mock_hardware.wire.bayern_hessen import BayernHessenWire
from mock_hardware.wire.supplies import ChromaWire, KeysightWire
from mock_hardware.wire.teledyne_t640 import T640Wire
from mock_hardware.wire.vaisala import VaisalaWire
from mock_hardware.wire.weiss import WeissWire

_BY_DRIVER: dict[str, StandIn] = {
    "adam-relays": (Relays, AdamWire),
    "alicat-controller": (FlowController, AlicatWire),
    "alicat-meter": (FlowMeter, AlicatWire),
    "bayern-hessen": (Monitor, BayernHessenWire),
    "chroma-61600": (Supply, ChromaWire),
    "keysight-e36312a": (Supply, KeysightWire),
    "mixing-humidifier": (MixedAir, None),
    "teledyne-t640": (Monitor, T640Wire),
    "vaisala": (Probe, VaisalaWire),
    "weiss-simserv": (Chamber, WeissWire),
    **gas.BY_DRIVER,
    **aerosol.BY_DRIVER,
}

_BY_KIND: dict[str, type[Device]] = {
    "chamber": Chamber,
    "climate_sensor": Probe,
    "flow_controller": FlowController,
    "flow_meter": FlowMeter,
    "humidifier": HumidAir,
    "monitor": Monitor,
    "power_source": Supply,
    **gas.BY_KIND,
    **aerosol.BY_KIND,
}


def stand_in(options: Mapping[str, Any]) -> StandIn:
    """For a role with these options. Raises KeyError if its driver has no simulator."""
    if options["driver"] == "manual":
        return _BY_KIND.get(options["kind"], Device), None
    return _BY_DRIVER[options["driver"]]
