r"""Choose the grid of charts for a range of post-change parameters.

When the true law is :math:`f`, the loss of a grid is the share of the best drift that it gives up:

.. math:: \frac{\min_i D(f, f_i)}{D(f, g) - \log(1 - \rho)}.

The paper's condition for :math:`\epsilon`-optimality is that the loss never exceeds
:math:`\epsilon`. A range is one interval ``(low, high)`` or a list of them.
"""

from qcd.design.covering import best_grid, design_grid
from qcd.design.lipschitz import lipschitz_constant, lipschitz_grid
from qcd.design.loss import loss, worst_loss
from qcd.design.minimality import shared_loss, witnesses
from qcd.design.record import Design

__all__ = [
    "Design",
    "best_grid",
    "design_grid",
    "lipschitz_constant",
    "lipschitz_grid",
    "loss",
    "shared_loss",
    "witnesses",
    "worst_loss",
]
