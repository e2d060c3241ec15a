"""Several detectors on the same paths, so that the errors of their differences are small."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from qcd.baselines import SelfStarting
from qcd.change_times import ChangeTime
from qcd.detectors import Detector
from qcd.estimate import Estimate
from qcd.simulation.chunk import Chunk, Experiment
from qcd.simulation.diagnosis import why_so_long
from qcd.simulation.estimates import Effort, require_reached, sums_from
from qcd.simulation.paths import Batch
from qcd.simulation.subjects import inner
from qcd.simulation.truth import ByAge, Truth
from qcd.validation import Floats

Entrants = Mapping[str, Detector | SelfStarting]

_NUDGE = 2.0  # standard errors of a threshold, over which we measure how the delay responds to it


@dataclass(frozen=True, kw_only=True)
class _Race(Experiment):
    """Entrant j has the levels 2 j and 2 j + 1: its own, and a nudged one."""

    entrants: Entrants

    @property
    def floats_per_row(self) -> int:
        return max(inner(each).floats_per_row for each in self.entrants.values())

    @property
    def affordable_steps(self) -> int:
        return min(inner(each).affordable_steps for each in self.entrants.values())

    def chunk(self, runs: int, rng: np.random.Generator, cancelled: Callable[[], bool]) -> Chunk:
        return _RaceChunk(self, runs, rng, cancelled)


class _RaceChunk(Chunk):
    experiment: _Race

    def evaluate(self, batch: Batch) -> np.ndarray:
        for number, subject in enumerate(self.experiment.entrants.values()):
            self.stop_if_cancelled()
            own = slice(2 * number, 2 * number + 2)
            waiting = self.times[batch.runs, own.stop - 1] == 0
            paths = batch if waiting.all() else batch.select(waiting).packed()
            rows, levels = paths.rows, self.experiment.levels[own]
            if isinstance(subject, SelfStarting):
                rows = subject.simulated_scores(rows, paths.bounds)
            self.times[paths.runs, own] = inner(subject).first_crossings(rows, paths.bounds, levels)
        return self.times[batch.runs].min(axis=1) > 0

    def why_so_long(self, run: int) -> str:
        times = np.where(self.times[run] == 0, np.inf, self.times[run])
        name, subject = list(self.experiment.entrants.items())[int(times.argmax()) // 2]
        if self.parameters is None or isinstance(self.experiment.truth, ByAge):
            return f"The slowest is {name!r}. {super().why_so_long(run)}"
        cause = why_so_long(inner(subject), self.parameters[0], subject is not inner(subject))
        return f"The slowest is {name!r}. {cause}"

    def sums(self) -> Floats:
        """The sums of products of each level's delays, and of whether each run counts for it."""
        waits = self.times.T - self.change_times
        if self.experiment.measure == "delay":
            terms = np.vstack([waits.clip(0), np.ones(waits.shape)])
        else:
            terms = np.vstack([(waits + 1).clip(0), waits >= 0]).astype(float)
        return terms @ terms.T  # of whole numbers, so the order of the sum changes nothing


def raced(
    entrants: Entrants, measure: str, truth: Truth, timing: ChangeTime, effort: Effort
) -> tuple[Estimate, Estimate]:
    """Each entrant's ``"delay"`` or ``"run_length"``, and its difference from the first one's.

    The errors include those of the thresholds, which must have been calibrated independently.
    """
    detectors = [inner(each) for each in entrants.values()]
    levels = np.concatenate([_own_and_nudged(each) for each in detectors])
    limit = min(map(effort.limit, detectors))
    race = _Race(detectors[0], measure, truth, levels, limit, timing, entrants=entrants)
    products, runs = sums_from(race, effort)
    totals, kept = np.diag(products, len(levels)), np.diag(products)[len(levels) :]
    require_reached(kept, runs, timing)
    means = totals / kept
    # To first order a run moves each mean by (its delay - the mean) / kept, if it counts at all.
    influence = np.hstack([np.diag(1 / kept), np.diag(-means / kept)])[::2]
    covariance = influence @ products @ influence.T * runs / (runs - 1)
    covariance += np.diag(((means[1::2] - means[::2]) / _NUDGE) ** 2)
    variances = np.diag(covariance)
    paired = variances + variances[0] - 2 * covariance[0]
    return (
        Estimate(means[::2], np.sqrt(variances.clip(0)), runs),
        Estimate(means[::2] - means[0], np.sqrt(paired.clip(0)), runs),
    )


def _own_and_nudged(detector: Detector) -> Floats:
    error = 0.0 if detector.calibration is None else detector.calibration.log_threshold.se
    return detector.levels(np.min(detector.log_threshold) + np.array([0, _NUDGE * error]))
