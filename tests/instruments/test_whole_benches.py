"""The EN 16450 programme on other equipment, polled seldom and with fewer days.

benchmarks/other_benches.py runs the starter files as they are.
"""

from pathlib import Path

import pytest

from rig.files.starters import starters
from rig.running.live_simulator import live_simulator
from tests.support.benches import scenario
from tests.support.equipment import polled_seldom, whole_benches
from tests.support.rehearsal import rehearse

PLANTED = scenario(
    ams1="flow_error_percent: -3, leak_percent: 2.5",
    ams2="zero_offset_ugm3: 2.6, span_percent_per_k: 0.4",
)
PROGRAMME = (
    starters()["en16450-lab.yaml"]
    .decode()
    .replace("loadings: [0 %, 50 %, 80 %]", "loadings: [0 %]\n      interval: 1 min")
)


@pytest.mark.parametrize("bench", ["other-makes", "no-code", "manual"])
def test_the_verdicts_are_those_that_were_planted(tmp_path, bench):
    result = rehearse(tmp_path, polled_seldom(whole_benches()[bench], 20), PROGRAMME, PLANTED)
    others = {(c.device, c.clause, c.verdict) for c in result.checks() if c.verdict != "pass"}
    failing = {"ams1": ("7.4.4", "7.4.5", "7.4.6"), "ams2": ("7.4.3", "7.4.7")}
    assert others == {(ams, clause, "fail") for ams in failing for clause in failing[ams]}
    assert result.check("ams2", "zero level").value == pytest.approx(2.6, abs=0.02)
    assert result.check("ams1", "leak").value == pytest.approx(2.5, abs=0.03)
    flows = [check.value for check in result.checks("ams1") if check.clause == "7.4.4"]
    assert flows == pytest.approx([-3, -3], abs=0.25)


def test_the_described_bench_can_be_served_in_real_time(airrig):
    Path("bench.yaml").write_text(whole_benches()["no-code"], "utf-8")
    with live_simulator(Path("bench.yaml"), Path("twin.yaml")):
        found = airrig("check --bench twin.yaml --json").json
    assert found["ok"]
    assert found["simulated"]
