"""Where things are."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def shared(*parts):
    """A reference file that may not be shipped. Without it the test is skipped."""
    path = Path(os.environ.get("AIRRIG_SHARED") or ROOT.parent / "shared", *parts)
    if not path.exists():
        pytest.skip(f"the reference material {'/'.join(parts)} is not at hand")
    return path
