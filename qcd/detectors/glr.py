"""GLR-SR: the supremum of R_n over an interval of parameters."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from qcd import validation
from qcd.detectors.base import Detector
from qcd.detectors.chart_stream import ChartStream
from qcd.detectors.charts import MSR
from qcd.detectors.sources import Sources
from qcd.detectors.stream import Parameter, Stream
from qcd.families import Family
from qcd.kernels import charts
from qcd.validation import Floats, Integers

_NODES = 33
_RESOLUTION = 1e-9  # of the interval's length


class _Likelihood:
    """log R_n of one history, as a function of the parameter."""

    def __init__(self, sources: Sources, prior_rate: float, history: Floats) -> None:
        self.family: Any = sources.families[0]
        self.nodes, self.is_linear = sources.parameters[:, 0], sources.is_linear
        self.newest_first = history[::-1]
        self.ages = np.arange(1.0, len(history) + 1)
        self.prior_rate = prior_rate
        if self.is_linear:
            self.sums = np.cumsum(self.family.sufficient_statistic(self.newest_first))

    def log_terms(self, parameter: float) -> Floats:
        """The log of each term of R_n, from start n back to start 1."""
        if self.is_linear:
            slope, intercept = self.family.coefficients(parameter)
            return slope * self.sums + (intercept + self.prior_rate) * self.ages
        with np.errstate(invalid="ignore"):
            sums = np.cumsum(self.family._log_ratio(self.newest_first, parameter))
        return np.fmax(sums, -np.inf) + self.prior_rate * self.ages

    def log_r(self, parameter: float) -> float:
        terms = self.log_terms(parameter)
        top = terms.max()
        return float(top if math.isinf(top) else top + math.log(np.exp(terms - top).sum()))

    def supremum(self, at_nodes: Floats) -> tuple[float, float]:
        """The largest log R_n and its parameter: Brent's method around every peak of the scan."""
        nodes, last = self.nodes, len(self.nodes) - 1
        best = float(at_nodes.max()), float(nodes[at_nodes.argmax()])
        step = _RESOLUTION * (nodes[-1] - nodes[0])
        if math.isinf(best[0]) or step == 0:
            return best
        around = np.concatenate([[-np.inf], at_nodes, [-np.inf]])
        for peak in np.flatnonzero((at_nodes > around[:-2]) & (at_nodes >= around[2:])):
            if peak in (0, last):
                inside = nodes[peak] + (100 * step if peak == 0 else -100 * step)
                if self.log_r(inside) <= self.log_r(nodes[peak]):
                    continue
            centre = nodes[peak]  # searching an offset keeps the precision when the mean is large
            found = minimize_scalar(
                lambda offset, centre=centre: min(-self.log_r(centre + offset), 1e100),
                bounds=(nodes[max(peak - 1, 0)] - centre, nodes[min(peak + 1, last)] - centre),
                method="bounded",
                options={"xatol": step},
            )
            best = max(best, (-float(found.fun), float(centre + found.x)))
        return best


class _GLRStream(Stream):
    """Keeps every observation, and a chart at each node of the scan."""

    def __init__(self, sources: Sources, prior_rate: float) -> None:
        self.sources, self.prior_rate = sources, prior_rate
        self.scan = ChartStream(sources, prior_rate, charts.SUM)
        self.history = np.empty(0)
        self.value, self.parameter = -np.inf, np.nan

    def advance(self, x: Floats, level: float = np.inf) -> Floats:
        history, values = np.concatenate([self.history, x[:, 0]]), []
        for row in x:
            at_nodes = self.scan.advance_each(row[np.newaxis])[0]
            self.seen += 1
            self.history = history[: self.seen]
            self.value, self.parameter = self._likelihood().supremum(at_nodes)
            values.append(self.value)
            if self.value > level:
                break
        return np.array(values)

    def _likelihood(self) -> _Likelihood:
        return _Likelihood(self.sources, self.prior_rate, self.history)

    def log_statistic(self) -> float:
        return self.value

    def chart_statistics(self) -> Floats:
        return self.scan.chart_statistics()

    def likeliest(self) -> tuple[int, Parameter]:
        age = int(np.argmax(self._likelihood().log_terms(self.parameter)))
        return self.seen - age, self.parameter


