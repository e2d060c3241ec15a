"""Searching a finished record for memory, seasons and running totals. No alarm depends on this."""

import itertools
import math

import numpy as np
from scipy import special

from qcd.baselines import RankBaseline
from qcd.monitoring.medians import running_median
from qcd.validation import Floats

SIGNIFICANCE = 0.01  # how often each survey may blame a table of independent rows
_MOST_ROWS, _LAGS = 20_000, 10
_LONGEST_PERIOD, _FEWEST_CYCLES, _HARMONICS = 400, 4, 6
_SEASON_PRICE = 2.5  # in twice the log-likelihood, of which a needless season gains 1 on average
_MINOR_SHARE = 0.1  # of what a period gains; noise beside a strong cycle can gain this much
_ROUGH_ERROR = 0.03  # of a period, by which its first estimate may be off
_AS_GOOD = (
    1.25  # times the least variance left; a cycle that varies in strength gains this by chance
)
_FEWEST_FOR_TOTAL = 30


def steady_parts(x: Floats, changes: list[int]) -> list[Floats]:
    """A column's first rows, cut at its changes."""
    cuts = [0, *(change for change in changes if change < _MOST_ROWS), _MOST_ROWS]
    return [x[first:end] for first, end in itertools.pairwise(cuts)]


def has_memory(parts: list[Floats], period: int | None, columns: int) -> bool:
    """Whether the scores, or their sizes, are correlated: at lag 1, or over ten lags together."""
    streams = [RankBaseline(period=period, seed=i).stream(missing=True) for i in range(len(parts))]
    z = np.concatenate([stream.advance(x) for stream, x in zip(streams, parts, strict=True)])
    z = z[~np.isnan(z)]
    if len(z) <= _LAGS:
        return False
    sizes = (np.abs(z) - math.sqrt(2 / math.pi)) / math.sqrt(1 - 2 / math.pi)
    lags = np.array([[s[k:] @ s[:-k] for k in range(1, _LAGS + 1)] for s in (z, sizes)])
    tests = np.append(lags[:, 0], lags.sum(axis=1) / math.sqrt(_LAGS)) / math.sqrt(len(z))
    # Sums of products are skewed, so the Gaussian tail is given a margin of ten.
    return np.abs(tests).max() > -special.ndtri(SIGNIFICANCE / 10 / 2 / len(tests) / columns)


def is_running_total(x: Floats) -> bool:
    """Whether a column is never negative, often rises, and falls only by a rare reset."""
    x = x[:_MOST_ROWS][~np.isnan(x[:_MOST_ROWS])]
    if len(x) < _FEWEST_FOR_TOTAL or x.min() < 0:
        return False
    rises, falls = x[1:] > x[:-1], x[1:] < x[:-1]
    is_reset = x[1:][falls] < x[:-1][falls] / 2
    return bool(rises.mean() > 0.25 and 20 * falls.sum() < rises.sum() and is_reset.all())


def likely_period(parts: list[Floats], columns: int, given: int = 1) -> int | None:
    """The shortest period that accounts for all the cycles in a column, if it has any."""
    # A cycle that was not given may itself have raised the alarms, and be cut away with them.
    whole = np.concatenate(parts)
    rough = max(
        _period(each, columns) for each in ([parts, [whole]] if len(parts) > 2 else [parts])
    )
    return _sharpened(rough, _centred(whole), given) if rough else None


def _sharpened(rough: int, x: Floats, given: int) -> int:
    """Of the periods near `rough`, the one that fits best, or about as well and suits `given`.

    `_period` sees only the moves between rows, which say little about the length of a long cycle.
    """
    if not (reach := int(_ROUGH_ERROR * rough)):
        return rough
    x = x / np.abs(x).max()
    x = x[rough - 1 :] - np.convolve(x, np.ones(rough) / rough, "valid")  # without its wander
    near = range(rough - reach, rough + reach + 1)
    errors = {p: _without_season(x, p).var() / (len(x) - p) for p in near}
    suited = [p for p in near if given > 1 and not (given % p and p % given)]
    return min(near, key=lambda p: errors[p] / (_AS_GOOD if p in suited else 1))


def _period(parts: list[Floats], columns: int) -> int:
    x = np.concatenate([_centred(part) for part in parts])
    longest = min(len(x) // _FEWEST_CYCLES, _LONGEST_PERIOD)
    if longest < 6 or not x.any():
        return 0
    x /= np.abs(x).max()
    period = 1
    for _ in range(2):  # a day's cycle may hide a week's
        rest = _without_memory(_without_season(x, period))
        if not _has_cycle(rest, longest, columns):
            break
        # Any multiple of a period fits a little better by chance, so each season has a price.
        costs = {
            p: len(x) * math.log(_without_season(rest, p).var() + 1e-9 * rest.var())
            + _SEASON_PRICE * (p + 2 * math.log(p))
            for p in range(period, longest + 1, period)
        }
        best = min(costs, key=costs.__getitem__)
        if period == 1 and costs[1] - costs[best] < -2 * math.log(SIGNIFICANCE):
            break  # the cycle is too long or too faint to name, and the best period is chance
        # If a divisor does nearly as well, the next round decides whether more is needed.
        enough = costs[best] + _MINOR_SHARE * (costs[period] - costs[best])
        period = min(p for p in costs if best % p == 0 and costs[p] <= enough)
    return period if period > 1 else 0


def _without_season(x: Floats, period: int) -> Floats:
    season = np.arange(len(x)) % period
    return x - (np.bincount(season, x) / np.bincount(season))[season]


def _without_memory(x: Floats) -> Floats:
    """Memory and trends tilt the spectrum. Taking out lag 1 levels it."""
    # Differences of noise have -0.5. Taking out more would remove a period of 2.
    x = x[1:] - np.maximum((x[1:] @ x[:-1]) / (x @ x + 1e-300), -0.5) * x[:-1]
    return np.clip(x - x.mean(), -6 * x.std(), 6 * x.std())


def _has_cycle(x: Floats, longest: int, columns: int) -> bool:
    """Whether the harmonics of some period stand out from the spectrum around them."""
    if x.std() < 1e-9:  # only rounding errors are left
        return False
    power = np.abs(np.fft.rfft(x, 8 * len(x))) ** 2
    around = running_median(power[::8], 31) / math.log(2)
    frequencies = np.arange(1, _HARMONICS + 1) / np.arange(2, longest + 1)[:, np.newaxis]
    is_seen = frequencies <= 0.5
    bins = np.round(8 * len(x) * frequencies * is_seen).astype(int)
    heights = power[bins] / (around[bins // 8] + 1e-12 * power.mean() + 1e-300)
    # Halved, since the spectrum around is only estimated. Then Chernoff's bound, in logs.
    mean = np.maximum(heights.mean(axis=1, where=is_seen) / 2, 1)
    chances = -is_seen.sum(axis=1) * (mean - 1 - np.log(mean))
    return bool(chances.min() < math.log(SIGNIFICANCE / len(chances) / columns))


def _centred(x: Floats) -> Floats:
    """With gaps bridged: a constant in their place would turn a year's holidays into a season."""
    known = np.flatnonzero(~np.isnan(x))
    if not len(known):
        return np.zeros(len(x))
    return np.interp(np.arange(len(x)), known, x[known]) - np.median(x[known])
