from datetime import UTC, datetime

import pytest

from instruments.config.certificate import Certificate
from instruments.errors import InputError
from rig.running.register import review
from rig.running.runner import Runner
from rig.storage import queue
from rig.storage.database import Database
from tests.support.benches import ROLES, bench, sequence
from tests.support.rehearsal import job_of
from tests.support.reports import Page

START = datetime(2030, 1, 10, 12, tzinfo=UTC).timestamp()
IN_UTC = "working_hours: {time_zone: UTC}"


def certified(keys, role="flow_reference"):
    return bench(
        extra=IN_UTC, **{role: f"{ROLES[role][:-1]} certificate: {{number: K-7, {keys}}}}}"}
    )


def reviewed(keys, test, role="flow_reference"):
    job = job_of(certified(keys, role), sequence(test))
    return review(job.bench, job.sequence, None, START)


@pytest.mark.parametrize(
    ("keys", "test", "role", "said"),
    [
        ("due: 2030-01-09", "warm_up", "mains", "line 6: the calibration of mains .* is overdue"),
        ("due: 2030-01-24", "zero_level", "mains", "before the run ends on 2030-01-25"),
        ("uncertainty: {volumetric_flow: 1.01 %}", "flow_accuracy", "flow_reference", "too coarse"),
        (
            "uncertainty: {volumetric_flow: 0.6 %}, coverage_factor: 1",
            "flow_accuracy",
            "flow_reference",
            "1.20 %",
        ),
        (
            "uncertainty: {volumetric_flow: 0.5 % + 100 ml/min}",
            "flow_accuracy",
            "flow_reference",
            "1.10 %",
        ),
        (
            "due: 2031-01-01",
            "flow_accuracy",
            "flow_reference",
            "no uncertainty for volumetric_flow",
        ),
        ("uncertainty: {sample_flow: 5 %}", "warm_up", "flow_reference", "unknown channel"),
        ("uncertainty: {voltage: 1 K}", "warm_up", "mains", "not a unit of the same kind"),
        ("due: 01/02/2030", "warm_up", "mains", "Write it like 2027-03-31"),
    ],
)
def test_refused(keys, test, role, said):
    with pytest.raises(InputError, match=said):
        reviewed(keys, test, role)


def test_accepted():
    assert reviewed("due: 2030-01-25", "zero_level", "mains") == []
    assert reviewed("uncertainty: {volumetric_flow: 1 %}", "flow_accuracy") == []
    assert reviewed("due: 2001-01-01", "zero_level") == []  # the test does not use it
    (unchecked,) = reviewed("due: 2031-01-01", "flow_accuracy", "mains")
    assert "flow_reference has no certificate" in unchecked


def test_a_temperatures_uncertainty_is_a_difference_and_a_humiditys_is_absolute():
    stated = {"temperature": "±0,2 °C", "humidity": "1.5 %", "pressure": "0.1 % + 0.1 kPa"}
    certificate = Certificate(number="1", uncertainty=stated)
    found = [certificate.standard_uncertainty(channel, 500) for channel in stated]
    assert found == pytest.approx([0.1, 0.75, 0.75])


def test_an_override_is_recorded_and_reported_and_the_runs_are_found(airrig, tmp_path):
    (tmp_path / "b.yaml").write_text(certified("due: 2001-01-01", "mains"))
    (tmp_path / "plain.yaml").write_text(bench())
    (tmp_path / "t.yaml").write_text(sequence("negative_signals"))
    for command in ("check", "run"):
        for override in ("", "--override ' '"):
            refused = airrig(f"{command} t.yaml --bench b.yaml --simulate {override}")
            assert (refused.code, "overdue" in refused.err) == (2, True)
    assert airrig("runs --json").json == []
    assert airrig("run t.yaml --bench b.yaml --simulate --override 'checked in house'").code == 0
    assert airrig("run t.yaml --bench plain.yaml --simulate").code == 0
    airrig("report 1 --out r.html")
    assert "due on 2001-01-01. Accepted because: checked in house" in Page(tmp_path / "r.html").text
    serial = airrig("check --bench plain.yaml --simulate --json").json["roles"][3]["identity"][
        "serial"
    ]
    for number, expected in (("k-7", [1]), (serial, [1, 2]), ("K-8", [])):
        assert [run["run"] for run in airrig(f"runs --instrument {number} --json").json] == expected
    assert airrig("equipment --bench b.yaml --json").json[3]["certificate"]["due"] == "2001-01-01"


def test_a_queued_run_whose_instrument_has_fallen_due_is_not_started(tmp_path):
    job = job_of(certified("due: 2030-01-09", "mains"), sequence("negative_signals"))
    with Database(tmp_path / "airrig.db", create=True) as database:
        queue.add(database, job.inputs, "tester", queue.Schedule())
        run = Runner(database, "tester").start_queued(queue.entries(database)[0], job, START)
    assert (run.status, run.readings, "overdue" in run.reason) == ("aborted", 0, True)
