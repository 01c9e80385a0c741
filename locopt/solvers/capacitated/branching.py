"""The work on one node: splitting it, or diving below it. It changes nothing shared, so any core may."""

import numpy as np

from locopt.solvers.capacitated.ascent import Ascent, Effort
from locopt.solvers.capacitated.node import Node, Sourcing
from locopt.solvers.capacitated.task import Task
from locopt.solvers.count_branching import Pseudocosts, Split, best_children, sides, splits

_AT_A_NODE, _IN_A_DIVE = Effort(rounds=20), Effort(rounds=3)
_PARTLY_OPEN, _NEARLY_WHOLE = 0.1, 0.2
_DIVE_STAGES = 6  # each opens this part of what is still fractional


def branch_on_counts(
    ascent: Ascent, node: Node, cutoff: float, known: Pseudocosts
) -> tuple[list[Node], Pseudocosts]:
    def both(split: Split) -> list[Node | None]:
        branches = sides(ascent.clusters, node.sites, split)
        return [ascent.bounded(node._replace(sites=sites), cutoff, _AT_A_NODE) for sites in branches]

    return best_children(
        splits(ascent.clusters, node.sites, node.fractional), known, node.bound, cutoff, both
    )


def branch_on_a_market(
    ascent: Ascent, task: Task, node: Node, cutoff: float
) -> tuple[list[Node], Pseudocosts]:
    """The market with most demand away from its main site must use that site, or must not."""
    source, barred = node.sourcing
    source = np.full(len(task.demand), -1) if source is None else source
    assert node.main_site is not None
    assert node.main_share is not None
    elsewhere = (1.001 - np.minimum(node.main_share, 1.0)) * task.demand
    market = int(np.where(source < 0, elsewhere, -1.0).argmax())
    cost = np.where(node.sites.opened, task.cost[market], np.inf)
    cost[barred[barred[:, 1] == market, 0]] = np.inf
    site = int(node.main_site[market] if cost[node.main_site[market]] < np.inf else cost.argmin())
    sourced = np.where(np.arange(len(source)) == market, site, source)
    branches = Sourcing(sourced, barred), Sourcing(node.sourcing.source, np.vstack([barred, [site, market]]))
    usable = np.count_nonzero(cost < np.inf)
    children = (
        ascent.bounded(node._replace(sourcing=each), cutoff, _AT_A_NODE) for each in branches[:usable]
    )
    return [child for child in children if child is not None], {}


def dive(ascent: Ascent, node: Node, cutoff: float) -> Node:
    """Open the sites that are most open, a few at a time, until the relaxation is nearly a plan."""
    while node.fractionality > _NEARLY_WHOLE:
        opened, fractional = node.sites.opened.copy(), node.fractional
        free = np.flatnonzero(~opened & (fractional > _PARTLY_OPEN))
        free = free[np.argsort(-fractional[free], kind="stable")]
        sure = np.count_nonzero(fractional[free] > 1 - _NEARLY_WHOLE)
        opened[free[: sure + 1 + int(fractional[free[sure:]].sum() / _DIVE_STAGES)]] = True
        below = ascent.bounded(node._replace(sites=node.sites._replace(opened=opened)), cutoff, _IN_A_DIVE)
        if below is None or below.fractional is fractional:  # or time is up
            break
        node = below
    return node
