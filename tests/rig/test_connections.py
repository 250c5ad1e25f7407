"""`airrig check SEQUENCE --connections`."""

import pytest

from rig.running.connections import Connections
from tests.support.benches import ROLES, bench, sequence
from tests.support.rehearsal import job_of
from tests.support.reports import Page
from tests.support.witnessed import CAUSE

pytestmark = pytest.mark.usefixtures("witnessed")
CHECK = "check tests.yaml --bench bench.yaml --connections --simulate"


def write(folder, *tests):
    (folder / "bench.yaml").write_text(bench())
    (folder / "tests.yaml").write_text(sequence(*tests))


def test_those_that_differ_only_in_their_lists_are_united_and_no_digit_is_lost():
    tests = sequence(
        "witnessed monitors: [ams2]",
        "witnessed volts: 215.123456789 V, monitors: [ams1]",
        *("bare", "witnessed monitors: [ams1]", "witnessed", "nudge"),
        extra='name: "a: #1 \\"ü\\""',
    )
    found = Connections.of(job_of(bench(), tests))
    procedures = [test.procedure for test in found.job.sequence.tests]
    assert [(p.monitors, p.volts, p.lasts) for p in procedures] == [
        (("ams2", "ams1"), 220, 3661),
        (("ams1",), 215.123456789, 3661),
    ]
    assert found.job.sequence.name == 'Connections for a: #1 "ü"'
    assert found.announcement() == [
        "The connection test takes about 2 h 2 min.",
        "It will switch:",
        "  mains: voltage 215.1 V to 220 V",
        "  valves: valve ams1.zero_air",
        "These tests have no connection test: Bare.",
    ]


def test_roles_with_other_names_than_the_usual_still_share_one_connection_test():
    meters = {name: ROLES["flow_reference"].replace("meter.", f"{name}.") for name in ("m1", "m2")}
    roles = bench(source=ROLES["mains"].replace("mains.", "source."), **meters)
    tests = sequence("zero_level", "flow_accuracy flow_meters: [m1, m2]", "voltage mains: source")
    (test,) = Connections.of(job_of(roles, tests)).job.sequence.tests
    assert (test.procedure.flow_meters, test.procedure.mains) == (("m1", "m2"), "source")


def test_it_is_a_logged_run_that_counts_for_no_row_of_the_type_test(airrig, tmp_path):
    write(tmp_path, "witnessed", "bare")
    done = airrig(f"{CHECK} --seed 3 --json")
    assert (done.code, done.json["ok"], done.json["untried_tests"]) == (0, True, [2])
    assert done.err.index("It will switch") < done.err.index("started by")
    assert done.json.items() >= airrig("show 1 --json").json.items()
    assert airrig("verify").code == airrig("report 1 --out r.html").code == 0
    assert ["Connections", "ams1", "voltage", "–", "–", "–", "–", "pass"] in Page(
        tmp_path / "r.html"
    ).rows
    assert airrig("trace 1 1").code == 0
    rows = airrig("type-test 1 --json --out t.html").json["rows"]
    assert not any(row["attempts"] for row in rows)


def test_what_does_not_respond_is_named_with_status_3(airrig, tmp_path):
    write(tmp_path, "witnessed is_off: yes")
    done = airrig(CHECK)
    assert (done.code, done.out.count(CAUSE), "Not every connection" in done.out) == (3, 1, True)
    assert airrig(f"{CHECK} --json").json["ok"] is False


@pytest.mark.parametrize(
    ("options", "told"),
    [
        ("--connections --simulate", "Name the sequence file"),
        ("tests.yaml --connections --seed 0", "need both"),
        ("tests.yaml --simulate --scenario tests.yaml", "need both"),
        ("tests.yaml --connections --simulate --exercise mains", "do not go with"),
        ("tests.yaml --connections --simulate", "none of its tests has a connection test"),
    ],
)
def test_what_is_refused_starts_nothing(airrig, tmp_path, options, told):
    write(tmp_path, "bare")
    done = airrig(f"check --bench bench.yaml {options}")
    assert (done.code, told in done.err, (tmp_path / "airrig.db").exists()) == (2, True, False)
