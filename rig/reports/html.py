"""A report as one HTML file that needs nothing else."""

import base64
from pathlib import Path

import jinja2

from rig import __version__
from rig.reports import cells
from rig.reports.drawing import as_svg
from rig.reports.model import SIMULATED, Report


def as_html(report: Report) -> str:
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: value if hasattr(value, "__html__") else cells.text_of(value),
        trim_blocks=True,
    )
    pages.filters |= {
        "svg": as_svg,
        "base64": lambda content: base64.b64encode(content).decode(),
        "kind": lambda block: type(block).__name__,
        "style": cells.style_of,
        "number_columns": cells.number_columns,
    }
    page = pages.get_template("report.html")
    return page.render(report=report, version=__version__, simulated=SIMULATED)
