"""Every procedure with every mistake that can touch it, and sound runs that must stay valid.

Each pairing is tried from the start and from a seeded instant in mid-test, once with a real defect
hidden behind the mistake and once with a sound device. It exits 1 on a false pass, on a device that
is blamed for the bench, and on a sound run that is invalid or held.

    python benchmarks/mistake_campaign.py [--only WORDS] [--sound 300] [--seed 1] [--jobs 2]
"""

import argparse
import os
import random
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.support.mistakes import gas, pm, sampler
from tests.support.mistakes.trials import outcome_of, outcome_of_sound, trials_of

FAMILIES = {"pm": pm, "gas": gas, "sampler": sampler}
#: Of the sound runs, in turn.
SHARES = ("pm", "pm", "gas", "pm", "pm", "sampler")


def try_subject(family, name, arguments):
    """All in one process, where they share the runs without a mistake."""
    pairings = (p for p in FAMILIES[family].PAIRINGS if p.subject.name == name)
    trials = (trial for pairing in pairings for trial in trials_of(pairing))
    chosen = [trial for trial in trials if arguments.only in trial.name]
    return [(family, trial.name, *outcome_of(trial, arguments.seed)) for trial in chosen]


def try_sound(family, number, arguments):
    seed = 10_000 * arguments.seed + number
    sound = FAMILIES[family].sound_run(random.Random(seed))
    return [(family, f"sound run {seed}, {sound.name}", *outcome_of_sound(sound, seed))]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--family", choices=FAMILIES, action="append")
    parser.add_argument("--only", default="", help="only the trials whose names have these words")
    parser.add_argument("--sound", type=int, default=300, help="how many sound runs")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--verbose", action="store_true", help="list every trial")
    arguments = parser.parse_args()
    families = arguments.family or list(FAMILIES)
    shares = [family for family in SHARES if family in families]
    tasks = [
        partial(try_subject, family, name, arguments)
        for family in families
        for name in dict.fromkeys(p.subject.name for p in FAMILIES[family].PAIRINGS)
    ]
    tasks += [
        partial(try_sound, shares[n % len(shares)], n, arguments) for n in range(arguments.sound)
    ]
    counts = Counter()
    with tempfile.TemporaryDirectory() as state, ProcessPoolExecutor(arguments.jobs) as pool:
        os.environ["AIRRIG_STATE_DIR"] = state
        for future in [pool.submit(task) for task in tasks]:
            for family, name, outcome, reasons in future.result():
                counts[family, outcome] += 1
                if outcome.isupper() or arguments.verbose:
                    print(f"{outcome}: {name}\n    {reasons}", flush=True)
    for (family, outcome), count in sorted(counts.items()):
        print(f"{family}: {count} {outcome}")
    return any(outcome.isupper() for _, outcome in counts)


if __name__ == "__main__":
    sys.exit(main())
