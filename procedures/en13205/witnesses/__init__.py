"""The premises of the EN 13205-2 tests, each with the witness that judges it."""
