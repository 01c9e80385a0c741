"""Raising a node's Lagrangian bound, and deciding sites by their reduced costs.

Few sites are ever chosen at good prices. So each round takes its steps on a core of sites, within a trust
region that keeps their lists of arcs short, and only the pricing between two rounds takes in all sites.
"""

import math
import threading
from typing import NamedTuple

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.common.run import Run
from locopt.solvers.capacitated.arcs import Arcs, Subproblem, new_arcs
from locopt.solvers.capacitated.node import Node
from locopt.solvers.capacitated.relaxation import Evaluation, new_evaluation, price_sites
from locopt.solvers.capacitated.tables import Tables
from locopt.solvers.capacitated.task import Task
from locopt.solvers.capacitated.volume import SHARES_WEIGHT, STEPS, Metric, Volume, climb, new_volume
from locopt.solvers.clusters import Clusters
from locopt.solvers.jit import lean_kernel
from locopt.solvers.rounding import sum_error

_WIDEST_GAP = 0.05  # of the bound: a far cutoff, as when there is no plan, must not excuse a rough bound
_IN_USE, _NEARLY_CHOSEN = 0.02, 0.02  # a site stays in the core if it is this open, or within this of the gap
_LEAST_RADIUS, _MOST_RADIUS, _NEAR_CEILING = 0.2, 4.0, 0.3  # of the trust region, in scales; and in radii
_COARSENESS = 0.1  # of the gap: what binary knapsacks may leave out


class Effort(NamedTuple):
    """An ascent ends after so many `stalls` in a row: rounds that close less than `progress` of the gap."""

    rounds: int
    stalls: int = 2
    progress: float = 0.05
    first_step: float = 0.025


class _Priced(NamedTuple):
    bound: float
    prices: Floats
    chosen: Bools
    rise: Floats


