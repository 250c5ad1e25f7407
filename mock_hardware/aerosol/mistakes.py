"""What a person can get wrong on an aerosol bench, by the device that a scenario names."""

from mock_hardware.mistakes import STUCK, MistakeKind

#: The chamber, the specimens and their lines are planted in the generator.
OF_GENERATOR = {
    "dry_generator": MistakeKind("it runs, but has no powder or solution"),
    "leak_in_sampler_leg": MistakeKind(
        "clean air gets in behind the sampler", "per cent of clean air", 13.0
    ),
    "leak_in_reference_leg": MistakeKind(
        "clean air gets in behind the reference probes", "per cent of clean air", 13.0
    ),
    "kinked_sampler_leg": MistakeKind(
        "a kink between sampler and sizer catches large particles", "per cent lost at 4 µm", 20.0
    ),
    "sampler_not_mounted": MistakeKind("the air does not pass through the sampler's separator"),
    "specimen_not_changed": MistakeKind("the last specimen stays in front of the sizer"),
    "flow_not_through_sampler": MistakeKind(
        "another pump draws the sampler's air, at the nominal flow whatever is set"
    ),
    "wrong_sampler_flow": MistakeKind(
        "the samplers draw another flow than is shown", "per cent more", 10.0
    ),
    "hose_off": MistakeKind("the first of the specimens that hang side by side draws no air"),
    "probe_pump_off": MistakeKind("the first reference probe draws no air"),
    "probe_not_moved": MistakeKind("the sizer's reference probe stays where it was"),
    "wrong_particle_size": MistakeKind(
        "the wrong solution or dust is loaded", "per cent larger", 15.0
    ),
}
OF_SIZER = {
    "stuck_reading": MistakeKind("it sends its last counts again and again"),
    "wrong_sphere_density": MistakeKind(
        "the spheres are of another material than was entered", "their density in kg/l", 1.51
    ),
    "no_spheres": MistakeKind("the nebuliser holds only water"),
    "draws_room_air": MistakeKind("its hose is off"),
}
OF_TURNTABLE = {"turntable_jammed": MistakeKind("it is switched on, but does not turn")}
OF_SWITCHES = OF_TURNTABLE | {
    "crossed_legs": MistakeKind("the two legs are on each other's port of the valve"),
    "valve_stuck_on_reference": MistakeKind("the relay switches, but the valve does not"),
    "valve_stuck_on_sampler": MistakeKind("the relay switches, but the valve does not"),
}
OF_TUNNEL = OF_TURNTABLE | STUCK | {"fan_unplugged": MistakeKind("the fan has no power")}
