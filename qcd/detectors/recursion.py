"""A rule of one's own, given as one step of its recursion."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qcd import validation
from qcd.detectors.base import Detector
from qcd.detectors.compiled_step import compiled_loop
from qcd.detectors.sources import Sources
from qcd.detectors.stream import Stream
from qcd.overrides import keeps
from qcd.validation import Floats, Integers

_NO_TRACE = np.empty(0)


@dataclass(frozen=True)
class Recursion(Detector):
    r"""A rule of your own: stop when the value that ``step`` returns exceeds the threshold.

    The step is compiled when the detector is built, in about a second. Outside values that it
    uses are fixed then. The result serves wherever a detector does, but estimates neither the
    time nor the size of the change. Its pickle holds the step's code, and so opens only under
    the same versions of Python and numba.

    Parameters
    ----------
    family
        The law of the observations before the change, and which parameter changes in a
        simulation. For several sources, a list with one family per source.
    step
        A function ``step(state, x)`` that changes the array ``state`` in place, and returns the
        statistic, on any scale. ``x`` is one number, or an array for a list of families. It may
        use numbers, NumPy arrays, loops, ``math``, most of NumPy, and other such functions.
    start
        The state before the first observation, as a list of numbers.
    rho
        The chance :math:`\rho` of a change at each observation, for ADD and PFA. The step does
        not see it. Leave it out if you use run lengths, or give a ``change_time``.
    log_threshold
        The value to exceed. :func:`calibrate` and :func:`compare` find it for you.

    Examples
    --------
    >>> import qcd
    >>> def step(state, x):
    ...     state[0] += 0.5 * (x - state[0])
    ...     return state[0]
    >>> ewma = qcd.Recursion(qcd.GaussianMean(), step, start=[0.0], log_threshold=1.6)
    >>> ewma.detect([0, 0, 2, 2, 2, 2]).stopping_time
    5
    """

    family: Any
    step: Any
    start: Any = ()
    rho: Any = None
    log_threshold: Any = 0.0

    def __post_init__(self) -> None:
        start = np.atleast_1d(validation.numeric_array(self.start, "start")).astype(float)
        validation.require(~np.isnan(start), start, "start", "a number")
        if start.ndim > 1:
            raise ValueError(f"start must be a flat list of numbers, but has shape {start.shape}")
        sources = Sources(self.family)
        self.set_fields(start=tuple(start.tolist()), rho=self.rho or None)
        self.set_fields(family=self.family if sources.is_single else sources.families)
        self.describe(sources)
        # Unlike a plain function, a compiled one is pickled whole, so a notebook's step travels.
        step, loop = compiled_loop(self.step, takes_rows=not sources.is_single)
        self.set_fields(step=step, _loop=_Loop(loop))

    @property
    def _may_lack_rho(self) -> bool:
        return True

    @property
    def affordable_steps(self) -> int:
        return max(100_000, 5_000_000 // max(self.sources.count, len(self.start)))

    def stream(self) -> Stream:
        return _StepStream(vars(self)["_loop"], np.array(self.start))

    def first_crossings(self, x: Floats, bounds: Integers, levels: Floats) -> Integers:
        if not keeps(self, Recursion, "stream"):
            return super().first_crossings(x, bounds, levels)
        return vars(self)["_loop"](np.array(self.start), x, bounds, levels)


class _Loop:
    """The compiled loop, with errors in the user's terms."""

    def __init__(self, compiled: Any) -> None:
        self._compiled = compiled

    def __call__(
        self, state: Floats, x: Floats, bounds: Integers, levels: Floats, trace: Floats = _NO_TRACE
    ) -> Integers:
        times = np.zeros((len(bounds) - 1, len(levels)), dtype=np.int64)
        x, levels = (np.require(each, float, ["C", "W"]) for each in (x, levels))
        try:
            failed = self._compiled(
                state, x, np.require(bounds, np.int64, ["C", "W"]), levels, times, trace
            )
        except IndexError:
            raise ValueError(
                f"step used an index outside an array. The state has the length of start, "
                f"which is {len(state)}"
            ) from None
        if failed >= 0:
            raise ValueError(
                f"step returned NaN for x = {x[failed].squeeze()}, and left the state {state}"
            )
        return times


class _StepStream(Stream):
    def __init__(self, loop: _Loop, state: Floats) -> None:
        self._loop, self.state, self.value = loop, state, -np.inf

    def advance(self, x: Floats, level: float = np.inf) -> Floats:
        state, values = self.state.copy(), np.empty(len(x))  # an error must change nothing
        times = self._loop(state, x, np.array([0, len(x)]), np.array([level]), values)
        values = values[: times[0, 0] or len(x)]
        if len(values):
            self.state, self.value, self.seen = state, float(values[-1]), self.seen + len(values)
        return values

    def log_statistic(self) -> float:
        return self.value
