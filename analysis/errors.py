"""Data that cannot be evaluated."""


class DataError(ValueError):
    """`row` is the index label of the offending row of the caller's table, if there is one."""

    def __init__(self, cause: str, row: object = None) -> None:
        super().__init__(cause)
        self.row = row
