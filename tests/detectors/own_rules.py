"""Subclasses that change what the library's own classes compute."""

import math

import numpy as np
from scipy import stats

import qcd
from qcd.detectors.chart_stream import ChartStream
from qcd.kernels.charts import SUM

HEAD_START = 1.5


def with_head_start(kind):
    """Its stream has already seen some evidence, which no other member knows of."""

    class Ahead(kind):
        def stream(self):
            stream = super().stream()
            stream.advance(np.array([[self.families[0].distribution(self.grids[0][-1]).ppf(0.9)]]))
            stream.seen = 0
            return stream

    return Ahead


class AheadMSR(qcd.MSR):
    def stream(self):
        return ChartStream(self.sources, self.prior_rate, SUM, head_start=HEAD_START)


class Doubling(ChartStream):
    def advance(self, x, level=math.inf):
        return super().advance(np.repeat(x, 2, axis=0))[1::2]


class StudentDraws(qcd.GaussianMean):
    """Scores as if the noise were normal, and does not say what it is."""

    def draw(self, rng, shape, parameter):
        return self._or_pre_change(parameter) + rng.standard_t(5, shape) * math.sqrt(3 / 5)


class StudentNoise(StudentDraws):
    """The same, and says so."""

    def distribution(self, parameter=None):
        return stats.t(5, self._or_pre_change(parameter), math.sqrt(3 / 5))


def clipped(kind):
    class Clipped(kind):
        def log_ratio(self, x, parameter):
            return super().log_ratio(x, parameter).clip(-1, 1)

    return Clipped