class Ascent:
    """Threads may share one. The `clusters` are those that the nodes' limits speak of."""

    def __init__(self, task: Task, tables: Tables, storages: int, cutoff: float, run: Run) -> None:
        """`storages` is about how many sites a good plan opens. Arcs beyond the `cutoff` set no scale."""
        self._task, self._tables, self._run, self._room = task, tables, run, threading.local()
        self.by_site = np.ascontiguousarray(task.cost.T), np.ascontiguousarray(task.far.T)
        n, m = task.cost.shape
        self.clusters = Clusters.of(np.zeros(1, np.int64), np.zeros((1, 1)))
        last, markets = np.isfinite(task.cost).sum(axis=1) - 1, np.arange(n)
        self._least, first, wide = (
            task.cost[markets, tables.order[markets, np.minimum(last, rank)]]
            for rank in (0, m // (2 * storages), 2 * m // storages)
        )
        self.first_prices = np.append(np.minimum(first, self._least + cutoff), 0.0)
        spread = np.minimum(wide - self._least, cutoff)
        self.unit = float(spread.sum() or task.fixed.sum() or 1.0) / task.total
        """A typical cost of a unit of demand."""
        # Steps in proportion to each market's own costs: demands may differ by many orders of magnitude.
        theta = 4 * self.unit / max(tables.allowance, 0.01 * task.total)
        self._scale = np.append(
            spread + self.unit * task.demand, theta if task.allowance < task.total else 0.0
        )

    def bounded(self, node: Node, cutoff: float, effort: Effort) -> Node | None:
        """The node with its own bound, not its parent's. None if it holds no plan below the cutoff."""
        if self._run.expired():
            return node
        if (sub := self._subproblem(node, cutoff)) is None:
            return None
        fractional = np.where(sub.closed | (node.fractional < _IN_USE / 2), 0.0, node.fractional)
        prices = node.prices * np.append(sub.waiting, True)
        volume = new_volume(prices, fractional, effort.first_step, with_shares=sub.single_source)
        best = self._ascend(sub, volume, cutoff, effort)
        if best.bound >= cutoff:
            return None
        sure = best.rise >= cutoff - best.bound
        opened, closed = sub.opened | (sure & best.chosen), sub.closed | (sure & ~best.chosen)
        fractional = fractional if volume.pace[STEPS] else best.chosen.astype(np.float64)
        fractional[closed], fractional[opened] = 0.0, 1.0
        sites = node.sites._replace(opened=opened, closed=closed)
        node = Node(sites, node.sourcing, max(best.bound, node.bound), best.prices, fractional)
        return _with_main_sites(node, volume) if sub.single_source and fractional.any() else node

    def _ascend(self, sub: Subproblem, volume: Volume, cutoff: float, effort: Effort) -> _Priced:
        (arcs, evaluation), sites = self._scratch(), np.flatnonzero(~sub.closed)
        core, radius = np.zeros(len(sub.closed), np.bool_), np.full(len(sub.demand), _LEAST_RADIUS)
        best, stalls = _Priced(-math.inf, volume.prices, core.copy(), np.zeros(len(core))), 0
        for rounds in range(effort.rounds + 1):
            rise = np.empty(len(core))
            bound = price_sites(sub, arcs, volume.prices, sites, evaluation, rise)
            gap = min(cutoff - bound, _WIDEST_GAP * abs(bound))
            stalls = 0 if bound - best.bound > effort.progress * gap else stalls + 1
            if bound > best.bound:
                best = _Priced(bound, volume.prices.copy(), evaluation.chosen.copy(), rise)
            if bound >= cutoff or stalls == effort.stalls or rounds == effort.rounds or self._run.expired():
                break
            core = evaluation.chosen | (volume.fractional > _IN_USE) | (core & (rise < _NEARLY_CHOSEN * gap))
            outside = np.flatnonzero(~core & ~sub.closed)
            _add_entrants(sub.cost, volume.prices, rise, outside, core, *self._room.by_market)
            members = np.flatnonzero(core)
            metric = self._metric(sub, volume, members, radius)
            climb(sub, arcs, members, evaluation, volume, metric, (bound, cutoff))
            near = metric.ceiling - volume.prices[:-1] < _NEAR_CEILING * radius * metric.scale[:-1]
            radius = np.where(
                near, np.minimum(2 * radius, _MOST_RADIUS), np.maximum(0.7 * radius, _LEAST_RADIUS)
            )
        return best

    def _metric(self, sub: Subproblem, volume: Volume, core: Ints, radius: Floats) -> Metric:
        """A market that few sites reach may need a price far above its costs, so scales grow with prices."""
        prices, scale, uncovered = volume.prices[:-1], self._scale.copy(), np.zeros(len(radius))
        np.maximum(scale[:-1], prices - self._least, out=scale[:-1])
        if scale[-1] > 0:
            covered = np.einsum("j,ji->i", volume.fractional[core], ~sub.far[core])
            uncovered = np.maximum(0.0, 1 - covered) * sub.demand * sub.waiting
        return Metric(
            scale, float(scale[:-1].sum(where=sub.waiting)), uncovered, prices + radius * scale[:-1]
        )

    def _subproblem(self, node: Node, cutoff: float) -> Subproblem | None:
        """None if the markets that have their source break a limit already."""
        task, t, (opened, closed, limits), (source, barred) = (
            self._task,
            self._tables,
            node.sites,
            node.sourcing,
        )
        fixed, capacity, min_load, allowance = t.fixed, t.capacity, t.min_load, t.allowance
        waiting = np.ones(len(t.demand), np.bool_) if source is None else source < 0
        if source is not None:
            market = np.flatnonzero(~waiting)
            site, demand = source[market], t.demand[market]
            load = np.bincount(site, demand, len(fixed))
            fixed = fixed + np.bincount(site, t.cost[market, site], len(fixed))
            capacity, min_load = capacity - load, min_load - load
            allowance -= float(demand @ t.far[market, site])
            if capacity.min() < 0 or allowance < 0:
                return None
        gap = min(cutoff - node.bound, _WIDEST_GAP * (node.bound or cutoff))
        return Subproblem(
            *(*self.by_site, barred, t.demand, waiting, fixed, capacity, min_load),
            *(allowance, task.total, self.unit, opened, closed),
            counts=self.clusters.counts(limits, task.counts, len(fixed)),
            single_source=task.single_source,
            coarseness=_COARSENESS * gap / max(1.0, float(node.fractional.sum()), task.counts[0]),
            error=sum_error(sum(t.cost.shape)),
        )

    def _scratch(self) -> tuple[Arcs, Evaluation]:
        """This thread's own. Only the memory that a core's arcs fill is ever touched."""
        if not hasattr(self._room, "scratch"):
            n, m = self._task.cost.shape
            self._room.scratch = new_arcs(m, n * m + 1), new_evaluation(m, n * m + 1)
            self._room.by_market = np.empty(n), np.empty(n, np.int64)
        scratch: tuple[Arcs, Evaluation] = self._room.scratch
        return scratch


def _with_main_sites(node: Node, volume: Volume) -> Node:
    sites = np.flatnonzero(node.fractional)
    shares = volume.shares[sites]
    site, share = sites[shares.argmax(axis=0)], shares.max(axis=0) / volume.pace[SHARES_WEIGHT]
    if (source := node.sourcing.source) is not None:
        site, share = np.where(source < 0, site, source), np.where(source < 0, share, 1.0)
    return node._replace(main_site=site, main_share=share)


@lean_kernel
def _add_entrants(
    cost: Floats, prices: Floats, rise: Floats, outside: Ints, core: Bools, least: Floats, best: Ints
) -> None:
    """For each market, add to the core the best site outside it that the market would pay for.

    By reduced cost alone, the whole core would crowd round the one best spot.
    """
    for i in range(len(best)):
        least[i], best[i] = np.inf, -1
    for j in outside:
        row, own = cost[j], rise[j]
        for i in range(len(best)):
            better = (own < least[i]) & (row[i] <= prices[i])
            least[i], best[i] = own if better else least[i], j if better else best[i]
    for j in best:
        if j >= 0:
            core[j] = True
