"""Which model and which protocol stand in for each driver."""

from collections.abc import Mapping
from importlib.metadata import entry_points
from typing import Any

from mock_hardware.aerosol import catalogue as aerosol
from mock_hardware.gas import catalogue as gas
from mock_hardware.model.averaging import AveragingMonitor
from mock_hardware.model.climate import Chamber, HumidAir, MixedAir, Probe
from mock_hardware.model.device import Device
from mock_hardware.model.flow import FlowController, FlowMeter
from mock_hardware.model.monitor import Monitor
from mock_hardware.model.switching import NamedValves, Relays, Supply
from mock_hardware.wire.adam import AdamWire
from mock_hardware.wire.alicat import AlicatWire
from mock_hardware.wire.base import StandIn, Wire
from mock_hardware.wire.bayern_hessen import BayernHessenWire
from mock_hardware.wire.bronkhorst import BronkhorstWire
from mock_hardware.wire.described import LogFileWire, LoopWire, RegisterWire, TextWire
from mock_hardware.wire.espec import EspecWire
from mock_hardware.wire.flow_meters import DryCalWire, TsiFlowWire
from mock_hardware.wire.monitors import BamWire, FidasWire, TeomWire
from mock_hardware.wire.supplies import Ac6800Wire, AsrWire, ChromaWire, KeysightWire, PcrWire
from mock_hardware.wire.teledyne_t640 import T640Wire
from mock_hardware.wire.vaisala import VaisalaWire
from mock_hardware.wire.watlow import WatlowWire
from mock_hardware.wire.weiss import WeissWire

_BY_DRIVER: dict[str, StandIn] = {
    "adam-relays": (Relays, AdamWire),
    "alicat-controller": (FlowController, AlicatWire),
    "alicat-meter": (FlowMeter, AlicatWire),
    "bayern-hessen": (Monitor, BayernHessenWire),
    "bronkhorst-controller": (FlowController, BronkhorstWire),
    "bronkhorst-meter": (FlowMeter, BronkhorstWire),
    "chroma-61600": (Supply, ChromaWire),
    "drycal": (FlowMeter, DryCalWire),
    "espec": (Chamber, EspecWire),
    "gw-instek-asr": (Supply, AsrWire),
    "keysight-ac6800": (Supply, Ac6800Wire),
    "keysight-e36312a": (Supply, KeysightWire),
    "kikusui-pcr": (Supply, PcrWire),
    "metone-bam1020": (AveragingMonitor, BamWire),
    "mixing-humidifier": (MixedAir, None),
    "palas-fidas": (Monitor, FidasWire),
    "teledyne-t640": (Monitor, T640Wire),
    "thermo-teom1405": (Monitor, TeomWire),
    "tsi-flow": (FlowMeter, TsiFlowWire),
    "vaisala": (Probe, VaisalaWire),
    "watlow-f4t": (Chamber, WatlowWire),
    "weiss-simserv": (Chamber, WeissWire),
    **gas.BY_DRIVER,
    **aerosol.BY_DRIVER,
}

#: Drivers whose model follows from their `kind`.
_DESCRIBED: dict[str, type[Wire]] = {
    "ascii": TextWire,
    "current-loop": LoopWire,
    "log-file": LogFileWire,
    "modbus": RegisterWire,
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
    driver, kind = options["driver"], options.get("kind", "")
    model: type[Device]
    wire: type[Wire] | None
    if driver in _DESCRIBED:
        model = NamedValves if kind == "valves" else _BY_KIND.get(kind, Device)
        wire = _DESCRIBED[driver]
    else:
        model, wire = (
            _BY_DRIVER.get(driver) or entry_points(group="airrig.simulators")[driver].load()
        )
    averages = options.get("running_mean") or options.get("new_value_every")
    return AveragingMonitor if model is Monitor and averages else model, wire
