"""The least delay with the size known, against which a design's efficiency is measured."""

from contextlib import suppress

from qcd import exact
from qcd.calibration import calibrate
from qcd.change_times import Geometric
from qcd.design.ranges import Intervals
from qcd.detectors import Detector, ShiryaevSR
from qcd.estimate import Estimate
from qcd.families import Family
from qcd.simulation.estimates import Effort
from qcd.simulation.race import raced
from qcd.simulation.truth import truth_from


def least_delay(family: Family, size: float, rho: float, alpha: float, effort: Effort) -> Estimate:
    """The ADD of Shiryaev's procedure for this size at a PFA of alpha: exact, or else simulated."""
    with suppress(ValueError):
        return Estimate(exact.optimal_delay(family, size, rho, alpha), 0.0)
    told = calibrated(ShiryaevSR(family, size, rho, alpha), alpha, effort.spawned(0))
    return measured_delay(told, size, effort.spawned(1))


def calibrated(detector: Detector, alpha: float, effort: Effort) -> Detector:
    """The detector at a true PFA of alpha, from as many runs as that needs."""
    return calibrate(detector, alpha, effort.seed, workers=effort.workers, executor=effort.executor)


def measured_delay(detector: Detector, size: float, effort: Effort) -> Estimate:
    """The ADD, with an error that includes that of the detector's calibration."""
    truth = truth_from(detector.sources, size, None)
    assert truth is not None
    return raced({"design": detector}, "delay", truth, Geometric(detector.rho), effort)[0][0]


def refuse_no_change(family: Family, intervals: Intervals) -> None:
    """A range that holds the pre-change law asks for speed when nothing happens."""
    before = getattr(family, "pre_change_parameter", None)
    for low, high in intervals:
        if before is not None and low <= before <= high:
            sides = ", with one interval on each side of it" if low < before < high else ""
            raise ValueError(
                f"interval holds {before:g}, the value before the change, and no rule can detect a "
                f"change to that. Begin at the smallest change that matters{sides}"
            )
