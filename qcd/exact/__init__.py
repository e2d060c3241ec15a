"""ADD, PFA and run lengths from integral equations, with no simulation.

This serves the Gaussian mean, Gaussian scale and exponential families, in the sum form :math:`R`
and the max form :math:`C`. For one chart a result has a relative error of about 1e-6 or less,
however small the PFA is. ADD and PFA are also solved for two charts, tied ones included, to about
1e-3 or less, and so is the best rule for two possible parameters. Where the accuracy cannot be
confirmed, a ValueError is raised. One CUSUM chart is also solved for Poisson and Bernoulli data.
The run length of a two-sided CUSUM follows from those of its sides, and is as accurate as they are.
"""

from qcd.exact.ceiling import efficiency_ceiling
from qcd.exact.one_chart import (
    average_delay,
    average_run_length,
    false_alarm_probability,
    optimal_delay,
    tight_log_threshold,
)
from qcd.exact.optimum import OptimalRule, optimal_rule

__all__ = [
    "OptimalRule",
    "average_delay",
    "average_run_length",
    "efficiency_ceiling",
    "false_alarm_probability",
    "optimal_delay",
    "optimal_rule",
    "tight_log_threshold",
]
