r"""Rare false alarms of any rule, by importance sampling.

With S(n) = P(t > n), PFA is the mean of S(tau) on paths that never change. We draw instead from a
mixture of many changes, at a time k with the chance q_k = S(k - 1) / E t, since a false alarm that
builds up from time k counts in proportion to that. Under the mixture the first n observations are
Q(n) + A_n times as likely, where Q(n) is the sum of q_k over k > n, and A_n the sum over k <= n of
q_k times the mean likelihood ratio since k. So PFA is the mean of S(tau) / (Q(tau) + A_tau). For a
geometric t, q is the law of t, and that quotient is the posterior chance that no change has come.

A rule may never alarm on some of the changes. So a run ends with the value 0 once the quotient
falls to 1 / cap. Those runs would have added at most 1 / cap to the mean.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from qcd import validation
from qcd.change_times import ChangeTime
from qcd.detectors import Detector
from qcd.estimate import Estimate
from qcd.kernels.odds import false_alarm_weights
from qcd.simulation.alternatives import Alternatives
from qcd.simulation.chunk import Chunk, Experiment
from qcd.simulation.estimates import Effort, UnreliableEstimate, estimate_from
from qcd.simulation.paths import Batch, slices_within
from qcd.validation import Floats, Integers

SAFETY = 1e4  # the cap is this many times 1 / PFA, so what it loses is far below the error
_CAPS, _PILOT_RUNS = (1e10, 1e20, 1e40, 1e80), 2000
# The cross-check looks at the highest of many quiet paths. If the mixture explains the rule, their
# odds of a change are above 10. Otherwise they are mostly near 1, like those of any quiet path.
_QUIET_PATHS, _QUIET_ROWS, _HIGHEST, _MOST_UNEXPLAINED = 100_000, 10**8, 20, 2
_ODDS_PER_PATH = 8e-5  # 8 in all, as the highest of fewer paths have lower odds


@dataclass(frozen=True)
class Mixture:
    """The changes and the times that runs are drawn from."""

    alternatives: Alternatives
    timing: ChangeTime
    drifts: Floats
    cap: float = math.nan
    clock: Floats | None = None

    @classmethod
    def around(cls, detector: Detector, timing: ChangeTime) -> "Mixture":
        alternatives = Alternatives(detector, timing.mean)
        return cls(alternatives, timing, alternatives.drifts())

    def capped(self, cap: float) -> "Mixture":
        """With a row of q_n, Q(n) and S(n) for each n, until S(n) is below 1 / cap."""
        not_yet = self.timing.table(1 / cap)
        later = np.cumsum(not_yet[::-1])[::-1] / not_yet.sum()
        chances = np.append(0.0, not_yet[:-1]) / not_yet.sum()
        return replace(self, cap=cap, clock=np.column_stack([chances, later, not_yet]))

    @property
    def lengths(self) -> Floats:
        """About how long after each change a run reaches the cap."""
        return math.log(self.cap) / (self.drifts + 1 / self.timing.mean)

    @property
    def shares(self) -> Floats:
        """Each change's share of the runs. Those whose runs are long get fewer."""
        shares = self.alternatives.weights / np.sqrt(self.timing.mean + self.lengths)
        return shares / shares.sum()

    def weights(self, x: Floats, bounds: Integers, times: Integers) -> tuple[Floats, np.ndarray]:
        features, columns = self.alternatives.features(x), self.alternatives.columns
        line = np.array([self.alternatives.slope, self.alternatives.intercept, self.shares])
        return false_alarm_weights(features, bounds, times, columns, line, self.clock, self.cap)


