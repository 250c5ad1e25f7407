"""`airrig --help` against `import pymeasure.experiment`, in turns. The best of each counts."""

import sys

from commands import cost_of

COMMANDS = (("-m", "rig", "--help"), ("-c", "import pymeasure.experiment"))
TURNS, TARGET = 7, 0.5


def main():
    turns = [[cost_of(*command).seconds for command in COMMANDS] for _ in range(TURNS)]
    ours, theirs = map(min, zip(*turns, strict=True))
    print(f"airrig --help: {ours:.2f} s. import pymeasure.experiment: {theirs:.2f} s.")
    print(f"Ratio {ours / theirs:.2f}; the target is under {TARGET}.")
    return ours >= TARGET * theirs


if __name__ == "__main__":
    sys.exit(main())
