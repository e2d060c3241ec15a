"""`qcd monitor` on a long file, from reading to report. Start-up would flatter, and is left out."""

import contextlib
import io
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import Row, duration, peak_megabytes, typical_times
from qcd.cli import main


def _run(command: str, path: Path) -> None:
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        if main([command, str(path), "--index", "t", "--json"]):
            raise RuntimeError(f"qcd {command} refused {path}")


def commands() -> Iterator[Row]:
    noise = pd.Series(np.random.default_rng(1).standard_normal(10**6).round(6), name="x")
    with tempfile.TemporaryDirectory() as folder:
        long, short = Path(folder, "long.csv"), Path(folder, "short.csv")
        noise.to_csv(long, index_label="t")
        noise[: 10**5].to_csv(short, index_label="t")
        jobs = partial(_run, "monitor", long), partial(_run, "monitor", short)
        million, tenth, detect = typical_times(*jobs, partial(_run, "detect", long))
        large, small = map(peak_megabytes, jobs)
    job, smaller = "`qcd monitor`, a million rows", "a tenth of the rows"
    for against, other, target in (("`qcd detect`", detect, 2), (smaller, tenth, 12)):
        detail = f"{duration(million)}, {duration(other)}"
        yield Row(job, against, million / other, target, detail, at_most=True, sense="as long")
    detail = f"{large:.3g} MB, {small:.3g} MB"
    yield Row(f"{job}: memory", smaller, large / small, 12, detail, at_most=True, sense="as much")
