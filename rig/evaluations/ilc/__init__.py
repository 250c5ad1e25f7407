"""`airrig evaluate ilc`: the scores of an inter-laboratory comparison."""

from rig.evaluations.ilc.evaluation import evaluate_ilc

__all__ = ["evaluate_ilc"]
