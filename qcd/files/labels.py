"""The index column: its labels, the times that they stand for, and where --since falls."""

import datetime
import math
import re
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from qcd.files import numerals

_DATES_SAMPLED = 200
_FITTING_SHARE = 0.9  # of the labels; a few odd ones should not hide the order of the rest
_ISO, _QUARTER, _WEEK, _MONTH = "ISO8601", "quarter", "%G-W%V", "%YM%m"
_UNGUESSED = ["%d/%m/%y", "%m/%d/%y", "%d.%m.%y", "%b %Y", "%B %Y", "%b-%y", "%d-%b-%y", "%m/%Y"]
_UNGUESSED += [
    f"{day} {time}"
    for day in ("%m/%d/%Y", "%d/%m/%Y", "%m/%d/%y", "%d/%m/%y", "%Y-%m-%d")
    for time in ("%H:%M", "%H:%M:%S", "%I:%M %p", "%I:%M:%S %p")
]
# As Kibana, a web server's log and Python's logging write them, and as in China and Japan.
_UNGUESSED += ["%b %d, %Y @ %H:%M:%S.%f", "%d/%b/%Y:%H:%M:%S %z", "%Y-%m-%d %H:%M:%S,%f"]
_UNGUESSED += ["%Y年%m月%d日"]
# 25/01/31 and Jan-05 may also be read in these ways.
_RIVALS = {"%d/%m/%y": "%y/%m/%d", "%d.%m.%y": "%y.%m.%d", "%b-%y": "%b-%d"}
_ZONE = re.compile(r"(?<=:\d\d)((?:[.,]\d+)?(?: ?[AP]M)?) ?(?:Z|(?:UTC|GMT)?[+-][\d:]+|UTC|GMT)$")
_OTHER_UNIT = 100  # times the largest label; milliseconds given for seconds are 1,000 times it
_FIFTY_YEARS = pd.Timedelta(days=50 * 365)


class UnknownLabelError(ValueError):
    """--since is none of the labels so far, which are not times. A later row may have it."""


def to_labels(cells: np.ndarray, decimal: str) -> np.ndarray:
    """Numbers if every label is one, else text: dates stay as they were written."""
    if not numerals.is_number(cells[0]):
        return cells
    if any(re.match(r"0\d", cell) for cell in cells[np.strings.startswith(cells, "0")]):
        return cells
    values = numerals.to_numbers(cells, decimal)
    # Beyond 2**53 a float would change the last digits of a timestamp.
    if not (np.abs(values) < 2**53).all():
        return cells
    return values.astype(np.int64) if (values == np.round(values)).all() else values


def are_numbers(labels: Any) -> bool:
    """Whether the labels are numbers, if only as text, such as 007 or a time in nanoseconds."""
    return labels.dtype.kind in "iuf" or all(label.isdecimal() for label in _sample(labels))


def _are_long_numbers(labels: Any) -> bool:
    return len(str(labels[0])) > len("yyyymmdd") and are_numbers(labels)


def as_times(labels: Any) -> np.ndarray | None:
    """The labels as numbers that rise with time, if they can be read so; NaN for an odd one."""
    if isinstance(labels, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex):
        return np.where(labels.isna(), np.nan, labels.asi8)
    if labels.dtype.kind in "iuf":
        return pd.Series(labels).to_numpy(dtype=float, na_value=np.nan)
    if not isinstance(labels[0], str | datetime.date):
        return None
    if _are_long_numbers(labels):
        return pd.to_numeric(_texts(labels), errors="coerce").astype(float)
    return _best_reading(_texts(labels))[1]


def evenly_counted(times: np.ndarray) -> np.ndarray:
    """Numbers such as 20250131 or 202501 as times, so that a new month or year is no gap."""
    for form, year in (("%Y%m%d", 10_000), ("%Y%m", 100)):
        if ((times > 1900 * year) & (times < 2100 * year) & (times % 1 == 0)).all():
            dates = _times(times.astype(int).astype(str), form)
            return times if np.isnan(dates).any() else dates
    return times


