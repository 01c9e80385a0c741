"""The way in: from costs to the best choice of sites, with its bound."""

import contextlib
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from locopt.common.arrays import Bools, Floats, Ints
from locopt.common.budget import OutOfTimeError
from locopt.common.run import Run
from locopt.errors import UndecidedError
from locopt.solvers.uncapacitated.construction import first_plan
from locopt.solvers.uncapacitated.costs import Costs
from locopt.solvers.uncapacitated.decomposition import Decomposition, worth_dividing
from locopt.solvers.uncapacitated.dual import Bound, Dual, first_dual
from locopt.solvers.uncapacitated.erlenkotter import erlenkotter_bound
from locopt.solvers.uncapacitated.incumbent import Incumbent
from locopt.solvers.uncapacitated.lagrangian import lagrangian_bound
from locopt.solvers.uncapacitated.node import Node
from locopt.solvers.uncapacitated.root import root_node, without_dominated
from locopt.solvers.uncapacitated.site_pricing import Restriction, restrict_sites
from locopt.solvers.uncapacitated.task import Task
from locopt.solvers.uncapacitated.tighten import Bounded, bounded_root, sharpened
from locopt.solvers.uncapacitated.tree import Tree
from locopt.solvers.uncapacitated.weak_bounds import kubat_bound, weak_lp_bound

BOUNDS: dict[str, Bound] = {
    "lagrangian": lagrangian_bound,
    "erlenkotter": erlenkotter_bound,
    "kubat": kubat_bound,
    "weak-lp": weak_lp_bound,
}

_DEPTHS = 4, 8  # the least and the most of a plan's sites that lie within a market's truncation radius
_ARCS_TO_SPARE = 1_000_000  # so few cost little time, and the more there are, the less often truncation binds
_NODES_BEFORE_DIVIDING = 10
_POOR_PLAN = 0.95  # if a search cuts the cost to this share, the plan was to blame and not the depth


@dataclass(frozen=True)
class Choice:
    """The open sites in order, and their cost. `root_bound` is the bound before any branching."""

    sites: Ints
    objective: float
    bound: float | None
    root_bound: float | None
    nodes: int


def choose_sites(
    costs: Costs,
    fixed: Floats,
    p: int | None,
    run: Run,
    *,
    must_open: Bools | None = None,
    bound: str = "lagrangian",
    start: Sequence[int] | None = None,
) -> Choice | None:
    """Open exactly `p` sites, or any number if `p` is None, at the least fixed plus transport cost.

    None if no choice serves every market. Raises `UndecidedError` if the run ends before that is known.
    """
    must_open = np.zeros(len(fixed), np.bool_) if must_open is None else np.asarray(must_open, np.bool_)
    if not max(1, must_open.sum()) <= (len(fixed) if p is None else p) <= len(fixed):
        return None
    task = Task(costs, np.array(fixed, np.float64), p, np.flatnonzero(must_open), np.flatnonzero(~must_open))
    rng = np.random.default_rng(run.seed)
    best = Incumbent(task, first_plan(task, () if start is None else start, rng, run), rng, run)
    search = _Search(best, BOUNDS[bound])
    if task.more in (0, len(task.free)) or not len(task.free):
        best.bound_all(best.objective)
        search.root_bound = best.bound
    else:
        with contextlib.suppress(OutOfTimeError):
            search.run()
    if best.bound == math.inf:
        return None
    if best.objective == math.inf:
        raise UndecidedError
    best.report("Finishing", always=True)
    return Choice(best.sites, best.objective, best.bound, search.root_bound, search.nodes)


class _Search:
    def __init__(self, best: Incumbent, bound: Bound) -> None:
        self._best, self._bound = best, bound
        self.nodes = 0
        self.root_bound: float | None = None

    def run(self) -> None:
        """Search with small truncation radii, and again with larger ones for as long as they bind."""
        best, task, run = self._best, self._best.task, self._best.run
        arcs_a_step = task.costs.shape[0] * len(task.free) / max(1, len(best.sites))
        depth = int(np.clip(_ARCS_TO_SPARE / arcs_a_step, *_DEPTHS))
        while not run.expired():
            best.report("Sorting the routes", always=True)
            restriction = restrict_sites(best, depth)
            before = best.objective
            if (root := _root(best, restriction, depth)) is None or run.expired():
                return
            best.swap_among(root)
            best.report("Swapping sites", always=True)
            if not best.halted:
                self._below(root, first_dual(root, best.chosen_in(root), restriction.prices))
            if not best.truncation_binds:
                return
            del root  # its arcs should not wait in memory for the next one's
            if best.objective >= _POOR_PLAN * before:
                depth += (depth + 1) // 2

    def _below(self, root: Node, dual: Dual) -> None:
        """Search until the root holds no better plan, the run expires or truncation binds."""
        best = self._best
        self.nodes += 1
        found = bounded_root(root, dual, best, self._bound)
        if found is None and not best.truncation_binds:
            best.bound_root(math.inf)
        self.root_bound = best.bound
        if found and not best.halted:
            self._branch(found)

    def _branch(self, root: Bounded) -> None:
        """With many storages, a tree that does not soon end gives way to a decomposition."""
        best = self._best
        tree = Tree(root, best, self._bound, best.task.costs)
        divisible = self._bound is lagrangian_bound and worth_dividing(root)
        tree.search(_NODES_BEFORE_DIVIDING if divisible else math.inf)
        self.nodes += tree.nodes
        if best.halted or tree.bound >= best.cutoff:
            return
        if (sharper := sharpened(root, best, self._bound)) is None and not best.truncation_binds:
            best.bound_root(math.inf)
        if sharper and not best.halted:
            tree = Tree(sharper, best, self._bound, best.task.costs)
            decomposition = Decomposition(sharper, best, tree.cross)
            if not decomposition.search():
                tree.search()
            self.nodes += decomposition.nodes + tree.nodes


def _root(best: Incumbent, restriction: Restriction, depth: int) -> Node | None:
    """None if the restricted sites cannot serve every market."""
    whole = root_node(best.task, restriction.sites, best.radii(depth), best.run)
    best.begin(whole, restriction.outside_bound)
    if (root := without_dominated(whole)) is None:
        best.bound_root(math.inf)
    return root
