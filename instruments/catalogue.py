"""The drivers that a bench file can name."""

from instruments.aerosol import catalogue as aerosol
from instruments.driver import Driver
from instruments.drivers.adam import AdamRelays
from instruments.drivers.alicat import AlicatController, AlicatMeter
from instruments.drivers.bayern_hessen import BayernHessenMonitor
from instruments.drivers.chroma import Chroma61600
from instruments.drivers.humidifier import MixingHumidifier
from instruments.drivers.keysight import KeysightSupply
from instruments.drivers.manual import Manual
from instruments.drivers.teledyne_t640 import TeledyneT640
from instruments.drivers.vaisala import Vaisala
from instruments.drivers.weiss import WeissSimServ
from instruments.gas import catalogue as gas
from instruments.plugins import Catalogue

_BUILT_IN: dict[str, type[Driver]] = {
    "adam-relays": AdamRelays,
    "alicat-controller": AlicatController,
    "alicat-meter": AlicatMeter,
    "bayern-hessen": BayernHessenMonitor,
    "chroma-61600": Chroma61600,
    "keysight-e36312a": KeysightSupply,
    "manual": Manual,
    "mixing-humidifier": MixingHumidifier,
    "teledyne-t640": TeledyneT640,
    "vaisala": Vaisala,
    "weiss-simserv": WeissSimServ,
    **gas.DRIVERS,
    **aerosol.DRIVERS,
}

DRIVERS = Catalogue("airrig.drivers", Driver, _BUILT_IN)
