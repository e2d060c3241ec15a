"""ADD, PFA and the run length of two charts, from their integral equation in the plane."""

import math
from functools import cache

import numpy as np
from scipy import optimize, special

from qcd.detectors import Detector, Form, WindowedMSR
from qcd.exact.pairs import Increments, Rule
from qcd.exact.plane import Plane, converged, too_rough
from qcd.exact.steps import Array

_SEARCH_SIZE = 18  # enough to place a threshold roughly, which finer sizes then correct


def has_two_charts(detector: Detector) -> bool:
    """Whether the detector watches one source with exactly two charts."""
    return [len(grid) for grid in getattr(detector, "grids", ())] == [2]


def average_delay(detector: Detector, true: float) -> float:
    """ADD, from the delay that each state would have if the change came there."""
    rule, rho = _rule(detector), detector.rho
    before, after = _increments(detector, None), _increments(detector, true)

    def measure(size: int) -> float:
        plane = Plane(rule, before, size)
        quiet = plane.quiet_draws(after)
        delays = plane.at_states(plane.solve(after, quiet, 1 - after.chance_outside(quiet)))
        quiet = plane.quiet_draws(before)
        return float(plane.at_start(plane.solve(before, quiet, rho * delays, 1 - rho)))

    return converged(measure)


def run_length(detector: Detector, true: float | None) -> float:
    """E tau, with all observations from ``true``."""
    rule, before, after = _rule(detector), _increments(detector, None), _increments(detector, true)
    start = rule.carry(np.full((2, 1), solvable_form(detector).head_start))

    def measure(size: int) -> float:
        plane = Plane(rule, before, size)
        lengths = plane.solve(after, plane.quiet_draws(after), np.ones(plane.states.shape[1]))
        return float(plane.values(lengths, start)[0])

    return converged(measure)


def false_alarm_probability(detector: Detector) -> float:
    """PFA, to the same relative accuracy however small it is."""
    return converged(lambda size: _false_alarms(detector, size))


def tight_log_threshold(detector: Detector, alpha: float) -> float:
    """The lowest of the log thresholds at which PFA is ``alpha``. They keep their differences."""
    at = detector.at_lowest_threshold

    @cache
    def excess(lowest: float) -> float:
        pfa = _false_alarms(at(lowest), _SEARCH_SIZE)
        if not 0 < pfa < 1:
            raise too_rough()
        return float(special.logit(pfa) - special.logit(alpha))

    # The odds of a false alarm are close to proportional to 1 / B, so secants converge at once.
    guess = -math.log(detector.rho) - float(special.logit(alpha))
    found = optimize.root_scalar(excess, x0=guess, x1=guess + excess(guess) + 0.01, xtol=1e-4)
    if not found.converged:
        raise too_rough()
    slope = (excess(found.root - 0.05) - excess(found.root)) / 0.05
    remaining = special.logit(false_alarm_probability(at(found.root))) - special.logit(alpha)
    return float(found.root + remaining / slope)


def _false_alarms(detector: Detector, size: int) -> float:
    rule, before, rho = _rule(detector), _increments(detector, None), detector.rho
    weights = special.softmax(-rule.highest)

    def growth(states: Array) -> Array:
        """PFA grows like this with the state, so that the ratio of the two is nearly constant."""
        return 1 + rho * np.tensordot(weights, np.expm1(states), 1)

    plane = Plane(rule, before, size)
    quiet = plane.quiet_draws(before)
    alarms = (1 - rho) * before.chance_outside(quiet)
    return float(plane.at_start(plane.solve(before, quiet, alarms, 1 - rho, growth)))


def _increments(detector: Detector, true: float | None) -> Increments:
    return Increments.of(detector.families[0], np.array(detector.grids[0]), true, detector.rho)


def solvable_form(detector: Detector) -> Form:
    """The recursion that the detector declares, or else a ValueError."""
    form = detector.recursion() if isinstance(detector, Detector) else None
    has_window = isinstance(detector, WindowedMSR) and detector.window is not None
    if form is None or form.kind not in ("sum", "mean", "max"):
        raise ValueError(
            "the exact method cannot follow a window; simulate instead"
            if has_window
            else "the exact method needs a detector in the sum or max form, with the library's "
            f"own statistic, and not {type(detector).__name__}; simulate instead"
        )
    return form


def _rule(detector: Detector) -> Rule:
    form = solvable_form(detector)
    highest = np.full(2, detector.log_threshold, dtype=float)
    if form.kind == "mean":
        highest -= np.log(form.weights or 0.5)
    if highest.max() > 600 or form.head_start > highest.min():
        raise too_rough()
    if form.kind == "mean":
        return Rule("sum", lambda charts: np.logaddexp(*(charts.T - highest).T), highest)
    return Rule(form.kind, lambda charts: np.max(charts.T - highest, axis=-1).T, highest)
