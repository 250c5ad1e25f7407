"""Keeps the PC from going to sleep."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from wakepy import keep


@contextmanager
def awake() -> Iterator[bool]:
    """Gives whether it worked. Without a desktop nothing offers it, and mostly nothing sleeps."""
    logging.getLogger("wakepy").setLevel(logging.CRITICAL)
    with ExitStack() as stack:
        try:
            with warnings.catch_warnings(action="ignore"):
                is_active = bool(stack.enter_context(keep.running(on_fail="pass")).active)
        except Exception:  # it talks to desktop services, and none of their faults may cost a run
            is_active = False
        yield is_active
