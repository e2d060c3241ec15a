"""How often the monitor's defaults raise an alarm on made-up records, easy and hard."""

from collections.abc import Callable

import numpy as np

from qcd.companion.experiments.noise import with_memory
from qcd.estimate import counted_share
from qcd.monitoring.watch import Watch
from qcd.validation import Floats

ROWS, STEP_AT = 700, 600
CODE = 999
# A budget so loose that false alarms can be counted, and a mistake in it would show.
LOOSE = {"rows": 1000, "columns": 24, "every": 200}


# Each record is made from two rows of Gaussian noise, and has a shift to go with it.
RECORDS: dict[str, tuple[Callable[[Floats, Floats], Floats], float]] = {
    "Gaussian, sd 1": (lambda a, b: a, 0.5),
    "lognormal": (lambda a, b: np.exp(a), 2.0),
    "sd 1, with r = 0.8": (lambda a, b: with_memory(a, 0.8, from_rest=True), 2.0),
    "random walk, moves of sd 1": (lambda a, b: a.cumsum(), 15.0),
    "sd 1, on a walk with moves of sd 0.1": (lambda a, b: a + 0.1 * b.cumsum(), 5.0),
    "sd near 1, in bursts": (
        lambda a, b: a * np.exp(0.4 * with_memory(b, 0.95, from_rest=True)),
        2.0,
    ),
}
INDEPENDENT_KINDS = 2  # the first of these


def awkward_table(rng: np.random.Generator, rows: int, columns: int) -> Floats:
    """Independent rows. The columns take turns: heavy tails, many ties, 0 or 1, and many codes."""
    size = rows, -(-columns // 4)
    coded = np.where(rng.random(size) < 0.3, CODE, rng.lognormal(4, 0.8, size))
    kinds = [rng.standard_cauchy(size), rng.poisson(2, size), rng.random(size) < 0.1, coded]
    return np.stack(kinds, axis=2).reshape(rows, -1)[:, :columns]


def false_alarm_counts(*, tables: int, rows: int, columns: int, every: int, seed: int) -> list[int]:
    """The monitor's alarms in each of several unchanged tables, with `rows` rows after training."""
    names = [str(j) for j in range(columns)]
    counts = []
    for rng in np.random.default_rng(seed).spawn(tables):
        watch = Watch(names, false_alarm_every=every, seed=int(rng.integers(2**32)))
        counts.append(len(watch.advance(awkward_table(rng, watch.settings.train + rows, columns))))
    return counts


def shares_alarmed(*, runs: int, seed: int) -> dict[str, list]:
    """For each kind of record, the shares with an alarm before its shift, and after it."""
    early, found, after = [], [], np.arange(ROWS) >= STEP_AT
    generators = np.random.default_rng(seed).spawn(len(RECORDS))
    for (make, step), rng in zip(RECORDS.values(), generators, strict=True):
        records = [make(*noise) + step * after for noise in rng.standard_normal((runs, 2, ROWS))]
        is_late = [[after[alarm.position] for alarm in Watch(["x"]).advance(x)] for x in records]
        early.append(counted_share([not all(alarms) for alarms in is_late]))
        found.append(counted_share([any(alarms) for alarms in is_late]))
    steps = [step for _, step in RECORDS.values()]
    return {"record": list(RECORDS), "false alarm": early, "step": steps, "found": found}


def count_over(shares: dict[str, list], budget: float) -> int:
    """How many kinds of record with memory have false alarms two standard errors over `budget`."""
    early = shares["false alarm"][INDEPENDENT_KINDS:]
    return sum(share.value - 2 * share.se > budget for share in early)
