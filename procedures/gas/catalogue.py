"""Those that a sequence file can name."""

from procedures.base import BenchProcedure

PROCEDURES: tuple[type[BenchProcedure], ...] = ()
