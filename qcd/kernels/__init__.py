"""Compiled inner loops. They trust their arguments; the detectors check them."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_STAMP = hashlib.sha256(_SOURCES).hexdigest()[:8]
# Of the fast-math options only fused multiply-add: infinities and NaN must keep their rules.
_ARITHMETIC: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}


def compiled(function: Callable[..., Any]) -> Any:
    """Compile on first use, keep the machine code on disk, and release the GIL while running."""
    # numba notices an edit to a kernel's own file, but not to a kernel that it calls.
    function.__qualname__ += f"_{_STAMP}"
    try:
        return numba.njit(cache=True, nogil=True, **_ARITHMETIC)(function)
    except RuntimeError:  # nowhere to write the cache
        return numba.njit(nogil=True, **_ARITHMETIC)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """A piece of a kernel, expanded in place. It may not allocate, so it counts no references."""
    options: dict[str, Any] = {"forceinline": True, "_nrt": False}
    return numba.njit(**options, **_ARITHMETIC)(function)
