"""`airrig evaluate calibration`: a curve by ISO 6143, and the values of unknowns."""

import re
from collections.abc import Sequence
from pathlib import Path

from analysis.calibration.curve import Standard
from analysis.calibration.fitting import calibrate
from analysis.calibration.models import AUTO, MODELS
from analysis.calibration.plausibility import flatness, turning
from analysis.errors import DataError
from analysis.verdicts import Verdict
from instruments.config import units
from instruments.errors import InputError, unknown
from rig.evaluations.outcome import Outcome
from rig.reports.gas import certificate
from rig.reports.model import Report, Section
from rig.tables.table import Table, read_table

_COLUMNS = ("x", "u_x", "y", "u_y")


def evaluate_calibration(
    path: Path,
    model: str = AUTO,
    unknowns: Path | None = None,
    covariances: Sequence[str] = (),
    hints: Sequence[str] = (),
) -> Outcome:
    """A row that has neither x nor u_x is an unknown, as are all rows of `unknowns`."""
    if model not in (AUTO, *MODELS):
        raise InputError(f"--model: {unknown('model', model, [AUTO, *MODELS])}")
    table = read_table(path, _COLUMNS, hints)
    _check_units(table, "x", table.unit("x"))
    _check_units(table, "y", table.unit("y"))
    standards, responses = [], []
    for line in table.lines:
        if table.number(line, "x") is None and table.number(line, "u_x") is None:
            responses.append(_response(table, line))
        else:
            x, u_x, y, u_y = (_required(table, line, column) for column in _COLUMNS)
            standards.append(Standard(x, u_x, y, u_y, line))
    notes = list(table.notes)
    if unknowns:
        its_own = [hint for hint in hints if not re.match(r"column\.(u_)?x=", hint)]
        further = read_table(unknowns, _COLUMNS[2:], its_own)
        _check_units(further, "y", table.unit("y") or further.unit("y"))
        responses += [_response(further, line) for line in further.lines]
        notes += further.notes
    try:
        curve = calibrate(standards, model, dict(map(_covariance, covariances)))
    except DataError as error:
        if error.row is None:
            raise InputError(f"{path}: {error}.") from error
        raise table.error(error.row, str(error)) from error
    if objection := flatness(standards) or (turning(curve) if curve.fits else ""):
        mend = "Check that the standards reached the instrument, and that y is its response"
        raise InputError(f"{path}: {objection}. {mend}.")
    ys, u_ys = [y for y, _ in responses], [u_y for _, u_y in responses]
    predictions = curve.predict(ys, u_ys)
    warnings = certificate.warnings(curve, predictions)
    verdict = Verdict.PASS if curve.fits else Verdict.FAIL
    document = {
        "model": curve.model,
        "coefficients": curve.coefficients,
        "uncertainties": curve.uncertainties,
        "covariance": curve.covariance,
        "ssd": curve.ssd,
        "gamma": curve.gamma,
        "verdict": verdict,
        "standards": curve.points,
        "unknowns": predictions,
        "covariance_of_unknowns": curve.covariance_of(ys, u_ys),
        "warnings": warnings,
    }
    blocks = certificate.blocks(curve, predictions, table.unit("x"), table.unit("y"))
    return Outcome(
        document,
        certificate.summary(curve, predictions),
        lambda: Report("Calibration certificate", [Section(path.name, blocks)]),
        verdict,
        [*notes, *warnings],
    )


def _check_units(table: Table, name: str, unit: str) -> None:
    """Nothing is converted, so a value and its uncertainty must share the standards' unit."""
    for column in (name, f"u_{name}"):
        if unit and (own := table.unit(column)) and own != unit:
            cause = f"{column} is in {own}, but {name} is in {unit}. Give both in one unit"
            raise table.error(table.header_lines[0], cause)


def _required(table: Table, line: int, column: str) -> float:
    if (value := table.number(line, column)) is None:
        raise table.error(line, f"{column} has no value. Give one, or remove the row")
    return value


def _response(table: Table, line: int) -> tuple[float, float]:
    y, u_y = _required(table, line, "y"), _required(table, line, "u_y")
    if u_y < 0:
        raise table.error(line, "an uncertainty is negative. Give it without a sign")
    return y, u_y


def _covariance(text: str) -> tuple[tuple[int, int], float]:
    try:
        if not (parts := re.fullmatch(r" *([0-9]{1,6}) *, *([0-9]{1,6}) *=(.+)", text)):
            raise ValueError("write it like 4,7=0.00016, counting the standards from 1")
        return (int(parts[1]) - 1, int(parts[2]) - 1), units.parse(parts[3], "")
    except ValueError as error:
        raise InputError(f"--covariance {text}: {error}.") from error
