"""Compiled inner loops. They trust their arguments; the detectors check them."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_STAMP = hashlib.sha256(_SOURCES).hexdigest()[:8]


def compiled(function: Callable[..., Any]) -> Any:
    """Compile on first use, keep the machine code on disk, and release the GIL while running."""
    # numba notices an edit to a kernel's own file, but not to a kernel that it calls.
    function.__qualname__ += f"_{_STAMP}"
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # nowhere to write the cache
        return numba.njit(**options)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """A piece of a kernel, expanded in place so that calling it costs nothing."""
    return numba.njit(inline="always", error_model="numpy")(function)
