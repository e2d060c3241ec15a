"""Compiling a user's step into a loop over paths, and saying plainly why when that fails."""

import dis
import re
import types
import warnings
from collections.abc import Callable, Iterator
from numbers import Real
from typing import Any

import numba
import numpy as np

from qcd.validation import Floats, Integers

_STATE = numba.types.float64[::1]
_LOOP = numba.types.int64(
    *(_STATE, numba.types.float64[:, ::1], numba.types.int64[::1], _STATE),
    *(numba.types.int64[:, ::1], _STATE),
)
# With the bounds checked, an index past the state is an error and not someone else's memory.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "boundscheck": True}
_ADVICE = (
    "A step may use numbers, NumPy arrays, loops, math, most of NumPy, and other such functions. "
    "For anything else, write a Stream and a Detector, as the library guide shows"
)


def compiled_loop(step: Any, takes_rows: bool) -> tuple[Any, Any]:
    """Return ``step`` compiled, for a row of sources or for one number, and the loop around it."""
    function = getattr(step, "py_func", step)
    if not isinstance(function, types.FunctionType) or function.__code__.co_argcount != 2:
        raise ValueError(f"step is {step!r}, but must be a function of two arguments, state and x")
    _refuse_rebinding(function)
    own = _frozen(function, {})
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", numba.NumbaWarning)
            own.compile((_STATE, _STATE if takes_rows else numba.types.float64))
    except Exception as error:  # numba raises many kinds, not all of them its own
        raise ValueError(f"step cannot be compiled{_cause(error)}. {_ADVICE}") from None
    result = own.nopython_signatures[0].return_type
    if not isinstance(result, numba.types.Float | numba.types.Integer | numba.types.Boolean):
        raise ValueError(f"step returns {result}, but must always return one number, the statistic")
    return own, numba.njit(_LOOP, nogil=True)(_over_paths(own, takes_rows))


def _over_paths(step: Any, takes_rows: bool) -> Callable[..., int]:
    def loop(
        state: Floats, x: Floats, bounds: Integers, levels: Floats, times: Integers, trace: Floats
    ) -> int:
        """Start each path from ``state``, and put its crossings of the levels into ``times``.

        ``trace``, unless empty, gets each row's statistic. ``state`` ends as the last path leaves
        it. Returns the first row whose statistic is NaN, or -1.
        """
        start = state.copy()
        for run in range(bounds.size - 1):
            for i in range(start.size):
                state[i] = start[i]
            crossed = 0
            for row in range(bounds[run], bounds[run + 1]):
                # A copy, as the same path may be run again, or by another detector.
                value = step(state, x[row].copy()) if takes_rows else step(state, x[row, 0])
                if value != value:
                    return row
                if trace.size:
                    trace[row] = value
                while crossed < levels.size and value > levels[crossed]:
                    times[run, crossed] = row - bounds[run] + 1
                    crossed += 1
                if crossed == levels.size:
                    break
        return -1

    return loop


def _frozen(function: types.FunctionType, done: dict[Any, Any]) -> Any:
    """The function for numba, with copies of the outside values that it uses now.

    numba would read those whenever it compiles, which in another process may be much later.
    """
    if function in done:
        return done[function]

    def fixed(value: Any) -> Any:
        if isinstance(value, types.FunctionType) and value.__module__ == function.__module__:
            return _frozen(value, done)
        is_numbers = isinstance(value, list) and all(isinstance(each, Real) for each in value)
        return np.array(value) if is_numbers or isinstance(value, np.ndarray) else value

    outside = {"__name__": function.__module__}
    cells = tuple(types.CellType() for _ in function.__closure__ or ())
    twin = types.FunctionType(function.__code__, outside, None, function.__defaults__, cells)
    done[function] = numba.njit(**_OPTIONS)(twin)
    for name in set(_global_names(function.__code__)) & function.__globals__.keys():
        outside[name] = fixed(function.__globals__[name])
    for cell, original in zip(cells, function.__closure__ or (), strict=True):
        cell.cell_contents = fixed(original.cell_contents)
    return done[function]


def _global_names(code: types.CodeType) -> Iterator[str]:
    yield from (each.argval for each in dis.get_instructions(code) if each.opname == "LOAD_GLOBAL")
    for inner in code.co_consts:
        if isinstance(inner, types.CodeType):
            yield from _global_names(inner)


def _refuse_rebinding(function: types.FunctionType) -> None:
    """``state = ...`` would compile, and the rule would forget everything after each step."""
    name, was_in_place = function.__code__.co_varnames[0], False
    for each in dis.get_instructions(function):
        stores = each.opname.startswith(("STORE_FAST", "STORE_DEREF")) and not was_in_place
        # Newer Pythons join two instructions, and then give two names.
        if stores and name in np.atleast_1d(each.argval)[: each.opname.count("STORE")]:
            raise ValueError(
                f"step assigns to {name}, which the next step would not see: change the "
                f"array in place, with {name}[:] = ... or {name}[0] = ..."
            )
        was_in_place = each.opname == "BINARY_OP" and each.argrepr.endswith("=")


def _cause(error: Exception) -> str:
    """The line of the step, and the first sentence of numba's pages of explanation."""
    lines = [line.strip() for line in re.sub(r"\x1b\[\d+m", "", str(error)).splitlines()]
    reasons = [line for line in lines if line and not line.startswith("Failed in ")]
    reason = reasons[0] if reasons else type(error).__name__
    if reason.endswith(":") and len(reasons) > 1:
        reason += " " + reasons[1].removeprefix(">>> ")
    place = re.search(r'File "[^"]*", line (\d+)', "\n".join(lines))
    return f"{f' at line {place[1]}' if place else ''}: {reason.rstrip('.:')}"
