"""Channels, settings and fittings of aerosol generation, sizing and weighing."""

from instruments.quantities.kinds import SWITCH, Fitting, Quantity

QUANTITIES: dict[str, Quantity] = {
    "aerosol": Quantity("aerosol", SWITCH),
    "particle_size": Quantity("aerodynamic diameter", "um", 0.1, 200),
    "powder_feed": Quantity("powder feed", SWITCH),
    "liquid_feed": Quantity("liquid feed", "ml/min", 0, 100),
    "pumping": Quantity("pumping", SWITCH),
    "frequency": Quantity("frequency", "Hz", 0, 2e7),
    "vibration": Quantity("vibration", SWITCH),
    "sampler_line": Quantity("sampler line (off is the reference probe)", SWITCH),
    "wind_speed": Quantity("wind speed", "m/s", 0, 30),
    "rotation": Quantity("rotation", SWITCH),
    "aerosol_flow": Quantity("aerosol flow", "l/min", 0, 100),
    "sheath_flow": Quantity("sheath flow", "l/min", 0, 100),
    "pan_load": Quantity("load on the pan", "mg"),
    "mass": Quantity("mass", "mg", -1e3, 1e6),
}
FITTINGS: dict[str, Fitting] = {
    "specimen": Fitting(
        "Clean specimen {value} and fit it into the sampler line of {role}.",
        "Take the specimen out of the sampler line of {role}.",
    ),
    "blank_tube": Fitting(
        "Fit an inlet like the reference probe into the sampler line of {role}, for a blank.",
        "Take the blank's inlet out of the sampler line of {role}.",
    ),
    "leg_filter": Fitting(
        "Fit a particle filter to the inlet of the sampler line of {role}.",
        "Take the filter off the sampler line of {role}.",
    ),
    "spheres": Fitting(
        "Nebulise the reference spheres of {value:g} µm into {role}.",
        "Stop the reference spheres, and connect {role} to the chamber again.",
    ),
    "probe_position": Fitting(
        "Move the reference probe of {role} to position {value}.",
        "Put the reference probe of {role} back in its usual place.",
    ),
    "solution": Fitting(
        "Flush {role} and fill its syringe with a solution of {value:g} % by volume.",
        "Flush {role} with clean solvent.",
    ),
}
