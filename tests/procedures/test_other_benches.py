"""The same procedures with other equipment, by hand, and under pymeasure's own Worker."""

import threading

import pytest
from pymeasure.experiment import Procedure, Results, Worker

from instruments.polling import InTurn
from procedures.base import ParameterError
from procedures.en16450.catalogue import EN16450
from procedures.en16450.signals import NegativeSignals
from procedures.engine.station import Station
from rig.running.simulation import SimulatedTechnician
from rig.running.stage import staged
from tests.support.benches import DC_SUPPLY, HUMIDIFIER, ROLES, bench, scenario, sequence
from tests.support.rehearsal import job_of, rehearse

QUICK = {
    "leak_tightness": "system_volume: 1 l",
    "flow_constancy": "interval: 1 min, loadings: [0 %]",
}
EVERY_TEST = [
    f"{name} {QUICK.get(name, '')}" for name in (p.KEY.removeprefix("en16450.") for p in EN16450)
]


def test_a_dc_monitor_is_tested_at_ten_percent_either_way(tmp_path):
    planted = scenario(ams1="span_percent_per_percent_voltage: 0.6")
    result = rehearse(tmp_path, bench("10 min", mains=DC_SUPPLY), sequence("voltage"), planted)
    assert result.check("ams1", "span at 10.8 V").value == pytest.approx(-6, abs=0.05)
    assert result.check("ams1", "span at 13.2 V").value == pytest.approx(6, abs=0.05)
    assert result.verdicts("ams2") == {"pass"}


def test_the_makers_own_voltage_limits_are_used(tmp_path):
    tests = sequence("voltage min_voltage: 207 V, max_voltage: 240 V, warm_up: 20 min")
    result = rehearse(tmp_path, bench("10 min"), tests, scenario())
    volts = [e.data["value"] for e in result.events("set") if e.data["setting"] == "voltage"]
    assert volts == [230, 207, 230, 240, 230]


@pytest.mark.parametrize("roles", [HUMIDIFIER, {"humidifier": "manual"}], ids=["mixed", "manual"])
def test_humidity_by_humidified_zero_air(tmp_path, roles):
    tests, planted = (
        sequence("humidity method: humidified_air"),
        scenario(ams2="humidity_effect_ugm3: 3"),
    )
    result = rehearse(tmp_path, bench("2 min", **roles), tests, planted)
    check = result.check("ams2", "effect")
    assert (check.verdict, check.value) == ("fail", pytest.approx(3, abs=0.1))
    assert result.verdicts("ams1") == {"pass"}


def test_humidity_is_ramped_at_25_percent_an_hour(tmp_path):
    result = rehearse(tmp_path, bench(), sequence("humidity"), scenario())
    ramp = result.stored.record(result.stored.job.sequence.tests[0]).samples(
        "ramp up", "chamber", "humidity"
    )
    assert ramp.at(5400) - ramp.at(1800) == pytest.approx(25, abs=0.7)


def test_a_flow_that_is_held_at_standard_conditions(tmp_path):
    tests = sequence("flow_accuracy flow_basis: standard")
    result = rehearse(tmp_path, bench("10 min"), tests, scenario(ams1="flow_error_percent: 1"))
    assert [check.value for check in result.checks("ams1")] == pytest.approx([1, 1], abs=0.1)


def test_two_meters_behind_valves_need_nobody(tmp_path):
    valves = ROLES["valves"].replace("zero_air", "flow_meter")
    roles = {"valves": valves, "second": ROLES["flow_reference"].replace("meter.", "second.")}
    tests = sequence("flow_accuracy flow_meters: [flow_reference, second]")
    result = rehearse(
        tmp_path, bench("10 min", **roles), tests, scenario(ams2="flow_error_percent: -3")
    )
    assert not result.events("prompt")
    assert [c.value for c in result.checks()] == pytest.approx([0.3, 0.3, -3, -3], abs=0.1)


def test_every_role_can_be_manual(tmp_path):
    by_hand = dict.fromkeys(ROLES, "manual") | {"valves": None}
    planted = scenario(ams1="zero_offset_ugm3: 2.6, flow_error_percent: -3, leak_percent: 2.5")
    result = rehearse(tmp_path, bench(**by_hand), sequence(*EVERY_TEST), planted)
    others = {(c.device, c.clause, c.verdict) for c in result.checks() if c.verdict != "pass"}
    assert others == {
        *(("ams1", clause, "fail") for clause in ("7.4.3", "7.4.4", "7.4.5", "7.4.6")),
        *((monitor, "7.5.4", "incomplete") for monitor in ("ams1", "ams2")),  # nothing transmits
    }
    assert result.check("ams1", "zero level").value == pytest.approx(2.6, abs=0.01)
    assert result.check("ams1", "leak").value == pytest.approx(2.5, abs=0.01)
    assert len(result.events("answer")) == len(result.events("prompt")) > 300


def under_worker(tmp_path, test, prepare=lambda worker, station: None):
    job = job_of(bench("20 min"), sequence(test), scenario())
    planned = job.sequence.tests[0].procedure
    with staged(job.bench, job.scenario, job.sequence) as stage:
        station = Station(
            stage.bench, stage.clock, SimulatedTechnician(stage.hands), poller=InTurn()
        )
        given = {key: getattr(planned, key) for key in planned.parameter_objects()}
        procedure = type(planned)(station, **given)
        results = Results(procedure, str(tmp_path / "results.csv"))
        worker = Worker(results)
        prepare(worker, station)
        worker.start()
        threading.Thread.join(worker)  # pymeasure's own join returns as soon as a stop is asked for
        return procedure, results, stage.laboratory.world


@pytest.mark.parametrize("test", EVERY_TEST)
def test_each_procedure_runs_under_pymeasures_worker(tmp_path, test):
    procedure, results, _ = under_worker(tmp_path, test)
    assert procedure.status == Procedure.FINISHED
    assert {check.verdict for check in procedure.checks} == {"pass"}
    voltages = results.data.query("Role == 'mains'")["Value"]
    assert voltages.median() == pytest.approx(230, abs=0.5)


def test_stopping_the_worker_leaves_the_bench_safe(tmp_path):
    def stop_at_195_volts(worker, station):
        station.recorder.on_event.append(lambda event: "195 V" in event.text and worker.stop())

    procedure, _, world = under_worker(tmp_path, "voltage", stop_at_195_volts)
    assert procedure.status == Procedure.ABORTED
    assert {check.verdict for check in procedure.checks} == {"incomplete"}
    assert world.devices["mains"].volts == 230


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [({"duraton": "1 h"}, "Did you mean 'duration'"), ({"temperature": 30}, "at most 23 °C")],
)
def test_what_pymeasure_would_let_through_is_refused(parameters, cause):
    with pytest.raises(ParameterError, match=cause):
        NegativeSignals(**parameters)
