"""Those that a sequence file can name."""

from procedures.base import BenchProcedure
from procedures.en13205.connections import Connections
from procedures.en13205.monodisperse import Monodisperse
from procedures.en13205.polydisperse import Polydisperse
from procedures.en13205.system_checks import Homogeneity, SizerCheck, Stability

PROCEDURES: tuple[type[BenchProcedure], ...] = (
    Connections,
    SizerCheck,
    Stability,
    Homogeneity,
    Polydisperse,
    Monodisperse,
)
