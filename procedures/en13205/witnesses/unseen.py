"""What the tests rest on, though nothing on the bench can show it."""

from procedures.evidence.premise import Premise, no_witness

TRUE_FLOW = Premise(
    "the samplers drew the flow that was shown", no_witness("no second meter measures it")
)
EACH_SPECIMEN = Premise(
    "each specimen was fitted in its turn",
    no_witness("one that was left in looks like several that are alike"),
)
SPHERES_AS_ENTERED = Premise(
    "the spheres had the size and density that were entered",
    no_witness("a small error in either looks like an error of the sizer"),
)
TRUE_SIZES = Premise(
    "the particles had the stated sizes", no_witness("the test does not measure them")
)
TURNED = Premise("the samplers turned in the wind", no_witness("nothing senses the turntable"))
PROBE_MOVED = Premise(
    "the probe was moved to each position",
    no_witness("a probe that stays in place looks like an even chamber"),
)
TIGHT = Premise("neither leg leaked", no_witness("a leak looks like the plateau that is declared"))
