"""What a designed detector was measured to do."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from qcd.estimate import Estimate
from qcd.validation import Floats


@dataclass(frozen=True, eq=False)
class Design:
    """What :func:`qcd.design_detector` measured, on paths that its search did not see.

    Attributes
    ----------
    sizes
        The true parameters that were tried: the guesses, and a point between each two.
    delay
        The detector's ADD at each size. Its standard error includes that of the calibration.
    optimal_delay
        The least ADD of a rule that is told the size. Its standard error is 0 where it is exact.
    """

    sizes: Floats
    delay: Estimate
    optimal_delay: Estimate

    @property
    def efficiency(self) -> Estimate:
        """``optimal_delay`` divided by ``delay``, at each size."""
        best, own = self.optimal_delay, self.delay
        ratio = best.value / own.value
        return Estimate(ratio, ratio * np.hypot(best.se / best.value, own.se / own.value), own.runs)

    @property
    def worst_efficiency(self) -> Estimate:
        """The least of those. As the least of several estimates, it errs on the low side."""
        return self.efficiency[self.efficiency.value.argmin()]

    def to_frame(self) -> pd.DataFrame:
        """A row for each size, with a standard error beside each of the three columns."""
        columns = {"true": self.sizes}
        for name in ("delay", "optimal_delay", "efficiency"):
            columns |= {name: getattr(self, name).value, f"{name}_se": getattr(self, name).se}
        return pd.DataFrame(columns)

    def __str__(self) -> str:
        worst = self.efficiency.value.argmin()
        return (
            f"worst efficiency {self.worst_efficiency}, at {self.sizes[worst]:g}: a delay of "
            f"{self.delay.value[worst]:.3g}, against {self.optimal_delay.value[worst]:.3g} with "
            "the size known"
        )
