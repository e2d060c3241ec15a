"""Choose the grid of charts for a range of post-change parameters.

The loss of a grid at the true parameter is min_i D(f, f_i) / (D(f, g) - log(1 - rho)), and the
paper's condition for epsilon-optimality is that it never exceeds epsilon. A range is one interval
(low, high) or a list of them.
"""

from qcd.design.covering import best_grid, design_grid
from qcd.design.lipschitz import lipschitz_constant, lipschitz_grid
from qcd.design.loss import loss, worst_loss
from qcd.design.minimality import shared_loss, witnesses

__all__ = [
    "best_grid",
    "design_grid",
    "lipschitz_constant",
    "lipschitz_grid",
    "loss",
    "shared_loss",
    "witnesses",
    "worst_loss",
]
