"""The state of GLR-SR."""

from abc import abstractmethod

import numpy as np

from qcd.detectors.chart_stream import ChartStream
from qcd.detectors.sources import Sources
from qcd.detectors.stream import Parameter, Stream
from qcd.detectors.supremum import LinearSearch, ScanSearch
from qcd.kernels import charts
from qcd.validation import Floats


class _GLRStream(Stream):
    """Keeps a chart at each node, and what the supremum needs of the past."""

    def __init__(self, sources: Sources, prior_rate: float) -> None:
        self.scan = ChartStream(sources, prior_rate, charts.SUM)
        self.value, self.parameter = -np.inf, np.nan

    @abstractmethod
    def _take(self, x: float) -> tuple[float, float]:
        """Add one observation, and return the supremum and its parameter."""

    def advance(self, x: Floats, level: float = np.inf) -> Floats:
        values = []
        for row in x:
            self.scan.advance(row[np.newaxis])
            self.seen += 1
            self.value, self.parameter = self._take(row[0])
            values.append(self.value)
            if self.value > level:
                break
        return np.array(values)

    def advance_each(self, x: Floats) -> Floats:
        """Only the nodes' charts move, so the stream serves for nothing else afterwards."""
        return self.scan.advance_each(x)

    def log_statistic(self) -> float:
        return self.value

    def chart_statistics(self) -> Floats:
        return self.scan.chart_statistics()


class LinearStream(_GLRStream):
    def __init__(self, sources: Sources, search: LinearSearch) -> None:
        super().__init__(sources, search.prior_rate)
        self.search, self.history = search, np.empty(0)

    def skip(self, x: Floats) -> None:
        """Take the first rows of a stream without finding the statistic after any of them."""
        self.scan.advance(x)
        self.seen, self.history = len(x), x[:, 0]

    def _take(self, x: float) -> tuple[float, float]:
        history = self.history
        if self.seen % 32 == 0:
            history = history[len(history) - self.search.memory(self.search.starts(history)) :]
        self.history = np.append(history, x)
        return self.search.supremum(self.search.starts(self.history))

    def likeliest(self) -> tuple[int, Parameter]:
        terms = self.search.log_terms(self.search.starts(self.history), self.parameter)
        return self.seen - int(np.argmax(terms)), self.parameter


class ScanStream(_GLRStream):
    def __init__(self, sources: Sources, prior_rate: float) -> None:
        super().__init__(sources, prior_rate)
        self.search = ScanSearch(sources.families[0], sources.parameters[:, 0], prior_rate)
        self.newest_first = np.empty(0)

    def _take(self, x: float) -> tuple[float, float]:
        self.newest_first = np.concatenate([[x], self.newest_first])
        return self.search.supremum(self.newest_first, self.chart_statistics())

    def likeliest(self) -> tuple[int, Parameter]:
        terms = self.search.log_terms(self.newest_first, self.parameter)
        return self.seen - int(np.argmax(terms)), self.parameter
