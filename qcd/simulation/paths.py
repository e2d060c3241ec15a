"""Simulated observations: single paths for users, and batches for the estimators."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from qcd import change_times, validation
from qcd.change_times import ChangeTime, Geometric
from qcd.detectors.sources import Sources
from qcd.kernels.sampling import append_to_paths
from qcd.simulation.truth import ByAge
from qcd.validation import Floats, Integers


def sample_path(
    family: Any,
    true: Any,
    n: int,
    *,
    change_time: Any = None,
    rho: float | None = None,
    seed: int | np.random.Generator,
) -> tuple[Floats, int]:
    """Simulate ``n`` observations, and return them with their change time :math:`t`.

    Observation :math:`t` is the first post-change one. Give ``change_time``, or ``rho`` to draw it
    from the geometric prior; it may exceed ``n``. With a list of families, ``true`` holds one
    parameter each and x has shape (n, sources). As in :func:`average_delay`, ``change_time`` may
    be a law, and ``true`` a function of the change's age.

    >>> import qcd
    >>> x, t = qcd.sample_path(qcd.Bernoulli(0.001), true=1, n=5, change_time=3, seed=1)
    >>> x.tolist(), t
    ([0.0, 0.0, 1.0, 1.0, 1.0], 3)
    """
    if (change_time is None) == (rho is None):
        raise ValueError("give either change_time or rho, and not both")
    n, rng = validation.whole_number(n, "n"), validation.generator(seed)
    if change_time is None:
        timing: ChangeTime = Geometric(validation.probability(rho, "rho"))
    else:
        timing = change_times.checked(change_time)
    sources, time = Sources(family), int(timing.draw(rng, 1)[0])
    before = min(n, time - 1)
    if callable(true):
        parameters = ByAge(sources, true).at(range(1, n - before + 1))
    else:
        parameters = sources.check_parameters(true, "true")
    x = np.concatenate(
        [sources.draw(rng, (before,), None), sources.draw(rng, (n - before,), parameters)]
    )
    return (x[:, 0] if sources.is_single else x), time


@dataclass(frozen=True)
class Batch:
    """Runs whose paths so far are stretches of ``rows``, all ``followed`` steps past the change."""

    runs: Integers
    rows: Floats
    firsts: Integers
    lengths: Integers
    followed: int

    @property
    def bounds(self) -> Integers:
        """Where the paths begin and end, when they lie end to end."""
        return np.concatenate([[0], np.cumsum(self.lengths)])

    def select(self, which: Any) -> "Batch":
        return Batch(
            self.runs[which], self.rows, self.firsts[which], self.lengths[which], self.followed
        )

    def packed(self) -> "Batch":
        """The same paths end to end."""
        return self.extended(np.empty((len(self.runs), 0, self.rows.shape[1])))

    def extended(self, tails: Floats) -> "Batch":
        """The same paths end to end, each with its row of ``tails`` added."""
        rows = append_to_paths(self.rows, self.firsts, self.lengths, tails)
        lengths = self.lengths + tails.shape[1]
        firsts = np.cumsum(lengths) - lengths
        return Batch(self.runs, rows, firsts, lengths, self.followed + tails.shape[1])


def slices_within(lengths: Integers, budget: int) -> Iterator[slice]:
    """Consecutive groups of paths, each of at most ``budget`` rows or else a single path."""
    ends, first = np.cumsum(lengths), 0
    while first < len(lengths):
        room = ends[first] - lengths[first] + budget
        last = max(first + 1, int(np.searchsorted(ends, room, side="right")))
        yield slice(first, last)
        first = last
