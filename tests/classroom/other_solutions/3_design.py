import numpy as np
from scipy.optimize import brentq

import qcd


def grid_loss(true, grid, rho):
    best = np.min([(true - chart) ** 2 / 2 for chart in grid], axis=0)
    return best / (true**2 / 2 + abs(np.log(1 - rho)))


def largest_loss(grid, low, high, rho):
    return grid_loss(np.linspace(low, high, 100_001), grid, rho).max()


def smallest_grid(low, high, rho, epsilon):
    """Covers the range from the top down, so it finds another grid than the model does."""

    def excess(true, chart):
        return grid_loss(true, [chart], rho) - epsilon

    grid, top = [], high
    while True:
        chart = low if excess(top, low) <= 0 else brentq(lambda c, t=top: excess(t, c), low, top)
        grid.append(chart)
        if excess(low, chart) <= 0:
            return grid
        top = brentq(excess, low, chart, args=(chart,))


def safe_log_threshold(charts, rho, alpha):
    return np.log(charts / rho / alpha)


def tight_log_threshold(pfa, alpha, start):
    return brentq(lambda log_b: np.log(pfa(log_b) / alpha), start - 10, start, xtol=0.005)


def design_detector(low, high, rho, epsilon, alpha):
    grid = smallest_grid(low, high, rho, epsilon)
    safe = qcd.MSR(qcd.GaussianMean(), grid, rho, alpha=alpha)

    def pfa(log_b):
        return qcd.false_alarm_probability(
            safe.with_threshold(log_threshold=log_b), 10_000, 5
        ).value

    return grid, tight_log_threshold(pfa, alpha, safe.log_threshold)
