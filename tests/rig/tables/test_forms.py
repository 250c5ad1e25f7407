"""A table that is saved in any combination of forms reads back unchanged."""

import csv
import io
import math
import zipfile
from datetime import datetime, timedelta
from unittest.mock import patch
from xml.sax.saxutils import escape

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rig.tables import body, columns, stamps
from rig.tables.stamps import date_column, read_stamps
from rig.tables.table import read_table

EPOCH = datetime.fromisoformat("1970-01-01")
DATES = [
    "%Y-%m-%d",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y",
    "%d.%m.%y",
    "%d-%b-%Y",
    "%B %d, %Y",
    "%Y/%m/%d",
]
pick = st.sampled_from
FORMS = st.fixed_dictionaries(
    {
        "kind": pick(["csv", "csv", "csv", "xlsx", "ods"]),
        "encoding": pick(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp1250"]),
        "separator": pick(",;\t|"),
        "declared": st.booleans(),
        "newline": pick(["\n", "\r\n", "\r"]),
        "quoting": pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "decimal": pick(".,"),
        "titles": pick([[], [["Campaign 2024, Süd"]], [["Station", "Süd"], ["Height", "4"], []]]),
        "under": pick([[], ["µg/m3"], ["PM10", "[ug/m3]"]]),
        "footer": pick([[], [[], ["End"]], [["Mean", "", "1", "2"]], [["Exported by LIMS 4"]]]),
        "blank": st.booleans(),
        "spelling": pick(
            [str, str.upper, lambda s: f" {s.title()} ", lambda s: s.replace("1", " 1")]
        ),
        "missing": pick(["", "No data", "n.r.", "-", "-999", "#N/A", "NaN"]),
        "date": pick([*DATES, "serial"]),
        "clock": pick(["%H:%M", "%H:%M:%S", "%I:%M %p", "24:00"]),
        "split": st.booleans(),
        "long": st.booleans(),
    }
)
VALUES = st.lists(
    st.tuples(*[st.one_of(st.none(), st.integers(-5000, 90_000).map(lambda n: n / 100))] * 2),
    min_size=3,
    max_size=8,
)


def stamp(time, form):
    if form["date"] == "serial":
        days = (time - datetime.fromisoformat("1899-12-30")) / timedelta(days=1)
        parts = [str(int(days)), f"{days % 1:.8f}"] if form["split"] else [f"{days:.8f}"]
        return [part.replace(".", form["decimal"]) for part in parts]
    clock = time.strftime(form["clock"].replace("24:00", "%H:%M"))
    if form["clock"] == "24:00" and clock == "00:00":
        time, clock = time - timedelta(days=1), "24:00"
    parts = [time.strftime(form["date"]), clock]
    return parts if form["split"] else [" ".join(parts)]


def save(path, times, values, form):
    when = ["date", "time"] if form["split"] else ["date"]
    rows = [*form["titles"], [form["spelling"](name) for name in (*when, "site", "rm1", "ams1")]]
    rows += [[""] * (len(when) + 1) + [text] * 2 for text in form["under"]]
    for time, pair in zip(times, values, strict=True):
        texts = [
            form["missing"] if x is None else str(x).replace(".", form["decimal"]) for x in pair
        ]
        rows += [[*stamp(time, form), "Köln, Süd", *texts], *[[]] * form["blank"]]
    rows += form["footer"]
    if form["kind"] == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path)
    elif form["kind"] == "ods":
        save_ods(path, rows)
    else:
        text = io.StringIO()
        text.write(f"sep={form['separator']}{form['newline']}" * form["declared"])
        style = {"delimiter": form["separator"], "lineterminator": form["newline"]}
        csv.writer(text, quoting=form["quoting"], **style).writerows(rows)
        path.write_bytes(text.getvalue().encode(form["encoding"]))


def save_ods(path, rows):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    lines = ("".join(cell.format(escape(text)) for text in row or [""]) for row in rows)
    table = "".join(f"<table:table-row>{line}</table:table-row>" for line in lines)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        sheet = f'<table:table table:name="Data">{table}</table:table>'
        archive.writestr("content.xml", f"<office:spreadsheet>{sheet}</office:spreadsheet>")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("forms")


@settings(max_examples=200)
@given(FORMS, VALUES, pick([1, 7, 60, 720]), pick([(), ("rm1", "ams1")]))
def test_a_table_reads_back_unchanged(folder, form, values, minutes, wanted):
    start = datetime.fromisoformat("2024-02-28 23:00")
    times = [start + timedelta(minutes=minutes * n) for n in range(len(values))]
    path = folder / f"table.{form['kind']}"
    save(path, times, values, form)
    long = patch.object(body, "LONG", 0 if form["long"] else body.LONG)
    with long, patch.object(columns, "_PIECE", 60):
        table = read_table(path, wanted)
    read = [(table.number(line, "rm1"), table.number(line, "ams1")) for line in table.lines]
    assert read == values
    assert [None if math.isnan(x) else x for x in table.numbers("rm1")] == [x for x, _ in values]
    assert {table.text(line, "site") for line in table.lines} == {"Köln, Süd"}
    with patch.object(stamps, "_PIECE", 4):
        seconds = read_stamps(table, date_column(table)).seconds.tolist()
    assert seconds == [(time - EPOCH).total_seconds() for time in times]
