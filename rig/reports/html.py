"""A report as one HTML file that needs nothing else."""

import base64
import io
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
from matplotlib.figure import Figure as Canvas

from analysis.verdicts import Verdict
from rig import __version__
from rig.reports.model import Figure, Report

_WIDTH = 7.0
# A name that holds dollar signs is no formula.
_STYLE: Any = {"text.parse_math": False, "font.size": 8, "axes.grid": True, "grid.alpha": 0.3}


def _svg(figure: Figure) -> str:
    with matplotlib.rc_context(_STYLE), io.BytesIO() as file:
        canvas = Canvas(figsize=(_WIDTH, figure.height), layout="constrained")
        figure.draw(canvas)
        canvas.savefig(file, format="svg", metadata={"Date": None})
        return base64.b64encode(file.getvalue()).decode()


def as_html(report: Report) -> str:
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    pages.tests["verdict"] = lambda cell: isinstance(cell, Verdict)
    pages.filters |= {"svg": _svg, "kind": lambda block: type(block).__name__}
    return pages.get_template("report.html").render(report=report, version=__version__)
