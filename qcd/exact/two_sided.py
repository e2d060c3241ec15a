"""The run length of two charts from the start, above all that of the two-sided CUSUM."""

from dataclasses import dataclass, replace

import numpy as np

from qcd.detectors import Detector
from qcd.exact import two_charts
from qcd.exact.mesh import Chart
from qcd.exact.run_lengths import OneChart, is_on_counts
from qcd.families import ExponentialFamily


@dataclass(frozen=True)
class TwoCharts:
    """Two charts on one source, as the measures of run lengths see them."""

    detector: Detector

    @property
    def has_jumps(self) -> bool:
        return is_on_counts(self.detector.families[0])

    def at(self, log_threshold: float) -> "TwoCharts":
        """With this as the lower of the two thresholds."""
        return TwoCharts(self.detector.at_lowest_threshold(log_threshold))

    def run_length(self, true: float | None) -> float:
        """E tau, with all observations from ``true``.

        If one side is always at 0 when the other alarms, it starts afresh then. So with L the
        sides' own run lengths from 0, and H those from the head start, H_i = E tau + P(the other
        side alarms first) L_i. The two chances add up to 1, which gives E tau.
        """
        sides = self._sides_that_exclude_each_other()
        if sides is None:
            if self.has_jumps:
                raise ValueError(
                    "on counts, the exact method serves two CUSUM charts only if one is always at "
                    "0 when the other alarms. That needs guesses on opposite sides, thresholds "
                    "that are about equal in counts, and no high head start; simulate instead"
                )
            return two_charts.run_length(self.detector, true)
        fresh = np.array([replace(side, head_start=-np.inf).run_length(true) for side in sides])
        ahead = [side.run_length(true) for side in sides] if sides[0].head_start > 0 else fresh
        return float((np.sum(ahead / fresh) - 1) / np.sum(1 / fresh))

    def _sides_that_exclude_each_other(self) -> list[OneChart] | None:
        detector, form = self.detector, two_charts.solvable_form(self.detector)
        family, grid = detector.families[0], np.array(detector.grids[0])
        if form.kind != "max" or not isinstance(family, ExponentialFamily):
            return None
        slopes, intercepts = family.coefficients(grid)
        if not (np.isfinite(slopes).all() and slopes.prod() < 0):
            return None
        # In units of the statistic, the charts' sum falls by `gap` whenever both end above 0.
        thresholds, units = np.full(2, detector.log_threshold, dtype=float), np.abs(slopes)
        gap = -np.sum((intercepts + detector.prior_rate) / units)
        heights, start = thresholds / units, np.sum(max(form.head_start, 0.0) / units)
        if heights.min() < 0 or max(heights.max(), start) - gap > heights.min() + 1e-9:
            return None
        return [
            OneChart(family, guess, Chart("max", threshold), detector.rho, form.head_start)
            for guess, threshold in zip(grid.tolist(), thresholds.tolist(), strict=True)
        ]
