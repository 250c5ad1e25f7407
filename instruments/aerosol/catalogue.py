"""The drivers for aerosol generation, sizing and weighing."""

from instruments.aerosol.adam import AdamSwitches, AdamTunnel
from instruments.aerosol.agilent import AgilentOscillator
from instruments.aerosol.aps import Aps3321
from instruments.aerosol.disperser import Disperser
from instruments.aerosol.mt_sics import SicsBalance
from instruments.aerosol.ne1000 import Ne1000
from instruments.aerosol.ops import Ops3330
from instruments.aerosol.orifice import VibratingOrifice
from instruments.driver import Driver

DRIVERS: dict[str, type[Driver]] = {
    "adam-switches": AdamSwitches,
    "adam-wind-tunnel": AdamTunnel,
    "agilent-33220a": AgilentOscillator,
    "disperser": Disperser,
    "mt-sics": SicsBalance,
    "ne-1000": Ne1000,
    "tsi-aps-3321": Aps3321,
    "tsi-ops-3330": Ops3330,
    "vibrating-orifice": VibratingOrifice,
}
