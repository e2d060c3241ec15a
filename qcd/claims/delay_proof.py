"""Lemma V.2, the proof of Theorem III.3, and what an infinite D(g, f_i) does to each."""

import numpy as np
from numpy.typing import ArrayLike

from qcd import theory
from qcd.claims import walks
from qcd.claims.check import Check, Finding
from qcd.claims.rules import agrees, on_every_path, undecidable
from qcd.detectors import MSR, ModifiedMSR, OneSidedTest
from qcd.detectors.charts import ChartDetector
from qcd.estimate import Estimate
from qcd.validation import Floats, Integers

_NO_DRIFT = "no chart has a positive drift"


def last_exit(terms: Floats, drift: float, epsilon: float) -> Integers:
    """T, as far as the paths go: the last n at which the mean of n terms is over epsilon from d."""
    n = np.arange(1, terms.shape[-1] + 1)
    outside = np.abs(terms.cumsum(axis=-1) / n - drift) > epsilon
    return (n * outside).max(axis=-1)


def crossing_bound(
    test: OneSidedTest, true: float, paths: Floats, change_time: int, epsilon: float
) -> Check:
    """tau - k <= max(T, (log B - S_{1:k-1}) / (d_i - epsilon)) on every path, for one chart."""
    (family,), ((chart,),) = test.families, test.grids
    drift = theory.drift(family, [chart], true, test.rho)
    finding = undecidable("the drift does not exceed ε")
    if drift > epsilon:
        before, after = np.split(walks.steps(family, chart, test.rho, paths), [change_time - 1], 1)
        climb = (test.log_threshold - before.sum(axis=1)) / (drift - epsilon)
        delays = walks.alarm_times(test, paths) - change_time
        finding = on_every_path(delays <= np.maximum(last_exit(after, drift, epsilon), climb))
    return Check(
        "lemma-V.2",
        "crossing",
        "The delay of the one-sided test is at most the larger of $T$ and the height left to "
        f"climb divided by $d_i - \\varepsilon$ (change at {change_time}, ε = {epsilon:.2g}).",
        finding,
    )


def one_sided_slope(
    slug: str, test: OneSidedTest, true: float, alphas: ArrayLike, delays: Estimate
) -> Check:
    """The lemma's rate 1/d_i is the rate at which the test's delay grows."""
    return Check(
        "lemma-V.2",
        f"slope-{slug}",
        "The slope of the one-sided test's ADD in $\\log B$, times $d_i$, is 1 to within 5 %, for "
        f"{walks.span(alphas)} (`{type(test.families[0]).__name__}`).",
        _slope(test, true, alphas, delays),
    )


def sandwich(summed: MSR, largest: ModifiedMSR, test: OneSidedTest, paths: Floats) -> Check:
    """tau_R <= tau_C <= tau_S on every path."""
    first, second, third = (walks.alarm_times(each, paths) for each in (summed, largest, test))
    return Check(
        "theorem-III.3",
        "proof-ordering",
        "At one threshold, M-SR stops no later than modified M-SR, and that no later than the "
        "one-sided test.",
        on_every_path((first <= second) & (second <= third)),
    )


def lost_for_good(test: ChartDetector, *, runs: int, seed: int) -> Estimate:
    """The share of runs whose statistic is -inf just before the change, with t from its prior."""
    (family,) = test.families
    times, data = np.random.default_rng(seed).spawn(2)
    before = times.geometric(test.rho, runs) - 1
    paths = np.split(family.sample(int(before.sum()), seed=data), before.cumsum()[:-1])
    return walks.fraction([x.size > 0 and test.log_statistic(x)[-1] == -np.inf for x in paths])


def infinite_divergence(lost: Estimate, rho: float, impossible: float) -> Check:
    """The test is lost with probability 1 - E (1 - q)^(t - 1), whatever the threshold.

    ``impossible`` is q, the probability under g of a value that the chart's law rules out.
    """
    assert lost.runs is not None
    expected = 1 - rho / (1 - (1 - rho) * (1 - impossible))
    rarer = round(lost.runs * min(expected, 1 - expected))
    return Check(
        "lemma-V.2",
        "infinite-divergence",
        "The lemma needs a finite $D(g, f_{\\lambda_i})$. Without it: the chance that $S$ has "
        "fallen to $-\\infty$ before the change, against its formula.",
        agrees(lost, expected, runs=rarer, resolution=0.06),
    )


def theorem_survives(
    detector: ChartDetector, true: float, alphas: ArrayLike, delays: Estimate
) -> Check:
    """Modified M-SR keeps the rate 1/d where the one-sided test has an infinite delay."""
    return Check(
        "theorem-III.3",
        "infinite-divergence",
        "With $D(g, f_{\\lambda_i})$ infinite, the slope of modified M-SR's ADD in |log α|, times "
        f"$d$, is still 1 to within 5 %, for {walks.span(alphas)}.",
        _slope(detector, true, alphas, delays),
    )


def _slope(detector: ChartDetector, true: float, alphas: ArrayLike, delays: Estimate) -> Finding:
    drift = theory.drift(detector.families[0], detector.grids[0], true, detector.rho)
    return walks.slope_is_reciprocal(alphas, delays, drift) if drift > 0 else undecidable(_NO_DRIFT)
