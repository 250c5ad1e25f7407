"""What was read from a record is kept, since the witnesses ask for it again after every step."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from procedures.record import Record

Result = TypeVar("Result")

_KEPT: WeakKeyDictionary[Record, dict[Hashable, tuple[object, Any]]] = WeakKeyDictionary()


def recalled(
    record: Record, key: Hashable, steps: Iterable[str], read: Callable[[], Result]
) -> Result:
    """`read` is called anew once one of these steps is made or repeated, or data are excluded."""
    attempts = [attempt.number if (attempt := record.attempt(name)) else None for name in steps]
    state, kept = (attempts, len(record.progress.exclusions)), _KEPT.setdefault(record, {})
    if key not in kept or kept[key][0] != state:
        kept[key] = state, read()
    result: Result = kept[key][1]
    return result
