"""Solving regions apart, so that their work adds up where that of one tree would multiply.

The storages are shared out among the regions so that their bounds have the least sum, which bounds the whole.
Each region then works on its share. Their plans together are either optimal or disagree at a border, and then
the regions that meet there merge. Haller, Swoboda and Savchynskyy (2018) grow the part that they solve
exactly in the same way.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from locopt.common.arrays import Floats, Ints
from locopt.parallel.executors import Cores
from locopt.solvers.cutoff import all_integral
from locopt.solvers.jit import kernel
from locopt.solvers.rounding import sum_error
from locopt.solvers.uncapacitated.dual import narrowed, net_costs
from locopt.solvers.uncapacitated.incumbent import Incumbent
from locopt.solvers.uncapacitated.regions import Partition
from locopt.solvers.uncapacitated.subproblem import Subproblem
from locopt.solvers.uncapacitated.tighten import Bounded

_LARGEST_REGION = 0.6  # of the sites: with more in one, a single tree does as well
_FEWEST_STORAGES = 20
_MOST_STEPS_TO_SHARE = 100_000_000  # sites × storages
_LEAST_WHOLE_SURCHARGE = 4  # from here on it is rounded, so that whole costs stay whole
_AMPLE = 1.001  # a region's bound must pass its share of the cutoff, and not just reach it


def worth_dividing(root: Bounded) -> bool:
    storages = root.dual.fractional.sum() if root.node.p is None else root.node.p
    return bool(_FEWEST_STORAGES <= storages <= _MOST_STEPS_TO_SHARE / len(root.node.fixed))


class Decomposition:
    """Each plan that the regions make together is given to `improve`, which must offer it to `best`."""

    def __init__(self, root: Bounded, best: Incumbent, improve: Callable[[Ints], None]) -> None:
        self._root, self._best, self._improve = root.node, best, improve
        self._partition, self._surcharge = Partition.of(*root), _surcharge(root)
        self._parts: dict[tuple[int, ...], Subproblem] = {}
        self._latest = best.sites
        self.nodes = 0

    def search(self) -> bool:
        """False if the root is left to a tree: its regions have grown together, or rounding is in the way."""
        with Cores() as cores:
            while True:
                region = self._partition.region
                if np.bincount(region).max() > _LARGEST_REGION * len(region):
                    return False
                self._divide()
                if self._solve(cores):
                    return True
                if np.array_equal(self._partition.region, region):
                    return False

    def _divide(self) -> None:
        """A region that has the same sites as before has the same prices too, and keeps its work."""
        partition, best, known = self._partition, self._best, self._parts
        self._parts = {}
        order = np.argsort(partition.region, kind="stable")
        for members in np.split(order, np.flatnonzero(np.diff(partition.region[order])) + 1):
            if (part := known.get(sites := tuple(members.tolist()))) is None:
                if best.halted:
                    return
                node = partition.part(sites[0])
                dual = replace(narrowed(partition.dual, self._root, node), value=0.0, stalled=0)
                hints, rng = (best.sites, self._latest), best.rng.spawn(1)[0]
                part = Subproblem(node, dual, self._surcharge, hints, best.task.costs, rng, best.run)
            self._parts[sites] = part

    def _solve(self, cores: Cores) -> bool:
        """Work on these regions until the search is over, which is True, or some of them must merge.

        They must once their plans together look better than the cutoff. That is put off for as long as
        there is more of a gap within the regions than at their borders.
        """
        best, parts, terms = self._best, list(self._parts.values()), self._partition.terms()
        tried, chosen, shortfalls = math.inf, np.zeros(0, np.bool_), np.zeros(0)
        while not best.halted:
            least, counts = self._shared_out([part.bounds for part in parts])
            error = sum_error(len(terms) + len(parts)) * float(np.abs(terms).sum() + min(least, best.cutoff))
            bound = float(terms.sum()) + least * (1 - sum_error(len(parts))) - error
            best.note(bound, "Solving regions apart")
            cost, held = self._shared_out([part.costs for part in parts])
            if terms.sum() + cost < best.cutoff and cost < tried:
                sites = np.concatenate([part.plans[n] for part, n in zip(parts, held, strict=True)])
                tried, chosen, self._latest = cost, np.isin(self._root.undecided, sites), sites
                self._improve(sites)
                shortfalls = self._partition.shortfalls(chosen)
            if bound >= best.cutoff:
                break
            if terms.sum() + cost < best.cutoff and shortfalls.sum() > max(0.0, cost - least):
                self._partition = self._partition.mended(chosen, shortfalls, self._work())
                return False
            relaxed = terms.sum() + sum(part.least for part in parts) - self._surcharge * (self._root.p or 0)
            if not self._advance(counts, float(best.cutoff - relaxed) * _AMPLE + 4 * error, cores):
                return best.halted
        return True

    def _shared_out(self, tables: list[Floats]) -> tuple[float, list[int]]:
        """The least sum of one entry from each table, and each one's number of storages."""
        if self._root.p is None:
            return float(sum(table.min() for table in tables)), [int(table.argmin()) for table in tables]
        total, counts = _share_out(np.concatenate(tables), np.cumsum([0, *map(len, tables)]), self._root.p)
        return total, counts.tolist()

    def _advance(self, counts: list[int], slack: float, cores: Cores) -> bool:
        """Give a turn to each region whose share is not solved. False if none had anything to do."""
        shares = zip(self._parts.values(), counts, strict=True)
        wanted = [(part, None if self._root.p is None else n) for part, n in shares if not part.solved[n]]
        before = sum(part.nodes for part, _ in wanted)
        large = [cores.submit(part.advance, n, slack) for part, n in wanted if part.large]
        worked = [part.advance(n, slack) for part, n in wanted if not part.large]
        worked += [future.result() for future in large]
        self.nodes += sum(part.nodes for part, _ in wanted) - before
        return any(worked)

    def _work(self) -> Floats:
        """What each region has cost so far, by its name."""
        work = np.zeros(len(self._root.fixed))
        for sites, part in self._parts.items():
            work[sites[0]] = part.nodes * len(sites)
        return work


def _surcharge(root: Bounded) -> float:
    """What one more storage is worth in the relaxation. Any other figure would give valid bounds too."""
    node, dual = root
    if node.p is None:
        return 0.0
    net = np.sort(net_costs(node.arcs, node.fixed, dual.prices))
    worth = max(0.0, -float(net[node.p - 1 : node.p + 1].mean()))
    return round(worth, 0) if worth > _LEAST_WHOLE_SURCHARGE and all_integral(node.arcs.cost, 0.0) else worth


@kernel
def _share_out(costs: Floats, start: Ints, total: int) -> tuple[float, Ints]:
    """By dynamic programming. The positions in the tables, which lie end to end, add up to the `total`."""
    tables = len(start) - 1
    least, taken = np.full(total + 1, np.inf), np.zeros((tables, total + 1), np.int32)
    least[0] = 0.0
    for table in range(tables):
        for held in range(total, -1, -1):
            lowest = np.inf
            for count in range(min(held + 1, start[table + 1] - start[table])):
                if least[held - count] + costs[start[table] + count] < lowest:
                    lowest, taken[table, held] = least[held - count] + costs[start[table] + count], count
            least[held] = lowest
    counts, held = np.empty(tables, np.int64), total
    for table in range(tables - 1, -1, -1):
        counts[table] = taken[table, held]
        held -= counts[table]
    return least[total], counts
