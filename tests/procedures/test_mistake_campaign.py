"""A slice of benchmarks/mistake_campaign.py, and that it leaves no procedure and no mistake out."""

import random
import subprocess
import sys

import pytest

from mock_hardware.catalogue import stand_in
from procedures.catalogue import PROCEDURES
from tests.support.mistakes import gas, pm, sampler
from tests.support.mistakes.trials import outcome_of, outcome_of_sound, trials_of
from tests.support.places import ROOT
from tests.support.rehearsal import job_of

PAIRINGS = [*pm.PAIRINGS, *gas.PAIRINGS, *sampler.PAIRINGS]
SUBJECTS = {pairing.subject.procedure: pairing.subject for pairing in PAIRINGS}
BUILT_IN = [key for key, kind in PROCEDURES.items() if kind.__module__.startswith("procedures.")]


def one_trial_of(key):
    pairings = (pairing for pairing in PAIRINGS if pairing.subject.procedure == key)
    return random.Random(key).choice([trial for each in pairings for trial in trials_of(each)])


@pytest.mark.parametrize("key", BUILT_IN)
def test_every_procedure_declares_its_evidence(key):
    tests = job_of(SUBJECTS[key].bench, SUBJECTS[key].sequence).sequence.tests
    procedure = next(test.procedure for test in tests if key == test.procedure.KEY)
    assert procedure.premises()
    stated = [premise.what for premise in (*procedure.premises(), *procedure.sensor_premises())]
    assert len(set(stated)) == len(stated)


def test_every_mistake_of_the_simulator_is_paired():
    benches = {subject.bench: subject.sequence for subject in (p.subject for p in PAIRINGS)}
    roles = (r for pair in benches.items() for r in job_of(*pair).bench.roles.values())
    known = {kind for role in roles for kind in stand_in(role.options.model_dump())[0].MISTAKES}
    assert known == {pairing.mistake["kind"] for pairing in PAIRINGS}


@pytest.mark.parametrize("key", BUILT_IN)
def test_a_mistake_gives_no_false_pass_and_blames_no_device(key):
    trial = one_trial_of(key)
    outcome, reasons = outcome_of(trial, seed=1)
    assert outcome in ("caught", "harmless", "unchecked"), f"{trial.name}: {reasons}"


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("family", [pm, gas, sampler], ids=["pm", "gas", "sampler"])
def test_a_sound_run_is_neither_invalid_nor_held(family, seed):
    outcome, reasons = outcome_of_sound(family.sound_run(random.Random(seed)), seed)
    assert outcome.startswith("sound"), reasons


def test_the_benchmark_counts_its_trials():
    arguments = ["--family", "pm", "--only", "zero check, ams2: ams2 no_zero_air", "--sound", "0"]
    script = ROOT / "benchmarks" / "mistake_campaign.py"
    done = subprocess.run([sys.executable, script, *arguments], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "pm: 4 caught\n")
