"""The console in this process, and the system's Chromium."""

import os
import shutil
from contextlib import contextmanager

import pytest
from fastapi.testclient import TestClient

from rig.console.app import create_app
from rig.console.settings import Settings


@contextmanager
def console(folder, stop_worker=None, **settings):
    """A client of a console for `bench.yaml` and `airrig.db` in `folder`."""
    usual = {"db": str(folder / "airrig.db"), "bench": folder / "bench.yaml", "operator": "login"}
    app = create_app(Settings(**usual | settings), stop_worker)
    headers = {"X-Requested-With": "test"}
    with TestClient(
        app, "http://127.0.0.1:8450", headers=headers, follow_redirects=False
    ) as client:
        client.desk = app.state.desk
        yield client


def draft(*tests, name="A test"):
    """Each test is a procedure's name after `en16450.`, or that and its parameters."""
    pairs = [(test, {}) if isinstance(test, str) else test for test in tests]
    listed = [{"procedure": f"en16450.{key}", "parameters": given} for key, given in pairs]
    return {"sequence": {"name": name, "tests": listed}}


def ok(reply):
    assert reply.status_code == 200, reply.text
    return reply.json() if "json" in reply.headers["content-type"] else reply.text


def refusal(reply, status=400):
    assert reply.status_code == status, reply.text
    return reply.json()["error"]


@contextmanager
def chromium():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "chrome"))), None)
    if path is None:
        is_required = "chromium" in os.environ.get("AIRRIG_TEST_REQUIRE", "")
        (pytest.fail if is_required else pytest.skip)("no Chromium is on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        yield browser
        browser.close()
