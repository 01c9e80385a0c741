"""Standard non-smooth functions, with the minima that the literature gives for them."""

import numpy as np
import pytest

from locopt.solvers.r_algorithm import minimise


def largest(*pieces):
    return max(((value, np.asarray(slope, float)) for value, slope in pieces), key=lambda piece: piece[0])


def maxquad(x):
    """Lemaréchal's maximum of five quadratics in ten variables."""
    i, pieces = np.arange(1.0, 11), []
    for k in range(1, 6):
        a = np.triu(np.exp(i[:, None] / i) * np.cos(i[:, None] * i) * np.sin(k), 1)
        a += a.T
        a += np.diag(i / 10 * abs(np.sin(k)) + np.abs(a).sum(axis=1))
        b = np.exp(i / k) * np.sin(i * k)
        pieces.append((x @ a @ x - b @ x, 2 * a @ x - b))
    return largest(*pieces)


def charalambous_bandler(point):
    x, y = point
    tail = 2 * np.exp(y - x)
    return largest(
        (x**2 + y**4, [2 * x, 4 * y**3]),
        ((2 - x) ** 2 + (2 - y) ** 2, [2 * x - 4, 2 * y - 4]),
        (tail, [-tail, tail]),
    )


def demyanov_malozemov(point):
    x, y = point
    return largest((5 * x + y, [5, 1]), (y - 5 * x, [-5, 1]), (x * x + y * y + 4 * y, [2 * x, 2 * y + 4]))


def crescent(point):
    """Not convex."""
    x, y = point
    ring = x * x + (y - 1) ** 2
    return largest((ring + y - 1, [2 * x, 2 * y - 1]), (y + 1 - ring, [-2 * x, 3 - 2 * y]))


def goffin(x):
    return len(x) * x.max() - x.sum(), len(x) * np.eye(len(x))[x.argmax()] - 1


def ravine(x):
    """Slopes from 1 to a million."""
    weights = np.logspace(0, 6, len(x))
    return weights @ np.abs(x - 1), weights * np.sign(x - 1)


@pytest.mark.parametrize(
    ("function", "start", "lowest"),
    [
        (maxquad, np.ones(10), -0.8414083),
        (charalambous_bandler, [1, -0.1], 1.9522245),
        (demyanov_malozemov, [1, 1], -3),
        (crescent, [-1.5, 2], 0),
        (goffin, np.arange(1, 51) - 25.5, 0),
        (ravine, np.zeros(20), 0),
    ],
)
def test_reaches_the_known_minimum(function, start, lowest):
    found = minimise(function, start, tolerance=1e-13)
    assert found.converged
    assert found.value == pytest.approx(lowest, abs=1e-7)
    assert function(found.point)[0] == found.value


@pytest.mark.parametrize("step", [1e-6, 1e4])
def test_the_step_adapts_to_a_poor_first_guess(step):
    assert minimise(maxquad, np.zeros(10), step=step).value == pytest.approx(-0.8414083, abs=1e-6)


def test_a_start_at_the_minimum_takes_one_call():
    assert minimise(ravine, np.ones(3))[1:] == (0, 1, True)


def test_a_function_without_a_minimum_uses_up_its_calls():
    found = minimise(lambda x: (x[0], np.ones(1)), [0.0], most_calls=50)
    assert (found.calls, found.converged) == (50, False)
    assert found.value < -50


def test_once_expired_it_returns_the_lowest_point_seen():
    seen = []

    def watched(x):
        seen.append(maxquad(x)[0])
        return maxquad(x)

    found = minimise(watched, np.ones(10), expired=lambda: len(seen) >= 12)
    assert (found.value, found.calls, found.converged) == (min(seen), 12, False)
