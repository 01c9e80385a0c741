"""Small covering problems, and their optima by enumeration or by scipy."""

import itertools

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp

SEEDS = st.integers(0, 2**32)


def trips_of(rng, markets, sites):
    """On the plane or with no geometry, with ties, and sometimes with missing routes."""
    points = rng.random((markets + sites, 2))
    trips = np.linalg.norm(points[:markets, None] - points[markets:], axis=2)
    trips = rng.random(trips.shape) if rng.random() < 0.3 else trips
    trips = trips.round(rng.choice([1, 9]))
    trips[rng.random(trips.shape) < rng.choice([0, 0, 0.2])] = np.inf
    return trips


def demand_of(rng, markets):
    """From even to a range of thirty powers of ten, at a huge or a tiny scale."""
    return 10.0 ** (rng.uniform(-1, 1, markets) * rng.choice([0, 1, 15]) + rng.choice([-40, 0, 40]))


def plans(trips, count, must_open):
    """Every choice of sites (a row), and the trips that it leads to."""
    sets = np.array(list(itertools.combinations(range(len(must_open)), count)))
    sets = sets[must_open[sets].sum(axis=1) == must_open.sum()]
    return sets, trips[:, sets].min(axis=2).T


def fewest(incidence, *, whole=True):
    ones = np.ones(incidence.shape[1])
    rows = LinearConstraint(incidence * 1.0, lb=1)
    return milp(ones, constraints=rows, integrality=ones * whole, bounds=Bounds(0, 1)).fun


def coverable(rng, rows, sites, density):
    incidence = rng.random((rows, sites)) < density
    incidence[np.arange(rows), rng.integers(sites, size=rows)] = True
    return incidence
