"""Spreading fixed chunks of runs over threads or any executor."""

import threading
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import closing
from functools import partial

import numpy as np
from tqdm import tqdm

from qcd import validation
from qcd.simulation.chunk import Experiment, piloted, run_chunk
from qcd.system import shows_progress, usable_cores
from qcd.validation import Floats

_IN_FLIGHT = 256  # enough for a cluster, and few enough that memory does not grow with the runs


def summed_terms(
    experiment: Experiment, runs: int, seed: int, workers: int | None, executor: Executor | None
) -> Floats:
    """The chunks' sums over all runs, the same for any workers or executor."""
    if executor is not None:
        if workers is not None:
            raise ValueError("give either workers or executor, and not both")
        if hasattr(executor, "get_executor"):  # a dask Client, whose own futures are another kind
            executor = executor.get_executor()
        if not hasattr(executor, "submit"):
            raise ValueError(f"executor is {executor!r}, but must be a concurrent.futures executor")
        return _collect(executor, run_chunk, experiment, runs, seed, _IN_FLIGHT)
    threads = usable_cores() if workers is None else validation.whole_number(workers, "workers", 1)
    stop = threading.Event()
    with ThreadPoolExecutor(threads) as pool:
        try:
            task = partial(run_chunk, cancelled=stop.is_set)
            return _collect(pool, task, experiment, runs, seed, 4 * threads)
        finally:
            stop.set()  # after an error or Ctrl-C, running chunks give up at their next batch


def _collect(
    executor: Executor,
    task: Callable[..., Floats],
    experiment: Experiment,
    runs: int,
    seed: int,
    in_flight: int,
) -> Floats:
    total = np.zeros(())
    chunks = _in_order(executor, task, experiment, runs, seed, in_flight)
    bar = tqdm(total=runs, unit=" runs", delay=2, leave=False, disable=not shows_progress())
    with bar, closing(chunks):
        for size, future in chunks:
            if not isinstance(future, Future):
                raise ValueError(
                    f"executor is {executor!r}, but must be a concurrent.futures executor"
                )
            while not wait([future], timeout=0.2).done:  # a bare wait ignores Ctrl-C on Windows
                bar.update(0)
            total = total + future.result()
            bar.update(size)
    return total


def _in_order(
    executor: Executor,
    task: Callable[..., Floats],
    experiment: Experiment,
    runs: int,
    seed: int,
    in_flight: int,
) -> Generator[tuple[int, Future[Floats]], None, None]:
    """Each chunk's size and future. Adding them in a fixed order fixes the rounding too."""
    root, per_chunk = np.random.SeedSequence(seed), experiment.runs_per_chunk
    if runs > per_chunk and experiment.truth is not None:
        experiment = piloted(experiment, root.spawn(1)[0])
    pending: deque[tuple[int, Future[Floats]]] = deque()
    try:
        for first in range(0, runs, per_chunk):
            size = min(per_chunk, runs - first)
            pending.append((size, executor.submit(task, experiment, size, root.spawn(1)[0])))
            while pending and (len(pending) >= in_flight or first + size == runs):
                yield pending[0]
                pending.popleft()
    finally:
        for _, future in pending:
            future.cancel()
