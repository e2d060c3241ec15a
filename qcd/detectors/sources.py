"""The families and grids of all sources, laid out for the kernels."""

import copy
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from qcd import validation
from qcd.families import ExponentialFamily, Family
from qcd.kernels import posterior
from qcd.overrides import defined_in, is_built_in
from qcd.validation import Floats, Integers

T = TypeVar("T")

_BLOCK_CELLS = 2**15  # small enough to stay in the processor's cache
_MOST_CHARTS = 1_000_000
_NO_GRID = object()  # not None, which a user may pass by mistake to a detector that needs a grid


@dataclass(frozen=True)
class _Group:
    """Sources that one family object handles together."""

    family: Family
    columns: Any


class Sources:
    """A family and a grid, or a list of each: checks, draws and scores observations.

    For speed, a log-likelihood ratio is split as slope * feature + intercept.
    ``slope`` and ``intercept`` have shape (largest grid, sources); a shorter grid repeats its last
    chart. Features have shape (n, 1, sources) when a sufficient statistic serves all of a
    source's charts. Otherwise they are the log-likelihood ratios, (n, largest grid, sources).

    Parameters
    ----------
    families
        One family, or a list with one per source.
    grids
        One grid, or a list with one per source. Leave it out if the statistic uses no likelihood
        ratios.
    names
        What error messages call the first two arguments.
    """

    def __init__(
        self, families: Any, grids: Any = _NO_GRID, names: tuple[str, str] = ("family", "grid")
    ):
        self.is_single = isinstance(families, Family)
        self.families, checked = _checked_lists(families, grids, *names)
        self.grids = tuple(tuple(grid.tolist()) for grid in checked)
        self.count = len(self.families)
        self.sizes = np.array([len(grid) for grid in self.grids], dtype=np.int64)
        self.log_charts = math.fsum(map(math.log, self.sizes.clip(1)))
        largest = int(self.sizes.max())
        padded = [grid + grid[-1:] * (largest - len(grid)) for grid in self.grids]
        self.parameters = np.ascontiguousarray(np.array(padded).T)
        self._groups = _grouped(self.families)
        self.slope, self.intercept = np.full((2, *self.parameters.shape), np.nan)
        for group in self._groups:
            if isinstance(group.family, ExponentialFamily) and group.family.is_linear:
                line = group.family.coefficients(self.parameters[:, group.columns])
                self.slope[:, group.columns], self.intercept[:, group.columns] = line
        self.is_linear = bool(np.isfinite(self.slope).all() and np.isfinite(self.intercept).all())
        if not self.is_linear:
            self.slope[:], self.intercept[:] = 1.0, 0.0
        self.depth = 1 if self.is_linear else largest

    @cached_property
    def are_alike(self) -> bool:
        """Whether all sources have the same ``slope`` and ``intercept``."""
        return all((part == part[:, :1]).all() for part in (self.slope, self.intercept))

    @property
    def has_grid(self) -> bool:
        """Whether there are post-change parameters to form likelihood ratios with."""
        return bool(self.grids[0])

    def for_each(self, function: Callable[[Family, tuple[float, ...]], T]) -> list[T]:
        """``function(family, grid)`` for each source, found once for sources that share both."""
        found: dict[Any, T] = {}
        for family, grid in zip(self.families, self.grids, strict=True):
            if (id(family), grid) not in found:
                found[id(family), grid] = function(family, grid)
        return [found[key] for key in zip(map(id, self.families), self.grids, strict=True)]

    def require_grid(self, wanted: str) -> None:
        """Raise a ValueError if there is no grid, which ``wanted`` needs."""
        if not self.has_grid:
            raise ValueError(f"{wanted} needs a grid, and this detector's Sources has none")

    def product_size(self) -> int:
        """The number of charts, for those who need every one of them."""
        if self.log_charts > math.log(_MOST_CHARTS + 0.5):
            raise ValueError(
                f"the grids make about 10^{self.log_charts / math.log(10):.0f} charts, and at "
                f"most {_MOST_CHARTS:,} can be kept one by one; WindowedMSR detects without them"
            )
        return int(self.sizes.prod())

    def parameter(self, choices: Sequence[int] | Integers) -> float | tuple[float, ...]:
        """The parameter that picks chart ``choices[l]`` of each source l."""
        values = self.parameters[np.asarray(choices), np.arange(self.count)].tolist()
        return values[0] if self.is_single else tuple(values)

    def check_parameters(self, values: Any, name: str) -> Floats:
        """One parameter per source; a single number stands for all of them.

        In a list, None leaves a source unchanged, and becomes NaN.
        """
        is_list = isinstance(values, list | tuple)
        unchanged = (
            [source for source, value in enumerate(values) if value is None] if is_list else []
        )
        if unchanged:
            values = [0.0 if value is None else value for value in values]
        array = validation.finite_array(values, name)
        if array.shape not in ((), (self.count,)):
            raise ValueError(
                f"{name} must be one number or one per source ({self.count}), "
                f"but has shape {array.shape}"
            )
        spread = np.broadcast_to(array, self.count).copy()
        spread[unchanged] = np.nan
        if len(unchanged) == self.count:
            raise ValueError(f"{name} is None for every source, but at least one must change")
        for source in np.flatnonzero(~np.isnan(spread)):
            label = f"{name}[{source}]" if array.ndim else name
            self.families[source].check_parameter(spread[source], label)
        return spread

    def blocks(self, x: Any, width: int) -> Iterator[Floats]:
        """Stretches of rows as floats, so that no copy of all of x is ever made."""
        rows = max(1, _BLOCK_CELLS // width)
        for first in range(0, len(x), rows):
            yield np.ascontiguousarray(x[first : first + rows], dtype=float)

    def first_unsupported(self, x: Any) -> tuple[int, int] | None:
        """The row and source of the first observation that its family cannot produce."""
        first = 0
        for block in self.blocks(x, self.count):
            supported = np.empty(block.shape, dtype=bool)
            with np.errstate(invalid="ignore"):
                for group in self._groups:
                    supported[:, group.columns] = group.family.supports(
                        block[:, group.columns], self.parameters[:, group.columns]
                    )
            if not supported.all():
                row, source = validation.first_failure(supported)
                return first + row, source
            first += len(block)
        return None

    @np.errstate(under="ignore")
    def features(self, x: Floats) -> Floats:
        """The features of checked observations of shape (n, sources)."""
        if self.is_linear and len(self._groups) == 1:
            return self._group_features(self._groups[0], x)
        features = np.empty((len(x), self.depth, self.count))
        for group in self._groups:
            features[:, :, group.columns] = self._group_features(group, x)
        return features

    def _group_features(self, group: _Group, x: Floats) -> Floats:
        family: Any = group.family
        own = x[:, np.newaxis, group.columns]
        if self.is_linear:
            return family.sufficient_statistic(own)
        return family.log_ratio(own, self.parameters[:, group.columns])

    def log_ratios(self, x: Floats) -> Floats:
        """The log-likelihood ratios of checked rows, shape (n, largest grid, sources)."""
        self.require_grid("log_ratios")
        return self.slope * self.features(x) + self.intercept

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...], parameters: Any) -> Floats:
        """Observations of ``shape``, by source; pre-change ones for None, or where NaN."""
        if len(self._groups) == 1:
            return _draw(self._groups[0].family, rng, (*shape, self.count), parameters)
        x = np.empty((*shape, self.count))
        for group in self._groups:
            own = None if parameters is None else parameters[..., group.columns]
            x[..., group.columns] = _draw(group.family, rng, (*shape, len(group.columns)), own)
        return x

    def log_mean_r(self, x: Floats, firsts: Integers, lengths: Integers, rho: float) -> Floats:
        """log mean_u R^(u) at the end of each stretch of x, over the whole product set."""
        return posterior.log_mean_r(
            self.features(x), firsts, lengths, self.slope, self.intercept, self.sizes,
            -math.log1p(-rho),
        )  # fmt: skip


