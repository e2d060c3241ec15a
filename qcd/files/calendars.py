"""Columns of numbers that measure nothing: calendars, clocks and record numbers.

They are known by their names and their first rows together. Either alone could mislead, since
`time` may be how long a job took, and a constant 2000 need not be a year.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from qcd.files import numerals
from qcd.files.layout import list_names
from qcd.files.text import fold

_FEWEST_COUNTED = 10  # fewer numbers in a row could be data that happen to rise by one
_MOST_GAPS = 2  # in those first rows; with more, too few values are left to judge by
_YEAR = "(fiscal |calendar )?(year|yr|yyyy)|jahr|ann[ée]e|año|anno|ano"
# The fields of a date, the largest first, with the least and the greatest value of each.
_FIELDS = {
    _YEAR: (1000, 2999),
    "quarter|qtr|quartal": (1, 4),
    "month|mon?|mth|monat|mois|mes|mese": (1, 12),
    "(iso )?week( of year| number| no)?|wk|woche|kw|semaine|semana": (0, 53),
    "day( of (year|month))?|doy|julian day|tag|jour|d[ií]a|giorno": (0, 366),
    "week ?day|day ?of ?week|dow": (0, 7),
    "hour( of day)?|hr|stunde|heure|hora": (0, 24),
    "minute": (0, 59),
    "second|sec": (0, 60),
}
_MINUTE, _SECOND = range(len(_FIELDS))[-2:]
_STAMPS = re.compile(r"(decimal |unix |julian )?(date|date ?time|time ?stamp)( \w\w\w?)?|datum")
_CLOCKS = re.compile(
    r"(unix |epoch |elapsed |decimal )?(time|t|ts|epoch|year|day|week|month|hour|period|zeit)"
    r"( [mnu]?s| sec| seconds)?|elapsed|mjd|jd"
)
_COUNTERS = re.compile(
    r"(\w+ )?(id|seq|sequence|no|nr|num|number)|rec(ord)?(no)?|row|line|index|idx|sample|step|scan"
)
_DURATIONS = re.compile(
    r"duration|dauer|dur[ée]e|duraci[óo]n|latency|\b(delay|wait|took|length)\b"
    r"|time (taken|spent|on)\b"
    r"|\b(run|response|processing|handle|handling|waiting|talk|hold|cycle|lead|lap|build|load"
    r"|avg|average|mean|median) ?time"
)
_RECORDS = re.compile(r"id|rec(ord)?( ?(id|no|nr|num|number))?")


@dataclass(frozen=True)
class Bookkeeping:
    """Positions of columns."""

    counters: list[int]
    calendars: list[int]
    clock: list[int]  # those of the calendars that put the rows in order, the largest field first

    def notes(self, names: Sequence[str], remedy: str) -> list[str]:
        reasons = {"begins by counting the rows": self.counters, "tells the time": self.calendars}
        return [
            f"Not monitored, as it {reason}: {list_names([names[i] for i in columns])}. {remedy}"
            for reason, columns in reasons.items()
            if columns
        ]


def bookkeeping(names: Sequence[str], first: Mapping[int, Sequence[float]]) -> Bookkeeping:
    """Sort out columns by their `first` numbers. None is set aside if no other would be left."""
    columns = {i: x for i, values in first.items() if np.isfinite(x := _bridged(values)).all()}
    fields = {i: field for i, x in columns.items() if (field := _field(names[i], x)) is not None}
    for i, x in columns.items():  # years and then months need no names
        if _field("year", x) is not None and i + 1 in columns and _are_months(x, columns[i + 1]):
            fields |= {i: 0, i + 1: 2}
    years = [columns[i] for i, field in fields.items() if field == 0]
    fields = {i: field for i, field in fields.items() if years or _ticks(columns[i])}
    if _MINUTE not in fields.values():  # seconds alone are a duration, unless they count up
        fields = {i: f for i, f in fields.items() if f != _SECOND or _runs_one_way(columns[i])}
    stamps = [i for i, x in columns.items() if i not in fields and _is_stamp(names[i], x, years)]
    calendars = sorted([*fields, *stamps])
    counters = [i for i, x in columns.items() if i not in calendars and _is_counter(names[i], x)]
    if len(counters + calendars) == len(first):
        return Bookkeeping([], [], [])
    clock = stamps[:1] or (sorted(fields, key=fields.__getitem__) if len(years) == 1 else [])
    return Bookkeeping(counters, calendars, clock)


def calendar_times(fields: Sequence[np.ndarray]) -> np.ndarray:
    """One number for each row that rises with time, from the columns of `Bookkeeping.clock`."""
    is_unknown = np.isnan(fields).any(axis=0)
    ranks = np.unique(np.nan_to_num(fields), axis=1, return_inverse=True)[1].ravel()
    return np.where(is_unknown, np.nan, ranks)


def may_hold_dates(names: Sequence[str], columns: Sequence[int]) -> list[int]:
    """The first of `columns`, and any with a name such as `date`. Others may hold birthdays."""
    return [i for i in columns if i == columns[0] or names_a_time(names[i])]


def names_a_time(name: str) -> bool:
    return any(re.fullmatch(pattern, _words(name)) for pattern in (_STAMPS, _CLOCKS, _YEAR))


def holds_durations(name: str, first: Iterable[str]) -> bool:
    """Whether cells such as 00:01:40 measure something, and do not tell the time of day."""
    cells = [cell for cell in first if not numerals.is_missing(cell)]
    seconds = [numerals.in_seconds(c).replace(",", ".") for c in cells if numerals.is_duration(c)]
    return 2 * len(seconds) > len(cells) and measures_time(name, np.array(seconds, dtype=float))


def measures_time(name: str, first: np.ndarray) -> bool:
    """Whether the name is that of a duration, and the `first` values do not run as a clock does."""
    return bool(_DURATIONS.search(_words(name))) and not _runs_one_way(first)


def _bridged(values: Sequence[float]) -> np.ndarray:
    """An odd gap takes its neighbour's value, so that it does not turn a calendar into data."""
    x = np.array(values, dtype=float)
    is_odd = 0 < np.isnan(x).sum() <= _MOST_GAPS
    return pd.Series(x).ffill().bfill().to_numpy() if is_odd else x