@dataclass(frozen=True)
class GLRSR(Detector):
    """GLR-SR: stop when the supremum of R_n over ``interval`` exceeds B.

    No recursion exists, so observation n costs O(n): it suits thousands of observations, not
    millions. The supremum is found by scanning 33 evenly spaced charts (``grids[0]``) and
    refining every peak with Brent's method; two peaks between neighbouring charts count as one.
    A detection's parameter is the one that attains the supremum.

    The paper proves no threshold for it, so there is no ``alpha``: set ``log_threshold``, or use
    :func:`qcd.calibrate`.
    """

    family: Family
    interval: tuple[float, float]
    rho: float
    log_threshold: Any

    alpha = None

    def __post_init__(self) -> None:
        if not isinstance(self.family, Family):
            raise ValueError(f"family is {self.family!r}, but must be one family")
        self._set(interval=validation.interval(self.interval))
        self.family.check_parameter(self.interval, "interval")
        validation.finite(self.log_threshold, "log_threshold")
        self._describe(Sources(self.family, np.linspace(*self.interval, _NODES)))

    def paper_log_threshold(self, alpha: float) -> float:
        """Raises a ValueError: the paper has no threshold for GLR-SR."""
        raise ValueError(
            "alpha sets no threshold for GLRSR, because the paper proves none: "
            "give log thresholds, or use qcd.calibrate"
        )

    @property
    def _affordable_steps(self) -> int:
        return 100_000 if self._sources.is_linear else 500

    def _stream(self) -> Stream:
        return _GLRStream(self._sources, self._prior_rate)

    @cached_property
    def _sandwich(self) -> tuple[MSR, MSR]:
        """Two M-SR procedures whose statistics lie above and below this one's.

        Between two nodes the intercept exceeds its chord, as a function of the slope, by at most
        some gap. With the chord in its place log R is convex in the slope, and so largest at a
        node. Adding the gap at every step is the same as raising rho.
        """
        family: Any = self.family
        nodes = np.array(self.grids[0])
        slope, intercept = family.coefficients(np.linspace(nodes[:-1], nodes[1:], 101))
        with np.errstate(invalid="ignore"):
            share = np.nan_to_num((slope - slope[0]) / (slope[-1] - slope[0]))
        gap = 1.01 * np.max(intercept - intercept[0] - share * (intercept[-1] - intercept[0]))
        raised_rho = -math.expm1(-self._prior_rate - gap)
        return (
            MSR(family, nodes, raised_rho, log_threshold=0.0),
            MSR(family, nodes, self.rho, log_threshold=0.0),
        )

    def _first_crossings(self, x: Floats, bounds: Integers, levels: Floats) -> Integers:
        if not self._sources.is_linear:
            return super()._first_crossings(x, bounds, levels)
        above, below = self._sandwich
        earliest, times = (side._first_crossings(x, bounds, levels) for side in (above, below))
        for run in np.flatnonzero((earliest != times).any(axis=1)):
            path = x[bounds[run] : bounds[run + 1]][: times[run, -1] or None]
            latest = np.where(times[run] > 0, times[run], len(path) + 1)
            at_nodes, ceiling = below._stream().advance_each(path), above._stream().advance(path)
            for n in np.flatnonzero(ceiling > levels[0]) + 1:
                in_doubt = (n < latest) & (ceiling[n - 1] > levels)
                if in_doubt.any():
                    likelihood = _Likelihood(self._sources, self._prior_rate, path[:n, 0])
                    crossed = in_doubt & (likelihood.supremum(at_nodes[n - 1])[0] > levels)
                    times[run, crossed] = latest[crossed] = n
        return times
