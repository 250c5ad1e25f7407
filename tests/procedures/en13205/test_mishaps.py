"""What goes wrong in a real laboratory must cost neither the figures nor the verdict."""

from collections import Counter

import pytest

from instruments.errors import InputError
from procedures.engine.progress import Exclusion
from procedures.engine.prompts import Answer, Command, Order
from rig.files.starters import starters
from tests.support.mistakes.sampler import BY_HAND
from tests.support.rehearsal import job_of, rehearse, resume

BENCH = starters()["bench.yaml"].decode()
SWITCHED = BENCH.replace("fan_at_10_v: 4 m/s", "fan_on_relay: 1 m/s")
TRUE_SIZES = "truth: {generator: {d50_um: 4, drift_percent: 30}, sizer: {size_error_percent: 0}}"
WEIGHED = """
tests:
  - procedure: en13205.monodisperse
    parameters: {specimens: [A], nominal_flow: 2 l/min, convention: inhalable, repeats: 2,
                 sizes: [5 um, 30 um, 95 um], u_limit: 30 %}
"""


def counted(more="specimens: [A]", before=""):
    keys = "nominal_flow: 2.2 l/min, flow_excursion: 0 %, u_limit: 30 %, time_limit: 21 min"
    keys += ", model: lognormal+inlet"
    return f"tests: [{before}{{procedure: en13205.polydisperse, parameters: {{{keys}, {more}}}}}]"


def performance(run):
    return run.checks(quantity="expanded")[0]


def findings(run):
    test = run.stored.job.sequence.tests[-1]
    return test.procedure.findings(run.stored.record(test))


class Fallible:
    """Stands before the simulated technician. `slips` maps words of a prompt and its occurrence
    to a delay in seconds, an order, or a wrong answer. `fed` is whether the generator ran during
    each delay."""

    def __init__(self, slips):
        self.slips, self.seen, self.orders, self.fed = slips, Counter(), [], []

    def attach(self, active):
        self.station, self.stage = active.station, active.stage
        technician = self.station.technician
        self.properly, technician.answer = technician.answer, self.answer
        self.station.supervisors.append(lambda: self.orders.pop() if self.orders else None)

    def answer(self, prompt, number):
        self.seen.update({words for words, _ in self.slips if words in prompt.text})
        for (words, nth), slip in self.slips.items():
            if words not in prompt.text or self.seen[words] != nth:
                continue
            if isinstance(slip, Command):
                self.orders.append(Order(slip, "tester"))
                self.station.heed()
            elif isinstance(slip, str):
                return Answer(slip, "tester")
            else:
                self.fed.append(self.stage.laboratory.world.devices["generator"].is_on)
                self.stage.clock.seconds += slip
        return self.properly(prompt, number)


def test_a_valve_that_is_turned_hours_late_brackets_nothing(tmp_path):
    late = Fallible({("Set aerosol_relays", 2): 5400})
    run = rehearse(tmp_path, BY_HAND, counted(), TRUE_SIZES, observers=[late])
    assert performance(run).details["d50_um"] == pytest.approx(4, rel=0.01)
    assert run.check("sampler", "variation in time").verdict == "pass"


def test_no_powder_is_fed_while_a_specimen_is_awaited_and_a_skipped_one_is_left_out(tmp_path):
    slips = Fallible({("Clean specimen", 2): 600, ("Clean specimen", 3): Command.SKIP})
    run = rehearse(tmp_path, BENCH, counted("specimens: [A, B, C]"), observers=[slips])
    assert set(slips.fed) == {False}
    assert len({point.specimen for point in findings(run).points}) == 2
    assert run.check("sampler", "runs of the design").value == 1


def test_the_chamber_fills_again_after_a_stop_at_a_prompt(tmp_path):
    stop = Fallible({("Read the temperature on climate", 1): Command.STOP})
    rehearse(tmp_path, BY_HAND, counted(), TRUE_SIZES, observers=[stop])
    run = resume(tmp_path)
    assert "fill the chamber again" in [attempt.name for attempt in run.stored.progress.attempts]
    assert performance(run).details["d50_um"] == pytest.approx(4, rel=0.01)


def test_a_lost_sizer_and_a_lost_anemometer_are_made_up_for(tmp_path):
    faults = """
faults:
  - {role: sizer, kind: disconnect, at: 1 min, for: 4 min}
  - {role: wind_tunnel, kind: disconnect, at: 20 min, for: 27 min}
"""
    sequence = counted("specimens: [A], spheres: [1 um, 3 um, 9 um]")
    run = rehearse(tmp_path, BENCH, sequence, faults)
    assert run.check("sizer", "scatter").verdict == "pass"
    assert run.check("sampler", "wind speed in calm").verdict == "pass"


def test_an_uneven_chamber_overrules_the_verdict_on_the_sampler(tmp_path):
    uneven = "truth: {generator: {inhomogeneity_percent: 40}}"
    head = "on_fail: continue\ndefaults: {samples: 3, positions: [1, 2, 3]}\n"
    sequence = head + counted(before="en13205.stability, en13205.homogeneity, ")
    run = rehearse(tmp_path, BENCH, sequence, uneven)
    assert "spatial variation of the concentration" in performance(run).reason
    assert "variation in time of" not in performance(run).reason

    progress = run.stored.progress
    began = progress.finished(3, "A at 2.2 l/min and 0 m/s").start.elapsed
    samples = dict(findings(run).facts)["Samples"]
    progress.exclusions.append(Exclusion("sizer", began, began + 200, "noise", "live_time"))
    assert int(dict(findings(run).facts)["Samples"].split()[0]) == int(samples.split()[0]) - 1


def test_a_fan_on_a_relay(tmp_path):
    run = rehearse(tmp_path, SWITCHED, counted("specimens: [A], wind_speeds: [1 m/s, 0 m/s]"))
    assert run.check("sampler", "wind speed against").value == pytest.approx(0, abs=2)
    assert run.check("sampler", "wind speed in calm").value == pytest.approx(0.04, abs=0.005)
    with pytest.raises(InputError, match="only 0 and 1 m/s"):
        job_of(SWITCHED, counted("wind_speeds: [0.5 m/s]"))
    with pytest.raises(InputError, match="either fan_at_10_v or fan_on_relay"):
        job_of(BENCH.replace("fan_at_10_v: 4 m/s", ""), counted())


def test_slips_and_a_stop_while_weighing(tmp_path):
    slips = Fallible(
        {
            ("mean temperature of the last 30 min on climate", 1): 7200,
            ("'blank 1' of run 1", 2): Command.SKIP,
            ("'A' of run 2", 2): "0",
            ("'probe 2' of run 3", 2): Command.STOP,
        }
    )
    rehearse(tmp_path, BY_HAND, WEIGHED, observers=[slips])
    run = resume(tmp_path)
    points = findings(run).points
    assert set(slips.fed) == {False}
    assert len(points) == 5
    assert all(0.5 < point.efficiency < 0.95 for point in points)
    assert "A in run 2" in run.check("sampler", "samples without").reason
    assert "skipped" not in performance(run).reason