def _words(name: str) -> str:
    """A name without its unit in brackets, and with spaces between its words."""
    return re.sub(r"[\W_]+", " ", re.sub(r"[(\[].*", "", fold(name))).strip()


def _field(name: str, x: np.ndarray) -> int | None:
    """Which of `_FIELDS` has this name and could have these values."""
    for place, (pattern, (least, most)) in enumerate(_FIELDS.items()):
        if re.fullmatch(pattern, _words(name)) and np.isin(x, np.arange(least, most + 1)).all():
            return place
    return None


def _are_months(years: np.ndarray, x: np.ndarray) -> bool:
    is_in_range = len(x) >= _FEWEST_COUNTED and _field("month", x) is not None
    return is_in_range and set(np.diff(12 * years + x)) in ({1}, {-1})


def _ticks(x: np.ndarray) -> bool:
    """Whether most steps are none, or all of one size, as those of a calendar are."""
    steps = np.diff(x)
    commonest = np.unique(steps[steps != 0], return_counts=True)[1].max(initial=0)
    return bool(np.sum(steps == 0) + commonest >= 2 / 3 * len(steps))


def _runs_one_way(x: np.ndarray) -> bool:
    steps = np.diff(x)
    is_monotonic = (steps >= 0).all() or (steps <= 0).all()
    return bool(len(x) >= _FEWEST_COUNTED and is_monotonic and np.count_nonzero(steps) >= 3)


def _is_stamp(name: str, x: np.ndarray, years: list[np.ndarray]) -> bool:
    if _STAMPS.fullmatch(_words(name)) or any((np.floor(x) == year).all() for year in years):
        return True
    return bool(_CLOCKS.fullmatch(_words(name))) and _runs_one_way(x)


def _is_counter(name: str, x: np.ndarray) -> bool:
    if len(x) < _FEWEST_COUNTED or x.min() < 0 or (x % 1).any():
        return False
    if _RECORDS.fullmatch(_words(name)) and len(set(x)) == len(x):
        return True
    is_named = bool(_COUNTERS.fullmatch(_words(name)))
    return set(np.diff(x)) in ({1}, {-1}) or (is_named and _runs_one_way(x))
