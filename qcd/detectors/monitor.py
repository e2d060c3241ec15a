"""Results, and watching a stream one observation at a time."""

import copy
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from scipy.special import expit

from qcd.detectors import observations
from qcd.detectors.contract import StoppingRule
from qcd.detectors.stream import Parameter, Stream
from qcd.overrides import still_holds
from qcd.validation import Floats

_NUMBERS = (float, int, np.integer)


@dataclass(frozen=True)
class Detection:
    r"""What a detector found. Without an alarm, every field is None.

    Attributes
    ----------
    stopping_time
        The paper's :math:`\tau`, counted from 1.
    index
        The same observation as a 0-based position, or its pandas label.
    change_time
        The likeliest first post-change observation, counted from 1. This and the next two fields
        are None for a rule that does not estimate them, such as a :class:`Recursion`.
    change_index
        The same observation as a 0-based position, or its pandas label.
    parameter
        The likeliest post-change parameter; a tuple for a list of sources. With ``change_time``
        it maximises the posterior, for equal prior weights on the charts.
    log_statistic
        The log statistic at the alarm.
    source_probabilities
        For each source, the posterior probability that it has changed. It is None for the
        procedures that take all sources to change together.
    """

    stopping_time: int | None = None
    index: Any = None
    change_time: int | None = None
    change_index: Any = None
    parameter: Parameter | None = None
    log_statistic: float | None = None
    source_probabilities: Floats | None = field(default=None, repr=False, compare=False)

    @property
    def alarm(self) -> bool:
        """Whether the detector stopped."""
        return self.stopping_time is not None


def detection_at(stream: Stream, x: Any = None) -> Detection:
    """The result of an alarm at the stream's latest observation, with the labels of x."""
    change_time, parameter = stream.likeliest()
    return Detection(
        stopping_time=stream.seen,
        index=observations.label(x, stream.seen - 1),
        change_time=change_time,
        change_index=None if change_time is None else observations.label(x, change_time - 1),
        parameter=parameter,
        log_statistic=stream.log_statistic(),
        source_probabilities=stream.source_probabilities(),
    )


class Monitor:
    """One detector, fed one observation at a time. ``detector.monitor()`` makes it.

    Use it when you know the law before the change. For a table of data whose law is unknown, use
    :class:`qcd.monitoring.Watch`. A monitor can be copied and pickled.

    After the alarm the statistics keep moving, and ``result`` keeps what was found at the alarm.
    """

    def __init__(self, detector: StoppingRule) -> None:
        self.detector = detector
        self.reset()

    def __copy__(self) -> Self:
        # A shallow copy would share the stream, and move with the original.
        return copy.deepcopy(self, {id(self.detector): self.detector})

    def reset(self) -> None:
        """Forget all observations and the alarm."""
        self._stream = self.detector.stream()
        is_current = still_holds(self._stream, "shortcut", "advance")
        self._shortcut = self._stream.shortcut() if is_current else None
        self._level = float(self.detector.levels()[0])
        self._alarm = False
        self._result = Detection()

    def update(self, x: Any) -> bool:
        """Take one observation, with a value per source. True from the alarm on.

        A bad observation raises a ValueError and leaves the monitor as it was.
        """
        margin = None
        if self._shortcut is not None and isinstance(x, _NUMBERS):
            try:  # noqa: SIM105, as contextlib.suppress would double the time of an update
                margin = self._shortcut(float(x))
            except OverflowError:  # an integer beyond the floats is refused below
                pass
        if margin is None:
            try:
                row = observations.checked_row(x, self.detector.sources)
            except ValueError as error:
                raise ValueError(f"at time {self.time + 1}, {error}") from None
            margin = self._stream.advance(row)[0]
        if margin > self._level and not self._alarm:
            self._alarm, self._result = True, detection_at(self._stream)
        return self._alarm

    @property
    def time(self) -> int:
        """The number of observations taken, which is the paper's n."""
        return self._stream.seen

    @property
    def result(self) -> Detection:
        """What ``detector.detect`` gives for the observations so far."""
        return self._result

    @property
    def log_statistic(self) -> float:
        """The log statistic now."""
        return self._stream.log_statistic()

    @property
    def chart_statistics(self) -> Floats:
        """The log statistic of each chart now."""
        return self._stream.chart_statistics()

    @property
    def source_probabilities(self) -> Floats | None:
        """As in a :class:`qcd.Detection`, but now, with or without an alarm."""
        return self._stream.source_probabilities()

    @property
    def posterior(self) -> Floats:
        r""":math:`P(t \le n \mid x_1, \dots, x_n)` now, if each chart in turn is the true one."""
        self.detector.require_prior("the posterior")
        form = self.detector.recursion()
        if form is None or form.kind not in ("sum", "mean"):
            raise ValueError(
                f"the posterior needs the sums R, which a {type(self.detector).__name__} monitor "
                "does not offer: monitor with MSR, or call detector.posterior(x)"
            )
        return expit(np.log(self.detector.rho) + self.chart_statistics)
