"""One chunk of runs, from its seed to its sums."""

import math
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import dataclass, replace

import numpy as np

from qcd.change_times import ChangeTime, Fixed, Geometric
from qcd.detectors import Detector
from qcd.simulation.diagnosis import why_so_long
from qcd.simulation.paths import Batch, slices_within
from qcd.simulation.truth import ByAge, Truth
from qcd.validation import Floats, Integers

_BATCH_CELLS = 1_000_000
_FIRST_HORIZON = 32
_LONG_DELAY = 10_000
_LARGEST_MEAN_PATH = 5_000_000  # in floats; a path is held whole
_LARGEST_PATH = 40 * _LARGEST_MEAN_PATH  # no geometric time is 40 times its mean


@dataclass(frozen=True)
class Experiment:
    """What to simulate. Without a ``truth``, paths end just before the change.

    With ``cut``, a run ends after that many observations from the change on, alarm or not.
    ``steps`` are the times at which ``"survival"`` is measured. ``scoring`` turns paths, given as
    rows and their bounds, into the rows that the detector sees.
    """

    detector: Detector
    measure: str  # "delay", "count", "posterior", "run_length", "survival", or a subclass's own
    truth: Truth | None
    levels: Floats
    max_delay: int
    timing: ChangeTime
    horizon: int = _FIRST_HORIZON  # how far past its change a path is drawn at first
    cut: int | None = None
    steps: tuple[int, ...] = ()
    scoring: Callable[[Floats, Integers], Floats] | None = None

    def __post_init__(self) -> None:
        if self.floats_per_row * self.mean_wait <= _LARGEST_MEAN_PATH:
            return
        if self.timing == Geometric(self.detector.rho):
            raise ValueError(
                f"rho is {self.detector.rho:g}, so a run waits {self.mean_wait:.3g} observations "
                "for its change on average: too long to simulate with this detector. "
                "Raise rho, or use method='exact' for one chart"
            )
        on_average = "" if isinstance(self.timing, Fixed) else " on average"
        raise ValueError(
            f"change_time is {self.mean_wait:,.0f}{on_average}: too late to simulate with this "
            "detector. Use method='exact' for one chart, or math.inf for the steady state of a run "
            "length"
        )

    def chunk(self, runs: int, rng: np.random.Generator, cancelled: Callable[[], bool]) -> "Chunk":
        return Chunk(self, runs, rng, cancelled)

    @property
    def floats_per_row(self) -> int:
        return self.detector.floats_per_row

    @property
    def affordable_steps(self) -> int:
        return self.detector.affordable_steps

    @property
    def latest_change(self) -> float:
        """A change after the last of the ``steps`` need not be waited for."""
        return max(self.steps, default=math.inf) + 1

    @property
    def mean_wait(self) -> float:
        return min(self.timing.mean, self.latest_change)

    @property
    def runs_per_chunk(self) -> int:
        """Depends on the experiment alone, so that no result depends on the workers."""
        cells_per_run = self.floats_per_row * (self.mean_wait + _FIRST_HORIZON)
        return int(np.clip(2**23 // cells_per_run, 1, 5000))

    @property
    def log_unit(self) -> Floats:
        """Terms are summed in this unit, so that the squares of tiny ones do not underflow."""
        if self.measure != "posterior":
            return np.zeros(1)
        log_alpha = self.detector.log_charts - math.log(self.detector.rho) - self.levels
        return np.minimum(log_alpha, 0.0)


def refuse_if_endless(experiment: Experiment, runs: int, seed: int) -> None:
    """Try a few runs first: each may end within its limit, and all together still take hours."""
    affordable = 200 * experiment.affordable_steps
    if experiment.truth is None or runs * experiment.max_delay <= affordable:
        return
    probe = experiment.chunk(min(4, experiment.runs_per_chunk), np.random.default_rng(seed), bool)
    probe.simulate()
    delays = probe.times.max(axis=1) - probe.change_times
    delay = np.mean(delays)
    if delay > _LONG_DELAY and runs * delay > affordable:
        raise ValueError(
            f"the first runs waited about {delay:.0e} observations for their alarm, so {runs:,} "
            f"runs would take very long. {probe.why_so_long(int(np.argmax(delays)))}. Lower runs, "
            "use method='exact' for one chart, or give max_delay to go on"
        )


def piloted(experiment: Experiment, seed: np.random.SeedSequence) -> Experiment:
    """With a horizon learnt from a few extra runs, so that no chunk has to find it out again."""
    runs = 1 + experiment.runs_per_chunk // 32
    pilot = experiment.chunk(runs, np.random.default_rng(seed), bool)
    pilot.simulate()
    return replace(experiment, horizon=pilot.horizon_after(np.arange(runs)))


def run_chunk(
    experiment: Experiment,
    runs: int,
    seed: np.random.SeedSequence,
    cancelled: Callable[[], bool] = bool,
) -> Floats:
    """What these runs add to the experiment's sums."""
    # Once it has freed a block this large, glibc keeps the batches' memory between batches.
    np.empty(4 * _BATCH_CELLS)
    chunk = experiment.chunk(runs, np.random.default_rng(seed), cancelled)
    chunk.simulate()
    return chunk.sums()


class Chunk:
    """Paths are drawn to a horizon past the change, and extended until they are all finished."""

    def __init__(
        self,
        experiment: Experiment,
        runs: int,
        rng: np.random.Generator,
        cancelled: Callable[[], bool],
    ) -> None:
        self.experiment, self.rng, self.cancelled = experiment, rng, cancelled
        self.detector, self.sources = experiment.detector, experiment.detector.sources
        # Rows in a batch: few enough to bound the memory, and to notice Ctrl-C promptly.
        rows = min(_BATCH_CELLS // experiment.floats_per_row, experiment.affordable_steps // 4)
        self.budget = max(1, rows)
        self.change_times = experiment.timing.draw(rng, runs)
        if experiment.steps:
            self.change_times = self.change_times.clip(max=experiment.latest_change)
        if experiment.floats_per_row * float(self.change_times.max()) > _LARGEST_PATH:
            raise ValueError(
                f"a run drew the change time {self.change_times.max():,}, which is too late to "
                "simulate with this detector: give change_time a law with a shorter tail"
            )
        self.parameters = None if experiment.truth is None else experiment.truth.draw(rng, runs)
        self.times = np.zeros((runs, len(experiment.levels)), dtype=np.int64)
        self.log_mean_r = np.zeros(self.times.shape)

    def simulate(self) -> None:
        before, first = self.change_times - 1, 0
        horizon = 0 if self.parameters is None else self.experiment.horizon
        while first < len(before):
            runs = first + np.arange(
                next(slices_within(before[first:] + horizon, self.budget)).stop
            )
            if self.parameters is None:
                self.evaluate(self.before_the_change(runs))
            else:
                self.follow(self.before_the_change(runs), horizon)
                horizon = self.horizon_after(runs)
            first += len(runs)

    def before_the_change(self, runs: Integers) -> Batch:
        lengths = self.change_times[runs] - 1
        rows = self.sources.draw(self.rng, (int(lengths.sum()),), None)
        return Batch(runs, rows, np.cumsum(lengths) - lengths, lengths, followed=0)

    def after_the_change(self, paths: Batch, steps: int) -> Floats:
        """The next observations of each path, shape (paths, steps, sources)."""
        assert self.parameters is not None
        if isinstance(truth := self.experiment.truth, ByAge):
            own = truth.at(range(paths.followed + 1, paths.followed + steps + 1))[np.newaxis]
        else:
            own = self.parameters[paths.runs if len(self.parameters) > 1 else [0], np.newaxis]
        return self.sources.draw(self.rng, (len(paths.runs), steps), own)

    def horizon_after(self, runs: Integers) -> int:
        """Long enough for most of the next paths. It changes their cost, and not their law."""
        delays = np.maximum(self._ends(runs).max(axis=1) - self.change_times[runs], 0)
        return int(delays.mean() + 2.5 * delays.std()) + 4

    def why_so_long(self, run: int) -> str:
        assert self.parameters is not None
        if isinstance(self.experiment.truth, ByAge):
            return "With this course of the change the statistic seldom reaches the threshold"
        true = self.parameters[run % len(self.parameters)]
        return why_so_long(self.detector, true, self.experiment.scoring is not None)

    def _ends(self, runs: Integers | slice) -> Integers:
        """The stopping times, with the time after the cut for a run that had no alarm."""
        times, cut = self.times[runs], self.experiment.cut
        if cut is None:
            return times
        return np.where(times > 0, times, self.change_times[runs, np.newaxis] + cut)

    def follow(self, batch: Batch, steps: int) -> None:
        """Go deep first, so that a setting that never alarms is found out by its first run."""
        steps = min(steps, (self.experiment.cut or self.experiment.max_delay + 1) - batch.followed)
        if steps == 0:
            if self.experiment.cut:
                return
            raise ValueError(
                f"a run had no alarm within max_delay = {self.experiment.max_delay:,} "
                f"observations. {self.why_so_long(int(batch.runs[0]))}. Raise max_delay to go on"
                + (", or use method='count'" if self.experiment.measure == "posterior" else "")
            )
        for part in slices_within(batch.lengths + steps, self.budget):
            paths = batch.select(part)
            paths = paths.extended(self.after_the_change(paths, steps))
            unfinished = ~self.evaluate(paths)
            if unfinished.any():
                self.follow(paths.select(unfinished), paths.followed)

    def stop_if_cancelled(self) -> None:
        if self.cancelled():
            raise CancelledError

    def evaluate(self, batch: Batch) -> np.ndarray:
        """Run the detector over the paths so far, and return which of them are finished."""
        self.stop_if_cancelled()
        scoring = self.experiment.scoring
        rows = batch.rows if scoring is None else scoring(batch.rows, batch.bounds)
        paths = rows, batch.bounds, self.experiment.levels
        if self.experiment.measure == "posterior":
            found = self.detector.crossings_and_odds(*paths)
            self.times[batch.runs], self.log_mean_r[batch.runs] = found
        else:
            self.times[batch.runs] = self.detector.first_crossings(*paths)
        return self.times[batch.runs, -1] > 0

    def sums(self) -> Floats:
        """The sum and the sum of squares of the runs' terms, shape (2, terms per run)."""
        if self.experiment.measure == "survival":  # without a term for each step of each run
            ends = np.sort(self._ends(slice(None))[:, 0])
            return np.tile(
                len(ends) - np.searchsorted(ends, self.experiment.steps, "right"), (2, 1)
            )
        terms = self.terms()
        return np.array([terms.sum(axis=1), np.square(terms).sum(axis=1)])

    def terms(self) -> Floats:
        """Each run's contribution, shape (terms per run, runs)."""
        if self.experiment.measure == "posterior":
            log_odds = math.log(self.detector.rho) + self.log_mean_r.T
            return np.exp(-np.logaddexp(0.0, log_odds) - self.experiment.log_unit[:, np.newaxis])
        times = np.ascontiguousarray(self._ends(slice(None)).T)
        if self.experiment.measure == "run_length":  # and whether the run reached its change
            lengths = np.maximum(times - self.change_times + 1, 0)
            return np.concatenate([lengths, lengths > 0]).astype(float)
        if self.experiment.measure == "count":
            return ((times > 0) & (times < self.change_times)).astype(float)
        return np.maximum(times - self.change_times, 0).astype(float)
