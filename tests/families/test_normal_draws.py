"""The fast normal draws are NumPy's own, number for number."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import qcd


@pytest.mark.parametrize("source", [np.random.PCG64, np.random.PCG64DXSM, np.random.MT19937])
@pytest.mark.parametrize("size", [10, 1_000_000])  # a million reach the tail some 250 times
def test_the_draws_and_the_state_after_them_are_numpys(source, size):
    ours, theirs = (np.random.Generator(source(7)) for _ in range(2))
    for rng in (ours, theirs):
        rng.integers(10, dtype=np.uint32)  # leaves half a word waiting in the generator
    drawn = qcd.GaussianMean().sample(size, seed=ours)
    np.testing.assert_array_equal(drawn, theirs.standard_normal(size))
    following = (rng.integers(2**30, size=5, dtype=np.uint32) for rng in (ours, theirs))
    np.testing.assert_array_equal(*following)


def test_threads_that_share_a_generator_share_out_its_numbers():
    shared, size, calls = np.random.default_rng(7), 200_000, 16
    with ThreadPoolExecutor(4) as pool:
        drawn = list(pool.map(lambda _: qcd.GaussianMean().sample(size, seed=shared), range(calls)))
    expected = np.random.default_rng(7).standard_normal((calls, size))
    assert sorted(each.sum() for each in drawn) == sorted(each.sum() for each in expected)
