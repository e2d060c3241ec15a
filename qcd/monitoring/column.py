"""One column, from one of its changes to the next."""

import math
from typing import Any

import numpy as np

from qcd.monitoring import bands, cleaning, jumps
from qcd.monitoring.cleaning import FIRST_VALUES
from qcd.monitoring.compiling import compiled
from qcd.monitoring.surprise import Surprise
from qcd.validation import Floats

_QUIET, _LARGE, _FAR, _RELEARN = range(4)  # what interrupts the compiled loop
JUMP_HOLD = 12  # values for which a jump waits for the ranks, which is past the longest run


class Segment:
    """Stops at the first row that is both *large* (a band broken, or a jump) and *surprising*.

    The bands learn from the rows since `start`, the estimated change. Nothing stops the segment
    before row `watched`. `every` is the column's budget, in rows for each false alarm. A shift of
    `smallest`, if that is given, breaks a band even if it is a small share of the noise.

    `anchor` is an old level and a distance from it. It is given after a stop that was too small to
    report, and the segment then also stops once it is that far away, with no new surprise.
    """

    def __init__(
        self,
        start: int,
        watched: int,
        surprise: Surprise,
        every: float,
        smallest: float = 0.0,
        is_percentage: bool = False,
    ) -> None:
        self.start = self.cursor = start
        self.watched, self.surprise = watched, surprise
        self.every, self.smallest, self.is_percentage = every, smallest, is_percentage
        self.anchor: tuple[float, float] | None = None
        self.silent_until = 0  # an earlier release has judged the rows before this one
        self.has_stopped = self.is_far = False  # at the row before the cursor
        self.relearnt: list[int] = []  # the rows of jumps that came too early for an alarm
        self._starts = [(0, start)]  # each start, after the row from which it held
        self._states: tuple[np.ndarray, ...] = ()
        self._jump = np.zeros(1, np.int64)  # the values since a jump, or 0

    def advance(self, values: Floats, adjusted: Floats, distances: np.ndarray) -> None:
        """Go on to the end of the column or to a stop, and write how far out each row was.

        All three arrays begin at the column's first row. `adjusted` has no season and no codes.
        """
        while self.cursor < len(values) and not self.has_stopped:
            if not (self._states or self._begin(adjusted)):
                return
            self.cursor, event = _advance(
                adjusted, distances, self.cursor, self.watched, self._jump, *self._states
            )
            if event == _RELEARN:
                self._relearn(adjusted)
            elif event != _QUIET and self.cursor > self.silent_until:
                self.is_far = event == _FAR
                self.has_stopped = self.is_far or self.surprise.at(values, self.cursor - 1)

    @property
    def since_jump(self) -> int:
        """The number of values since a jump that is still fresh, or 0."""
        return int(self._jump[0])

    def start_at(self, row: int) -> int:
        """What `start` was at an earlier row, so that no result depends on the rows after it."""
        return max(start for since, start in self._starts if since <= row + 1)

    def last_break(self) -> tuple[int, int, str]:
        """How many values ago the break began, the shortest window that saw it, and its kind."""
        return bands.last_break(self._states[2])

    def _begin(self, adjusted: Floats) -> bool:
        """Make the states, if there are enough values to judge the size of an ordinary move."""
        rows = known_rows(adjusted, self.start, FIRST_VALUES)
        if len(rows) < FIRST_VALUES:
            # So that an empty column is not searched again.
            self.cursor = self.start = int(rows[0]) if len(rows) else len(adjusted)
            return False
        self.watched = max(self.watched, int(rows[-1]))
        # The end of a dropout may lie at the start, where nothing has been learnt to cap it by.
        self.cursor = int(rows[cleaning.is_ordinary(adjusted[rows]).argmax()])
        earlier = adjusted[max(rows[0] - jumps.HISTORY, 0) : rows[0]]
        unit = abs(np.median(adjusted[rows])) / 100 if self.is_percentage else 1
        self._states = (
            cleaning.spike_state(adjusted[rows]),
            jumps.jump_state(earlier[~np.isnan(earlier)]),
            bands.band_state(1 / self.every, self.smallest * unit or math.inf, self.anchor),
        )
        return True

    def _relearn(self, adjusted: Floats) -> None:
        """A jump has raised no alarm. Start the bands after it, or it would widen them for good."""
        rows = self.start + np.flatnonzero(~np.isnan(adjusted[self.start : self.cursor]))
        self.watched = max(self.watched, self.cursor)
        self._starts.append((self.cursor, int(rows[-self.since_jump])))
        self.start = self.cursor = self._starts[-1][1]
        self.relearnt.append(self.start)
        self._states, self._jump[0] = (), 0


def known_rows(x: Floats, first: int, count: int) -> np.ndarray:
    """The positions of up to `count` values from `first` on."""
    reach = count
    while True:
        rows = first + np.flatnonzero(~np.isnan(x[first : first + reach]))
        if len(rows) >= count or first + reach >= len(x):
            return rows[:count]
        reach *= 4


@compiled
def _advance(
    adjusted: Floats,
    distances: Any,
    first: int,
    watched: int,
    since_jump: Any,
    spike_state: Any,
    jump_state: Any,
    band_state: Any,
) -> tuple[int, int]:
    """Take rows from `first` until one is large. Return the next row, and what happened."""
    band = band_state[0]
    for row in range(first, len(adjusted)):
        x = adjusted[row]
        if math.isnan(x):
            continue
        level, roughness = cleaning.split(spike_state[0], x)
        distance = bands.update(band, level, roughness, row + 1 >= watched)
        if row >= watched:  # the rows before may be in their second pass
            distances[row] = min(distance, 2)
        since_jump[0] += since_jump[0] > 0
        if jumps.has_jumped(jump_state[0], x) and band.seen > jumps.SETTLED + 1:
            since_jump[0] = jumps.SETTLED
        if since_jump[0] > JUMP_HOLD:
            return row + 1, _RELEARN
        if band.is_far:
            return row + 1, _FAR
        if row >= watched and (since_jump[0] or band.ready <= band.seen <= band.until):
            return row + 1, _LARGE
    return len(adjusted), _QUIET
