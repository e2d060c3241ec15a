"""Simulated searches for the threshold with a given PFA or ARL."""

import itertools
import math
from dataclasses import replace
from functools import partial

import numpy as np

from qcd.baselines import SelfStarting
from qcd.change_times import ChangeTime, Fixed
from qcd.detectors import Detector
from qcd.estimate import Estimate
from qcd.families import GammaLaw, NormalLaw
from qcd.families.trust import declared_law
from qcd.simulation import ladders, rare
from qcd.simulation.estimates import Effort, simulated
from qcd.simulation.ladders import PILOT_RUNS, Curve
from qcd.simulation.subjects import inner, must_count, trusts_own_prior
from qcd.simulation.truth import OwnPrior, no_change
from qcd.validation import Floats

_MOST_RUNS = 1_000_000  # for the default number of runs
_ENOUGH_EVENTS = 10_000  # false alarms, or run lengths, for a standard error of 1 %
_FEWEST_EVENTS = 10  # expected false alarms, below which counting locates nothing
_PILOT_LENGTHS, _LARGEST_PILOT = 200, 20_000
_CUT = 8  # a pilot run ends after this many times the wanted ARL, which few runs exceed
_LONGEST = 50  # the default max_delay, in wanted ARLs


def default_method(subject: Detector | SelfStarting, alpha: float, timing: ChangeTime) -> str:
    """Counting assumes least, so an unknown rule is counted wherever that is precise enough."""
    is_common = alpha * _MOST_RUNS >= _ENOUGH_EVENTS
    counts = must_count(subject) or (is_common and not trusts_own_prior(inner(subject), timing))
    return "count" if counts else "posterior"


