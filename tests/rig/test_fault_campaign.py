import json
import subprocess
import sys

from tests.support.places import ROOT


def test_a_slice_of_the_fault_campaign():
    command = [sys.executable, ROOT / "benchmarks" / "fault_campaign.py", "--trials", "8", "--json"]
    campaign = subprocess.run(command, capture_output=True, text=True)
    assert campaign.returncode == 0, campaign.stderr
    tally = json.loads(campaign.stdout)
    assert len([key for key in tally if key.startswith("faults")]) == 8
    assert min(tally["kills"], tally["right verdicts"], tally["safe exits"]) >= 4
