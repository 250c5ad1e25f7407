"""The stand-ins for gas generation and analysis."""

from mock_hardware.gas.analyser import Analyser, Station
from mock_hardware.gas.clink import ClinkWire
from mock_hardware.gas.controller import GasController
from mock_hardware.gas.manifold import Dilution, Manifold, OzoneGenerator, TargetSource
from mock_hardware.gas.meter import OutletMeter
from mock_hardware.gas.numaview import RestWire, TaggedCalibrator
from mock_hardware.gas.teledyne import AnalyserWire, T700Wire
from mock_hardware.model.device import Device
from mock_hardware.wire.alicat import AlicatWire
from mock_hardware.wire.base import StandIn
from mock_hardware.wire.bayern_hessen import BayernHessenWire
from mock_hardware.wire.bronkhorst import BronkhorstWire
from mock_hardware.wire.flow_meters import DryCalWire, TsiFlowWire

BY_DRIVER: dict[str, StandIn] = {
    "alicat-controller": (GasController, AlicatWire),
    "alicat-meter": (OutletMeter, AlicatWire),
    "bayern-hessen-gas": (Station, BayernHessenWire),
    "bronkhorst-controller": (GasController, BronkhorstWire),
    "bronkhorst-meter": (OutletMeter, BronkhorstWire),
    "dilution-system": (Dilution, None),
    "drycal": (OutletMeter, DryCalWire),
    "teledyne-t700": (Manifold, T700Wire),
    "teledyne-t700-rest": (TaggedCalibrator, RestWire),
    "thermo-49i-ps": (OzoneGenerator, ClinkWire),
    "tsi-flow": (OutletMeter, TsiFlowWire),
    **{f"teledyne-t{model}": (Analyser, AnalyserWire) for model in (100, 200, 300, 400)},
    **{f"thermo-{model}i": (Analyser, ClinkWire) for model in (42, 43, 48, 49)},
}
BY_KIND: dict[str, type[Device]] = {
    "flow_controller": GasController,
    "flow_meter": OutletMeter,
    "gas_source": TargetSource,
    "ozone_source": OzoneGenerator,
    **{f"{gas}_analyser": Analyser for gas in ("gas", "nox", "o3", "so2", "co")},
}
