"""Checks of the proposition on the mixture. Each takes its detectors by a label for the reader."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.special import logsumexp

from qcd.companion.evidence import (
    Check,
    Finding,
    all_of,
    at_most,
    identical,
    on_every_path,
    undecidable,
)
from qcd.detectors import MSR, Detector, MixtureSR
from qcd.evaluation import false_alarm_probability
from qcd.simulation.paths import sample_path
from qcd.validation import Floats

COUNTED_ALPHAS = (0.1, 0.01)
ORDERED_ALPHAS = (1e-1, 1e-2, 1e-4, 1e-8, 1e-20)
_PATH_LENGTH = 300


def is_the_posterior(mixtures: Mapping[str, MixtureSR], seed: int) -> Check:
    """Against Bayes' rule written out with the densities, which uses no recursion."""
    findings = {}
    for name, mixture in mixtures.items():
        x, _ = sample_path(mixture.family, mixture.grid[0], 60, change_time=40, seed=seed)
        by_bayes = _log_odds(mixture, x)
        findings[name] = identical(np.log(mixture.rho) + mixture.log_statistic(x), by_bayes)
    tested = (
        r"$\rho$ times the mean of the charts is the posterior odds of a change, by Bayes' rule "
        "over all starts and charts, at every time of a path."
    )
    return Check(
        "mixture", "is-the-posterior", tested, all_of(findings), "log odds against Bayes' rule"
    )


def counted_within_alpha(mixture: Detector, runs: int, seed: int) -> Finding:
    """Counted, since the posterior estimator rests on the very identity that the proof uses."""
    alphas = np.array(COUNTED_ALPHAS)
    pfa = false_alarm_probability(mixture, runs, seed, alphas=alphas, method="count")
    expected_at_the_bound = int(runs * alphas.min())
    return at_most(pfa / alphas, 1, runs=expected_at_the_bound)


def keeps_alpha(mixtures: Mapping[str, MixtureSR], runs: int, seed: int) -> Check:
    findings = {name: counted_within_alpha(each, runs, seed) for name, each in mixtures.items()}
    tested = (
        r"With the threshold $1/(\rho\alpha)$, the counted PFA of the mixture over $\alpha$ is at "
        r"most 1, for $\alpha$ = 0.1 and 0.01."
    )
    return Check("mixture", "keeps-alpha", tested, all_of(findings), "counted PFA, divided by α")


def is_sandwiched(mixtures: Mapping[str, MixtureSR], paths: int, seed: int) -> list[Check]:
    """No later than M-SR at the paper's threshold, and no earlier than M-SR at 1/(rho alpha)."""
    never_later, never_earlier = {}, {}
    for name, mixture in mixtures.items():
        x = _paths(mixture, paths, seed)
        msr = MSR(mixture.family, mixture.grid, mixture.rho, log_threshold=0.0)
        paper = np.array([msr.paper_log_threshold(alpha) for alpha in ORDERED_ALPHAS])
        own = [mixture.paper_log_threshold(alpha) for alpha in ORDERED_ALPHAS]
        early, late = _times(msr, paper - msr.log_charts, x), _times(msr, paper, x)
        tau = _times(mixture, own, x)
        if not np.isfinite(late).any():
            never_later[name] = never_earlier[name] = undecidable("M-SR alarms on no path")
            continue
        alarms = np.isfinite(np.minimum(early, tau)[:, 0])  # a silent path is no evidence
        early, tau, late = early[alarms], tau[alarms], late[alarms]
        never_later[name] = on_every_path(tau <= late)
        never_earlier[name] = on_every_path(early <= tau)
    span = r"for $\alpha$ from $10^{-1}$ to $10^{-20}$"
    later = f"The mixture stops no later than M-SR at the paper's threshold, {span}."
    earlier = f"The mixture stops no earlier than M-SR at a threshold $I$ times lower, {span}."
    return [
        Check("mixture", "never-later", later, all_of(never_later), "never later than M-SR"),
        Check(
            "mixture",
            "gain-is-limited",
            earlier,
            all_of(never_earlier),
            "never earlier than M-SR with the threshold of a single chart",
        ),
    ]


def _log_odds(mixture: MixtureSR, x: Floats) -> list[float]:
    """After each observation: every start and chart, against no change yet."""

    def log_density(parameter: float | None) -> Floats:
        law = mixture.family.distribution(parameter)
        return law.logpmf(x) if hasattr(law, "logpmf") else law.logpdf(x)

    before, after = log_density(None), np.array([log_density(each) for each in mixture.grid])
    log_weight, log_wait = np.log(mixture.rho / len(after)), np.log1p(-mixture.rho)
    odds = []
    for n in range(1, len(x) + 1):
        changed = [
            log_weight + k * log_wait + before[:k].sum() + after[:, k:n].sum(axis=1)
            for k in range(n)
        ]
        odds.append(float(logsumexp(changed) - n * log_wait - before[:n].sum()))
    return odds


def _paths(mixture: MixtureSR, count: int, seed: int) -> Floats:
    """Changes of every size in the grid's range, at times all over the first half of the path."""
    paths = []
    for rng in np.random.default_rng(seed).spawn(count):
        true = rng.uniform(min(mixture.grid), max(mixture.grid))
        time = int(rng.integers(1, _PATH_LENGTH // 2))
        paths.append(sample_path(mixture.family, true, _PATH_LENGTH, change_time=time, seed=rng)[0])
    return np.array(paths)


def _times(detector: MSR | MixtureSR, thresholds: Sequence[float] | Floats, x: Floats) -> Floats:
    times = detector.stopping_times(x, thresholds)
    return np.where(times == 0, np.inf, times)
