"""Those that a sequence file can name."""

from procedures.base import BenchProcedure
from procedures.gas.analyser_calibration import AnalyserCalibration
from procedures.gas.connections import GasConnections
from procedures.gas.converter import ConverterEfficiency
from procedures.gas.flow_calibration import FlowCalibration
from procedures.gas.homogeneity import Homogeneity
from procedures.gas.programme import GasProgramme

PROCEDURES: tuple[type[BenchProcedure], ...] = (
    GasProgramme,
    AnalyserCalibration,
    FlowCalibration,
    ConverterEfficiency,
    Homogeneity,
    GasConnections,
)