def first_from(labels: Any, since: Any) -> int:
    """The position of the first label that is `since` or later, or the length if there is none.

    `since` is a label, or for numbers and dates any value written like them. ISO dates always do.
    """
    if isinstance(labels, pd.TimedeltaIndex) or labels.dtype.kind in "iuf":
        is_later = _numbers_from(labels, since)
    elif (is_same := (texts := _texts(labels)) == str(since)).any():
        is_later = is_same
    elif _are_long_numbers(labels):
        is_later = _numbers_from(as_times(labels), since)
    else:
        is_periods = isinstance(labels, pd.PeriodIndex)
        is_later = _dates_from(_texts(labels.start_time) if is_periods else texts, str(since))
    if is_later is None:
        raise ValueError(_incomparable(labels, since))
    return int(np.append(is_later, True).argmax())


def refuse_far_future(labels: Any, since: Any, *, are_positions: bool) -> None:
    """Refuse a `since` past the last label, if no row that is yet to come could be meant."""
    if are_positions and float(since) > labels[-1] + 1:
        raise ValueError(
            f"--since {since} is past the last data row, {labels[-1]}; if it is a label, name its "
            "column with --index"
        )
    times = as_times(labels) if labels.dtype.kind in "iuf" or _are_long_numbers(labels) else None
    if times is not None and float(since) > _OTHER_UNIT * np.nanmax(np.abs(times)):
        raise ValueError(
            f"--since {since} is far past the last label, {labels[-1]}; write it like that label, "
            "in the same unit"
        )


def _incomparable(labels: Any, since: Any) -> str:
    return (
        f"--since {since} is not a label, and cannot be compared with labels such as "
        f"{labels[0]}; write it like those, and name their column with --index"
    )


def _numbers_from(labels: Any, since: Any) -> np.ndarray | None:
    times, is_number = pd.Series(labels), labels.dtype.kind != "m"
    try:
        first = float(since) if is_number else pd.Timedelta(since)
    except (TypeError, ValueError):
        return None
    if pd.isna(first) or first in (math.inf, -math.inf):
        return None
    if times.dropna().is_monotonic_increasing:
        return (times >= first).to_numpy(dtype=bool, na_value=False)
    if (is_same := (times == first).to_numpy(dtype=bool, na_value=False)).sum() != 1:
        raise ValueError(
            f"--since {since} does not mark one row, as the labels do not rise; name a column of "
            "times with --index"
        )
    return is_same


def _dates_from(texts: np.ndarray, since: str) -> np.ndarray | None:
    """A `since` without an offset is a time on the labels' own clock."""
    form, times = _best_reading(texts)
    if form is None or times is None:
        raise UnknownLabelError(_incomparable(texts, since))
    local = re.sub(" ?(%[zZ]|Z$)", "", form)
    has_zone = bool(_ZONE.search(texts[~np.isnan(times)][0]))
    if _ZONE.search(since):
        if not has_zone:
            raise ValueError(f"--since {since} has a time zone, and the labels have none; drop it")
        forms = [form]
    else:
        # The time of day, or its seconds, may be left out, and the year written in full.
        forms = [local, local.partition(":%S")[0], re.sub("[ ,T]*%[HI].*", "", local)]
        forms += [each.replace("%y", "%Y") for each in forms]
        if has_zone:
            times = _times(np.array([_ZONE.sub(r"\1", text) for text in texts], object), local)
    readings = (_times([since], each)[0] for each in [*forms, _ISO])
    first = next((time for time in readings if not np.isnan(time)), None)
    # pandas reads the words "today" and "now", as this very moment in the computer's own zone.
    return None if first is None or since.isalpha() else times >= first


