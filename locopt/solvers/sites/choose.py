"""The way in: from costs to the best choice of sites, with its bound."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from locopt.arrays import Bools, Floats, Ints
from locopt.errors import NoPlanError
from locopt.solvers.run import Run
from locopt.solvers.sites.costs import Costs
from locopt.solvers.sites.dual import Bound
from locopt.solvers.sites.erlenkotter import erlenkotter_bound
from locopt.solvers.sites.incumbent import Incumbent
from locopt.solvers.sites.lagrangian import lagrangian_bound
from locopt.solvers.sites.root import root_node
from locopt.solvers.sites.seed import seed_plan
from locopt.solvers.sites.shares import kubat_bound, weak_lp_bound
from locopt.solvers.sites.task import Task
from locopt.solvers.sites.tree import Tree

_BOUNDS: dict[str, Bound] = {
    "lagrangian": lagrangian_bound,
    "erlenkotter": erlenkotter_bound,
    "kubat": kubat_bound,
    "weak-lp": weak_lp_bound,
}
BOUNDS = tuple(_BOUNDS)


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

    None if no choice serves every market. Raises `NoPlanError` if the run ends before that is known.
    """
    must_open = np.zeros(len(fixed), np.bool_) if must_open is None else np.asarray(must_open, np.bool_)
    if not max(1, must_open.sum()) <= (len(fixed) if p is None else p) <= len(fixed):
        return None
    task = Task(costs, np.ascontiguousarray(fixed, np.float64), p, must_open)
    best = Incumbent(
        task, seed_plan(task, None if start is None else list(start), np.random.default_rng(run.seed))
    )
    tree, proved, depth = Tree(best, _BOUNDS[bound], run), None, 4
    while root := root_node(task, np.arange(len(fixed)), best.sites, depth, run):
        best.begin(root)
        proved = tree.search(root)
        if not best.misled or run.expired():
            break
        depth *= 2
    if proved == math.inf:
        return None
    if best.objective == math.inf:
        raise NoPlanError("No plan that serves every market was found in time. Allow more (--time-limit).")
    run.report("Done", best.objective, proved)
    return Choice(best.sites, best.objective, proved, tree.root_bound, tree.nodes)
