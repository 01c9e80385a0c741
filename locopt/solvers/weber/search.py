"""The global search for several storages: walks of relocation moves, from one start after another.

It ends after a set amount of work without gain, not by the clock, so that a seed gives one plan.
"""

from collections.abc import Iterator

import numpy as np

from locopt.solvers.run import Run
from locopt.solvers.weber.moves import Moves
from locopt.solvers.weber.task import Layout, Task

GAIN = 1e-9
"""A smaller share of the cost is rounding."""


def search(task: Task, run: Run, effort: float = 1.0) -> Iterator[Layout]:
    """The layout in hand after each step, until three walks in a row gain nothing."""
    moves = Moves(task, np.random.default_rng(run.seed), run)
    n, p = len(task.markets), len(task.capacity) - len(task.existing)
    patience = int(effort * (10 + 6 * p if task.capacitated else 20 + min(n, 30 * p)))
    least, failures = np.inf, 0
    while failures < 3 and least > 0:
        for layout in walk(moves, moves.start(), patience):
            yield layout
        failures = 0 if layout.cost < least * (1 - 1e-4) else failures + 1
        least = min(least, layout.cost)


def walk(moves: Moves, layout: Layout, patience: int) -> Iterator[Layout]:
    """Keep each move that pays, until `patience` in a row do not."""
    yield layout
    dear, stale = np.cumsum(moves.task.flow_costs(layout.sites, layout.flows)), 0
    while stale < patience and layout.cost > 0:
        trial = moves.relocate(layout, dear)
        stale = 0 if trial.cost < layout.cost * (1 - 1e-6) else stale + 1
        if trial.cost < layout.cost * (1 - GAIN):
            layout, dear = trial, np.cumsum(moves.task.flow_costs(trial.sites, trial.flows))
        yield layout
