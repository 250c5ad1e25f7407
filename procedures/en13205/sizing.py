"""What the tests with a sizer share: its samples, and its calibration with reference spheres."""

from dataclasses import asdict
from typing import Any

import numpy as np

from analysis.en13205.counting import Spectrum
from analysis.en13205.diameters import SizeCalibration, aerodynamic, peak_diameter
from analysis.en13205.requirements import required
from analysis.errors import DataError
from analysis.samples import Floats
from analysis.verdicts import Check, Limit, Sense, Verdict
from instruments.aerosol.capabilities import Sizer
from procedures import parameters as p
from procedures.base import BenchProcedure, Need, ParameterError
from procedures.en13205.counting import Survey, channel_diameters, spectra
from procedures.en13205.witnesses import spheres, unseen
from procedures.en13205.witnesses.series import Series
from procedures.evidence.premise import Premise
from procedures.record import Record
from procedures.steps.base import Step
from procedures.steps.setting import Arrange

#: 7.4 asks for a calibration but sets no limit. This one is the project's own.
SIZE_FIT = Limit("7.4", "scatter about the size calibration", 3, "%", Sense.AT_MOST)


def diameter_list(label: str, lowest: float, highest: float) -> Any:
    """A parameter without a default."""
    return p.Several(label, p.amount(label, "um", None, lowest, highest), None)


class SizerTest(BenchProcedure):
    sizer: str = p.name("Aerodynamic particle sizer", "sizer")
    sample_time: float = p.amount("Time of one sample", "s", "2 min", 1, 64_800)
    flush: float = p.amount("Wait before each sample", "s", "15 s")

    def needs(self) -> list[Need]:
        return [Need("sizer", self.sizer, Sizer)]

    def check_consistency(self) -> None:
        if self.bench.roles[self.sizer].is_manual:
            cause = "a sizer cannot be read by hand. Give its exports to `airrig evaluate sampler`"
            raise ParameterError("sizer", cause)

    @property
    def diameters(self) -> Floats:
        """As the sizer shows them."""
        return channel_diameters(self.bench, self.sizer)

    def survey(self, name: str, samples: int) -> Survey:
        return Survey(name, self.sizer, round(self.sample_time), self.flush, samples)

    def spectra(self, record: Record, step: str) -> list[Spectrum]:
        return spectra(record, step, self.sizer, self.diameters)


class WithSpheres(SizerTest):
    spheres: tuple[float, ...] | None = diameter_list(
        "Certified diameters of the reference spheres", 0.5, 20
    )
    sphere_density: float = p.amount("Their density", "kg/l", "1.05 kg/l", 0.5, 20)
    u_spheres: float = p.amount("Standard uncertainty of their diameters", "%", "1 %", 0, 20)

    def check_consistency(self) -> None:
        super().check_consistency()
        if self.spheres and len(self.spheres) < 3:
            raise ParameterError("spheres", "a size calibration needs three sizes or more")

    def sphere_steps(self) -> list[Step]:
        steps: list[Step] = []
        for size in self.spheres or ():
            name = f"spheres of {size:g} µm"
            steps += [Arrange(f"{name}: nebulise", {f"{self.sizer}.spheres": size})]
            steps += [self.survey(name, 1)]
        return [*steps, Arrange("stop the spheres", closing=True)] if steps else []

    @property
    def sphere_series(self) -> Series:
        return Series(self.sizer, tuple(f"spheres of {size:g} µm" for size in self.spheres or ()))

    def sphere_premises(self) -> list[Premise]:
        sizes = (aerodynamic(size, self.sphere_density) for size in self.spheres or ())
        by_step = dict(zip(self.sphere_series.steps, sizes, strict=True))
        return [
            spheres.small_correction(self.sizer, by_step),
            unseen.SPHERES_AS_ENTERED if self.spheres else unseen.TRUE_SIZES,
        ]

    def calibration(self, record: Record) -> tuple[SizeCalibration | None, Check]:
        shown, certified, lacking = [], [], []
        for size in self.spheres or ():
            true = aerodynamic(size, self.sphere_density)
            counts = [s.counts for s in self.spectra(record, f"spheres of {size:g} µm")]
            if counts and (peak := peak_diameter(self.diameters, np.sum(counts, axis=0), true)):
                shown.append(peak)
                certified.append(true)
            else:
                lacking.append(f"{size:g}")
        note = f"no peak for the spheres of {', '.join(lacking)} µm" if lacking else ""
        try:
            fit = SizeCalibration.fit(shown, certified, self.u_spheres / 100)
        except DataError as error:
            return None, SIZE_FIT.missing(self.sizer, str(error)).noting(note)
        check = required(SIZE_FIT, self.sizer, 100 * fit.scatter, **asdict(fit))
        return fit, check.overruled(Verdict.INCOMPLETE, note) if lacking else check
