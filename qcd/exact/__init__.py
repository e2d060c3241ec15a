"""ADD, PFA and run lengths of one chart from its integral equation, with no simulation.

This serves the Gaussian mean, Gaussian scale and exponential families, in the sum form R and the
max form C. A result has a relative error of about 1e-6 or less, however small the PFA is. Where
that cannot be confirmed, a ValueError is raised.
"""

from qcd.exact.one_chart import (
    average_delay,
    average_run_length,
    false_alarm_probability,
    optimal_delay,
    tight_log_threshold,
)

__all__ = [
    "average_delay",
    "average_run_length",
    "false_alarm_probability",
    "optimal_delay",
    "tight_log_threshold",
]
