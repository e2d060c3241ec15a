"""``qcd monitor`` as a function of a data frame."""

from typing import Any

import numpy as np

from qcd.files import Table
from qcd.files.frames import frame_table
from qcd.monitoring.changes import Alarm
from qcd.monitoring.result import Monitoring
from qcd.monitoring.settings import Codes, MinChange, split_codes
from qcd.monitoring.watch import LARGEST, Watch


def monitor(
    data: Any,
    *,
    train: int | None = None,
    period: int | None = None,
    alpha: float | None = None,
    false_alarm_every: float | None = None,
    min_change: MinChange = None,
    direction: str | None = None,
    missing: Codes = None,
    group: str | None = None,
    since: Any = None,
    seed: int = 0,
) -> Monitoring:
    """Find the changes of level and spread in a finished table, as ``qcd monitor`` does.

    Returns a :class:`Monitoring`. For rows that are still arriving, use a :class:`Watch`. This is
    not ``detector.monitor()``, which feeds one detector of your own choice.

    Parameters
    ----------
    data
        A data frame, a series, an array or what :func:`qcd.files.read_table` returns. Rows are
        put in order of time if there are dates in the index, in the first column or in one with a
        name such as ``date``; otherwise the oldest must come first. NaN and infinity are missing
        values.
    train
        How many of the first rows are taken for normal: 20, or two periods if that is more.
    period
        The number of rows after which the seasons repeat.
    alpha
        The chance of a false alarm in 1,000 rows, for all columns together: 0.01.
    false_alarm_every
        The same budget in rows, in place of ``alpha``: 100,000.
    min_change
        The smallest change of level to report: a number in the data's units, a percentage such as
        ``"5%"``, or a mapping from column names to those. Smaller changes add up until they reach
        it. By default every change that is found is reported.
    direction
        ``"up"`` or ``"down"``, to report only rises or only falls, of level and of spread. A fall
        of level counts as one even if the spread rose with it.
    missing
        The numbers or texts that stand for a missing value, or ``"none"``. Unless a number is
        given, codes such as -9999 are recognised when they lie far from the other values.
    group
        For a long table, the column that says which series a row belongs to. Each group's columns
        are watched apart, under names such as ``"orders (east)"``.
    since
        Learn from all the rows, but report only the alarms raised from this label on. A date or
        time without an offset is on the labels' own clock.
    seed
        Fixes the draws that break ties between ranks.

    Examples
    --------
    >>> import qcd
    >>> qcd.monitoring.monitor(qcd.datasets.nile()).alarms[["change", "column", "kind"]]
       change  column   kind
    0    1899  volume  level
    """
    if isinstance(data, Table) and group is not None:
        raise ValueError("this table has been read already; give the group to read_table instead")
    table = data if isinstance(data, Table) else frame_table(data, group, split_codes(missing)[1])
    watch = Watch(
        table.names,
        train=train,
        period=period,
        alpha=alpha,
        false_alarm_every=false_alarm_every,
        min_change=min_change,
        direction=direction,
        missing=missing,
        seed=seed,
    )
    feed(watch, table)
    return Monitoring(table, watch, since)


def feed(watch: Watch, table: Table) -> list[Alarm]:
    """Advance over a table's rows. A value that is too large is named by its row in the file."""
    table.require(~(np.abs(table.values) >= LARGEST), "values must be below 1e150 in size")
    return watch.advance(table.values)
