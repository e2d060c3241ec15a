"""The law of one chart's stopping time, for any law of the change time, or with no change."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from typing import Any, Protocol

import numpy as np
from scipy import optimize

from qcd.change_times import ChangeTime
from qcd.exact import counts, gaussian, measures
from qcd.exact.equation import discretise
from qcd.exact.mesh import Chart, too_fine
from qcd.exact.steps import Array, NormalStep, step_law
from qcd.families import CountLaw, Family
from qcd.families.trust import declared_law

_SETTLED = 1e-11  # how alike all starting states must be for the start to count as forgotten
_MOST_PRODUCTS, _MOST_ROUNDS = 4 * 10**9, 300_000  # some seconds of waiting for that
_NEGLIGIBLE_CHANCE = 1e-15
_PAST_THE_JUMP = 1e-7


class Chain(Protocol):
    """A chart on finitely many states. A function's value at the start is ``start @ values``."""

    @property
    def alarm(self) -> Array: ...

    @property
    def start(self) -> Array: ...

    def solve(self, reward: Array) -> Array: ...

    def transitions(self) -> Any: ...


def is_on_counts(family: Family) -> bool:
    return isinstance(declared_law(family, None), CountLaw)


def lowest_threshold(excess: Callable[[float], float], has_jumps: bool, floor: float) -> float:
    """Where ``excess``, the log of a ratio that rises with the threshold, reaches 0.

    If it jumps over 0, the result lies just past the jump. It is never below ``floor``.
    """
    excess = cache(excess)
    # From below, as a small change needs a low threshold and cannot be solved at a high one.
    low, step = max(0.0, 2 * floor), 0.5
    while excess(low) >= 0:
        if low <= floor:
            raise ValueError(
                f"the target needs a threshold below head_start, {floor:g}: lower that"
            )
        low, step = max(low - step, floor), 2 * step
    while excess(low + step) < 0:
        low, step = low + step, min(2 * step, 0.5 - excess(low + step))
    return optimize.brentq(excess, low, low + step, xtol=1e-9) + _PAST_THE_JUMP * has_jumps


