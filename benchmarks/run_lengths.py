"""An exact run length, against the general solver that every other family uses."""

from collections.abc import Iterator
from functools import partial
from unittest.mock import patch

import qcd
from benchmarks.measuring import Row, compare

_CALLS = 50  # in one timing, so that switching the solver costs nothing


def solve(chart: qcd.detectors.Detector) -> None:
    for _ in range(_CALLS):
        qcd.run_length(chart, method="exact")


def solve_on_panels(chart: qcd.detectors.Detector) -> None:
    with patch("qcd.exact.gaussian.rough_and_fine", lambda *_: []):
        solve(chart)


def run_lengths() -> Iterator[Row]:
    for kind, log_threshold in ((qcd.CUSUM, 5.07), (qcd.ShiryaevRoberts, 6.33)):  # ARL 1,000
        chart = kind(qcd.GaussianMean(), 1.0, log_threshold)
        ours, panels = partial(solve, chart), partial(solve_on_panels, chart)
        job = f"exact run length, {kind.__name__}"
        yield compare(job, "the general solver", ours, panels, 3, per=_CALLS)
