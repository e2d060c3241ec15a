"""Checks of the best rule on two charts, and of the solver that measures M-SR against it."""

from collections.abc import Sequence

from qcd.companion.evidence import Check, agrees, all_of, at_least, undecidable, within
from qcd.companion.topics.optimum.experiments import Ladder, alarm_lags
from qcd.detectors import Detector
from qcd.estimate import counted_share, sample_mean
from qcd.evaluation import average_delay, false_alarm_probability
from qcd.exact import OptimalRule
from qcd.families import Family

_CLAIM = "optimum"
PAPER = ([0.5483, 1.4517], 0.01, 0.01)  # Example III.6's guesses and rho, and our alpha
SOLVER_ERROR = 0.001  # what qcd.exact promises for two charts
RISK_TOLERANCE, MESH_TOLERANCE, SIMULATION_RESOLUTION = 0.004, 0.002, 0.005


def has_the_least_risk(risk: float, coarse: float, fine: float) -> Check:
    """``coarse`` and ``fine`` come from value iteration, on a mesh and on one of half its width."""
    least = fine + (fine - coarse) / 3  # the error of linear interpolation falls fourfold
    limits = 1 - RISK_TOLERANCE, 1 + RISK_TOLERANCE
    finding = within(round(risk / least, 4), *limits, runs=None, claimed=1)
    if abs(fine / least - 1) > 10 * RISK_TOLERANCE:
        finding = undecidable("the chapter's own mesh is too coarse")
    tested = (
        "The library's rule has the least risk of all rules, as the chapter's value iteration "
        f"finds it on two meshes and extrapolates, to {100 * RISK_TOLERANCE:g} %. Value iteration "
        "assumes nothing about the shape of the stopping region."
    )
    return Check(_CLAIM, "least-risk", tested, finding, "the best rule's risk over the least risk")


def mesh_is_fine(coarse: float, fine: float) -> Check:
    """The optimal delay on a mesh, and on one with twice the points along each chart."""
    limit = 100 * MESH_TOLERANCE
    finding = within(round(100 * (coarse / fine - 1), 3) + 0.0, -limit, limit, runs=None)
    tested = f"Halving the mesh moves the optimal delay by less than {limit:g} %."
    return Check(_CLAIM, "mesh", tested, finding, "change of the optimum with half the mesh, in %")


def is_attained(family: Family, rule: OptimalRule, alpha: float, runs: int, seed: int) -> Check:
    """The rule is run on simulated paths, and its false alarms are counted."""
    lags = alarm_lags(family, rule, runs, seed)
    delay, pfa = sample_mean(lags.clip(0)), counted_share(lags < 0)
    findings = {
        "ADD": agrees(delay, rule.delay, runs=runs, resolution=0.03 * rule.delay),
        "counted PFA / α": agrees(pfa / alpha, 1, runs=int(runs * alpha), resolution=0.25),
    }
    tested = (
        "Run on simulated paths, the best rule has the delay that the solver gives, and a counted "
        r"PFA of $\alpha$. Misses of 3 % and of 25 % would be seen."
    )
    return Check(_CLAIM, "attained", tested, all_of(findings), "the best rule in simulation")


def lies_between(delays: Ladder, mixture: float) -> Check:
    """``mixture`` is the delay of the calibrated mixture."""
    ratios = {
        "optimum over known size": delays.best / delays.known,
        "mixture over optimum": mixture / delays.best,
        "M-SR over optimum": delays.calibrated / delays.best,
    }
    findings = {
        name: at_least(round(ratio, 3), 1 - SOLVER_ERROR, runs=None)
        for name, ratio in ratios.items()
    }
    tested = (
        "The optimal delay is no shorter than with the size known, and no longer than that of the "
        "calibrated mixture or of calibrated M-SR, to within the solver's 0.1 %."
    )
    return Check(_CLAIM, "order", tested, all_of(findings), "the order of the delays")


def msr_is_close(delays: Ladder, grid: Sequence[float], rho: float, alpha: float) -> Check:
    finding = within(round(delays.excess, 1), 0.5, 1.5, runs=None, claimed=1)
    if (sorted(grid), rho, alpha) != PAPER:
        finding = undecidable("the claim is about Example III.6's guesses, at ρ = α = 0.01")
    tested = "With Example III.6's guesses as sizes, calibrated M-SR is about 1 % above the best."
    return Check(_CLAIM, "one-per-cent", tested, finding, "M-SR's delay above the optimum, in %")


def solver_matches_simulation(
    detector: Detector, true: float, delay: float, pfa: float, runs: int, seed: int
) -> Check:
    """``delay`` and ``pfa`` are the solver's values for the detector."""
    simulated = {
        "ADD": average_delay(detector, true, runs, seed) / delay,
        "PFA": false_alarm_probability(detector, runs, seed + 1) / pfa,
    }
    findings = {
        name: agrees(ratio, 1, runs=runs, resolution=SIMULATION_RESOLUTION)
        for name, ratio in simulated.items()
    }
    tested = (
        "For M-SR with the true mean halfway between its two charts, where their drifts tie, "
        "simulation agrees with the solver, finely enough to see a miss of 0.5 %."
    )
    return Check(_CLAIM, "tied", tested, all_of(findings), "simulated over solved, for tied charts")
