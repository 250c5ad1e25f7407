import shutil

import pytest

from tests.support.desk import desk_at, furnish


@pytest.fixture(scope="session")
def furnished(own_state, tmp_path_factory):
    furnish(folder := tmp_path_factory.mktemp("furnished"))
    return folder


@pytest.fixture
def desk(furnished, tmp_path):
    """The current folder is a fresh copy of the furnished one."""
    with desk_at(folder := shutil.copytree(furnished, tmp_path / "desk")):
        yield folder
