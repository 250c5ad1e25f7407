"""The manual's tables, bench files and code are those of the product."""

import json
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from instruments.catalogue import DRIVERS
from instruments.driver import Driver
from instruments.errors import InputError
from instruments.plugins import Catalogue
from tests.support.equipment import bench_of

ROOT = Path(__file__).parents[2]


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def blocks(name, language=r"\w+"):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def test_the_table_of_drivers_is_that_of_the_command(airrig):
    assert airrig("drivers --markdown").out in page("instruments.md")
    listed = airrig("drivers --json").json
    assert [found["driver"] for found in listed] == sorted(DRIVERS)
    assert all(f["instruments"] and f["connection"] and f["evidence"] for f in listed)


@pytest.mark.parametrize("name", sorted(DRIVERS))
def test_every_key_is_in_the_manual(airrig, name):
    manual = "".join(map(page, ("instruments.md", "files.md", "gas-comparisons.md", "en13205.md")))
    keys = [found["key"] for found in airrig(f"drivers {name} --json").json]
    assert [key for key in keys if not re.search(rf"`{key}`|\b{key}:", manual)] == []
    assert {item.key for item in DRIVERS[name].UNCONFIRMED} <= set(keys)


@pytest.mark.parametrize(
    "text",
    blocks("instruments.md", "yaml") + blocks("first-bench.md", "yaml"),
    ids=lambda text: re.search(r"driver: ([\w-]+)", text)[1],
)
def test_each_bench_file_of_the_manual_can_be_read(airrig, text):
    assert bench_of(text).roles
    if "pymeasure" not in text:
        Path("bench.yaml").write_text(text, "utf-8")
        assert airrig("check --bench bench.yaml --simulate --json").json["ok"]


def install(folder, groups):
    """What pip leaves behind for a package with these entry points."""
    (info := folder / "acme_airrig-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: acme-airrig\nVersion: 1.0\n")
    lines = [
        line
        for group, points in groups.items()
        for line in (f"[{group}]", *(f"{name} = {target}" for name, target in points.items()))
    ]
    (info / "entry_points.txt").write_text("\n".join(lines))


def test_the_plug_ins_of_the_manual_find_a_planted_error(tmp_path):
    for text in blocks("extending.md"):
        if named := re.match(r"# (\S+)\n", text):
            (tmp_path / named[1]).write_text(text, "utf-8")
    groups = tomllib.loads((tmp_path / "pyproject.toml").read_text())["project"]["entry-points"]
    groups["airrig.procedures"]["acme.broken"] = "acme_missing:Procedure"
    install(tmp_path, groups)
    (tmp_path / "truth.yaml").write_text("truth: {probe: {temperature_error_k: 0.8}}")
    command = "run compare.yaml --bench bench.yaml --simulate --scenario truth.yaml --json"
    done = subprocess.run(
        [sys.executable, "-m", "rig", *command.split()],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (ROOT, tmp_path)))},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1, done.stderr
    (check,) = json.loads(done.stdout)["checks"]
    assert (check["clause"], check["value"]) == ("SOP 12", pytest.approx(0.8, abs=0.03))


def test_a_bad_plug_in_is_refused_by_name_and_harms_no_other(tmp_path, monkeypatch):
    points = {
        "sound": "instruments.drivers.espec:Espec",
        "missing": "acme_missing:Driver",
        "no-driver": "pathlib:Path",
        "unfinished": "instruments.driver:WireDriver",
        "manual": "instruments.drivers.espec:Espec",
    }
    install(tmp_path, {"airrig.drivers": points})
    len(DRIVERS)  # so that it has searched before the package is there
    monkeypatch.syspath_prepend(tmp_path)
    drivers = Catalogue("airrig.drivers", Driver, {"manual": DRIVERS["manual"]})
    assert dict(drivers) == {"manual": DRIVERS["manual"], "sound": DRIVERS["espec"]}
    assert (drivers.origins, len(drivers.problems)) == ({"sound": "acme-airrig 1.0"}, 4)
    for name, cause in (
        ("missing", "No module"),
        ("no-driver", "is no Driver"),
        ("unfinished", "lacks identify"),
    ):
        with pytest.raises(InputError, match=f"'{name}' of acme-airrig 1.0 .*{cause}"):
            drivers[name]