class Search:
    """Every pass takes fresh paths. ``runs`` are those of the last pass, or None to choose them."""

    def __init__(self, subject: Detector | SelfStarting, runs: int | None, effort: Effort) -> None:
        self.subject, self.detector, self.runs = subject, inner(subject), runs
        self._efforts = map(effort.spawned, itertools.count())
        sources = self.detector.sources.count
        self.most = runs or max(10_000, min(_MOST_RUNS, 3 * _MOST_RUNS // sources))

    def for_alpha(self, alpha: float, timing: ChangeTime, method: str) -> tuple[Estimate, Estimate]:
        """The threshold, and the PFA there."""
        # Not the paper's threshold, which is far too high when there are many charts.
        start, advice = _around(math.log(timing.mean) - math.log(alpha)), "Raise runs or alpha"
        if method == "count":
            curve = self._counted(alpha, timing, start)
            if not must_count(self.subject):
                advice += ", or use method='posterior'"
            elif self.subject is self.detector:
                advice += ", or override distribution together with draw in your family"
        elif trusts_own_prior(self.detector, timing) and self.detector.is_log_likelihood:
            curve = self._under_own_prior(alpha, timing, start)
            if self.detector.alpha is not None:
                advice += ", or keep a proved threshold, which needs no simulation"
        else:
            curve = self._under_any_change(alpha, timing, start)
        if curve is None:
            self._refuse_infinite_statistic()
            raise ValueError(
                f"alpha is {alpha:g}, and {self.most:,} runs do not locate a threshold with that "
                f"PFA. {advice}"
            )
        return self._solved(curve)

    def _refuse_infinite_statistic(self) -> None:
        """No threshold holds such a statistic back, so more runs would not help."""
        noise = self.detector.sources.draw(np.random.default_rng(0), (PILOT_RUNS,), None)
        values = self.detector.stream().advance(noise)
        if (infinite := np.flatnonzero(values == np.inf)).size:
            raise ValueError(
                f"the statistic is infinite at time {infinite[0] + 1} of a path with no change, so "
                "no threshold can limit its false alarms. Look for an overflow or a division by 0"
            )

    def for_run_length(self, wanted: float) -> tuple[Estimate, Estimate]:
        """The threshold, and the ARL there."""
        limit, cut = next(self._efforts).max_delay, math.ceil(_CUT * wanted)
        if cut > (self.detector.affordable_steps if limit is None else limit):
            raise ValueError(
                f"run_length is {wanted:g}, so single runs would be very long: give max_delay of "
                f"about {_LONGEST * wanted:.0e} to go on, or use method='exact' for one chart"
            )
        limit = limit or math.ceil(_LONGEST * wanted) + 1000
        quiet = no_change(self.detector.sources)

        def measure(ladder: Floats, size: int, cut: int | None = cut) -> Estimate:
            effort = replace(self._fresh(size), max_delay=limit)
            arl = simulated(self.subject, "run_length", quiet, Fixed(1), ladder, effort, cut=cut)
            return _reciprocal(arl)

        final = self.runs or _ENOUGH_EVENTS
        sizes = [_PILOT_LENGTHS, max(_PILOT_LENGTHS, final // 10)]
        # Runs that are cut end at any threshold. Only the last ladder follows each to its end.
        curve = ladders.on_any_scale(measure, 1 / wanted, *_around(math.log(wanted)), sizes)
        curve = curve and curve.refined(partial(measure, cut=None), final)
        if curve is None:
            raise ValueError(f"run_length is {wanted:g}, and no threshold was found with that ARL")
        threshold, rate = self._solved(curve)
        return threshold, _reciprocal(rate)

    def _solved(self, curve: Curve) -> tuple[Estimate, Estimate]:
        threshold, rate = curve.solve()
        # A rung a hair below a jump passes as a tie. Report a threshold that is truly past it.
        past = max(threshold.value, float(self.detector.levels([threshold.value])[0]))
        return threshold if curve.is_smooth else replace(threshold, value=past), rate

    def _fresh(self, runs: int) -> Effort:
        return replace(next(self._efforts), runs=runs)

    def _counted(
        self, alpha: float, timing: ChangeTime, start: tuple[float, float]
    ) -> Curve | None:
        def measure(ladder: Floats, size: int) -> Estimate:
            return simulated(self.subject, "count", None, timing, ladder, self._fresh(size))

        final = self.runs or math.ceil(min(self.most, _ENOUGH_EVENTS / alpha))
        if alpha * final < _FEWEST_EVENTS:
            return None
        sizes = [max(min(PILOT_RUNS, final), final // share) for share in (100, 10, 1)]
        return ladders.on_any_scale(measure, alpha, *start, sizes)

    def _under_own_prior(
        self, alpha: float, timing: ChangeTime, start: tuple[float, float]
    ) -> Curve | None:
        def measure(ladder: Floats, size: int) -> Estimate:
            prior, effort = OwnPrior(self.detector), self._fresh(size)
            return simulated(self.detector, "posterior", prior, timing, ladder, effort)

        return ladders.on_a_log_scale(
            measure, alpha, start, is_smooth=_is_smooth(self.detector), most=self.most,
            must_use_all=self.runs is not None,
        )  # fmt: skip

    def _under_any_change(
        self, alpha: float, timing: ChangeTime, start: tuple[float, float]
    ) -> Curve | None:
        mixture = rare.Mixture.around(self.detector, timing).capped(rare.SAFETY / alpha)

        def measure(ladder: Floats, size: int) -> Estimate:
            return rare.estimated(self.detector, mixture, ladder, self._fresh(size))

        first = min(PILOT_RUNS, self.most)
        second = max(first, min(self.most // 10, _LARGEST_PILOT))
        curve = ladders.on_any_scale(measure, alpha, *start, [first, second])
        if curve is not None:
            final = self.runs or curve.enough_runs(self.most)
            curve = curve.refined(measure, final)
        if curve is None or curve.error_above > ladders.LARGEST_ERROR:
            return None
        rare.cross_check(self.detector, mixture, alpha, self._fresh(final))
        return curve


def _reciprocal(estimate: Estimate) -> Estimate:
    return Estimate(1 / estimate.value, estimate.se / estimate.value**2, estimate.runs)


def _around(centre: float) -> tuple[float, float]:
    """The first ladder. Overshoot puts the threshold of a likelihood ratio below its estimate."""
    return centre - 4, centre + 2


def _is_smooth(detector: Detector) -> bool:
    """Whether PFA has no jumps. A chart at the pre-change value is a clock, and has them."""
    return all(
        isinstance(declared_law(family, None), NormalLaw | GammaLaw)
        and set(grid) != {getattr(family, "pre_change_parameter", None)}
        for family, grid in zip(detector.families, detector.grids, strict=True)
    )
