"""A case's demand and limits on loads as integers, and the least cost of serving it from some storages."""

import math
from fractions import Fraction

import numpy as np

from tests.stress.oracles.decimals import LOAD_TOLERANCE, exact, whole, whole_table
from tests.stress.oracles.transport import least_split_cost, least_whole_cost


class Allocation:
    """The limits are as typed, or if `lenient` at the far side of the band that the contract leaves open."""

    def __init__(self, case, sites, lenient=False):
        band = exact(LOAD_TOLERANCE) if lenient else 0
        demand = [exact(volume) for volume in case.demand if volume > 0]
        total = sum(demand)
        least = [exact(site["min_load"]) * (1 - band) for site in sites]
        most = [
            total if site["capacity"] == math.inf else exact(site["capacity"]) * (1 + band) for site in sites
        ]
        allowance = (1 - exact(case.settings.get("service_share", 0)) / 100 + band) * total
        figures, self.denominator = whole([*demand, *least, *most, allowance])
        markets, count = len(demand), len(sites)
        self.demand, self.least = figures[:markets], figures[markets : markets + count]
        self.most, self.allowance = figures[markets + count : -1], figures[-1]
        self.single_source = case.settings.get("single_source", False)
        self.complete = True
        """False once a search for whole markets has been cut short, so that a cheaper plan may exist."""

    def least_cost(self, storages, unit_costs, far=None, below=math.inf):
        """Infinite if there are no flows. The tables have a row for each market with demand."""
        least, most = ([limits[j] for j in storages] for limits in (self.least, self.most))
        if not sum(least) <= sum(self.demand) <= sum(most):
            return math.inf
        cost, scale = whole_table(unit_costs)
        far = (np.zeros(unit_costs.shape) if far is None else far).astype(int).tolist()
        task, scale = (cost, self.demand, least, most, far, self.allowance), scale * self.denominator
        found = least_split_cost(*task)
        if found is not None and self.single_source and Fraction(found, scale) < below:
            found, complete = least_whole_cost(*task)
            self.complete &= complete
        return math.inf if found is None else float(Fraction(found, scale))
