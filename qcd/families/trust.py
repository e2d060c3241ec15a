"""Whether a family of the user's own is at one with itself, as some estimators must assume.

A subclass may well draw from one law and score with another, to try a detector on a wrong model.
"""

import math
from collections.abc import Sequence

import numpy as np

from qcd.families.base import ExponentialFamily, Family
from qcd.families.laws import log_density
from qcd.families.statistic_laws import StatisticLaw
from qcd.overrides import defined_in, is_built_in, still_holds

_DRAWS = 20_000
# By the Dvoretzky-Kiefer-Wolfowitz bound, right draws stray this far once in 10^9 samples.
_WIDEST_GAP = math.sqrt(math.log(2e9) / (2 * _DRAWS))
_TAILS = np.geomspace(1e-9, 0.5, 12)
_NO_DISTRIBUTION = (AttributeError, NotImplementedError, ValueError)


def draws_its_distribution(family: Family, parameters: Sequence[float | None] = (None,)) -> bool:
    """Whether ``draw`` samples the laws that ``distribution`` gives for these parameters."""
    if is_built_in(type(family)):
        return True
    if not still_holds(family, "distribution", "draw"):
        return False  # a sample would not show a change that is confined to the far tails
    try:
        return all(_gap(family, parameter) < _WIDEST_GAP for parameter in parameters)
    except _NO_DISTRIBUTION:
        return False


def has_true_ratios(family: Family, grid: Sequence[float]) -> bool:
    """Whether ``log_ratio`` is the log-likelihood ratio of the laws that ``draw`` samples."""
    if is_built_in(type(family)):
        return True
    try:
        before, laws = family.distribution(), [family.distribution(value) for value in grid]
        points = [np.append(law.ppf(_TAILS), law.isf(_TAILS)) for law in (before, *laws)]
    except _NO_DISTRIBUTION:
        return defined_in(family, "draw") is defined_in(family, "log_ratio")
    for value, law, likely in zip(grid, laws, points[1:], strict=True):
        x = np.append(points[0], likely)
        with np.errstate(all="ignore"):
            true = log_density(law, x) - log_density(before, x)
            stated, known = family.log_ratio(x, np.array(value)), np.isfinite(true)
        if not np.allclose(stated[known], true[known], rtol=1e-6, atol=1e-6):
            return False
    return draws_its_distribution(family, [None, *grid])


def declared_law(family: object, parameter: float | None) -> StatisticLaw | None:
    """The family's ``statistic_law``, unless a subclass has changed what that law describes."""
    described = "coefficients", "distribution", "draw", "log_ratio", "sufficient_statistic"
    if isinstance(family, ExponentialFamily) and (
        is_built_in(type(family))
        or (family.is_linear and still_holds(family, "statistic_law", *described))
    ):
        return family.statistic_law(family.pre_change_parameter if parameter is None else parameter)
    return None


def _gap(family: Family, parameter: float | None) -> float:
    """The largest distance between a sample's distribution function and the stated one."""
    law, given = family.distribution(parameter), None if parameter is None else np.array(parameter)
    sample = np.sort(family.draw(np.random.default_rng(0), (_DRAWS,), given))
    points = law.ppf(np.linspace(0.02, 0.98, 25))
    return np.abs(np.searchsorted(sample, points, side="right") / _DRAWS - law.cdf(points)).max()
