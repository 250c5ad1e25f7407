"""The procedures of EN 16450."""

from procedures.base import BenchProcedure
from procedures.en16450.connections import Connections
from procedures.en16450.flow_accuracy import FlowAccuracy
from procedures.en16450.flow_constancy import FlowConstancy
from procedures.en16450.humidity import HumidityDependence
from procedures.en16450.leak import LeakTightness
from procedures.en16450.mains_failure import MainsFailure
from procedures.en16450.operational import OperationalParameters
from procedures.en16450.signals import MeasuringRange, NegativeSignals
from procedures.en16450.temperature import TemperatureDependence
from procedures.en16450.voltage import VoltageDependence
from procedures.en16450.warm_up import WarmUp
from procedures.en16450.zero import ZeroLevel

EN16450: tuple[type[BenchProcedure], ...] = (
    Connections,
    WarmUp,
    MeasuringRange,
    NegativeSignals,
    ZeroLevel,
    FlowAccuracy,
    FlowConstancy,
    LeakTightness,
    TemperatureDependence,
    VoltageDependence,
    HumidityDependence,
    MainsFailure,
    OperationalParameters,
)
