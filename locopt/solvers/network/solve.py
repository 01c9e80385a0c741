"""The search: a Lagrangian tree finds designs and rules rows out, and HiGHS settles what the tree cannot."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from locopt.common.arrays import Ints
from locopt.common.run import Run
from locopt.solvers.network.branch import Branch
from locopt.solvers.network.duals import Prices, lower_bound, priced_arcs
from locopt.solvers.network.greedy import greedy_design
from locopt.solvers.network.highs import finish_with_highs
from locopt.solvers.network.incumbent import Incumbent
from locopt.solvers.network.rounding import rounded
from locopt.solvers.network.split import split_flows
from locopt.solvers.network.task import Design, Task
from locopt.solvers.network.tree import Tree
from locopt.solvers.rounding import sum_error

# A case this small is searched without HiGHS at first, since our own proofs trust no tolerance.
_FEW_ARCS, _NODES_FOR_FEW = 150, 500
# Up to these many arcs HiGHS proves a design sooner than the tree, which seldom proves a single sourcing.
_MOST_ARCS, _MOST_SINGLE_SOURCE_ARCS = 3_000, 20_000
_MOST_ARCS_FOR_HIGHS = 300_000
_MANY_ARCS = 100_000  # with more, the cheapest flows from poor sites are not worth waiting for
_NODES = 200  # before HiGHS is considered


def solve_network(task: Task, run: Run, starts: Sequence[Ints] = ()) -> tuple[Design | None, float]:
    """The best design found, and a lower bound on the whole objective, which is infinite if there is none.

    `starts` are promising sets of rows, which need not be valid.
    """
    root = Branch.root(task).tightened(task)
    if root is None or not np.isfinite(task.arcs).any(axis=1).all():
        return None, math.inf
    best, valid = Incumbent(task, run), _valid(task, starts)
    if task.arcs.size > _MANY_ARCS:
        _try_greedily(best, [*valid, *_largest_sites(task, root)])
    for sites in valid:
        best.try_sites(sites)
    bound = _begin(best, root)
    if _unfinished(best, bound):
        opened = len(best.design.sites) if best.design else root.least
        bound = _search(Tree(best, root, max(1, opened), bound))
    if bound < best.cutoff:
        _try_greedily(best, [*valid, *_largest_sites(task, root)])
    elif best.design is not None and not best.design.cheapest and not task.single_source:
        best.finish_flows()
    return best.design, best.certified(bound)


def _try_greedily(best: Incumbent, candidates: list[Ints]) -> None:
    for sites in candidates:
        if best.design is None:
            best.offer(greedy_design(best.task, sites, best.run))


def _unfinished(best: Incumbent, bound: float) -> bool:
    return bound < best.cutoff and not best.run.expired()


def _valid(task: Task, starts: Sequence[Ints]) -> list[Ints]:
    given = (np.unique(np.asarray(start, np.int64)) for start in starts)
    return [sites for sites in given if np.all((sites >= 0) & (sites < task.rows)) and task.admits(sites)]


def _largest_sites(task: Task, root: Branch) -> list[Ints]:
    """The rows most likely to make a design at all: just enough of the largest, and as many as may open."""
    preference = np.minimum(task.capacity / task.total, 1.0) / (2 * task.rows + 1)
    return [rounded(task, branch, preference) for branch in (root, root._replace(least=root.most))]


def _begin(best: Incumbent, root: Branch) -> float:
    """Find a first design, and return a first bound, which is infinite if the limits plainly admit none."""
    task = best.task
    for sites in _largest_sites(task, root):
        if best.design is None:
            best.try_sites(sites)
    if best.design is None and not best.run.expired():
        return _with_every_row(best, root)
    best.report("Finding a first plan", -math.inf)
    return _lowered(task, lower_bound(task, free := Prices.none(task), priced_arcs(task, free)))


def _with_every_row(best: Incumbent, root: Branch) -> float:
    """The bound with all the rows open at once, at no cost and with no minimum loads."""
    task, zeros = best.task, np.zeros(best.task.rows)
    relaxed = replace(task, fixed=zeros, constant=0.0, min_load=zeros)
    design, bound, _ = split_flows(relaxed, np.flatnonzero(root.allowed), best.run)
    if design is not None:
        best.try_sites(rounded(task, root, np.minimum(task.loads(design)[: task.rows] * 1e9 / task.total, 1)))
    return _lowered(task, bound)


def _lowered(task: Task, variable: float) -> float:
    """A bound on the objective, from one on the variable cost."""
    if variable == math.inf:
        return variable
    return task.least_fixed_cost + variable - sum_error(0) * (abs(task.least_fixed_cost) + abs(variable))


def _search(tree: Tree) -> float:
    """Improve the tree's incumbent, and return a bound."""
    best, task = tree.best, tree.best.task
    if task.arcs.size <= _FEW_ARCS:
        _search_without_highs(tree, _NODES_FOR_FEW)
    _grow(tree, _NODES)
    if _arcs_left(tree) > (_MOST_SINGLE_SOURCE_ARCS if task.single_source else _MOST_ARCS):
        _grow(tree, math.inf)
    bound = tree.bound
    if _unfinished(best, bound) and _arcs_left(tree) <= _MOST_ARCS_FOR_HIGHS and (branch := tree.undecided()):
        bound = finish_with_highs(best, branch, bound)
    if _unfinished(best, bound):  # HiGHS died, or its tolerances are too coarse for these figures
        _search_without_highs(tree, math.inf)
    return max(bound, tree.bound)


def _arcs_left(tree: Tree) -> int:
    task, branch = tree.best.task, tree.undecided()
    return int(np.isfinite(task.arcs[:, branch.sources(task)]).sum()) if branch else 0


def _search_without_highs(tree: Tree, nodes: float) -> None:
    _grow(tree, nodes)
    if tree.best.task.single_source:
        tree.settle_sources(nodes)


def _grow(tree: Tree, nodes: float) -> None:
    while tree.nodes < nodes and not tree.exhausted and not tree.best.run.expired():
        tree.step()
        tree.best.report("Branching", tree.bound)
