"""The knapsacks, run as plain Python, against sorting and enumeration."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from locopt.solvers.capacitated.knapsack import Items, binary, continuous, new_search


@given(st.integers(0, 2**32), st.sampled_from([1e-9, 0.5]))
def test_a_packing_is_the_cheapest_and_its_bound_is_never_above_it(seed, enough):
    rng = np.random.default_rng(seed)
    volume = rng.uniform(1, 9, 9).round(rng.integers(3))
    net, room = (
        -rng.uniform(1, 2, 9).round(rng.integers(3)),
        float(rng.integers(9, volume.sum().clip(11) - 1)),
    )
    items = Items(np.arange(9), volume.copy(), net.copy())
    split, left, cost = continuous(items, 0, 9, room)
    cost += left * items.net[split]
    order = np.argsort(net)
    taken = np.clip(room - np.cumsum(volume[order]) + volume[order], 0, volume[order])
    assert cost == pytest.approx(taken @ net[order])

    packings = np.array(list(itertools.product([0, 1], repeat=9))) * volume
    best = (packings[packings.sum(axis=1) <= room - 1e-9] @ net).min()
    loss = binary(items, 0, split, 9, left, enough, new_search())
    assert cost + max(loss, 0) <= best + 1e-9
    if loss < 0:
        assert best <= cost + enough + 1e-9 or room in packings.sum(axis=1).round(6)
    else:
        assert items.volume.sum() <= room + 1e-9
        assert all(taken in (0, volume[arc]) for arc, taken in zip(items.arc, items.volume, strict=True))
        assert items.volume @ items.net <= cost + loss + enough + 1e-9
