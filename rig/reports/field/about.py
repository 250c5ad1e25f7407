"""The items of a report that only the laboratory can give: EN 16450 Annex E, MCERTS section 6."""

from collections.abc import Mapping

from instruments.errors import InputError, unknown
from rig.reports.model import Table

OPEN = "To be completed by the laboratory"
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


def check_keys(about: Mapping[str, str]) -> None:
    for key in about:
        if key not in ITEMS:
            raise InputError(f"--about: {unknown('key', key, ITEMS)}")


def described(caption: str, about: Mapping[str, str], *keys: str) -> Table:
    return Table(caption, (), [(ITEMS[key], about.get(key) or OPEN) for key in keys])
