"""Results as the JSON that scripts get."""

from typing import Any

from analysis.verdicts import EVIDENCE
from rig.plain import plain

_OF_A_CHECK = frozenset(("clause", "quantity", "verdict", "details"))


def as_document(value: object) -> Any:
    """As plain data, in which every check has its evidence beside its details, not among them."""
    data = plain(value)
    _lift_evidence(data)
    return data


def _lift_evidence(data: object) -> None:
    if isinstance(data, dict) and data.keys() >= _OF_A_CHECK and isinstance(data["details"], dict):
        data.setdefault(EVIDENCE, data["details"].pop(EVIDENCE, []))
    elif isinstance(data, dict | list):
        for item in data.values() if isinstance(data, dict) else data:
            _lift_evidence(item)
