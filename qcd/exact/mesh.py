"""Cut the states of a chart into panels on which the solutions are nearly polynomial."""

import math
from dataclasses import dataclass

import numpy as np

from qcd.exact.steps import Array, GammaStep, Step

MAX_PANELS = 5_000

# Panels shrink towards a singularity like w^(1/2), w^(3/2), w^(5/2) this many times.
_GRADING_LEVELS = {0.5: 8, 1.5: 4, 2.5: 2, 3.5: 1}
_GRADING_RATIO = 0.25
_SMOOTH_ORDER = 7


@dataclass(frozen=True)
class Chart:
    """The recursion Z_n = carry(Z_{n-1}) + Y_n, stopped when Z_n > log_threshold.

    Z is log R in the sum form and log C in the max form. The state is w = carry(Z) >= 0.
    """

    form: str
    log_threshold: float

    def carry(self, z: Array | float) -> Array:
        return np.logaddexp(0.0, z) if self.form == "sum" else np.maximum(0.0, z)

    def uncarry(self, w: Array) -> Array:
        """The inverse of `carry`, for w > 0."""
        return w + np.log(-np.expm1(-w)) if self.form == "sum" else w


def panel_edges(chart: Chart, step: Step, width: float) -> Array:
    """Edges from 0 to the largest state, at most `width` apart and on every kink."""
    top = float(chart.carry(chart.log_threshold))
    if top / width > MAX_PANELS:
        raise too_fine(chart)
    edges = np.linspace(0.0, top, math.ceil(top / width) + 1)
    if isinstance(step, GammaStep):
        extra = np.array(_kinks(chart, step, width))
        edges = np.union1d(edges, extra[(extra > 1e-11) & (extra < top - 1e-11)])
    return edges[np.diff(edges, append=np.inf) > 1e-12]


def too_fine(chart: Chart) -> ValueError:
    return ValueError(
        "the exact method cannot resolve this chart accurately up to log_threshold="
        f"{chart.log_threshold:.4g}: its change is too small or too large, or too far from the "
        "true one; simulate instead"
    )


def _kinks(chart: Chart, step: GammaStep, width: float) -> list[float]:
    """States where the solution is not smooth, and points that close in on the worst of them.

    There is a kink wherever the edge of the step's density lands on the threshold, on the
    corner of max(0, z), or on an earlier kink. Each generation is smoother than the last.
    """
    sources = [(chart.log_threshold, 0.0)] + [(0.0, 1.0)] * (chart.form == "max")
    points = []
    for z, order in sources:
        while order < _SMOOTH_ORDER:
            kink, order = z - step.offset, order + step.shape
            levels = np.arange(1, _GRADING_LEVELS.get(order, 0) + 1)
            points += [kink, *(kink - math.copysign(width, step.scale) * _GRADING_RATIO**levels)]
            if not 0 < kink < chart.carry(chart.log_threshold):
                break
            z = float(chart.uncarry(np.array(kink)))
    return points
