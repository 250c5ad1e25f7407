"""The drivers for gas generation and analysis."""

from instruments.driver import Driver
from instruments.gas import teledyne, thermo
from instruments.gas.bayern_hessen import BayernHessenAnalyser
from instruments.gas.dilution import DilutionSystem
from instruments.gas.teledyne_rest import TeledyneT700Rest
from instruments.gas.teledyne_t700 import TeledyneT700

DRIVERS: dict[str, type[Driver]] = {
    "bayern-hessen-gas": BayernHessenAnalyser,
    "dilution-system": DilutionSystem,
    "teledyne-t100": teledyne.TeledyneT100,
    "teledyne-t200": teledyne.TeledyneT200,
    "teledyne-t300": teledyne.TeledyneT300,
    "teledyne-t400": teledyne.TeledyneT400,
    "teledyne-t700": TeledyneT700,
    "teledyne-t700-rest": TeledyneT700Rest,
    "thermo-42i": thermo.Thermo42i,
    "thermo-43i": thermo.Thermo43i,
    "thermo-48i": thermo.Thermo48i,
    "thermo-49i": thermo.Thermo49i,
    "thermo-49i-ps": thermo.Thermo49iPS,
}