@dataclass(frozen=True)
class OneChart:
    """The chart tuned to ``parameter``. Its ``rho`` only adds to the increments."""

    family: Family
    parameter: float
    chart: Chart
    rho: float = 0.0
    head_start: float = -math.inf

    @property
    def has_jumps(self) -> bool:
        return is_on_counts(self.family)

    def at(self, log_threshold: float) -> "OneChart":
        return replace(self, chart=Chart(self.chart.form, log_threshold))

    def run_length(self, true: float | None, change_time: float = 1) -> float:
        """E(tau - k + 1 | tau >= k) for a change to ``true`` at k, which may be infinite."""

        def measure(after: Chain, before: Chain | None = None) -> float:
            lengths = after.solve(np.ones(len(after.alarm)))
            if before is None:
                return float(after.start @ lengths)
            means, _ = self._given_no_alarm(before, lengths, change_time - 1)
            if math.isnan(means[-1]):
                raise _always_alarms_before(change_time)
            return means[-1]

        return float(self._converged(measure, [true] if change_time == 1 else [true, None]))

    def delay(self, true: float | None, timing: ChangeTime, *, conditional: bool = False) -> float:
        """E(tau - t)^+, or if ``conditional`` E(tau - t + 1 | tau >= t), for a random time t."""
        chances = -np.diff(timing.table(_NEGLIGIBLE_CHANCE))

        def measure(after: Chain, before: Chain) -> float:
            lengths = after.solve(np.ones(len(after.alarm)))
            means, reached = self._at_times(before, lengths, np.arange(len(chances)))
            weights = chances * reached
            if conditional and not weights.any():
                raise _always_alarms_before(timing.mean)
            return float(weights @ means / weights.sum() if conditional else weights @ (means - 1))

        return float(self._converged(measure, [true, None], _NEGLIGIBLE_CHANCE))

    def false_alarm_probability(self, timing: ChangeTime) -> float:
        """P(tau < t), which is the sum over n of P(tau = n) P(t > n)."""
        # What the table leaves out is at most its last chance, so that must be far below PFA.
        negligible = _NEGLIGIBLE_CHANCE

        def measure(chain: Chain) -> float:
            later = timing.table(negligible)[1:]
            hazards, reached = self._at_times(chain, chain.alarm, np.arange(len(later)))
            return float((hazards * reached) @ later)

        while (
            0 < (pfa := float(self._converged(measure, [None]))) < negligible / measures.TOLERANCE
        ):
            negligible = pfa * measures.TOLERANCE / 2
        return pfa

    def survival(self, true: float | None, steps: np.ndarray, change_time: int = 1) -> Array:
        """P(tau > n) for each n in ``steps``, with a change to ``true`` at ``change_time``."""
        quiet = min(change_time - 1, int(steps.max()))

        def measure(after: Chain, before: Chain | None = None) -> Array:
            if before is None:
                return self._at_times(after, after.alarm, steps)[1]
            early = self._at_times(before, before.alarm, np.append(steps.clip(max=quiet), quiet))[1]
            if early[-1] == 0:
                return early[:-1]
            start = self._state_given_no_alarm(before, quiet)
            return (
                early[:-1] * self._at_times(after, after.alarm, (steps - quiet).clip(0), start)[1]
            )

        laws = [true, None] if quiet and true is not None else [true]
        return self._converged(measure, laws, _NEGLIGIBLE_CHANCE).clip(0, 1)

    @np.errstate(under="ignore")
    def _converged(
        self, measure: Callable[..., Any], laws: Sequence[float | None], floor: float = 0.0
    ) -> Any:
        """The measure of the laws' chains, as soon as a rough and a fine version agree on it."""
        for ever_finer in self._versions(laws):
            for rough, fine in pairwise(measure(*chains) for chains in ever_finer):
                gap = np.abs(rough - fine) if np.all(np.isfinite(fine)) else np.inf
                if np.all(np.isfinite(gap) & (gap <= self._tolerance * fine + floor)):
                    return fine
        raise too_fine(self.chart)

    @property
    def _tolerance(self) -> float:
        # Chains of counts differ only in their oldest age, which matters little but never not.
        return 1e-9 if self.has_jumps else measures.TOLERANCE

    def _versions(self, laws: Sequence[float | None]) -> Iterator[Any]:
        """Sequences of ever finer chains, the cheapest sequence first."""
        chart, family, start = self.chart, self.family, float(self.chart.carry(self.head_start))
        if start > 0 and self.head_start > chart.log_threshold:
            raise ValueError(
                f"the exact method needs a head_start of at most the log threshold, "
                f"{chart.log_threshold:g}, but it is {self.head_start:g}; simulate instead"
            )
        if self.has_jumps and chart.form == "max" and self.rho == 0:
            yield counts.ever_older(family, self.parameter, chart.log_threshold, start, laws)
            return
        steps = [step_law(family, self.parameter, law, self.rho) for law in laws]
        meshes = measures.ever_finer_edges(chart, [(step, 0.0) for step in steps])
        if start == 0 and (normal := [step for step in steps if isinstance(step, NormalStep)]):
            yield gaussian.rough_and_fine(chart, normal)
        for edges in meshes:
            yield (
                [discretise(chart, step, 0.0, edges, order, start) for step in steps]
                for order in measures.ORDERS
            )

    def _at_times(
        self, chain: Chain, values: Array, times: np.ndarray, start: Array | None = None
    ) -> tuple[Array, Array]:
        """E(values(W_n) | tau > n) and P(tau > n) for each n in ``times``."""
        means, log_survival = self._given_no_alarm(chain, values, times.max(), start)
        hazards = means
        if values is not chain.alarm:
            hazards, log_survival = self._given_no_alarm(chain, chain.alarm, times.max(), start)
        last = len(hazards) - 1
        # Once the start is forgotten, the chance of an alarm is the same at every observation.
        rate = math.log1p(-hazards[-1]) if hazards[-1] < 1 else -np.finfo(float).maxexp
        survival = np.exp(log_survival[times.clip(max=last)] + rate * (times - last).clip(0))
        return np.nan_to_num(means)[times.clip(max=len(means) - 1)], survival

    def _given_no_alarm(
        self, chain: Chain, values: Array, last: float, start: Array | None = None
    ) -> tuple[Array, Array]:
        """E(values(W_n) | tau > n) and log P(tau > n), for n = 0, 1, ..., ``last``.

        The lists end early once the mean is the same from every starting state, for then it never
        changes again. They also end, with a mean of NaN, when no run is left.
        """
        matrix, start = chain.transitions(), chain.start if start is None else start
        both = np.column_stack([values, np.ones(len(values))])
        means, log_survival = [start @ values], [0.0]
        while len(means) <= last:
            self._check_rounds(len(means), matrix)
            both = matrix @ both
            total, staying = start @ both
            if not staying > 0:
                return np.array([*means, np.nan]), np.array([*log_survival, -np.inf])
            both /= staying
            means.append(total / staying)
            log_survival.append(log_survival[-1] + math.log(staying))
            if np.abs(both[:, 0] - means[-1] * both[:, 1]).max() <= _SETTLED * means[-1]:
                break
        return np.array(means), np.array(log_survival)

    def _state_given_no_alarm(self, chain: Chain, steps: int) -> Array:
        """The law of the state after so many observations with no alarm, in the form of a start."""
        matrix, state = chain.transitions().T.tocsr(), chain.start
        for done in range(steps):
            self._check_rounds(done, matrix)
            earlier, state = state, matrix @ state
            state /= state.sum()
            if np.abs(state - earlier).sum() <= _SETTLED:
                break
        return state

    def _check_rounds(self, done: int, matrix: Any) -> None:
        if done > min(_MOST_ROUNDS, _MOST_PRODUCTS // max(1, matrix.nnz)):
            raise too_fine(self.chart)


def _always_alarms_before(change_time: float) -> ValueError:
    return ValueError(f"change_time is {change_time:g}, but the chart always alarms before then")
