"""A fair race: every detector at the same rate of false alarms, and on the same paths."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from qcd import change_times, validation
from qcd.baselines import SelfStarting
from qcd.calibration import calibrate
from qcd.change_times import ChangeTime, Fixed, Geometric
from qcd.detectors import Detector
from qcd.families import Family
from qcd.families.trust import draws_its_distribution
from qcd.simulation.estimates import Effort
from qcd.simulation.race import Entrants, raced
from qcd.simulation.subjects import checked_detector, inner
from qcd.simulation.truth import Truth, truth_from

_QUANTILES = (1e-6, 0.1, 0.5, 0.9, 1 - 1e-6)


def compare(
    detectors: Mapping[str, Detector | SelfStarting],
    trues: Any,
    *,
    alpha: float | None = None,
    rho: float | None = None,
    run_length: float | None = None,
    change_time: Any = None,
    seed: int | None = None,
    runs: int = 20_000,
    calibration_runs: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    max_delay: int | None = None,
) -> pd.DataFrame:
    r"""Calibrate each detector to one PFA or one ARL, and measure their delays on the same paths.

    With ``alpha`` the delay is that of :func:`average_delay`, and with ``run_length`` it is that
    of :func:`run_length`, which counts the alarm's own observation.

    Parameters
    ----------
    detectors
        A dict from names to detectors, whose present thresholds do not matter. Their families
        must describe the same laws, but need not score them alike.
    trues
        The changes to try. Each is anything that :func:`average_delay` takes as ``true``. Give a
        list, or a dict to name them.
    alpha
        The PFA that every detector gets.
    rho
        With ``alpha``, the real chance of a change at each observation. By default it is the
        ``rho`` that the detectors share.
    run_length
        In place of ``alpha``, the ARL that every detector gets.
    change_time
        One time, or a scipy distribution on 1, 2, ... With ``alpha`` it replaces ``rho``. With
        ``run_length`` it is 1 by default.
    seed
        Required.
    runs
        The number of paths for each change.
    calibration_runs
        The ``runs`` of :func:`calibrate`. One chart is calibrated exactly, where that is possible.
    workers, executor, max_delay
        As in :func:`average_delay`.

    Returns
    -------
    pandas.DataFrame
        A row for each ``procedure`` and ``true``, with its ``delay``, its ``difference`` from the
        first procedure's delay, and its ``log_threshold``. Each of these three has a standard error
        beside it, such as ``delay_se``, which includes the error of the calibration. The last
        column is the ``pfa`` or ``arl`` reached, which on counts may jump past the target.

    Examples
    --------
    >>> import qcd
    >>> family = qcd.GaussianMean()
    >>> rules = {"M-SR": qcd.MSR(family, [0.5, 2], 0.01, 0.01), "CUSUM": qcd.CUSUM(family, 1, 0)}
    >>> table = qcd.compare(rules, [0.5, 1.0], alpha=0.001, seed=1)
    >>> table[["procedure", "true", "delay", "difference"]].round(1)
      procedure  true  delay  difference
    0      M-SR   0.5   60.6         0.0
    1      M-SR   1.0   20.8         0.0
    2     CUSUM   0.5  111.6        51.0
    3     CUSUM   1.0   17.5        -3.4
    """
    if not isinstance(detectors, Mapping) or not detectors:
        raise ValueError("detectors must be a dict from names to detectors, with at least one")
    if (alpha is None) == (run_length is None):
        raise ValueError("give either alpha or run_length, and not both")
    plain = {name: checked_detector(each) for name, each in detectors.items()}
    timing = _timing(plain.values(), alpha, rho, change_time)
    truths = _truths(next(iter(plain.values())), trues)
    _require_same_laws(plain, [truth for _, truth in truths])
    effort = Effort(validation.whole_number(runs, "runs", 2), seed, workers, executor, max_delay)
    target = (
        {"alpha": alpha, "change_time": timing}
        if run_length is None
        else {"run_length": run_length}
    )
    tight = {
        name: _calibrated(name, each, target, calibration_runs, effort.spawned(0).spawned(number))
        for number, (name, each) in enumerate(detectors.items())
    }
    measure = "delay" if run_length is None else "run_length"
    results = [
        raced(tight, measure, truth, timing, effort.spawned(1).spawned(number))
        for number, (_, truth) in enumerate(truths)
    ]
    return pd.DataFrame(_rows(tight, [label for label, _ in truths], results))


def _rows(tight: Entrants, labels: list[Any], results: list[Any]) -> Iterable[dict[str, Any]]:
    for number, (name, subject) in enumerate(tight.items()):
        record = inner(subject).calibration
        reached = (
            {"arl": record.run_length.value} if record.pfa is None else {"pfa": record.pfa.value}
        )
        for label, (delays, differences) in zip(labels, results, strict=True):
            row = {"procedure": name, "true": label}
            for column, estimate in (
                ("delay", delays[number]),
                ("difference", differences[number]),
                ("log_threshold", record.log_threshold),
            ):
                row |= {column: estimate.value, f"{column}_se": estimate.se}
            yield row | reached


def _timing(detectors: Iterable[Detector], alpha: Any, rho: Any, change_time: Any) -> ChangeTime:
    if rho is not None and (change_time is not None or alpha is None):
        raise ValueError("rho goes with alpha, in place of change_time: leave it out here")
    if change_time is not None:
        return change_times.checked(change_time)
    if alpha is None:
        return Fixed(1)
    if rho is None:
        assumed = {detector.rho for detector in detectors} - {0.0}
        if len(assumed) != 1:
            raise ValueError(
                "rho is missing, and the detectors do not share one: give the real chance of a "
                "change at each observation, or a change_time"
            )
        (rho,) = assumed
    return Geometric(validation.probability(rho, "rho"))


def _truths(detector: Detector, trues: Any) -> list[tuple[Any, Truth]]:
    if isinstance(trues, Mapping):
        named = list(trues.items())
    else:
        listed = trues if isinstance(trues, Iterable) and not isinstance(trues, str) else [trues]
        named = [
            (each.__name__ if callable(each) and hasattr(each, "__name__") else each, each)
            for each in listed
        ]
    found = [(label, truth_from(detector.sources, true, None)) for label, true in named]
    truths = [(label, truth) for label, truth in found if truth is not None]
    if not found or len(truths) < len(found):
        raise ValueError("trues must hold at least one true parameter, and no None")
    return truths


def _require_same_laws(detectors: Mapping[str, Detector], truths: list[Truth]) -> None:
    """The paths come from the first detector's families, and each is calibrated under its own."""
    (first_name, first), rng = next(iter(detectors.items())), np.random.default_rng(0)
    values = np.array([truth.draw(rng, 1)[0] for truth in truths]).T
    for name, other in detectors.items():
        pairs = zip(first.families, other.families, values, strict=True)
        if len(other.families) != len(first.families) or not all(
            _same_laws(*each) for each in pairs
        ):
            raise ValueError(
                f"{name!r} and {first_name!r} have families with different laws, so they cannot "
                "run on the same paths. To race a rule that assumes a wrong law, write it as a "
                "Recursion on the real family"
            )


def _same_laws(one: Family, other: Family, values: np.ndarray) -> bool:
    parameters = [None, *values[~np.isnan(values)].tolist()]
    if one == other:
        return True
    try:
        ours, theirs = (
            [each.distribution(value).ppf(_QUANTILES) for value in parameters]
            for each in (one, other)
        )
    except ValueError:  # one of them has no such parameter
        return False
    are_stated = all(draws_its_distribution(each, parameters) for each in (one, other))
    return are_stated and np.allclose(ours, theirs, rtol=1e-9, atol=0)


def _calibrated(
    name: str, subject: Any, target: dict[str, Any], runs: int | None, effort: Effort
) -> Any:
    if [len(grid) for grid in inner(subject).grids] == [1]:
        with suppress(ValueError):
            return calibrate(subject, method="exact", **target)
    options: dict[str, Any] = target | vars(effort) | {"runs": runs}
    try:
        return calibrate(subject, **options)
    except ValueError as error:
        advice = ". Here runs is calibration_runs" if "runs" in str(error) else ""
        raise ValueError(f"{name!r} cannot be calibrated: {error}{advice}") from None
