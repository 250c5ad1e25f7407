"""Those that a sequence file can name."""

from procedures.base import BenchProcedure
from procedures.en16450_field.comparison import FieldComparison
from procedures.en16450_field.routine import MassCheck, SensorCheck, StatusCheck, ZeroCheck
from procedures.en16450_field.sampling import FlowCheck, LeakCheck

PROCEDURES: tuple[type[BenchProcedure], ...] = (
    FieldComparison,
    StatusCheck,
    SensorCheck,
    FlowCheck,
    LeakCheck,
    ZeroCheck,
    MassCheck,
)
