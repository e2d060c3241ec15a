"""A baseline and its charts, against the streaming detectors that also need no pre-change law."""

from collections.abc import Iterator
from functools import partial

import qcd
from benchmarks import baselines
from benchmarks.measuring import Row, compare, growth, peak_megabytes

CHARTS = qcd.MixtureSR(qcd.GaussianMean(), [-2, -1, -0.5, 0.5, 1, 2], rho=0.01, alpha=0.01)


def feed(watch: qcd.SelfStarting, samples: list[float]) -> None:
    monitor = watch.monitor()
    for sample in samples:
        monitor.update(sample)


def feed_watch(samples: list[float]) -> None:
    watch = qcd.monitoring.Watch(["x"])
    for sample in samples:
        watch.update(sample)


def self_starting() -> Iterator[Row]:
    x = qcd.GaussianMean().sample(1_000_000, seed=1)
    listed = x.tolist()
    page_hinkley, few = partial(baselines.page_hinkley, listed), listed[:50_000]
    for name, baseline, target in (
        ("Gaussian baseline", qcd.GaussianBaseline(), 5),
        ("ranks", qcd.RankBaseline(), 1.5),
    ):
        watch = qcd.SelfStarting(CHARTS, baseline)
        whole, job = partial(watch.log_statistic, x), f"{name} and six charts"
        yield compare(f"{job}, per sample", "PageHinkley", whole, page_hinkley, target, per=len(x))
        update, focus = partial(feed, watch, few), partial(baselines.focus, few)
        yield compare(f"{job}, update", "FOCuS", update, focus, 1.2, per=len(few))
    yield growth("`Watch.update`, 50,000 times", "FOCuS", partial(feed_watch, few), focus, 2.5)
    ranks = qcd.SelfStarting(CHARTS, qcd.RankBaseline())
    long, short = partial(feed, ranks, listed[:500_000]), partial(feed, ranks, few)
    yield growth("ranks, 500,000 updates", "50,000 updates", long, short, 12)
    peak = peak_megabytes(partial(feed, ranks, listed[:200_000])) * 1e6 / 200_000
    yield Row("memory of a rank monitor, per row", "", peak, 110, "", at_most=True, unit=" bytes")