def date_formats(cells: Sequence[str]) -> list[str]:
    """The formats that fit these dates. 03/04/2024 has two."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that the day cannot come first
        guesses = [
            guess_datetime_format(cell, dayfirst=day_first)
            for cell in (cells[0], cells[len(cells) // 2], cells[-1])
            for day_first in (False, True)
        ]
    # Nobody writes the year, then the day.
    forms = [form for form in guesses if form and not re.match(r"%Y.?%d", form)]
    forms += [*_UNGUESSED, _ISO, _QUARTER, _WEEK, _MONTH]
    marks = set("".join(cells))  # trying a format is slow, so rule out what punctuation can
    forms = [form for form in dict.fromkeys(forms) if set(form) & set("/-.:,年") <= marks]
    shares = {form: np.mean(~np.isnan(_times(cells, form))) for form in forms}
    best = max(*shares.values(), _FITTING_SHARE)
    return [form for form, share in shares.items() if share == best]


def _texts(labels: Any) -> np.ndarray:
    if isinstance(labels, np.ndarray) and labels.dtype.kind == "T":
        return labels.astype(object)
    return np.array([str(label) for label in labels], dtype=object)


def _sample(labels: Any) -> list[str]:
    positions = np.linspace(0, len(labels) - 1, min(len(labels), _DATES_SAMPLED)).astype(int)
    return [str(labels[position]) for position in positions]


def _times(cells: Any, form: str) -> np.ndarray:
    """In microseconds, or NaN. A quarter, a month or a week stands for its first moment."""
    if form == _QUARTER:
        texts = pd.Series(cells, dtype=object).str.replace(r"^(Q\d)\W?(\d+)$", r"\2\1", regex=True)
        year, quarter = texts.str.extract(r"^(\d{4})\W?Q([1-4])$").to_numpy().T
        months = {"1": "01", "2": "04", "3": "07", "4": "10"}
        cells, form = [f"{y}-{months.get(q)}" for y, q in zip(year, quarter, strict=True)], "%Y-%m"
    elif form == _WEEK:
        cells, form = [f"{cell}-1" for cell in cells], f"{form}-%u"
    dates = pd.to_datetime(cells, format=form, errors="coerce", utc=True, cache=False).as_unit("us")
    if "%y" in form and len(known := dates.dropna().sort_values()) > 1:
        # 68 is read as 2068 and 69 as 1969, which tears a record of those years in two.
        waits = known[1:] - known[:-1]
        if waits.max() > _FIFTY_YEARS or (known[0].year, known[-1].year) == (1969, 2068):
            dates = dates.where(dates <= known[waits.argmax()], dates - pd.DateOffset(years=100))
    return np.where(dates.isna(), np.nan, dates.asi8)


def _best_reading(texts: np.ndarray) -> tuple[str | None, np.ndarray | None]:
    """The format of the dates, and their times. Of two readings, the more orderly is believed."""
    forms = date_formats(_sample(texts))
    readings = {form: _times(texts, form) for form in ([_ISO] if _ISO in forms else forms)}
    if not readings:
        return None, None
    form, *others = readings
    form = min(readings, key=lambda each: _oddities(readings[each])) if others else form
    times = readings[form]
    if form in _RIVALS and _turns(times):
        rival = _times(texts, _RIVALS[form])
        if np.isnan(rival).mean() < 0.01 and _span(rival) < _span(times):
            # Days with no year begin again each January, so they cannot be put in order.
            is_sure = "%y" in _RIVALS[form] and _turns(rival) < len(rival) / 100
            return (_RIVALS[form], rival) if is_sure else (None, None)
    return form, times


def _span(times: np.ndarray) -> float:
    return np.nanmax(times) - np.nanmin(times)


def _turns(times: np.ndarray) -> int:
    """The number of steps that go against the usual direction."""
    steps = np.diff(times)
    return int(min(np.sum(steps < 0), np.sum(steps > 0)))


def _oddities(times: np.ndarray) -> tuple[int, int, int]:
    # In rows of no order every reading has many turns, and only the gaps tell them apart.
    turns = min(_turns(times), len(times) // 20 + 1)
    return int(np.isnan(times).sum()), turns, int(gaps(np.diff(np.sort(times))).sum())


def gaps(steps: np.ndarray) -> np.ndarray:
    """Steps that stand out. Weekends, short months and the waits between events do not."""
    forward = steps[steps > 0]
    if len(forward) < 3:
        return np.zeros(len(steps), dtype=bool)
    usual, long = np.quantile(forward, [0.5, 0.9], method="lower")
    is_regular = np.mean(np.abs(forward / usual - 1) < 0.12) > 0.5
    return steps > (1.8 if is_regular else 10) * long