@dataclass(frozen=True, kw_only=True)
class _RareExperiment(Experiment):
    mixture: Mixture

    @property
    def floats_per_row(self) -> int:
        return max(super().floats_per_row, int(self.mixture.alternatives.columns.max()) // 4)

    def chunk(self, runs: int, rng: np.random.Generator, cancelled: Callable[[], bool]) -> Chunk:
        return _RareChunk(self, runs, rng, cancelled)


class _RareChunk(Chunk):
    experiment: _RareExperiment

    def simulate(self) -> None:
        mixture, runs = self.experiment.mixture, len(self.times)
        assert mixture.clock is not None
        self.change_times = self.rng.choice(len(mixture.clock), runs, p=mixture.clock[:, 0])
        self.values = np.zeros(self.times.shape)
        changes = self.rng.choice(len(mixture.shares), runs, p=mixture.shares)
        for self.change, length in enumerate(mixture.lengths):
            # A rule that alarms on this change does so about two thirds of the way to the cap.
            horizon, own = int(0.7 * length) + 3, np.flatnonzero(changes == self.change)
            for part in slices_within(self.change_times[own] + horizon, self.budget):
                self.follow(self.before_the_change(own[part]), horizon)

    def after_the_change(self, paths: Batch, steps: int) -> Floats:
        alternatives = self.experiment.mixture.alternatives
        return alternatives.draw(self.rng, (len(paths.runs), steps), self.change)

    def evaluate(self, batch: Batch) -> np.ndarray:
        super().evaluate(batch)
        paths = batch.rows, batch.bounds, self.times[batch.runs]
        self.values[batch.runs], finished = self.experiment.mixture.weights(*paths)
        return finished

    def why_so_long(self, run: int) -> str:
        return "A run with a faint change must be followed for many times the mean change time"

    def terms(self) -> Floats:
        return self.values.T


@np.errstate(under="ignore")
def estimated(detector: Detector, mixture: Mixture, thresholds: Floats, effort: Effort) -> Estimate:
    """PFA at each threshold, from a mixture that has its cap."""
    levels, order = np.unique(detector.levels(thresholds), return_inverse=True)
    assert mixture.clock is not None
    limit = len(mixture.clock) if effort.max_delay is None else effort.limit(detector)
    experiment = _RareExperiment(
        detector, "rare", None, levels, limit, mixture.timing, mixture=mixture
    )
    found = estimate_from(experiment, effort)[order]
    return Estimate(found.value, np.maximum(found.se, 1 / mixture.cap), found.runs)


def false_alarm_probability(
    detector: Detector, timing: ChangeTime, thresholds: Floats, effort: Effort
) -> Estimate:
    """The same with the lowest cap that will do, which a few extra runs find."""
    mixture, pilot = Mixture.around(detector, timing), replace(effort.spawned(0), runs=_PILOT_RUNS)
    for cap in _CAPS:
        rough = estimated(detector, mixture.capped(cap), thresholds.max(keepdims=True), pilot)
        if rough.value[0] * cap >= SAFETY:
            cap = SAFETY / min(rough.value[0], 0.1)
            break
    mixture = mixture.capped(cap)
    found = estimated(detector, mixture, thresholds, effort)
    cross_check(detector, mixture, float(found.value.min()), effort)
    return found


@np.errstate(under="ignore")
def cross_check(detector: Detector, mixture: Mixture, pfa: float, effort: Effort) -> None:
    """Warn if the rule's nearest misses on quiet paths look like none of the mixture's changes.

    Alarms of such a kind are in effect only counted, so a rare one is missed without a trace.
    """
    count = min(_QUIET_PATHS, int(_QUIET_ROWS / mixture.timing.mean / detector.sources.count))
    if pfa * effort.runs >= 100 or count < 10 * _HIGHEST:  # counting alone would see them
        return
    rng = np.random.default_rng(effort.spawned(1).seed)
    paths = _highest_paths(detector, mixture.timing.draw(rng, count) - 1, rng)
    if not paths:
        return
    lengths = np.array([len(path) for path in paths])
    bounds = np.append(0, np.cumsum(lengths))
    weights, _ = mixture.weights(np.concatenate(paths), bounds, lengths[:, np.newaxis])
    unexplained = int(np.sum(weights > 1 / (1 + _ODDS_PER_PATH * count)))
    if unexplained > _MOST_UNEXPLAINED:
        validation.warn(
            f"{unexplained} of this rule's {len(paths)} nearest misses on quiet data are no "
            "evidence of a lasting change in level or spread, so this estimate of PFA may leave "
            "out false alarms of their kind: use method='count', with runs well above 1 / PFA",
            UnreliableEstimate,
        )


def _highest_paths(detector: Detector, lengths: Integers, rng: np.random.Generator) -> list[Floats]:
    """Of quiet paths of these lengths, those whose statistic gets highest, each up to its peak."""
    best: list[tuple[float, Floats]] = []
    for part in slices_within(lengths, 200_000 // detector.floats_per_row):
        x = detector.sources.draw(rng, (int(lengths[part].sum()),), None)
        bounds = np.append(0, np.cumsum(lengths[part]))
        lowest = np.array([best[-1][0] if len(best) > _HIGHEST else -np.inf])
        for run in np.flatnonzero(detector.first_crossings(x, bounds, lowest)):
            path = x[bounds[run] : bounds[run + 1]]
            statistic = detector.stream().advance(path)
            best.append((statistic.max(), path[: statistic.argmax() + 1].copy()))
        best = sorted(best, key=lambda each: -each[0])[: _HIGHEST + 1]
    # Peaks that tie with the next lower one may be common, as they are for a bounded statistic.
    return [path for peak, path in best if peak > best[-1][0]]
