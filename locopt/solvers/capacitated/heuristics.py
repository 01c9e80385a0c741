"""Plans from the relaxations of nodes."""

import numpy as np

from locopt.common.arrays import Ints
from locopt.solvers.capacitated.ascent import Ascent
from locopt.solvers.capacitated.incumbent import Incumbent
from locopt.solvers.capacitated.node import Node
from locopt.solvers.capacitated.service import meeting_target
from locopt.solvers.capacitated.task import Task, whole

_NEARLY_WHOLE = 0.25
_ROUND_EVERY, _SOURCE_EVERY = 4, 20  # nodes


class Heuristics:
    def __init__(self, ascent: Ascent, best: Incumbent) -> None:
        self._ascent, self._best = ascent, best
        self._next_sourcing = self._next_annealing = 0

    def at_root(self, root: Node) -> None:
        ascent, best, task = self._ascent, self._best, self._best.task
        best.try_sites(sites := _most_open(task, root))
        if task.allowance < task.total:
            entrants, theta = np.flatnonzero(root.fractional), float(root.prices[-1]) or ascent.unit
            best.try_sites(meeting_target(task, ascent.by_site, sites, entrants, theta, best.run))
        best.find_sources()

    def at_node(self, node: Node, number: int) -> None:
        """`number` counts the nodes so far. Dear heuristics run only now and then."""
        best, before = self._best, self._best.split_cost
        nearly_whole, sites = node.fractionality < _NEARLY_WHOLE, _most_open(self._best.task, node)
        if nearly_whole or number % _ROUND_EVERY == 0:
            best.try_sites(sites)
            best.try_sites(
                np.union1d(
                    self._ascent.clusters.rounded(node.fractional, len(sites)),
                    np.flatnonzero(best.task.must_open),
                )
            )
        if best.split_cost < before or number >= self._next_sourcing:
            self._next_sourcing = number + _SOURCE_EVERY
            best.find_sources()
        if (
            node.main_site is None
            or not nearly_whole
            or not np.isin(node.main_site, sites, kind="table").all()
        ):
            return
        if best.task.cost[np.arange(len(node.main_site)), node.main_site].max() < np.inf:
            best.offer(sourced := whole(sites, node.main_site))
            if number >= self._next_annealing and node.bound < best.cutoff:
                self._next_annealing = number + _SOURCE_EVERY
                best.anneal(sourced)


def _most_open(task: Task, node: Node) -> Ints:
    """The sites that are most open, and enough of them to hold the demand."""
    opened, closed, _ = node.sites
    order = np.argsort(-(node.fractional + 2.0 * opened - 2.0 * closed), kind="stable")
    enough = np.searchsorted(np.cumsum(task.capacity[order]), task.total * (1 - 1e-12)) + 1
    count = max(round(node.fractional.sum()), int(enough), int(opened.sum()), task.counts[0])
    return np.sort(order[: min(count, task.counts[1])])
