"""From the arguments of a measuring function to a simulated estimate."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qcd import validation
from qcd.baselines import SelfStarting
from qcd.change_times import ChangeTime
from qcd.detectors import Detector
from qcd.estimate import Estimate
from qcd.simulation.chunk import Experiment, refuse_if_endless
from qcd.simulation.parallel import summed_terms
from qcd.simulation.truth import Truth
from qcd.validation import Floats


class UnreliableEstimate(RuntimeWarning):
    """The standard error of an estimate cannot be trusted."""


@dataclass(frozen=True)
class Effort:
    """How many runs to simulate, from which seed, where, and for how long."""

    runs: int
    seed: int | None
    workers: int | None = None
    executor: Executor | None = None
    max_delay: int | None = None

    def spawned(self, child: int) -> "Effort":
        """The same effort on other paths, which are independent for each ``child``."""
        root = np.random.SeedSequence(validation.whole_number(self.seed, "seed"), spawn_key=[child])
        return replace(self, seed=int(root.generate_state(1, np.uint64)[0]))

    def limit(self, detector: Detector) -> int:
        """The longest delay to follow."""
        limit = detector.affordable_steps if self.max_delay is None else self.max_delay
        return validation.whole_number(limit, "max_delay")


@np.errstate(under="ignore")
def simulated(
    subject: Detector | SelfStarting,
    measure: str,
    truth: Truth | None,
    timing: ChangeTime,
    thresholds: Floats,
    effort: Effort,
    **design: Any,
) -> Estimate:
    """The estimate at each threshold, or for ``"survival"`` at each of the design's ``steps``.

    ``design`` holds further fields of the :class:`Experiment`.
    """
    detector = subject.detector if isinstance(subject, SelfStarting) else subject
    if isinstance(subject, SelfStarting):
        design["scoring"] = subject.simulated_scores
    levels, order = np.unique(detector.levels(thresholds), return_inverse=True)
    experiment = Experiment(
        detector, measure, truth, levels, effort.limit(detector), timing, **design
    )
    found = estimate_from(experiment, effort)
    return found if measure == "survival" else found[order]


def sums_from(experiment: Experiment, effort: Effort) -> tuple[Floats, int]:
    """The sums of all the chunks, and the number of runs."""
    runs = validation.whole_number(effort.runs, "runs", minimum=2)
    seed = validation.whole_number(effort.seed, "seed")
    if effort.max_delay is None and experiment.cut is None:
        refuse_if_endless(experiment, runs, seed)
    return summed_terms(experiment, runs, seed, effort.workers, effort.executor), runs


def estimate_from(experiment: Experiment, effort: Effort) -> Estimate:
    """The mean of each term, over the runs that count."""
    (total, squares), runs = sums_from(experiment, effort)
    kept: Any = runs
    if experiment.measure == "run_length":
        (total, kept), squares = np.split(total, 2), squares[: len(experiment.levels)]
        require_reached(kept, runs, experiment.timing)
    mean = total / kept
    se = np.sqrt(np.maximum(squares - total * mean, 0.0) / (kept - 1) / kept)
    if experiment.measure in ("count", "survival"):
        se = np.maximum(se, 1 / runs)
    return Estimate(mean, se, int(np.min(kept))) * np.exp(experiment.log_unit)


def require_reached(kept: Floats, runs: int, timing: ChangeTime) -> None:
    """Refuse a conditional delay if almost no run was still going when its change came."""
    if kept.min() < 2:
        raise ValueError(
            f"only {kept.min():.0f} of {runs:,} runs had no alarm before change_time = "
            f"{timing.mean:,.0f}: lower change_time, or raise runs"
        )
