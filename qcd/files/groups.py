"""A long table, with one row for each time and group, made wide: one column for each group."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from qcd.files.cells import MAX_CELLS
from qcd.files.columns import MAX_COLUMNS
from qcd.files.labels import as_times
from qcd.files.layout import quote
from qcd.files.table import Table
from qcd.files.text import fold

# A group that is further behind has ended, and one with more gaps has its days off.
_MOST_LAG, _MOST_ABSENT_SHARE = 7, 0.05
_JOINTS = re.compile(r"(?<=\w)[-_](?=\w)|\.$")


def looks_long(first_labels: Sequence[Any]) -> bool:
    """Whether the first labels come in equal runs, as when each day has a row for each site."""
    runs = [len(list(run)) for _, run in groupby(map(str, first_labels))][:-1]
    return len(runs) >= 2 and len(set(runs)) == 1 and runs[0] > 1


def widen(table: Table, groups: Any) -> Table:
    """The table with a column "name (group)" for each of its columns and each of `groups`.

    Rows with the same label become one. With no labels, each group's first rows do, and so on.
    """
    group, names, notes = _groups(table, groups)
    labels = np.asarray(table.labels, dtype=object)
    if table.index_name is None:
        time = pd.Series(group).groupby(group).cumcount().to_numpy()
    else:
        time = pd.factorize(labels, use_na_sentinel=False)[0]
        # A group that began earlier than the first one has labels that belong before that one's.
        times = as_times(table.labels)
        if times is not None and pd.Series(times).groupby(group).is_monotonic_increasing.all():
            time = np.unique(times, return_inverse=True)[1]
    length, width = time.max() + 1, len(names) * len(table.names)
    if width > MAX_COLUMNS or length * width > MAX_CELLS:
        raise ValueError(
            f"{len(names):,} groups would give {width:,} columns of {length:,} rows, which is too "
            "many; is that the right column for --group?"
        )
    if (twice := pd.Series(time * len(names) + group).duplicated().to_numpy()).any():
        at = int(twice.argmax())
        raise ValueError(
            f"row {table.rows[at]}: {quote(str(names[group[at]]))} has a second row for "
            f"{table.when(at)}; remove one, or leave out --index"
        )
    first = np.unique(time, return_index=True)[1]
    values = np.full((length, len(names), len(table.names)), np.nan)
    rows = np.repeat(table.rows[first, np.newaxis], len(names), axis=1)
    absent = np.ones((length, len(names)), bool)
    values[time, group], rows[time, group], absent[time, group] = table.values, table.rows, False
    return Table(
        table.file,
        [f"{column} ({name})" for name in names for column in table.names],
        values.reshape(length, width),
        np.arange(length) if table.index_name is None else table.labels[first],
        table.index_name,
        table.rows[first],
        table.notes + notes,
        cell_rows=rows.repeat(len(table.names), axis=1),
        absent=absent.repeat(len(table.names), axis=1),
    )


def _groups(table: Table, groups: Any) -> tuple[np.ndarray, list[Any], list[str]]:
    """Each row's group as a number, the groups' names, and notes on their spellings.

    Names that differ only in case, in what joins their words or by a full stop at the end are one
    group, unless they have rows for the same time.
    """
    group, names = pd.factorize(np.asarray(groups, dtype=object), use_na_sentinel=False)
    folded = np.array([fold(_JOINTS.sub(" ", str(name))) for name in names], object)
    kinds, notes = pd.factorize(folded)[0], []
    for kind in np.flatnonzero(np.bincount(kinds) > 1):
        first, second, *_ = spellings = np.flatnonzero(kinds == kind)
        both = f"{quote(str(names[first]))} and {quote(str(names[second]))}"
        if table.index_name is None:
            raise ValueError(
                f"{both} may be one group or two; spell them alike, or give --index, whose labels "
                "tell"
            )
        is_member = np.isin(group, spellings)
        if pd.Index(table.labels[is_member]).is_unique:
            group = np.where(is_member, first, group)
            notes.append(f"{both} were taken for one group.")
    used, group = np.unique(group, return_inverse=True)
    return group, list(names[used]), notes


def lags(table: Table) -> dict[str, int]:
    """The columns of groups whose latest rows seem not to have arrived, and how many those are."""
    found = {}
    if table.absent is not None and table.index_name is not None:
        for name, is_absent in zip(table.names, table.absent.T, strict=True):
            first, last = np.flatnonzero(~is_absent)[[0, -1]]
            lag = len(is_absent) - 1 - int(last)
            if 0 < lag <= _MOST_LAG and is_absent[first : last + 1].mean() < _MOST_ABSENT_SHARE:
                found[name] = lag
    return found
