"""The workbook in which a participant with its own logger reports."""

from pathlib import Path

import xlsxwriter

from instruments.errors import InputError, unknown
from instruments.quantities.gas import GASES
from procedures.gas.programme import GasProgramme
from procedures.record import Record
from rig.files.output import format_of, replacing
from rig.reports.wording import when

_HEADER_ROW = 4
_INSTRUCTIONS = (
    "Enter as x1, x2, … your mean over each window, then your standard and expanded uncertainty.",
    "Leave empty what you did not measure. If you report in ppb or ppm, change the unit.",
)


def write_workbook(
    programme: GasProgramme, record: Record, lab: str, simulated: bool, path: Path
) -> None:
    """It holds the windows as they were really run, no level and no other laboratory."""
    format_of(path, (".xlsx",))
    names = {one.code: one.name for one in programme.laboratories}
    if lab not in names:
        raise InputError(f"--lab: {unknown('laboratory', lab, names)}")
    if path.exists():
        raise InputError(f"{path}: it exists, and may be filled in. Choose another name.")
    rows = [
        (gas, run.numbers[gas], windows)
        for gas in programme.gases
        for run in programme.runs
        if gas in run.numbers
        and any(windows := [_window(record, name, programme.mean_over) for name in run.means])
    ]
    if not rows:
        raise InputError("the run has not finished any mean yet, so there are no windows.")
    count = range(1, programme.means + 1)
    entries = [*(f"x{n}" for n in count), "u", "U"]
    header = ["gas", "run", "lab", "unit", *entries, *(f"window {n}" for n in count)]
    title = f"Results of laboratory {lab} {names[lab]}".strip() + " (SIMULATED)" * simulated
    with replacing(path) as partial, partial.open("wb") as file, xlsxwriter.Workbook(file) as book:
        sheet, bold = book.add_worksheet("results"), book.add_format({"bold": True})
        to_fill = book.add_format({"bg_color": "#FFF8DC", "border": 1, "border_color": "#CCCCCC"})
        for row, text in enumerate((title, *_INSTRUCTIONS)):
            sheet.write_string(row, 0, text, None if row else bold)
        sheet.write_row(_HEADER_ROW, 0, header, bold)
        first_window = 4 + len(entries)
        for row, (gas, number, windows) in enumerate(rows, _HEADER_ROW + 1):
            sheet.write_number(row, 1, number)
            texts = {0: gas, 2: lab, 3: GASES[gas], **dict(enumerate(windows, first_window))}
            for column, text in texts.items():
                sheet.write_string(row, column, text)
            for column in (*range(4, 4 + len(windows)), first_window - 2, first_window - 1):
                sheet.write_blank(row, column, None, to_fill)
        sheet.set_column(3, 3, 11)
        sheet.set_column(first_window, len(header) - 1, 36)
        sheet.freeze_panes(_HEADER_ROW + 1, 0)


def _window(record: Record, name: str, seconds: float) -> str:
    if not (attempt := record.attempt(name)):
        return ""
    start = attempt.start.utc
    return f"{when(start).removesuffix(' UTC')} to {when(start + seconds).partition(' ')[2]}"
