"""Argument checks. Each raises a ValueError that names the argument and the position."""

import inspect
import reprlib
import warnings
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

_WRAPPERS = ("qcd.", "numpy.", "dataclasses")


def warn(message: str, category: type[Warning]) -> None:
    """Warn at the nearest line of the caller's own code, however deep in the library we are."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_back and frame.f_globals.get("__name__", "").startswith(_WRAPPERS):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def position(name: str, where: tuple[int, ...]) -> str:
    """Spell an element of an argument as the caller would index it: ``x[3, 1]``."""
    return f"{name}[{', '.join(map(str, where))}]" if where else name


def spelled(value: Any) -> str:
    """A number in short, but not so short that 3.0000001 is refused as 3."""
    short = f"{value:g}"
    return short if float(short) == value else str(value)


def first_failure(holds: Any) -> tuple[int, ...]:
    """The position of the first False."""
    return tuple(int(i) for i in np.unravel_index(np.argmin(holds), np.shape(holds)))


def require(holds: Any, values: Any, name: str, rule: str) -> None:
    """Name the first of ``values`` at which ``holds`` is False, and the rule that it breaks."""
    if not np.all(holds):
        where = first_failure(holds)
        value = np.broadcast_to(values, np.shape(holds))[where]
        raise ValueError(f"{position(name, where)} is {spelled(value)}, but must be {rule}")


def numeric_array(values: Any, name: str) -> NDArray[Any]:
    """View a list, array or pandas object as real numbers, with NaN for what is missing."""
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(values.astype(float), np.nan)
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths") from None
    if array.dtype.kind in "biuf":
        return array
    if array.dtype.kind in "mM":
        raise ValueError(f"{name} holds dates or durations, but must hold numbers")
    for where, item in np.ndenumerate(np.asarray(values, dtype=object)):
        if not _is_real(item):
            shown = reprlib.repr(item)
            kind = "real number" if isinstance(item, complex | np.complexfloating) else "number"
            raise ValueError(f"{position(name, where)} is {shown}, but must be a {kind}")
    return array.astype(float)


def _is_real(item: Any) -> bool:
    if isinstance(item, str | bytes | complex | np.complexfloating):
        return False
    try:
        float(item)
    except (TypeError, ValueError, OverflowError):
        return False
    return True


def finite_array(values: Any, name: str) -> Floats:
    """Finite numbers of any shape."""
    array = numeric_array(values, name).astype(float)
    require(np.isfinite(array), array, name, "a finite number")
    return array


def finite_vector(values: Any, name: str) -> Floats:
    """A flat list of at least one finite number."""
    array = finite_array(values, name)
    if array.ndim != 1:
        raise ValueError(f"{name} must be a flat list of numbers, but has shape {array.shape}")
    if array.size == 0:
        raise ValueError(f"{name} is empty, but needs at least one value")
    return array


def finite(value: Any, name: str) -> float:
    """One finite number."""
    array = finite_array(value, name)
    if array.ndim:
        raise ValueError(f"{name} must be one number, but has shape {array.shape}")
    return float(array)


def positive(value: Any, name: str) -> float:
    """One finite number above zero."""
    number = finite(value, name)
    require(number > 0, number, name, "positive")
    return number


def probabilities(values: Any, name: str) -> Floats:
    """Numbers of any shape, strictly between 0 and 1."""
    array = numeric_array(values, name).astype(float)
    require((array > 0) & (array < 1), array, name, "in the open interval (0, 1)")
    return array


def probability(value: Any, name: str) -> float:
    """One number strictly between 0 and 1."""
    return finite(probabilities(value, name), name)


def whole_number(value: Any, name: str, minimum: int = 0) -> int:
    """An integer of at least ``minimum``. ``1e5`` counts as one."""
    is_whole = isinstance(value, Integral) or (
        isinstance(value, Real) and float(value).is_integer()
    )
    if isinstance(value, bool) or not is_whole or value < minimum:
        raise ValueError(f"{name} is {value!r}, but must be a whole number of at least {minimum}")
    return int(value)


def broadcastable(**shapes: tuple[int, ...]) -> tuple[int, ...]:
    """The shape to which the named shapes broadcast."""
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        named = " and ".join(f"{name} has shape {shape}" for name, shape in shapes.items())
        raise ValueError(f"{named}, which do not broadcast together") from None


def interval(value: Any, name: str = "interval") -> tuple[float, float]:
    """A pair (low, high) with low <= high."""
    ends = finite_vector(value, name)
    if ends.size != 2 or ends[0] > ends[1]:
        raise ValueError(f"{name} is {ends.tolist()}, but must be (low, high) with low <= high")
    return float(ends[0]), float(ends[1])


def generator(seed: Any) -> np.random.Generator:
    """The generator itself, or a new one from an explicit seed."""
    if isinstance(seed, np.random.Generator | np.random.SeedSequence):
        return np.random.default_rng(seed)
    return np.random.default_rng(whole_number(seed, "seed"))
