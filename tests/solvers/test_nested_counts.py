"""Clusters, their limits and the greedy choice under them, against enumeration."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from locopt.solvers.clusters import Clusters
from locopt.solvers.count_branching import Decided, sides, splits
from locopt.solvers.nested_counts import NEEDED, NO_ROOM, admit, begin, exchange_costs, room_for

SITES = 8
CHOICES = np.array(list(itertools.product([False, True], repeat=SITES)))


def _case(seed):
    rng = np.random.default_rng(seed)
    clusters = Clusters.of(rng.permutation(SITES), rng.random((SITES, 2)))
    limits = {}
    for cluster in rng.choice(np.arange(SITES, len(clusters.first)), 3, replace=False).tolist():
        limits[cluster] = tuple(sorted(rng.integers(0, len(clusters.members(cluster)) + 1, 2).tolist()))
    state = rng.choice(3, SITES, p=[0.8, 0.1, 0.1])
    return rng, clusters, Decided(state == 1, state == 2, limits)


def _allowed(clusters, decided):
    allowed = CHOICES[:, decided.opened].all(axis=1) & ~CHOICES[:, decided.closed].any(axis=1)
    for cluster, (least, most) in decided.limits.items():
        count = CHOICES[:, clusters.members(cluster)].sum(axis=1)
        allowed &= (least <= count) & (count <= most)
    return allowed


@given(st.integers(0, 2**32))
def test_the_greedy_choice_is_the_cheapest_and_each_exchange_cost_is_exact(seed):
    rng, clusters, decided = _case(seed)
    value, whole = rng.integers(-5, 6, SITES).astype(float), tuple(sorted(rng.integers(1, 7, 2)))
    allowed = (
        _allowed(clusters, decided) & (whole[0] <= CHOICES.sum(axis=1)) & (CHOICES.sum(axis=1) <= whole[1])
    )
    totals = np.where(allowed, CHOICES @ value, np.inf)
    counts, held, chosen = (
        clusters.counts(decided.limits, whole, SITES),
        np.zeros(4, int),
        decided.opened.copy(),
    )
    missing = begin(counts, decided.opened, held)
    for j in np.argsort(value) if missing >= 0 else ():
        room = room_for(counts, held, j)
        if not (chosen[j] or decided.closed[j] or room == NO_ROOM) and (room == NEEDED or value[j] < 0):
            admit(counts, held, j)
            chosen[j], missing = True, missing - (room == NEEDED)
    assert (missing == 0) == allowed.any()
    if allowed.any():
        assert value @ chosen == totals.min()
        rise, value[decided.closed] = np.empty(SITES), np.inf
        exchange_costs(counts, held, value, chosen, decided.opened, rise, np.empty((2, 4)))
        assert rise.tolist() == [
            totals[CHOICES[:, j] != chosen[j]].min() - totals.min() for j in range(SITES)
        ]


@given(st.integers(0, 2**32))
def test_the_two_sides_of_any_split_share_out_all_choices(seed):
    rng, clusters, decided = _case(seed)
    fractional = np.where(decided.opened, 1.0, rng.random(SITES).round(rng.integers(2)) * ~decided.closed)
    for split in splits(clusters, decided, fractional):
        down, up = (_allowed(clusters, side) for side in sides(clusters, decided, split))
        assert not (down & up).any()
        assert ((down | up) == _allowed(clusters, decided)).all()


@pytest.mark.parametrize("linked", [1500, 5])
def test_three_far_groups_of_sites_are_clusters(linked, monkeypatch):
    monkeypatch.setattr("locopt.solvers.clusters._MOST_LINKED", linked)
    group = np.arange(12) % 3
    clusters = Clusters.of(
        np.arange(12), 10 * np.eye(3)[group] + np.random.default_rng(0).random((12, 3)) + 5
    )
    found = {frozenset(clusters.members(cluster).tolist()) for cluster in range(len(clusters.first))}
    assert found >= {frozenset(np.flatnonzero(group == each).tolist()) for each in range(3)}
    assert all(a <= b or b <= a or not a & b for a, b in itertools.combinations(found, 2))
