from contextlib import ExitStack

import pytest

from rig.storage.database import Database
from tests.support.postgres import empty_schema


@pytest.fixture(params=["sqlite", "postgresql"])
def url(request, tmp_path):
    """Of an empty database of each kind."""
    with ExitStack() as stack:
        is_file = request.param == "sqlite"
        yield str(tmp_path / "airrig.db") if is_file else stack.enter_context(empty_schema())


@pytest.fixture
def database(url):
    with Database(url, create=True) as opened:
        yield opened
