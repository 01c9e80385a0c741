"""Two ways to a local optimum of the depots' places. The first `pinned` depots never move."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from locopt.arrays import Floats, Ints
from locopt.solvers.jit import kernel
from locopt.solvers.metric import Vector, row
from locopt.solvers.r_algorithm import minimise
from locopt.solvers.stages.allocate import Allocation, allocate
from locopt.solvers.stages.task import Task
from locopt.solvers.weber.descent import axes, slope
from locopt.solvers.weber.ground import Ground, allowed
from locopt.solvers.weber.place import place

_BOLDNESS = 3.0
_WORK_A_CALL = 10_000_000  # distances measured between two looks at the clock


class Layout(NamedTuple):
    cost: float
    sites: Floats
    potentials: Floats


def effort(task: Task, p: int) -> int:
    """About what one allocation takes, in distances measured."""
    m = len(task.plants)
    return len(task.cells) * (p + 8) + 2 * m * (p + m) ** 2


def alternate(
    task: Task, start: Layout, pinned: int, ground: Ground, tolerance: float, expired: Callable[[], bool]
) -> Layout:
    """Allocate, and move each depot to the best allowed place for its cells and plants, while that gains."""
    sites, potentials = start.sites.copy(), start.potentials
    for site in sites[pinned:] if len(ground.edges) else ():
        site[:] = _nearest_allowed(tuple(site), ground)
    rounds = max(4, _WORK_A_CALL // effort(task, len(sites)))
    while True:
        cost, sites, potentials, done = _rounds(task, sites, potentials, pinned, ground, tolerance, rounds)
        if done or expired():
            return Layout(cost, sites, potentials)


@kernel
def _rounds(
    task: Task, sites: Floats, potentials: Floats, pinned: int, ground: Ground, tolerance: float, rounds: int
) -> tuple[float, Floats, Floats, bool]:
    """Bold rounds while they gain, between exact ones. It is done when an exact round does not gain."""
    here, bold = allocate(task, sites, potentials), False
    for _ in range(rounds):
        moved = sites.copy()
        pulls, starts = _pulls(task, here)
        for k in range(pinned, len(sites)):
            own, at = pulls[starts[k] : starts[k + 1]], row(sites, k)
            if len(own):
                at = _bold_step(own, at, ground) if bold else place(own, at, ground, 0.01 * tolerance**0.5)[0]
                moved[k, 0], moved[k, 1], moved[k, 2] = at
        there = allocate(task, moved, here.potentials)
        gained = here.cost - there.cost > tolerance * here.cost
        if there.cost <= here.cost:
            sites, here = moved, there
        if not gained and not bold:
            return here.cost, sites, here.potentials, True
        bold = gained
    return here.cost, sites, here.potentials, False


@kernel
def _bold_step(pulls: Floats, at: Vector, ground: Ground) -> Vector:
    """Weiszfeld's step, lengthened as the zone will follow the depot, and brought to allowed ground."""
    _, east, north, bend_east, _, bend_north, held, _, _ = slope(pulls, at, ground.sphere, ground.squared)
    pull = math.hypot(east, north)
    if pull <= held:
        return at
    size = _BOLDNESS * (1.0 - held / pull) / (bend_east + bend_north)
    return _nearest_allowed(_shift(at, size * east, size * north, ground.sphere), ground)


@kernel
def _shift(at: Vector, east: float, north: float, sphere: bool) -> Vector:
    e, n = axes(at, sphere)
    x, y, z = at[0] + east * e[0] + north * n[0], at[1] + east * e[1] + north * n[1], at[2] + north * n[2]
    norm = math.sqrt(x * x + y * y + z * z) if sphere else 1.0
    return x / norm, y / norm, z / norm


@kernel
def _nearest_allowed(at: Vector, ground: Ground) -> Vector:
    if allowed(at, ground):
        return at
    return place(np.array([[at[0], at[1], at[2], 1.0]]), at, ground, 1e-9)[0]


