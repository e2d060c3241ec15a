"""Turn the plain parameters of the chapter "Your own setting" into families and detectors."""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import qcd.families
from qcd import renewal, validation
from qcd.detectors import MSR, Detector, MixtureSR, ModifiedMSR, WindowedMSR
from qcd.families import ExponentialFamily
from qcd.validation import Floats

FAMILIES: dict[str, Any] = {
    name: kind
    for name, kind in vars(qcd.families).items()
    if isinstance(kind, type) and ExponentialFamily in kind.__mro__[1:]
}
PROCEDURES: dict[str, Any] = {
    "M-SR": MSR,
    "modified M-SR": ModifiedMSR,
    "mixture": MixtureSR,
    "windowed": WindowedMSR,
}
_MOST_CHARTS = 2_000  # beyond this a product set takes many minutes to simulate


def family_named(name: Any, pre_change: Any) -> ExponentialFamily:
    """``pre_change`` holds the family's leading arguments; None keeps its defaults."""
    kind = FAMILIES[_one_of(name, FAMILIES, "family")]
    given = [] if pre_change is None else numbers(pre_change, "pre_change")
    fields = [field.name for field in dataclasses.fields(kind)]
    if len(given) > len(fields):
        raise ValueError(f"pre_change is {given}, but {name} takes only {' and '.join(fields)}")
    try:
        return kind(*given)
    except ValueError as error:
        raise ValueError(f"pre_change does not suit {name}: {error}") from None


def numbers(values: Any, name: str) -> list[float]:
    """One number or a list of them, as a list."""
    return validation.finite_vector(values if np.ndim(values) else [values], name).tolist()


def ranges(family: ExponentialFamily, interval: Any) -> list[list[float]]:
    """Pairs of ends, from a flat list or a list of pairs."""
    ends = family.check_parameter(interval, "interval").ravel()
    if ends.size == 0 or ends.size % 2:
        raise ValueError(f"interval is {interval}, but must hold the two ends of each range")
    return ends.reshape(-1, 2).tolist()


def true_parameters(family: ExponentialFamily, truth: Any, sources: Any) -> list[float]:
    """One parameter for each source; a single one stands for all."""
    count = validation.whole_number(sources, "sources", minimum=1)
    values = family.check_parameter(numbers(truth, "truth"), "truth").tolist()
    if len(values) not in (1, count):
        raise ValueError(f"truth must be one number or one per source ({count}), got {values}")
    return values * (count // len(values))


def detectors_named(
    names: Any,
    families: Sequence[ExponentialFamily],
    charts: Floats,
    rho: float,
    alpha: float,
    window: int | None,
) -> dict[str, Detector]:
    """Each procedure at the paper's threshold, with the same charts for every source."""
    listed = names if isinstance(names, list | tuple) else str(names).strip("[]").split(",")
    if not listed:
        raise ValueError(f"procedures is empty: choose from {', '.join(PROCEDURES)}")
    chosen = [_one_of(name, PROCEDURES, "procedures") for name in listed]
    if window is not None and "windowed" not in chosen:
        raise ValueError("window is set, but procedures does not hold 'windowed', which uses it")
    if set(chosen) != {"windowed"} and len(charts) ** len(families) > _MOST_CHARTS:
        raise ValueError(
            f"{len(charts)} charts for each of {len(families)} sources make more than "
            f"{_MOST_CHARTS:,} combinations: set procedures to ['windowed'], which needs no list "
            "of them, or use fewer charts"
        )
    problem = list(families), [charts] * len(families), rho, alpha
    return {
        name: WindowedMSR(*problem, window) if name == "windowed" else PROCEDURES[name](*problem)
        for name in chosen
    }


@dataclass(frozen=True)
class Forecasts:
    """A curve for each procedure that has one, and what is to be said about any of them."""

    curves: dict[str, Floats]
    remarks: list[str]


def forecasts(
    detectors: Mapping[str, Detector], alphas: Sequence[float], true: Sequence[float] | None = None
) -> Forecasts:
    """Of ADD if ``true`` is given, else of PFA / alpha. A refusal becomes a remark."""
    curves, remarks = {}, defaultdict(list)
    for name, detector in detectors.items():
        if not isinstance(detector, MSR | MixtureSR):
            remarks["the theory gives no forecast"].append(name)
            continue
        levels = [detector.paper_log_threshold(alpha) for alpha in alphas]
        try:
            if true is None:
                forecast = renewal.false_alarm_probability(detector, levels)
            else:
                forecast = renewal.average_delay(detector, true, levels)
        except ValueError as error:
            remarks[f"there is no forecast: {str(error).partition(';')[0]}"].append(name)
            continue
        curves[name] = forecast.value / (alphas if true is None else 1)
        if forecast.cautions:
            poor = ", ".join(f"{alpha:g}" for alpha in np.array(alphas)[forecast.poor])
            where = r"every $\alpha$" if forecast.poor.all() else rf"$\alpha$ = {poor}"
            reasons = "; ".join(forecast.cautions)
            remarks[f"the forecast may be poor at {where}: {reasons}"].append(name)
    lines = [f"For **{' and '.join(names)}**, {remark}." for remark, names in remarks.items()]
    return Forecasts(curves, lines)


def forecast_threshold(detector: Detector, alpha: float) -> float:
    """The tight log threshold from theory, or NaN where that refuses or calls itself poor."""
    try:
        forecast = renewal.tight_log_threshold(detector, alpha)
    except ValueError:
        return math.nan
    return math.nan if forecast.cautions else float(forecast.value[0])


def _one_of(name: Any, known: Mapping[str, Any], parameter: str) -> str:
    for each in known:
        if each.lower() == str(name).strip().lower():
            return each
    raise ValueError(f"{parameter} holds {name!r}, but the choices are {', '.join(known)}")
