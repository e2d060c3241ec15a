"""The choices of ``qcd monitor``, checked and completed. No default depends on the data."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Self

import numpy as np

from qcd.files.layout import find_columns
from qcd.files.text import fold

ALPHA, ALPHA_ROWS = 0.01, 1000
TRAIN = 20
_LONGEST_PERIOD = 100_000

MinChange = float | str | Mapping[str, float | str] | None
Codes = float | str | Sequence[float | str] | None


@dataclass(frozen=True)
class Settings:
    train: int
    period: int | None
    false_alarm_every: float  # rows
    min_change: tuple[float, ...]  # by column; 0 for the default
    seed: int
    percentages: frozenset[int] = frozenset()  # the columns whose `min_change` is in per cent
    direction: str | None = None
    missing: tuple[float, ...] | None = None  # the codes for a missing value; None to guess them
    missing_texts: tuple[str, ...] = ()  # the codes that are not numbers, which the reader removes

    def least_change(self, column: int, level: float) -> float:
        """The smallest change from `level` that matters, in the data's units, or 0 for any."""
        return self.min_change[column] * (abs(level) / 100 if column in self.percentages else 1)

    def min_change_of(self, column: int) -> float | str | None:
        """As the user gave it."""
        size = self.min_change[column]
        return f"{size:g}%" if column in self.percentages else size or None

    @property
    def sides(self) -> list[int]:
        """The signs of the changes asked for."""
        return [side for side in (1, -1) if self.is_watched(side)]

    def is_watched(self, size: float) -> bool:
        """Whether a change of this sign is in the direction asked for."""
        return self.direction is None or (size > 0) == (self.direction == "up")

    @property
    def alpha(self) -> float:
        """The bound on the chance of a false alarm in `ALPHA_ROWS` rows."""
        return min(ALPHA_ROWS / self.false_alarm_every, 1.0)

    @classmethod
    def checked(
        cls,
        names: list[str],
        train: int | None,
        period: int | None,
        alpha: float | None,
        every: float | None,
        min_change: MinChange,
        seed: int,
        direction: str | None,
        missing: Codes,
    ) -> Self:
        if not names:
            raise ValueError("there is no column to monitor")
        if period is not None:
            period = _whole(period, "--period", 2, _LONGEST_PERIOD)
        train = max(TRAIN, 2 * (period or 0)) if train is None else _whole(train, "--train", 2)
        if alpha is not None and every is not None:
            raise ValueError("--alpha and --false-alarm-every set the same budget; give only one")
        if every is None:
            alpha = ALPHA if alpha is None else alpha
            if not (isinstance(alpha, Real) and 1e-30 <= alpha < 1):
                raise ValueError(f"--alpha must lie between 1e-30 and 1, not {alpha!r}")
            every = ALPHA_ROWS / alpha
        elif not (isinstance(every, Real) and 10 <= every <= 1e33):
            raise ValueError(f"--false-alarm-every takes 10 to 1e33 rows, not {every!r}")
        if direction not in (None, "up", "down"):
            raise ValueError(f"--direction must be 'up' or 'down', not {direction!r}")
        given = _by_column(names, min_change)
        sizes = tuple(_size(given[j]) if j in given else 0.0 for j in range(len(names)))
        percentages = frozenset(j for j, size in given.items() if "%" in str(size))
        seed, codes = _whole(seed, "--seed", 0), split_codes(missing)
        return cls(train, period, float(every), sizes, seed, percentages, direction, *codes)


def _whole(value: Any, flag: str, least: int, most: float = math.inf) -> int:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        allowed = f"from {least} to {most:,}" if most < math.inf else f"of {least} or more"
        raise ValueError(f"{flag} must be a whole number {allowed}, not {value!r}")
    return int(value)


def _by_column(names: list[str], given: MinChange) -> dict[int, Any]:
    if not isinstance(given, Mapping):
        return {} if given is None else dict.fromkeys(range(len(names)), given)
    sizes: dict[int, Any] = {}
    for name, size in given.items():
        # A column of a long table stands for that column in every group.
        groups = [j for j, other in enumerate(names) if other.startswith(f"{name} (")] or [
            j for j, other in enumerate(names) if fold(other).startswith(f"{fold(str(name))} (")
        ]
        is_grouped = groups and fold(str(name)) not in map(fold, names)
        sizes |= dict.fromkeys(groups if is_grouped else find_columns(str(name), names), size)
    return sizes


def _size(given: Any) -> float:
    try:
        size = float(given.strip().removesuffix("%") if isinstance(given, str) else given)
    except (TypeError, ValueError):
        size = math.nan
    if not 0 < size < math.inf:
        raise ValueError(
            "--min-change must be a positive number or a percentage, as SIZE or NAME=SIZE, "
            f"not {given!r}"
        )
    return size


def split_codes(given: Codes) -> tuple[tuple[float, ...] | None, tuple[str, ...]]:
    """The codes that are numbers, or None if those are to be guessed, and those that are text."""
    numbers, texts = [], []
    for code in [] if given is None else np.ravel(np.asarray(given, dtype=object)).tolist():
        try:
            numbers.append(float(code))
        except (TypeError, ValueError):
            if not isinstance(code, str) or re.fullmatch(r"-?[\d.]+([, ]+-[\d.]+)+", code):
                raise ValueError(
                    f"--missing takes each code apart, or none, not {given!r}"
                ) from None
            texts.append(code.strip())
    is_guessed = given is None or (bool(texts) and not numbers and "none" not in texts)
    return None if is_guessed else tuple(numbers), tuple(text for text in texts if text != "none")
