"""The procedures that a sequence file can name."""

from procedures.base import BenchProcedure
from procedures.en16450.catalogue import EN16450

PROCEDURES: dict[str, type[BenchProcedure]] = {
    procedure.KEY: procedure for procedure in (*EN16450,)
}
