"""How false alarms and delay respond as one assumption is broken more and more."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from qcd.companion.experiments.scenario import Scenario
from qcd.companion.experiments.trials import Trial, run_trials
from qcd.detectors import Detector
from qcd.estimate import Estimate, stacked
from qcd.validation import Integers

Case = tuple[Scenario, Mapping[str, Detector]]


@dataclass(frozen=True)
class Response:
    """One detector's results, with an entry for each level of the sweep."""

    pfa: Estimate
    delay: Estimate
    missed: Integers

    @classmethod
    def of(cls, trials: Sequence[Trial]) -> "Response":
        return cls(
            stacked([trial.false_alarm_probability() for trial in trials]),
            stacked([trial.capped_delay() for trial in trials]),
            np.array([trial.missed for trial in trials]),
        )


@dataclass(frozen=True)
class Sweep:
    """The responses of several detectors, by their labels, to the same paths."""

    levels: Sequence[float]
    responses: Mapping[str, Response]
    runs: int

    def columns(self, level: str) -> dict[str, Any]:
        """All the numbers as a table, whose first column is headed ``level``."""
        table: dict[str, Any] = {level: self.levels}
        for label, response in self.responses.items():
            table[f"PFA, {label}"] = response.pfa
            table[f"delay, {label}"] = response.delay
            table[f"runs given up, {label}"] = response.missed
        return table

    def summary(self, alpha: float, quantity: str = "level") -> str:
        """Markdown: where each detector breaks the promise, and which runs were given up."""
        lines = []
        for label, response in self.responses.items():
            broken = ", ".join(f"{level:g}" for level in self.broken(label, alpha))
            verdict = f"clearly breaks the promise at these values of the {quantity}: {broken}"
            verdict = verdict if broken else "is nowhere clearly above the promise"
            top = response.pfa[int(response.pfa.value.argmax())]
            seen = f"Its highest value is {top}." if top.value else "No false alarm was seen."
            lines.append(f"- *{_sentence(label)}:* PFA {verdict}. {seen}")
        return "\n".join([*lines, "", self.given_up()]).strip()

    def given_up(self) -> str:
        """A sentence on the runs whose delay is only a lower bound; empty if there are none."""
        cases = [
            f"{count:,} of {self.runs:,} at the value {level:g} ({label})"
            for label, response in self.responses.items()
            for level, count in zip(self.levels, response.missed, strict=True)
            if count
        ]
        if not cases:
            return ""
        return f"Some runs were given up, so their delays are understated: {'; '.join(cases)}."

    def broken(self, label: str, alpha: float) -> list[float]:
        """The levels at which PFA exceeds alpha by more than four standard errors."""
        pfa = self.responses[label].pfa
        return [self.levels[int(i)] for i in np.flatnonzero(pfa.value - 4 * pfa.se > alpha)]


def sweep(
    case: Callable[[Any], Case], levels: Sequence[float], runs: int, seed: int, patience: int
) -> Sweep:
    """Run ``case(level)``, a scenario and its labelled detectors, at each level."""
    if len(levels) == 0:
        raise ValueError("levels is empty, but must hold at least one value")
    trials: dict[str, list[Trial]] = {}
    for level in levels:
        scenario, detectors = case(level)
        if trials and set(detectors) != set(trials):
            raise ValueError(f"case must give the same labels at every level, but not at {level}")
        found = run_trials(list(detectors.values()), scenario, runs, seed, patience)
        for label, trial in zip(detectors, found, strict=True):
            trials.setdefault(label, []).append(trial)
    return Sweep(levels, {label: Response.of(each) for label, each in trials.items()}, runs)


def from_estimates(
    levels: Sequence[float], measured: Mapping[str, Sequence[tuple[Estimate, Estimate]]], runs: int
) -> Sweep:
    """A sweep from each detector's ``(PFA, ADD)`` at each level, with no run given up."""
    responses = {}
    for label, pairs in measured.items():
        pfa, add = (stacked(each) for each in zip(*pairs, strict=True))
        # ADD counts a false alarm as a delay of 0, and this chapter leaves such runs out.
        kept = 1 - pfa.value
        delay = Estimate(add.value / kept, np.hypot(add.se, add.value * pfa.se / kept) / kept, runs)
        responses[label] = Response(pfa, delay, np.zeros(len(levels), dtype=np.int64))
    return Sweep(levels, responses, runs)


def _sentence(label: str) -> str:
    return label[:1].upper() + label[1:]
