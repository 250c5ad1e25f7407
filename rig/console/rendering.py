"""Templates, with everything escaped, and the words in which they give times and values."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import jinja2
from fastapi import Request
from fastapi.responses import HTMLResponse

from analysis.verdicts import Check, Verdict
from instruments.config.units import amount, duration, shown
from instruments.readings import SWITCH
from procedures.engine.prompts import Prompt
from rig.console.asking import desk_of
from rig.console.plots import label_of
from rig.console.readings import Latest
from rig.reports import evidence
from rig.reports.wording import checks_table

#: A state always has a word and a sign as well as its colour.
_TONES = {
    "good": ("✓", "pass", "ok", "safe", "completed", "valid", "clear", "measured", "confirmed"),
    "bad": ("✕", "fail", "lost", "not safe", "tripped", "overdue"),
    "warn": (
        "!",
        "invalid",
        "contradicted",
        "waiting",
        "interrupted",
        "flagged",
        "due soon",
        "set by hand",
        "needs a hand",
    ),
    "busy": ("▶", "running"),
    "plain": ("?", "unchecked"),
}


def _tone(word: str) -> tuple[str, str]:
    found = ((tone, words[0]) for tone, words in _TONES.items() if word in words)
    return next(found, ("plain", "–"))


def _value(latest: Latest) -> str:
    if latest.value is None:
        return "no value"
    if latest.unit == SWITCH:
        return "on" if latest.value else "off"
    return amount(float(f"{latest.value:.5g}"), latest.unit)


def _worded(check: Check) -> dict[str, object]:
    """Its cells by their headings, as in the terminal and in reports."""
    table = checks_table([check])
    return dict(zip(table.header, table.rows[0], strict=True))


def _findings(checks: Sequence[Check]) -> Sequence[Sequence[object]]:
    """Each item of their evidence once, with the devices whose results rest on it."""
    return evidence.evidence_table((check.device, check) for check in checks).rows


@jinja2.pass_context
def _when(context: Any, utc: float | None, form: str = "%a %d %b %Y %H:%M") -> str:
    return "" if utc is None else format(datetime.fromtimestamp(utc, context["zone"]), form)


_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters |= {"when": _when, "duration": duration, "tone": _tone, "value": _value}
_TEMPLATES.filters |= {"label": label_of, "unit": shown, "worded": _worded}
_TEMPLATES.filters |= {"findings": _findings, "tally": evidence.tally}
_TEMPLATES.filters |= {"without_causes": evidence.without_causes}
_TEMPLATES.globals |= {"Prompt": Prompt}
_TEMPLATES.tests["verdict"] = lambda cell: isinstance(cell, Verdict)


def page(request: Request, template: str, status: int = 200, **values: Any) -> HTMLResponse:
    desk, person = desk_of(request), getattr(request.state, "person", None)
    common = {"desk": desk, "person": person, "path": request.url.path, "zone": desk.hours.zone}
    common["may_act"] = bool(person and person.may_act)
    return HTMLResponse(_TEMPLATES.get_template(template).render(common | values), status)
