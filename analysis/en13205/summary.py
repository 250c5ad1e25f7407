"""An evaluation as plain figures, for JSON and for a check's details."""

from dataclasses import asdict

from analysis.en13205.cut import crossing
from analysis.en13205.estimate import Estimate
from analysis.en13205.evaluation import Condition, Evaluation
from analysis.en13205.points import diameters


def specimen_d50(estimate: Estimate, specimen: str) -> float | None:
    D = diameters(estimate.points)
    return crossing(estimate.specimen_curves[specimen], 0.5, D.min(), D.max())


def headline(evaluation: Evaluation, condition: Condition) -> dict[str, object]:
    fit = next(iter(condition.nominal.fits.values()), None)
    return {
        "condition": condition.name or None,
        "model": fit.form.name if fit else None,
        **asdict(condition.cut),
        **asdict(condition.budget),
        "missing": condition.missing,
        "distributions_beyond": len(evaluation.beyond(condition)),
        "best_flow": asdict(condition.best_flow) if condition.best_flow else None,
        "problems": condition.problems,
        "notes": condition.notes,
    }


def in_full(evaluation: Evaluation, condition: Condition) -> dict[str, object]:
    A, keys = evaluation.distributions, ("mmad_um", "gsd", "bias")
    flows = {evaluation.nominal_flow: condition.nominal} | dict(condition.other_flows.items())
    return headline(evaluation, condition) | {
        "bias": [
            dict(zip(keys, row, strict=True))
            for row in zip(A.mmad, A.gsd, condition.bias, strict=True)
        ],
        "beyond": [dict(zip(keys, row, strict=True)) for row in evaluation.beyond(condition)],
        "specimens": [
            _specimen(estimate, name, Q, evaluation.settings.convention.separates)
            for Q, estimate in flows.items()
            for name in estimate.specimen_curves
        ],
    }


def _specimen(estimate: Estimate, name: str, Q: float | None, separates: bool) -> dict[str, object]:
    fit = estimate.fits.get(name)
    return {
        "specimen": name,
        "flow_lpm": Q,
        "d50_um": specimen_d50(estimate, name) if separates else None,
        "parameters": fit.values if fit else None,
        "covariance": fit.covariance if fit else None,
        "lack_of_fit": fit.lack_of_fit if fit else None,
    }
