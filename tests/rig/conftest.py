from contextlib import ExitStack

import pytest

from procedures.catalogue import PROCEDURES
from rig.storage.database import Database
from tests.support.postgres import empty_schema
from tests.support.witnessed import PLUG_INS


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


@pytest.fixture
def witnessed(monkeypatch):
    """Sequences can name the procedures of tests/support/witnessed.py."""
    for procedure in PLUG_INS:
        monkeypatch.setitem(PROCEDURES, procedure.KEY, procedure)
