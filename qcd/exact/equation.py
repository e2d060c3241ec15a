"""Solve V(w) = reward(w) + (1 - rho) E[V(next state); no alarm] by collocation.

V is a polynomial on each panel, known through its values at the panel's Gauss nodes. The
integral equation then becomes a banded linear system, that of a chain on the nodes.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from scipy import sparse

from qcd.exact.mesh import Chart, too_fine
from qcd.exact.steps import NEGLIGIBLE, Array, Step
from qcd.kernels import compiled

MAX_INTEGRALS = 1_000_000
MAX_ENTRIES = 20_000_000
_BLOCK = 4096


@dataclass(frozen=True)
class Equation:
    """The discrete equation. State 0 is w = 0, where every chart starts."""

    states: Array
    alarm: Array  # the probability that the next step from each state raises the alarm
    band: Array  # band[i, lower + j - i] is the weight of V(states[j]) in row i
    lower: int
    rho: float
    ahead: Array | None = None  # with a head start, the weights that interpolate V there

    @property
    def start(self) -> Array:
        """The weight of each state in the value of V at the start."""
        return np.eye(1, len(self.states))[0] if self.ahead is None else self.ahead

    def solve(self, reward: Array) -> Array:
        """V at every state."""
        leak = self.rho + (1 - self.rho) * self.alarm
        return _eliminate((1 - self.rho) * self.band, self.lower, leak, reward.copy())

    def transitions(self) -> Any:
        """The sparse matrix of the weights, without the factor 1 - rho."""
        rows, places = np.nonzero(self.band)
        entries = self.band[rows, places], (rows, rows + places - self.lower)
        return sparse.csr_array(entries, shape=(len(self.states),) * 2)


@cache
def gauss_legendre(size: int) -> tuple[Array, Array]:
    """The nodes and weights on [-1, 1], which take longer to find than a small equation."""
    return legendre.leggauss(size)


def discretise(
    chart: Chart, step: Step, rho: float, edges: Array, order: int, start: float = 0.0
) -> Equation:
    """The equation with `order` nodes on each panel between `edges`, from the state `start`."""
    nodes = gauss_legendre(order)[0]
    centres, halves = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2
    states = np.append(0.0, centres[:, None] + halves[:, None] * nodes)
    cuts, panel_of_piece = _pieces(chart, edges)

    # One integral for each state and each piece that a step from it can reach.
    down, up = step.reach(step.tilt(rho))
    first = np.maximum(np.searchsorted(cuts, states + down) - 1, 0)
    counts = np.minimum(np.searchsorted(cuts, states + up), len(cuts) - 1) - first
    if counts.sum() > MAX_INTEGRALS:
        raise too_fine(chart)
    rows = np.repeat(np.arange(len(states)), counts)
    pieces = np.arange(len(rows)) + np.repeat(first + counts - np.cumsum(counts), counts)
    shifts = 1 + order * panel_of_piece[pieces] - rows
    resets = np.flatnonzero(states + down < cuts[0])
    lower = int(max(-shifts.min(initial=0), resets.max(initial=0)))
    band_width = lower + int(shifts.max(initial=0)) + order
    if len(states) * band_width > MAX_ENTRIES:
        raise too_fine(chart)

    band = np.zeros((len(states), band_width))
    band[resets, lower - resets] = step.below(cuts[0] - states[resets])
    points, weights = gauss_legendre(order + 4)
    to_lagrange = np.linalg.inv(legendre.legvander(nodes, order - 1))
    for begin in range(0, len(rows), _BLOCK):
        block = slice(begin, begin + _BLOCK)
        row, piece = rows[block, None], pieces[block, None]
        w, panel = states[row], panel_of_piece[piece]
        left, right = (step.standardise(np.clip(cuts[piece + j] - w, down, up)) for j in (0, 1))
        s = (left + right) / 2 + (right - left) / 2 * points
        mass = step.density(s) * weights * abs(right - left) / 2
        position = (chart.carry(w + step.value(s)) - centres[panel]) / halves[panel]
        basis = legendre.legvander(np.clip(position, -1, 1), order - 1)
        shares = np.einsum("iq,iqk->ik", mass, basis) @ to_lagrange
        np.add.at(band, (row, lower + shifts[block, None] + np.arange(order)), shares)
    ahead = None
    if start > 0:
        own = min(int(np.searchsorted(edges, start)), len(centres)) - 1
        at_start = legendre.legvander((start - centres[own]) / halves[own], order - 1)
        ahead = np.zeros(len(states))
        ahead[1 + order * own : 1 + order * (own + 1)] = at_start @ to_lagrange
    return Equation(states, step.above(chart.log_threshold - states), band, lower, rho, ahead)


def _pieces(chart: Chart, edges: Array) -> tuple[Array, np.ndarray]:
    """Cuts in z, and the panel that each piece is carried to. Below the cuts the state is 0."""
    if len(edges) == 1:
        return np.array([chart.log_threshold]), np.zeros(0, dtype=int)
    if chart.form == "max":
        return edges, np.arange(len(edges) - 1)
    # log(1 + e^z) squeezes a half-line into the first panels, so these need several pieces.
    inner = np.append(chart.uncarry(edges[1:-1]), chart.log_threshold)
    tail = np.arange(-NEGLIGIBLE, min(0.0, chart.log_threshold), np.diff(edges).max().clip(0.02))
    cuts = np.union1d(inner, tail)
    return cuts, np.searchsorted(inner, cuts[:-1], side="right")


@compiled
def _eliminate(band: Array, lower: int, leak: Array, reward: Array) -> Array:
    """Solve (I - K) V = reward in place, given leak = 1 - the row sums of K.

    Each pivot 1 - K_ii is formed as a sum, the leak plus the rest of the row. A subtraction
    would lose any leak below 1e-16, and with it every run length above 1e16.
    """
    size, upper = len(reward), band.shape[1] - lower - 1
    pivots = np.empty(size)
    for k in range(size):
        ahead = band[k, lower + 1 :]
        pivots[k] = leak[k] + ahead.sum()
        for i in range(k + 1, min(size, k + lower + 1)):
            column = lower + k - i
            share = band[i, column] / pivots[k]
            if share != 0.0:
                leak[i] += share * leak[k]
                reward[i] += share * reward[k]
                for j in range(upper):
                    band[i, column + 1 + j] += share * ahead[j]
    for k in range(size - 1, -1, -1):
        for j in range(min(upper, size - 1 - k)):
            reward[k] += band[k, lower + 1 + j] * reward[k + 1 + j]
        reward[k] /= pivots[k]
    return reward
