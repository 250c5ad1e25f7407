"""The drivers that a bench file can name."""

from instruments.aerosol import catalogue as aerosol
from instruments.described.current_loop import CurrentLoop
from instruments.described.logfile import LogFile
from instruments.described.properties import PropertyInstrument
from instruments.described.registers import RegisterInstrument
from instruments.described.text import TextInstrument
from instruments.driver import Driver
from instruments.drivers.ac_sources import InstekAsr, KeysightAc6800, KikusuiPcr
from instruments.drivers.adam import AdamRelays
from instruments.drivers.alicat import AlicatController, AlicatMeter
from instruments.drivers.bam import Bam1020
from instruments.drivers.bayern_hessen import BayernHessenMonitor
from instruments.drivers.bronkhorst import BronkhorstController, BronkhorstMeter
from instruments.drivers.chroma import Chroma61600
from instruments.drivers.drycal import DryCal
from instruments.drivers.espec import Espec
from instruments.drivers.fidas import Fidas
from instruments.drivers.humidifier import MixingHumidifier
from instruments.drivers.keysight import KeysightSupply
from instruments.drivers.manual import Manual
from instruments.drivers.teledyne_t640 import TeledyneT640
from instruments.drivers.teom import Teom1405
from instruments.drivers.tsi_flow import TsiFlowMeter
from instruments.drivers.vaisala import Vaisala
from instruments.drivers.watlow import WatlowF4T
from instruments.drivers.weiss import WeissSimServ
from instruments.gas import catalogue as gas
from instruments.plugins import Catalogue

_BUILT_IN: dict[str, type[Driver]] = {
    "adam-relays": AdamRelays,
    "alicat-controller": AlicatController,
    "alicat-meter": AlicatMeter,
    "ascii": TextInstrument,
    "bayern-hessen": BayernHessenMonitor,
    "bronkhorst-controller": BronkhorstController,
    "bronkhorst-meter": BronkhorstMeter,
    "chroma-61600": Chroma61600,
    "current-loop": CurrentLoop,
    "drycal": DryCal,
    "espec": Espec,
    "gw-instek-asr": InstekAsr,
    "keysight-ac6800": KeysightAc6800,
    "keysight-e36312a": KeysightSupply,
    "kikusui-pcr": KikusuiPcr,
    "log-file": LogFile,
    "manual": Manual,
    "metone-bam1020": Bam1020,
    "mixing-humidifier": MixingHumidifier,
    "modbus": RegisterInstrument,
    "palas-fidas": Fidas,
    "pymeasure": PropertyInstrument,
    "teledyne-t640": TeledyneT640,
    "thermo-teom1405": Teom1405,
    "tsi-flow": TsiFlowMeter,
    "vaisala": Vaisala,
    "watlow-f4t": WatlowF4T,
    "weiss-simserv": WeissSimServ,
    **gas.DRIVERS,
    **aerosol.DRIVERS,
}

DRIVERS = Catalogue("airrig.drivers", Driver, _BUILT_IN)
