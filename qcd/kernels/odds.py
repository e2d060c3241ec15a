"""How much likelier a path is under a mixture of changes than under none."""

import numpy as np

from qcd.kernels import compiled, inlined
from qcd.kernels.exponential import exp
from qcd.validation import Floats, Integers

_BLOCK = 32  # rows whose exponentials are taken in one loop, which uses vector instructions


@inlined
def _add_block(
    features: Floats,
    columns: Integers,
    line: Floats,
    clock: Floats,
    sums: Floats,
    ratios: Floats,
    totals: Floats,
) -> None:
    """Take each law's part of A_n through the rows, and put Q(n) + A_n into ``totals``."""
    rows, laws = len(features), columns.size
    for k in range(laws):
        own, slope, intercept = features[:, columns[k]], line[0, k], line[1, k]
        for row in range(rows):
            ratios[np.uint64(row * laws + k)] = slope * own[row] + intercept
    for i in range(rows * laws):
        ratios[i] = exp(ratios[i])  # of NaN too, as if it were -inf
    for row in range(rows):
        fresh, own, even, odd = clock[row, 0], ratios[row * laws :], clock[row, 1], 0.0
        for k in range(laws):
            sums[k] = (sums[k] + fresh * line[2, k]) * own[k]
        for k in range(laws):
            even, odd = odd, even + sums[k]  # two sums, so that neither waits for the other
        totals[row] = even + odd


@compiled
def false_alarm_weights(
    features: Floats,
    bounds: Integers,
    times: Integers,
    columns: Integers,
    line: Floats,
    clock: Floats,
    cap: float,
) -> tuple[Floats, np.ndarray]:
    """S(n) / (Q(n) + A_n) at each of ``times``, and whether each path is finished.

    Law k has the log-likelihood ratio ``line[0, k] * features[:, columns[k]] + line[1, k]`` and
    the weight ``line[2, k]``. Row n of ``clock`` holds q_n, Q(n) and S(n), and its last S is 0.
    A path is finished at its last time, or once the quotient is at most 1 / cap. Later times,
    and times of 0, get the weight 0.
    """
    laws, levels = columns.size, times.shape[1]
    weights, finished = np.zeros(times.shape), np.zeros(len(times), np.bool_)
    sums, ratios, totals = np.empty(laws), np.empty(laws * _BLOCK), np.empty(_BLOCK)
    for run in range(len(times)):
        sums[:] = 0.0
        seen, crossed = 0, 0
        length = min(times[run, -1] or bounds[run + 1] - bounds[run], len(clock) - 1)
        while seen < length and not finished[run]:
            rows, first = min(_BLOCK, length - seen), bounds[run] + seen
            _add_block(
                features[first : first + rows],
                columns,
                line,
                clock[seen + 1 :],
                sums,
                ratios,
                totals,
            )
            for row in range(rows):
                seen += 1
                total, not_yet = totals[row], clock[seen, 2]
                while crossed < levels and times[run, crossed] == seen:
                    weights[run, crossed] = not_yet / total if not_yet > 0 else 0.0
                    crossed += 1
                if crossed == levels or not total < cap * not_yet:
                    finished[run] = True
                    break
    return weights, finished
