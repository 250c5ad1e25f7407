"""`airrig evaluate sampler`."""

from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from instruments.errors import InputError, unknown
from rig.cli.evaluate.deliver import Origin, deliver
from rig.cli.evaluate.numbers import number
from rig.cli.options import Db, DetailsPath, Hints, Json, Keep, ReportPath

Span = tuple[float, float] | None
_EXPORTS = "For sizer exports"


def sampler(
    context: typer.Context,
    files: Annotated[
        list[Path],
        Argument(
            metavar="FILE...",
            help="Tables with the columns specimen, diameter_um, and efficiency or sampled and "
            "reference. Or APS or OPS exports in pairs: the sampler's, then the reference's.",
        ),
    ],
    convention: Annotated[
        Literal["respirable", "thoracic", "inhalable", "pm10", "pm2.5"],
        Option(help="The target curve.", case_sensitive=False),
    ],
    method: Annotated[Literal["curve", "polygonal"], Option(help="Of 8.3.1.")] = "curve",
    model: Annotated[str, Option(help="The curves' form, such as lognormal+inlet.")] = "auto",
    plateau: Annotated[
        bool, Option("--plateau", help="The sampler is known not to start at an efficiency of 1.")
    ] = False,
    nominal_flow: Annotated[float | None, number("In l/min.", 0.001, 1e5)] = None,
    flow_basis: Annotated[
        Literal["actual", "nominal"], Option(help="The flow from which users get concentrations.")
    ] = "actual",
    correction: Annotated[float, number("The maker's correction factor c.", 0.1, 10)] = 1.0,
    flow_set_percent: Annotated[float, number("Allowed error in setting the flow.", 0, 50)] = 5.0,
    pump_percent: Annotated[float, number("Allowed drift of the pump.", 0, 50)] = 5.0,
    u_diameter_percent: Annotated[
        float | None, number("Standard uncertainty of sizes that have none of their own.", 0, 49)
    ] = None,
    u_limit: Annotated[
        float | None, number("EN 13205-1's limit on U, as a fraction. It has no default.", 0, 2)
    ] = None,
    mmad: Annotated[Span, Option(help="Only this span of Table 2, in µm.", metavar="A B")] = None,
    gsd: Annotated[Span, Option(help="Only this span of Table 2.", metavar="A B")] = None,
    inlet: Annotated[
        Path | None, Option(help="A table of inlet efficiencies, if FILE holds the penetration.")
    ] = None,
    efficiency_unit: Annotated[
        Literal["fraction", "percent"] | None, Option(help="Default: as the values show.")
    ] = None,
    equal_weights: Annotated[
        bool, Option("--equal-weights", help="Whole numbers in a table are masses, not counts.")
    ] = False,
    specimen: Annotated[
        list[str] | None,
        Option(help="Of each pair in turn. Default: the file's name.", rich_help_panel=_EXPORTS),
    ] = None,
    flow: Annotated[
        list[float] | None, number("Of each pair in turn, in l/min.", 0.001, 1e5, _EXPORTS)
    ] = None,
    density: Annotated[
        float | None, number("In g/cm³, to make optical sizes aerodynamic.", 0.1, 25, _EXPORTS)
    ] = None,
    shape_factor: Annotated[float, number("The dynamic shape factor.", 1, 5, _EXPORTS)] = 1.0,
    hints: Hints = None,
    report: ReportPath = None,
    details: DetailsPath = None,
    keep: Keep = False,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """A sampler's bias and expanded uncertainty from its efficiencies (EN 13205-2)."""
    from analysis.en13205.conventions import CONVENTIONS
    from analysis.en13205.evaluation import Settings
    from analysis.en13205.forms import FORMS
    from rig.evaluations.sampler.command import Sources, evaluate_sampler
    from rig.evaluations.sampler.pairs import PairOptions

    if model not in ("auto", *FORMS):
        raise InputError(f"--model: {unknown('form', model, FORMS)}")
    settings = Settings(
        CONVENTIONS[convention],
        method,
        None if model == "auto" else model,
        nominal_flow,
        flow_basis,
        correction,
        flow_set_percent / 100,
        pump_percent / 100,
        mmad,
        gsd,
        u_limit,
        plateau,
    )
    pairs = PairOptions(specimen or (), flow or (), density, shape_factor)
    sources = Sources(
        files, inlet, hints or (), efficiency_unit, u_diameter_percent, pairs, equal_weights
    )
    origin = Origin(context, [*files, inlet], details, keep)
    deliver(evaluate_sampler(sources, settings), as_json, report, origin)
