"""The measured jobs. They use the public interface only."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import stats

import qcd
from benchmarks import baselines
from benchmarks.commands import commands
from benchmarks.measuring import Row, compare, growth, peak_megabytes
from benchmarks.run_lengths import run_lengths
from benchmarks.self_starting import self_starting
from benchmarks.subsets import mixture_cost, mixture_delay

RUNS = 100_000
FIVE_CHARTS = qcd.MSR(qcd.GaussianMean(), [0.4, 1, 1.6, 2.2, 2.8], rho=0.01, alpha=1e-4)
delay = partial(qcd.average_delay, FIVE_CHARTS, true=1.0, runs=RUNS, seed=1, workers=1)


def windowed(sources: int, method: str = "pruned") -> qcd.WindowedMSR:
    """Figure 5's model."""
    families, grids = [qcd.GaussianScale()] * sources, [[1.5, 1.6, 1.7, 2, 2.1, 2.2, 2.3]] * sources
    return qcd.WindowedMSR(families, grids, rho=0.01, alpha=0.01, window=200, method=method)


def noise(*shape: int) -> np.ndarray:
    return qcd.GaussianMean().sample(shape, seed=1)


def feed(detector: qcd.MSR | qcd.WindowedMSR, samples: list[float] | np.ndarray) -> None:
    monitor = detector.monitor()
    for sample in samples:
        monitor.update(sample)


def require_the_same_delay(rival: str, theirs: qcd.Estimate) -> None:
    ours = delay()
    if abs(ours.value - theirs.value) > 4 * np.hypot(ours.se, theirs.se):
        raise SystemExit(f"{rival}'s ADD is {theirs}, and the library's is {ours}")


def simulation() -> Iterator[Row]:
    baseline = partial(baselines.numpy_delay, FIVE_CHARTS, 1.0, RUNS, seed=2)
    require_the_same_delay("the baseline", baseline())
    yield compare("ADD, five charts, 100,000 runs, one core", "NumPy", delay, baseline, 8)
    yield compare("the same on two cores", "one core", partial(delay, workers=2), delay, 1.7)
    eight, one = partial(delay, alphas=np.logspace(-1, -8, 8)), partial(delay, alphas=[1e-8])
    yield growth("eight alphas, 1e-1 to 1e-8", "1e-8 alone", eight, one, 1.3)


def own_rule() -> Iterator[Row]:
    grid, prior_term = np.array(FIVE_CHARTS.grid), -np.log1p(-FIVE_CHARTS.rho)

    def step(r: np.ndarray, x: float) -> float:
        largest = 0.0
        for i, guess in enumerate(grid):
            r[i] = (1 + r[i]) * np.exp(guess * (x - guess / 2) + prior_term)
            largest = max(largest, r[i])
        return largest

    level = np.exp(FIVE_CHARTS.log_threshold)
    written = qcd.Recursion(FIVE_CHARTS.family, step, [0] * len(grid), FIVE_CHARTS.rho, level)
    own = partial(qcd.average_delay, written, 1.0, RUNS, seed=2, workers=1)
    require_the_same_delay("the Recursion", own())
    yield growth("that ADD, with M-SR as a `Recursion`", "the built-in", own, delay, 5)
    design = partial(qcd.design_detector, FIVE_CHARTS.family, (0.4, 2.8), 0.01, 1e-3, 1, workers=1)
    yield growth("`design_detector`, 0.4 to 2.8, one core", "that ADD", design, delay, 100)


def pruning() -> Iterator[Row]:
    for sources, n, target in ((3, 200_000, 20), (1000, 2000, 80)):
        x = noise(n, sources)
        pruned, table = (
            partial(windowed(sources, m).log_statistic, x) for m in ("pruned", "table")
        )
        if np.abs(pruned() - table()).max() > 1e-9:
            raise SystemExit(f"pruned and table statistics differ for {sources} sources")
        job = f"pruned, {sources:,} sources, per observation"
        yield compare(job, "the table, m = 200", pruned, table, target, per=n)


def streaming() -> Iterator[Row]:
    x = noise(1_000_000)
    ours, theirs = (
        partial(FIVE_CHARTS.log_statistic, x),
        partial(baselines.page_hinkley, x.tolist()),
    )
    job = "`log_statistic`, per observation"
    yield compare(job, "PageHinkley", ours, theirs, 10, per=len(x))
    samples = x[:50_000].tolist()
    update, focus = partial(feed, FIVE_CHARTS, samples), partial(baselines.focus, samples)
    yield compare("`monitor.update`", "FOCuS", update, focus, 4, per=len(samples))


def scipy_family() -> Iterator[Row]:
    family = qcd.ScipyFamily(stats.t(5), lambda loc: stats.t(5, loc))
    detector, samples = qcd.MSR(family, FIVE_CHARTS.grid, 0.01, 1e-4), noise(500).tolist()
    update, calls = (partial(job, detector, samples) for job in (feed, baselines.scipy_calls))
    job = "`monitor.update`, `ScipyFamily`"
    yield compare(job, "a logpdf call per law", update, calls, 5, per=len(samples))


def scaling() -> Iterator[Row]:
    yield growth(
        "ADD from a million runs", "100,000 runs", partial(delay, runs=10 * RUNS), delay, 12
    )
    long, usual = (partial(FIVE_CHARTS.log_statistic, noise(n)) for n in (10**7, 10**6))
    yield growth("five charts, ten million observations", "a million", long, usual, 12)
    many, few = (partial(windowed(n).log_statistic, noise(2000, n)) for n in (10_000, 1000))
    yield growth("pruned, 10,000 sources", "1,000 sources", many, few, 12)


def memory() -> Iterator[Row]:
    changed = np.concatenate([noise(100, 10_000), 2 * noise(250, 10_000)])  # fills the window
    peak = peak_megabytes(lambda: windowed(10_000).log_statistic(changed))
    yield Row("memory, 10,000 sources, full window", "", peak, 200, "", at_most=True, unit=" MB")
    stream = 2 * noise(50_000, 3)
    for job, against, large, usual in (
        ("ADD from a million runs", "100,000 runs", partial(delay, runs=10 * RUNS), delay),
        (
            "windowed monitor, 50,000 rows",
            "5,000 rows",
            partial(feed, windowed(3), stream),
            partial(feed, windowed(3), stream[:5000]),
        ),
    ):
        more, less = peak_megabytes(large), peak_megabytes(usual)
        detail = f"{more:.2g} MB, {less:.2g} MB"
        yield Row(f"memory, {job}", against, more / less, 1.5, detail, True, sense="as much")


GROUPS = {
    group.__name__: group
    for group in (
        simulation,
        own_rule,
        run_lengths,
        pruning,
        streaming,
        scipy_family,
        self_starting,
        mixture_cost,
        mixture_delay,
        commands,
        scaling,
        memory,
    )
}
