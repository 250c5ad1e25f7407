"""The procedures that a sequence file can name."""

from instruments.plugins import Catalogue
from procedures.base import BenchProcedure
from procedures.en13205 import catalogue as en13205
from procedures.en16450.catalogue import EN16450
from procedures.en16450_field import catalogue as field
from procedures.gas import catalogue as gas

_BUILT_IN: dict[str, type[BenchProcedure]] = {
    procedure.KEY: procedure
    for procedure in (*EN16450, *field.PROCEDURES, *gas.PROCEDURES, *en13205.PROCEDURES)
}

PROCEDURES = Catalogue("airrig.procedures", BenchProcedure, _BUILT_IN)
