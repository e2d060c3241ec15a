"""A warning for a grid that lies absurdly far away, as one of shifts in place of values does."""

import reprlib

import numpy as np

from qcd import validation
from qcd.detectors.sources import Sources
from qcd.families import ExponentialFamily, Family

# In nats for each observation. A Gaussian mean is this far, both ways, at ten standard deviations.
_FAR_BOTH_WAYS = 50.0
_FAR_ONE_WAY = 1000.0  # a standard deviation is this far at 45 times, or at a 45th of, its value


class DistantGrid(UserWarning):
    """Every guess is so far from the pre-change law that a modest change would go unnoticed."""


def warn_if_distant(sources: Sources) -> None:
    """Warn of the first source whose guesses are all far from its pre-change law."""
    if not sources.has_grid:
        return
    are_distant = sources.for_each(lambda family, grid: all(_is_distant(family, u) for u in grid))
    if any(are_distant):
        source = are_distant.index(True)
        family, grid = sources.families[source], sources.grids[source]
        whose, example = "" if sources.is_single else f" of source {source}", ""
        if isinstance(family, ExponentialFamily):
            example = f", which is {family.pre_change_parameter:g} before the change,"
        validation.warn(
            f"the grid {reprlib.repr(list(grid))}{whose} "
            "is so far from the pre-change law that only a huge change will raise an alarm. A "
            f"grid holds values of the parameter{example} and not shifts or factors",
            DistantGrid,
        )


@np.errstate(all="ignore")
def _is_distant(family: Family, guess: float) -> bool:
    if isinstance(family, ExponentialFamily):
        value = np.array(guess)
        ways = [family.unchecked_divergence(value, None), family.unchecked_divergence(None, value)]
    else:
        try:  # the evidence of a typical observation, as a divergence may need slow quadrature
            medians = [family.distribution(law).ppf(0.5) for law in (guess, None)]
        except (AttributeError, NotImplementedError):
            return False
        ways = list(np.abs(family.log_ratio(np.array(medians), np.array(guess))))
    return min(ways) > _FAR_BOTH_WAYS or _FAR_ONE_WAY < max(ways) < np.inf
