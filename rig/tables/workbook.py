"""The sheets of an xlsx, xls or ods file, as text cells."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta

from python_calamine import CalamineError, CalamineWorkbook

from instruments.errors import InputError
from rig.tables.cells import tidy

MOST_UNPACKED = 2**29
MOST_CELLS = 50_000_000
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_COLUMN = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})\d')
_ROW = re.compile(rb'<(?:\w+:)?c [^>]*?r="[A-Z]{1,3}(\d{1,9})"[^>]*[^/]>')


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


class Workbook:
    def __init__(self, data: bytes, name: str) -> None:
        self._name = name
        try:
            if data.startswith(_ZIP):
                self._check_size(data)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        except InputError:
            raise
        except Exception as error:  # zipfile and zlib raise half a dozen kinds
            raise self._unreadable(error) from error
        self.sheets = tuple(self._book.sheet_names)

    def rows(self, sheet: str) -> Iterator[tuple[int, list[str]]]:
        try:
            rows = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        except (CalamineError, OverflowError, ValueError) as error:
            raise self._unreadable(error) from error
        return enumerate(([_text(cell) for cell in row] for row in rows), 1)

    def _unreadable(self, error: Exception) -> InputError:
        return InputError(
            f"{self._name}: cannot be opened as a workbook ({error}). "
            "Save it again as xlsx or CSV, without a password."
        )

    def _check_size(self, data: bytes) -> None:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED:
                limit = f"{MOST_UNPACKED / 2**20:g} MiB"
                raise InputError(f"{self._name}: unpacks to more than the limit of {limit}.")
            for part in archive.namelist():
                # A sheet is loaded as a full rectangle, so one stray far cell can fill the memory.
                if "worksheets/" in part and _area(archive.read(part)) > MOST_CELLS:
                    raise InputError(
                        f"{self._name}: a sheet spans more than the limit of {MOST_CELLS:,} cells. "
                        "Delete what lies far below or beside the table."
                    )


def _area(xml: bytes) -> int:
    def number(letters: bytes) -> int:
        return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))

    columns = max(map(number, set(_COLUMN.findall(xml))), default=0)
    return columns * max(map(int, set(_ROW.findall(xml))), default=0)


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime):
        # A spreadsheet holds 01:00 as a fraction of a day, which comes back as 00:59:59.999.
        return (cell + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.combine(date.min, time())
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return tidy(str(cell))
