"""Checking the observations that users pass, before any state changes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcd import validation
from qcd.detectors.sources import Sources
from qcd.validation import Floats


def shaped(x: Any, sources: Sources, leading: tuple[str, ...], name: str = "x") -> NDArray[Any]:
    """x with shape (*leading, sources). One source may leave the last axis out."""
    given = validation.numeric_array(x, name)
    if sources.count == 1 and given.ndim == len(leading):
        return given[..., np.newaxis]
    if given.shape[len(leading) :] == (sources.count,):
        return given
    axes = leading if sources.count == 1 else (*leading, str(sources.count))
    wanted = f"have shape ({', '.join(axes)}{',' * (len(axes) == 1)})"
    raise ValueError(
        f"{name} has shape {given.shape}, but with {sources.count} "
        f"source{'s' * (sources.count > 1)} it must {wanted if axes else 'be one number'}"
    )


def checked(x: Any, sources: Sources, leading: tuple[str, ...], name: str = "x") -> NDArray[Any]:
    """The same, once every value is known to be one that its family can produce."""
    given = validation.numeric_array(x, name)
    array = shaped(given, sources, leading, name)
    unsupported = sources.first_unsupported(array.reshape(-1, sources.count))
    if unsupported is None:
        return array
    row, source = unsupported
    where = tuple(map(int, np.unravel_index(row * sources.count + source, given.shape)))
    has_labels = hasattr(x, "iloc") and leading == ("n",)
    labelled = f" (label {label(x, row)})" if has_labels else ""
    family = sources.families[source]
    raise ValueError(
        f"{validation.position(name, where)}{labelled} is {validation.spelled(given[where])}, "
        f"but {type(family).__name__} observations must be {family.support}"
    )


def checked_row(x: Any, sources: Sources) -> Floats:
    """One observation of every source, as a block of one row."""
    return checked(x, sources, ()).astype(float).reshape(1, sources.count)


def label(x: Any, position: int) -> Any:
    """The pandas label of a 0-based position, or else the position."""
    if not hasattr(x, "iloc"):
        return position
    found = x.index[position]
    return found.item() if isinstance(found, np.number) else found
