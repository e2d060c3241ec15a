"""The mixture over sources: its cost, and the delays that it is built to reach."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import qcd
from benchmarks.measuring import Row, compare, growth

SCALES = [1.5, 1.6, 1.7, 2, 2.1, 2.2, 2.3]  # Figure 5's grid
SHIFTS = [-2, -1, -0.5, 0.5, 1, 2]


def mixture(
    family: qcd.families.Family, grid: list[float], count: int, **options
) -> qcd.WindowedMixtureSR:
    return qcd.WindowedMixtureSR([family] * count, [grid] * count, 0.01, 0.01, **options)


def mixture_cost() -> Iterator[Row]:
    scale, n = qcd.GaussianScale(), 400
    few, many = (
        partial(mixture(scale, SCALES, count).log_statistic, scale.sample((n, count), seed=1))
        for count in (1000, 10_000)
    )
    paper = qcd.WindowedMSR([scale] * 1000, [SCALES] * 1000, 0.01, 0.01, 200, method="table")
    table = partial(paper.log_statistic, *few.args)
    job = "mixture, 1,000 sources, per observation"
    yield compare(job, "the table, m = 200", few, table, 1, per=n)
    yield growth("mixture, 10,000 sources", "1,000 sources", many, few, 12)


def mixture_delay() -> Iterator[Row]:
    def row(job: str, delay: qcd.Estimate, target: float) -> Row:
        return Row(f"mixture's ADD, {job}", "", delay.value, target, str(delay), True, "")

    mean = qcd.GaussianMean()
    for count, changed, runs, target in ((100, 1, 1000, 32), (1000, 3, 200, 24)):
        true = [1] * changed + [0] * (count - changed)
        delay = qcd.average_delay(mixture(mean, SHIFTS, count), true, runs, seed=1)
        yield row(f"{changed} of {count:,} sources", delay, target)
    for name, shares in (("default shares", None), ("shares=1", 1)):
        figure_5 = mixture(qcd.GaussianScale(), SCALES, 3, shares=shares)
        yield row(f"Figure 5, {name}", qcd.average_delay(figure_5, [1.7, 2, 2.2], 10_000, 1), 4.1)
    paths = mean.sample((400, 200, 100), seed=1)
    paths[:, 40:, 0] += 1
    times = [mixture(mean, SHIFTS, 100, starts=s).stopping_times(paths) for s in ("thinned", "all")]
    if not np.all(times):
        raise SystemExit("a path for the price of thinning ended without an alarm")
    thinned, full = np.maximum(np.array(times) - 41, 0)
    price = 100 * (thinned - full) / full.mean()
    detail = str(qcd.estimate.sample_mean(price))
    yield Row("thinning, 1 of 100 sources", "all starts", price.mean(), 5, detail, True, " %")
