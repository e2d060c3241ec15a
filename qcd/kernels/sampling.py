"""Drawing and joining simulated paths."""

import numpy as np

from qcd.kernels import compiled
from qcd.validation import Floats, Integers


@compiled
def fill_normal(rng: np.random.Generator, mean: float, sd: float, out: Floats) -> None:
    """The numbers of ``rng.normal``, in under half its time. The caller must hold rng's lock."""
    for i in range(out.size):
        out[i] = mean + sd * rng.standard_normal()


@compiled
def append_to_paths(rows: Floats, firsts: Integers, lengths: Integers, tails: Floats) -> Floats:
    """Lay paths end to end: path r is ``lengths[r]`` rows from ``firsts[r]``, then ``tails[r]``."""
    width = rows.shape[1]
    joined = np.empty((lengths.sum() + tails.shape[0] * tails.shape[1], width))
    source, target = rows.reshape(-1), joined.reshape(-1)
    filled = 0
    for run in range(lengths.size):
        head = source[firsts[run] * width : (firsts[run] + lengths[run]) * width]
        for piece in (head, tails[run].reshape(-1)):
            room = target[filled : filled + piece.size]
            for i in range(piece.size):
                room[i] = piece[i]
            filled += piece.size
    return joined
