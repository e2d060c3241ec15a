"""Timing and memory measurement."""

import statistics
import time
import timeit
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass

Job = Callable[[], object]
FEWEST_TURNS, SECONDS_PER_ROW = 5, 10


@dataclass(frozen=True)
class Row:
    """One line of the table: ``measured`` should be at least, or at most, ``target``."""

    job: str
    against: str
    measured: float
    target: float
    detail: str
    at_most: bool = False
    unit: str = "×"
    sense: str = ""  # which way a ratio is to be read

    @property
    def met(self) -> bool:
        return self.measured <= self.target if self.at_most else self.measured >= self.target


def typical_times(*jobs: Job) -> list[float]:
    """The median time of each job, after a turn to warm up. Taking turns spreads any disturbance.

    On a shared machine the best times would favour one core, which needs less luck than two.
    """
    for job in jobs:
        job()
    turns: list[list[float]] = []
    deadline = time.perf_counter() + SECONDS_PER_ROW
    while len(turns) < FEWEST_TURNS or time.perf_counter() < deadline:
        turns.append([timeit.timeit(job, number=1) for job in jobs])
    return [statistics.median(times) for times in zip(*turns, strict=True)]


def peak_megabytes(job: Job) -> float:
    """The most that the job holds at once, in Python, NumPy and numba allocations."""
    tracemalloc.start()
    try:
        job()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds / 1e-9:.3g} ns"


def compare(job: str, against: str, ours: Job, theirs: Job, target: float, per: int = 1) -> Row:
    """How many times as fast ours is."""
    mine, other = typical_times(ours, theirs)
    detail = f"{duration(mine / per)}, {duration(other / per)}"
    return Row(job, against, other / mine, target, detail, sense="as fast")


def growth(job: str, against: str, large: Job, usual: Job, target: float) -> Row:
    """How many times as long the large job takes."""
    long, short = typical_times(large, usual)
    detail = f"{duration(long)}, {duration(short)}"
    return Row(job, against, long / short, target, detail, at_most=True, sense="as long")
