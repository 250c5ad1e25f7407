import json
import shlex
from dataclasses import dataclass

import pytest
from hypothesis import settings

from rig.cli.app import main
from tests.support.scripted import Scripted

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def own_state(tmp_path_factory):
    """Keeps the tests away from the user's locks, journals, database and notifications."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AIRRIG_STATE_DIR", str(tmp_path_factory.mktemp("state")))
        patch.delenv("AIRRIG_DB", raising=False)
        patch.delenv("AIRRIG_NOTIFY", raising=False)
        yield


@dataclass
class Finished:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def airrig(tmp_path, monkeypatch, capsys):
    """Runs a command in this process, in `tmp_path`. Further arguments are passed as they are."""
    monkeypatch.chdir(tmp_path)

    def run(command, *more):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main([*shlex.split(command), *map(str, more)])
        return Finished(stopped.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def scripted():
    """Starts loopback servers that answer literal requests with literal replies."""
    servers = []

    def start(script):
        servers.append(Scripted(script))
        return servers[-1]

    yield start
    for server in servers:
        server.close()