def _draw(family: Family, rng: np.random.Generator, shape: tuple[int, ...], chosen: Any) -> Floats:
    if chosen is None or not (unchanged := np.isnan(chosen)).any():
        return family.draw(rng, shape, chosen)
    if isinstance(family, ExponentialFamily) and is_built_in(defined_in(family, "draw")):
        return family.draw(rng, shape, np.where(unchanged, family.pre_change_parameter, chosen))
    x = family.draw(rng, shape, None)
    if unchanged.all():
        return x
    any_valid = np.nanmax(chosen)
    return np.where(unchanged, x, family.draw(rng, shape, np.where(unchanged, any_valid, chosen)))


def _checked_lists(
    families: Any, grids: Any, family_name: str, grid_name: str
) -> tuple[tuple[Family, ...], list[Floats]]:
    if isinstance(families, Family):
        return (families,), [_checked_grid(families, grids, grid_name)]
    if isinstance(families, str) or not hasattr(families, "__len__") or len(families) == 0:
        raise ValueError(
            f"{family_name} is {families!r}, but must be a family such as qcd.GaussianMean(), "
            "or a list with one family per source"
        )
    families = tuple(families)
    if grids is _NO_GRID:
        grids = [_NO_GRID] * len(families)
    if not hasattr(grids, "__len__") or len(grids) != len(families):
        raise ValueError(f"{grid_name} must hold one grid for each of the {len(families)} sources")
    checked = []
    for source, (family, grid) in enumerate(zip(families, grids, strict=True)):
        if not isinstance(family, Family):
            raise ValueError(f"{family_name}[{source}] is {family!r}, but must be a family")
        checked.append(_checked_grid(family, grid, f"{grid_name}[{source}]"))
    return families, checked


def _checked_grid(family: Family, grid: Any, name: str) -> Floats:
    if grid is _NO_GRID:
        return np.empty(0)
    return family.check_parameter(validation.finite_vector(grid, name), name)


def _grouped(families: tuple[Family, ...]) -> list[_Group]:
    members: dict[Any, list[int]] = {}
    for source, family in enumerate(families):
        kind = type(family) if isinstance(family, ExponentialFamily) else source
        members.setdefault(kind, []).append(source)
    return [
        _Group(
            _stacked([families[source] for source in columns]),
            np.array(columns) if len(members) > 1 else slice(None),
        )
        for columns in members.values()
    ]


def _stacked(families: list[Family]) -> Family:
    """One family whose fields are arrays wherever those of the given ones differ."""
    if all(family == families[0] for family in families):
        return families[0]
    stacked = copy.copy(families[0])
    for name in vars(stacked):
        object.__setattr__(stacked, name, np.array([getattr(family, name) for family in families]))
    return stacked
