"""What Stetsyuk, Stovba and Zhmud (2023) report for Kyiv, in Table 5."""

import numpy as np
import pandas as pd

from locopt.common.bundled import DATA
from locopt.models.ground import siting_binds
from locopt.models.weber import Weber
from locopt.problem import Problem

COSTS = {
    "filter": (1034.75, 1041.33, 1021.08, 1016.29, 1033.34, 1015.9),
    "Knitro": (1015.96, 1277.8, 1016.33, 1016.38, 1017.07, 1015.94),
}
_LEAST = min(map(min, COSTS.values()))


def papers_starts(problem: Problem, model: Weber) -> pd.DataFrame | None:
    """The paper's results, if this is its problem. On the map, costs have another unit and are left blank."""
    if model != Weber(p=5, capacity=40) or problem.existing is not None:
        return None
    if problem.forbidden or problem.region is not None or siting_binds(problem):
        return None
    kyiv = pd.read_csv(DATA / "kyiv_markets.csv").assign(demand=10.0)
    theirs = kyiv[["lon", "lat", "demand"] if problem.geographic else ["x", "y", "demand"]].to_numpy()
    ours = problem.markets[["x", "y", "demand"]].to_numpy()
    if ours.shape != theirs.shape or not np.allclose(_in_order(ours), _in_order(theirs), rtol=0, atol=1e-6):
        return None
    rows = [
        (f"{solver}, in the paper", number, cost, cost / _LEAST - 1)
        for solver, costs in COSTS.items()
        for number, cost in enumerate(costs, 1)
    ]
    table = pd.DataFrame(rows, columns=["source", "start", "cost", "excess"])
    return table if not problem.geographic and problem.scale == 1 else table.assign(cost=np.nan)


def _in_order(rows: np.ndarray) -> np.ndarray:
    return rows[np.lexsort(rows.T)]
