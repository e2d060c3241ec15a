"""The classical charts, which need no prior on the change time."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qcd import validation
from qcd.detectors.charts import ChartDetector
from qcd.detectors.contract import Form


@dataclass(frozen=True)
class _WithoutPrior(ChartDetector):
    rho: float = field(init=False, repr=False)
    alpha: float | None = field(default=None, init=False, repr=False)
    log_threshold: Any = field()
    head_start: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if np.isscalar(self.grid):
            self.set_fields(grid=[self.grid])
        if self.head_start is not None:
            self.set_fields(head_start=validation.finite(self.head_start, "head_start"))
        super().__post_init__()

    @property
    def stops_at_equality(self) -> bool:
        return False

    @property
    def _chart_form(self) -> Form:
        return Form(self.form) if self.head_start is None else Form(self.form, self.head_start)


class CUSUM(_WithoutPrior):
    r"""Page's cumulative sum: stop when some chart has :math:`\log C_n > h`.

    .. math:: \log C_n = \max(0, \log C_{n-1}) + \log \frac{f_i(X_n)}{g(X_n)}, \qquad C_0 = 0.

    This is :class:`ModifiedMSR` without the prior. Measure it with :func:`run_length`, or give
    :func:`average_delay` a ``change_time``. Page's own statistic is :math:`\max(0, \log C_n)`,
    which raises the same alarms. For N(0, 1) data, the textbook chart with reference value k and
    decision interval H has ``grid=2 * k`` and ``log_threshold=2 * k * H``. A chart that only
    equals h, as it can on counts, raises no alarm.

    Parameters
    ----------
    family
        The pre-change law and which parameter changes, or a list with one family per source.
    grid
        The post-change parameter. A list gives a chart for each value, so ``[-1, 1]`` is the
        two-sided CUSUM. Several sources need a list for each.
    log_threshold
        The threshold h: one number, or one per chart. With I charts the ARL is at least
        :math:`e^h / I`, and :func:`calibrate` finds the h for a given ARL.
    head_start
        Every chart's :math:`\log C_0`, for a quicker response to a change that is there from the
        beginning. The bound on the ARL then no longer holds. Calibration leaves it as it is.

    Examples
    --------
    >>> import qcd
    >>> qcd.CUSUM(qcd.GaussianMean(), 1.0, log_threshold=4.0).detect([0, 0, 2, 2, 2]).stopping_time
    5
    """

    form = "max"


class ShiryaevRoberts(_WithoutPrior):
    r"""The Shiryaev-Roberts procedure: stop when some chart has :math:`R_n > A`.

    .. math:: R_n = (1 + R_{n-1}) \frac{f_i(X_n)}{g(X_n)}, \qquad R_0 = 0.

    This is :class:`MSR` without the prior. Measure it with :func:`run_length`, or give
    :func:`average_delay` a ``change_time``.

    Parameters
    ----------
    family
        The pre-change law and which parameter changes, or a list with one family per source.
    grid
        The post-change parameter. A list gives a chart for each value. Several sources need a
        list for each.
    log_threshold
        :math:`\log A`: one number, or one per chart. With I charts the ARL is at least
        :math:`A / I`, and :func:`calibrate` finds the threshold for a given ARL.
    head_start
        Every chart's :math:`\log R_0`. The bound on the ARL then no longer holds.
    """

    form = "sum"
