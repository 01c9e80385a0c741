"""The choice of sites and the projection under nested limits, against enumeration and a general solver."""

import itertools

import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from locopt.solvers.clusters import Clusters
from locopt.solvers.uncapacitated.projection import groups_of, project
from locopt.solvers.uncapacitated.selection import can_be_met, select

SITES = 8
CHOICES = np.array(list(itertools.product([False, True], repeat=SITES)))
quickly = settings(max_examples=60, deadline=None, derandomize=True)


def limited(rng):
    """The limits for the kernels, and as rows of (sites inside, fewest, most)."""
    clusters = Clusters.of(rng.permutation(SITES), rng.random((SITES, 2)))
    picked = rng.choice(np.arange(SITES, len(clusters.first)), 3, replace=False).tolist()
    limits = {c: tuple(sorted(rng.integers(0, len(clusters.members(c)) + 1, 2))) for c in picked}
    whole = tuple(sorted(rng.integers(1, 7, 2)))
    inside = np.array([np.ones(SITES), *(np.isin(range(SITES), clusters.members(c)) for c in picked)])
    return clusters.counts(limits, whole, SITES), inside, *np.array([whole, *limits.values()]).T


@quickly
@given(st.integers(0, 2**32))
def test_every_other_choice_costs_at_least_its_reduced_costs_more(seed):
    counts, inside, least, most = limited(rng := np.random.default_rng(seed))
    allowed = CHOICES[((least <= CHOICES @ inside.T) & (most >= CHOICES @ inside.T)).all(axis=1)]
    assert can_be_met(counts) == bool(len(allowed))
    assume(len(allowed))
    chosen, reduced, rise = select(counts, net := rng.integers(-5, 6, SITES).astype(float))
    assert chosen.tolist() in allowed.tolist()
    extra, differs = allowed @ net - chosen @ net, allowed != chosen
    assert (extra >= np.where(differs, np.abs(reduced), 0).sum(axis=1)).all()
    assert (extra >= np.where(differs, rise, 0).max(axis=1)).all()


@quickly
@given(st.integers(0, 2**32))
def test_the_projection_is_within_the_limits_and_no_direction_comes_nearer(seed):
    counts, inside, least, most = limited(rng := np.random.default_rng(seed))
    assume(can_be_met(counts))
    target, tau, y = rng.normal(0.4, 1, SITES), rng.lognormal(0, 1, SITES), np.empty(SITES)
    with np.errstate(divide="ignore"):  # uncompiled, a Newton step with no slope would warn
        project(groups_of(counts), target, tau, np.zeros(2 * len(least)), np.empty(SITES), y)
    assert (least - 1e-7 <= inside @ y).all()
    assert (inside @ y <= most + 1e-7).all()
    slope = (y - target) / tau
    steepest = linprog(slope, np.vstack([inside, -inside]), np.r_[most, -least], bounds=(0, 1))
    assert slope @ y <= steepest.fun + 1e-6
