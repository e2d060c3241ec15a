"""Changes of every size and in every direction, for a rule that may alarm on any of them."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy import special

from qcd.detectors import Detector, Sources
from qcd.families import ExponentialFamily, Family, GaussianMean, GaussianScale
from qcd.families.trust import has_true_ratios
from qcd.validation import Floats, Integers

# Sizes are shifts in standard deviations, or changes of the same divergence. A rule that is tuned
# to halfway between two of them costs about twice the runs.
_LARGEST_SIZE, _SIZE_RATIO = 8.0, 1.64
_CELL_EDGES = np.linspace(-7, 7, 141)  # normal scores; scipy's quantiles often fail beyond these


class _OfFamily:
    """Laws of one family, whose ratios are the true ones."""

    def __init__(self, family: Family, parameters: Sequence[float]) -> None:
        self.sources = Sources(family, parameters)
        self.slope, self.intercept = self.sources.slope[:, 0], self.sources.intercept[:, 0]
        self.columns = np.arange(len(parameters)) * (not self.sources.is_linear)

    def features(self, x: Floats) -> Floats:
        return self.sources.features(x[:, np.newaxis])[:, :, 0]

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...], law: int) -> Floats:
        return self.sources.draw(rng, shape, self.sources.parameters[law])[..., 0]


class _Tilted:
    """Any law, cut into cells whose chances move as they would if its normal score changed."""

    def __init__(self, family: Family, shifts: Floats, scales: Floats) -> None:
        law = self.law = family.distribution()
        tails = special.ndtr(-np.abs(_CELL_EDGES))
        edges = np.where(_CELL_EDGES < 0, law.ppf(tails), law.isf(tails))
        edges = np.unique(edges[np.isfinite(edges)])
        self.edges = edges[(law.cdf(edges) > 0) & (law.sf(edges) > 0)]
        # Cell j holds edges[j - 1] < x <= edges[j]. Each half is measured from its own end.
        self.below = np.concatenate([[0.0], law.cdf(self.edges), [1.0]])
        self.above = np.concatenate([[1.0], law.sf(self.edges), [0.0]])
        self.is_low = self.below[1:] + self.below[:-1] < 1
        masses = np.where(self.is_low, np.diff(self.below), -np.diff(self.above)).clip(0)
        middles = np.where(self.is_low, self.below[1:], self.above[:-1]) - masses / 2
        scores = (special.ndtri(middles) * np.where(self.is_low, 1, -1))[:, np.newaxis]
        ratios = np.hstack([scores * shifts, scores**2 * (1 - scales**-2.0) / 2])
        self.log_ratios = ratios - special.logsumexp(ratios, 0, masses[:, np.newaxis])
        self.chances = masses * np.exp(self.log_ratios.T)
        self.columns = np.arange(ratios.shape[1])
        self.slope, self.intercept = np.ones(len(self.columns)), np.zeros(len(self.columns))

    def features(self, x: Floats) -> Floats:
        return self.log_ratios[np.searchsorted(self.edges, x)]

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...], law: int) -> Floats:
        cell = rng.choice(len(self.is_low), shape, p=self.chances[law])
        x, share, low = np.empty(shape), rng.random(shape), self.is_low[cell]
        for half, ends, quantile in (
            (low, self.below, self.law.ppf),
            (~low, self.above, self.law.isf),
        ):
            own = cell[half]
            x[half] = quantile(ends[own] + share[half] * (ends[own + 1] - ends[own]))
        if (failed := ~np.isfinite(x)).any():  # a quantile far beyond the outermost edge
            x[failed] = np.where(low[failed], self.edges[0], self.edges[-1] + 1)
        return x


class _OfSource:
    """The laws that one source may change to. They come in parts, and are numbered throughout."""

    def __init__(self, family: Family, grid: Sequence[float], sizes: Floats) -> None:
        self.parts = list(_parts(family, grid, sizes))
        self.laws = [(part, law) for part in self.parts for law in range(len(part.columns))]
        self.columns, self.slope, self.intercept = _side_by_side(self.parts)

    def features(self, x: Floats) -> Floats:
        return np.hstack([part.features(x) for part in self.parts])


class _Together:
    """Changes of all sources at once, in which every source takes its law of the same number."""

    def __init__(self, each: Sequence[_OfSource]) -> None:
        counts = np.array([len(source.laws) for source in each])
        self.each, self.columns = each, np.arange(counts.max())
        self.choices = self.columns[:, np.newaxis] % counts
        self.slope, self.intercept = np.ones(len(self.columns)), np.zeros(len(self.columns))
        for source, laws in zip(each, self.choices.T, strict=True):
            self.intercept += source.intercept[laws]

    @np.errstate(invalid="ignore")
    def features(self, of_sources: Sequence[Floats]) -> Floats:
        total = np.zeros((len(of_sources[0]), len(self.columns)))
        for source, laws, own in zip(self.each, self.choices.T, of_sources, strict=True):
            total += own[:, source.columns[laws]] * source.slope[laws]
        return total


class Alternatives:
    """A list of changes: of each source alone, of all sources together, and last of none.

    Under change k, source l has its law number ``choices[k, l]``, or for -1 keeps its own. The
    log-likelihood ratio is ``slope[k] * features(x)[:, columns[k]] + intercept[k]``.
    """

    def __init__(self, detector: Detector, mean_wait: float) -> None:
        # Down to the size at which a change gives evidence no faster than the passing of time.
        faintest = min(0.25, math.sqrt(2 / mean_wait))
        steps = round(math.log(_LARGEST_SIZE / faintest) / math.log(_SIZE_RATIO))
        sizes = np.geomspace(_LARGEST_SIZE, faintest, steps + 1)
        self.sources, count = detector.sources, detector.sources.count
        self.each = self.sources.for_each(lambda family, grid: _OfSource(family, grid, sizes))
        self.together = [_Together(self.each)] if count > 1 else []
        alone = [
            np.where(np.arange(count) == number, law, -1)
            for number, source in enumerate(self.each)
            for law in range(len(source.laws))
        ]
        self.choices = np.vstack([*alone, *(each.choices for each in self.together), [-1] * count])
        self.weights = np.where(np.arange(len(self.choices)) < len(alone), 1 / count, 1.0)
        line = _side_by_side([*self.each, *self.together])
        self.columns, self.slope, self.intercept = (np.append(part, 0) for part in line)

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...], change: int) -> Floats:
        """Observations of ``shape``, by source, after that change."""
        choice = self.choices[change]
        keeps_some = choice.min() < 0
        x = self.sources.draw(rng, shape, None) if keeps_some else np.empty((*shape, len(choice)))
        for source in np.flatnonzero(choice >= 0):
            part, law = self.each[source].laws[choice[source]]
            x[..., source] = part.draw(rng, shape, law)
        return x

    def features(self, x: Floats) -> Floats:
        own = [source.features(column) for source, column in zip(self.each, x.T, strict=True)]
        return np.hstack([*own, self.together[0].features(own)]) if self.together else own[0]

    @np.errstate(all="ignore")
    def drifts(self) -> Floats:
        """Roughly, the evidence that an observation gives for each change once that has come."""
        rng, drifts = np.random.default_rng(0), []
        for change, column in enumerate(self.columns):
            own = self.features(self.draw(rng, (2000,), change))[:, column]
            ratios = np.nan_to_num(self.slope[change] * own + self.intercept[change])
            drifts.append(ratios.clip(-100, 100).mean())
        return np.maximum(drifts, 0.0)


def _side_by_side(parts: Sequence[Any]) -> tuple[Integers, Floats, Floats]:
    """The columns, slopes and intercepts of all the parts, once their features are joined."""
    firsts = np.cumsum([0, *(part.columns.max() + 1 for part in parts[:-1])])
    return (
        np.concatenate([part.columns + first for part, first in zip(parts, firsts, strict=True)]),
        np.concatenate([part.slope for part in parts]),
        np.concatenate([part.intercept for part in parts]),
    )


def _parts(family: Family, grid: Sequence[float], sizes: Floats) -> Iterator[_OfFamily | _Tilted]:
    """The family's own changes where they can be trusted, and else changes of level and spread."""
    law, mean, scale = family.distribution(), GaussianMean(), GaussianScale()
    if getattr(getattr(law, "dist", None), "name", None) == "norm":
        mean, scale = GaussianMean(law.mean(), law.std()), GaussianScale(law.mean(), law.std())
        # Fewer changes of the other kind, as each one takes runs from the rest.
        main, other = (scale, mean) if isinstance(family, GaussianScale) else (mean, scale)
        yield _OfFamily(main, _of_sizes(main, sizes))
        yield _OfFamily(other, _of_sizes(other, sizes[1::2]))
    elif isinstance(family, ExponentialFamily) and has_true_ratios(
        family, own := _of_sizes(family, sizes)
    ):
        yield _OfFamily(family, own)
    else:
        yield _Tilted(
            family, np.array(_of_sizes(mean, sizes)), np.array(_of_sizes(scale, sizes[1::2]))
        )
    if grid and has_true_ratios(family, grid):
        yield _OfFamily(family, grid)


@np.errstate(all="ignore")
def _of_sizes(family: ExponentialFamily, sizes: Floats) -> list[float]:
    """On each side, the parameters whose divergences are nearest to those of these shifts."""
    centre, found = family.pre_change_parameter, set()
    for end in family.parameter_range:
        if math.isinf(end):
            distances = np.geomspace(1e-15, 1e15, 3000) * (abs(centre) or 1.0)
            candidates = centre + math.copysign(1, end) * distances
        else:
            candidates = centre + (end - centre) * special.expit(np.linspace(-20, 7, 1000))
        misses = (
            np.log(family.unchecked_divergence(candidates, None)) - np.log(sizes**2 / 2)[:, None]
        )
        found.update(candidates[np.abs(np.nan_to_num(misses, nan=np.inf)).argmin(axis=1)].tolist())
    return sorted(found)