@kernel
def _pulls(task: Task, flows: Allocation) -> tuple[Floats, Ints]:
    """Rows of (point, weight) for the cells and plants that pull on each depot, and where each begins."""
    p, m = flows.trunk.shape
    starts = np.zeros(p + 2, np.int64)
    for i in range(len(flows.cell)):
        starts[flows.depot[i] + 2] += flows.volume[i] > 0.0
    for k in range(p):
        starts[k + 2] += starts[k + 1]
        for j in range(m):
            starts[k + 2] += task.rate * flows.trunk[k, j] > 0.0
    pulls = np.empty((starts[p + 1], 4))
    for i in range(len(flows.cell)):
        if flows.volume[i] > 0.0:
            at = starts[flows.depot[i] + 1]
            pulls[at, 0], pulls[at, 1], pulls[at, 2] = row(task.cells, flows.cell[i])
            pulls[at, 3], starts[flows.depot[i] + 1] = flows.volume[i], at + 1
    for k in range(p):
        for j in range(m):
            if task.rate * flows.trunk[k, j] > 0.0:
                at = starts[k + 1]
                pulls[at, 0], pulls[at, 1], pulls[at, 2] = row(task.plants, j)
                pulls[at, 3], starts[k + 1] = task.rate * flows.trunk[k, j], at + 1
    return pulls, starts


def shor(
    task: Task, start: Layout, pinned: int, ground: Ground, calls: int, expired: Callable[[], bool]
) -> Layout:
    """The r-algorithm on all free depots' coordinates at once. It may end just off the allowed ground.

    Unlike `alternate` it does not insist on going downhill, and so it passes the small dips that cells make.
    """
    potentials = start.potentials

    def cost_and_slope(shifts: Floats) -> tuple[float, Floats]:
        nonlocal potentials
        cost, gradient, potentials = _penalised(task, start.sites, shifts, potentials, ground)
        return cost, gradient

    origin = np.zeros(2 * (len(start.sites) - pinned))
    step = task.spacing * len(origin) ** 0.5
    found = minimise(
        cost_and_slope, origin, step=step, tolerance=1e-3 * step, most_calls=calls, expired=expired
    )
    return Layout(found.value, _shifted(start.sites, found.point, task.sphere), potentials)


@kernel
def _shifted(sites: Floats, shifts: Floats, sphere: bool) -> Floats:
    """The sites, with the last of them moved by pairs of (east, north)."""
    moved, pinned = sites.copy(), len(sites) - len(shifts) // 2
    for k in range(pinned, len(sites)):
        east, north = shifts[2 * (k - pinned)], shifts[2 * (k - pinned) + 1]
        moved[k, 0], moved[k, 1], moved[k, 2] = _shift(row(sites, k), east, north, sphere)
    return moved


@kernel
def _penalised(
    task: Task, origin: Floats, shifts: Floats, potentials: Floats, ground: Ground
) -> tuple[float, Floats, Floats]:
    """The cost plus an exact penalty for leaving the allowed ground, a subgradient, and the potentials.

    The flows are optimal, so the slope with the flows held fixed is a slope of the cost itself (Danskin).
    """
    sites, pinned = _shifted(origin, shifts, task.sphere), len(origin) - len(shifts) // 2
    flows = allocate(task, sites, potentials)
    pulls, starts = _pulls(task, flows)
    cost, gradient, leash = flows.cost, np.zeros(len(shifts)), np.full((1, 4), 1.0 + task.rate)
    for k in range(pinned, len(sites)):
        at = row(sites, k)
        leash[0, 0], leash[0, 1], leash[0, 2] = _nearest_allowed(at, ground)
        own = slope(pulls[starts[k] : starts[k + 1]], at, task.sphere, ground.squared)
        back = slope(leash, at, task.sphere, ground.squared)
        cost += back[0]
        (east, north), (first_east, first_north) = axes(at, task.sphere), axes(row(origin, k), task.sphere)
        for axis in range(3):
            pull = (own[1] + back[1]) * east[axis] + (own[2] + back[2]) * north[axis]
            gradient[2 * (k - pinned)] -= pull * first_east[axis]
            gradient[2 * (k - pinned) + 1] -= pull * first_north[axis]
    return cost, gradient, flows.potentials
