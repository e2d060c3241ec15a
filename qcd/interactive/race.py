"""The charts of Figure 4 racing to the threshold, for each true mean, alpha and noise sample."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import qcd
from qcd.interactive.markup import Control
from qcd.plots import style

GRID = (0.4, 1.0, 1.6, 2.2, 2.8)
RHO = 0.01
CHANGE, LENGTH, SEED, SAMPLES = 40, 120, 1, 5
MEANS = tuple(step / 5 for step in range(15))
ALPHAS = tuple(10.0**-k for k in range(1, 9))

MEAN = Control("mean", "True mean λ", [f"{mean:.1f}" for mean in MEANS], MEANS.index(1.0))
ALPHA = Control(
    "alpha", "False alarm limit α", [f"{alpha:.0e}".replace("-0", "-") for alpha in ALPHAS], 2
)
NOISE = Control("noise", "Sample of noise", [str(i + 1) for i in range(SAMPLES)], 0)
CONTROLS = (MEAN, ALPHA, NOISE)
CAPTION = (
    rf"The {len(GRID)} charts of Figure 4, with $\rho = {RHO}$ and the paper's threshold. The "
    f"change is at time {CHANGE}. The noise stays the same when the mean moves."
)


def compute() -> dict[str, Any]:
    """Everything the figure can show. ``runs`` is indexed by noise sample, then by true mean."""
    family = qcd.GaussianMean()
    detectors = [qcd.MSR(family, GRID, rho=RHO, alpha=alpha) for alpha in ALPHAS]
    changed = np.arange(1, LENGTH + 1) >= CHANGE
    noises = [family.sample(LENGTH, seed=rng) for rng in np.random.default_rng(SEED).spawn(SAMPLES)]
    thresholds = [float(detector.log_threshold) for detector in detectors]
    return {
        "names": [f"λᵢ = {parameter}" for parameter in GRID],
        "colours": style.COLOURS[: len(GRID)],
        "change": CHANGE,
        "thresholds": [round(threshold, 3) for threshold in thresholds],
        "chartRange": [-8, round(1.2 * max(thresholds))],
        "dataRange": [-4, max(MEANS) + 4],
        "runs": [
            [_run(noise + mean * changed, mean, detectors) for mean in MEANS] for noise in noises
        ],
    }


def _run(x: np.ndarray, mean: float, detectors: list[qcd.MSR]) -> dict[str, Any]:
    charts = detectors[0].chart_statistics(x)
    alarms = [detector.detect(x).stopping_time for detector in detectors]
    return {
        "x": x.round(2).tolist(),
        "charts": charts.T.round(2).tolist(),
        "outcomes": [{"alarm": alarm, "text": _story(alarm, charts, mean)} for alarm in alarms],
    }


def _story(alarm: int | None, charts: np.ndarray, mean: float) -> str:
    if alarm is None:
        reason = " With a true mean of 0, nothing has changed." if mean == 0 else ""
        return f"No chart has crossed by time {LENGTH}.{reason}"
    crossing = f"The chart for {GRID[charts[alarm - 1].argmax()]} crosses first, at time {alarm}"
    if alarm < CHANGE or mean == 0:
        return f"{crossing}. Nothing had changed: a false alarm."
    return f"{crossing}: a delay of {alarm - CHANGE}."


def static_picture(data: dict[str, Any]) -> tuple[Figure, str]:
    """The figure at its default settings, and its alt text."""
    run = data["runs"][NOISE.default][MEAN.default]
    outcome = run["outcomes"][ALPHA.default]
    picture = style.plot_run(
        run["x"],
        {rf"$\lambda_i = {p}$": chart for p, chart in zip(GRID, run["charts"], strict=True)},
        threshold=data["thresholds"][ALPHA.default],
        change=CHANGE,
        alarm=outcome["alarm"],
        chart_label=r"$\log R_n^{(i)}$",
    )
    picture.axes[1].set_ylim(data["chartRange"])
    setting = f"Observations whose mean jumps to {MEANS[MEAN.default]} at time {CHANGE}"
    return picture, f"{setting}, above {len(GRID)} charts and their threshold. {outcome['text']}"


def as_table(data: dict[str, Any]) -> pd.DataFrame:
    """One row for each noise sample, true mean and time."""
    return pd.concat(
        pd.DataFrame(
            {"noise sample": sample, "true mean": mean, "n": range(1, LENGTH + 1), "x": run["x"]}
            | {f"log R, chart {p}": chart for p, chart in zip(GRID, run["charts"], strict=True)}
        )
        for sample, runs in enumerate(data["runs"], 1)
        for mean, run in zip(MEANS, runs, strict=True)
    )
