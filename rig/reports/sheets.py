"""Computed values, unrounded, as sheets of a workbook."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from analysis.verdicts import Check
from rig.reports.documents import as_document
from rig.reports.model import Sheet
from rig.reports.wording import check_document

_RESULT = (
    *("clause", "device", "quantity", "value", "unit", "uncertainty"),
    *("sense", "limit", "margin", "verdict", "marginal", "reason"),
)
_EVIDENCE = ("what", "state", "by")
_WIDEST = 200


def leaves(value: Any, path: str = "") -> Iterator[tuple[str, object]]:
    """Each number or text in nested plain data, under a name such as `bias[3].gsd`."""
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from leaves(item, f"{path}.{key}" if path else key)
    elif isinstance(value, list):
        for number, item in enumerate(value, 1):
            yield from leaves(item, f"{path}[{number}]")
    else:
        yield path, value


def result_sheets(results: Sequence[tuple[str, Check]], simulated: bool) -> list[Sheet]:
    """The checks, each with where it comes from, the figures behind them, and their evidence."""
    documents = [(origin, check_document(check)) for origin, check in results]
    rows = [(origin, *(d[key] for key in _RESULT), int(simulated)) for origin, d in documents]
    figures = [
        (origin, d["device"], d["quantity"], *leaf)
        for origin, d in documents
        for leaf in leaves(d["details"])
    ]
    evidence = [
        (origin, d["device"], d["quantity"], *(item[key] for key in _EVIDENCE))
        for origin, d in documents
        for item in d["evidence"]
    ]
    return [
        Sheet("results", ("from", *_RESULT, "simulated"), rows.copy),
        Sheet("computed values", ("from", "device", "quantity", "name", "value"), figures.copy),
        Sheet("evidence", ("from", "device", "quantity", *_EVIDENCE), evidence.copy),
    ]


def document_sheets(document: Mapping[str, object]) -> list[Sheet]:
    """All of an evaluation's JSON: a sheet for each list of records, and one for the rest."""
    sheets: list[Sheet] = []
    rest: list[tuple[str, object]] = []
    for name, value in as_document(document).items():
        is_list = isinstance(value, list) and all(isinstance(item, dict) for item in value)
        records = [dict(leaves(item)) for item in value] if is_list else []
        header = list(dict.fromkeys(key for record in records for key in record))
        if 0 < len(header) <= _WIDEST:
            sheets.append(Sheet(name, header, partial(_rows, header, records)))
        else:
            rest += leaves(value, name)
    return [Sheet("computed values", ("name", "value"), rest.copy)] * bool(rest) + sheets


def _rows(header: Sequence[str], records: Sequence[Mapping[str, object]]) -> list[list[object]]:
    return [[record.get(key) for key in header] for record in records]
