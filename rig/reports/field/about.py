"""The items of a report that only the laboratory can give: EN 16450 Annex E, MCERTS section 6."""

from collections.abc import Mapping

from instruments.errors import InputError, unknown
from rig.reports.model import Missing, Table

ITEMS = {
    "report": "Report number and date",
    "laboratory": "Laboratories and their accreditation",
    "manufacturer": "Manufacturer or agent, and contact",
    "monitor": "Monitor: model, serial numbers, inlet",
    "firmware": "Firmware and software",
    "principle": "Principle and operating parameters",
    "type-test": "Type-test report, and the laboratory tests",
    "scope": "Scope of the claim, and its restrictions",
    "reference": "Reference method: samplers, inlets, weighing",
    "sites": "Sites and set-up",
    "quality": "Calibrations, checks and traceability",
    "deviations": "Particularities; reasons for one sampler, or for fewer than two UK comparisons",
}
#: The key of each in the details file.
DETAILS = {key: key for key in ITEMS} | {
    "report": "report_number",
    "monitor": "designation",
    "type-test": "type_test_report",
    "scope": "restrictions",
    "reference": "reference_method",
    "deviations": "particularities",
}


def check_keys(about: Mapping[str, str]) -> None:
    for key in about:
        if key not in ITEMS:
            raise InputError(f"--about: {unknown('key', key, ITEMS)}")


def item(about: Mapping[str, str], key: str) -> str | Missing:
    return about.get(key) or Missing("not in the details file", DETAILS[key])


def described(caption: str, about: Mapping[str, str], *keys: str) -> Table:
    return Table(caption, (), [(ITEMS[key], item(about, key)) for key in keys])
