"""Whether a plan of two stages balances, and has the cheapest flows for its depots."""

import numpy as np

from tests.stress.oracles.distances import coordinates, resolution, straight
from tests.stress.oracles.two_stage import cells, intakes, least_cost


class Stages:
    def __init__(self, case, plan):
        self.case, self.plan, self.depots = case, plan, plan.storages[["x", "y"]].to_numpy()
        self.supply, self.rate = sum(case.demand), case.settings["trunk_rate"]
        self.hauls = straight(case, self.depots[:, None], coordinates(case.plants or ()))
        blur = max(resolution(case), 1e-15 * np.abs(case.square or 0.0).max())
        self.noise = blur * self.supply * (1 + self.rate)

    def faults(self):
        flows, cost = self.plan.flows, self.plan.flows["volume"] @ self.plan.flows["distance"]
        if not np.allclose(
            np.bincount(flows["market_row"], flows["volume"]), self.case.demand, rtol=1e-9, atol=0
        ):
            yield "flows: the supply is not all collected"
        if self.case.square is None:
            ends = coordinates(self.case.markets)[flows["market_row"]], self.depots[flows["storage_row"]]
            cost = flows["volume"] @ straight(self.case, *ends)
        if (trunk := self.plan.trunk) is not None:
            yield from self._trunk_faults(
                trunk, np.bincount(flows["storage_row"], flows["volume"], len(self.depots))
            )
            cost += self.rate * trunk["volume"] @ self.hauls[trunk["storage_row"], trunk["plant_row"]]
        if not abs(cost - self.plan.objective) <= 1e-10 * cost + self.noise:
            yield f"objective: it is {cost!r}, not {self.plan.objective!r}"
        yield from self._cost_faults()

    def _trunk_faults(self, trunk, loads):
        wanted = np.array(intakes(self.case), float)
        if not np.allclose(
            np.bincount(trunk["storage_row"], trunk["volume"], len(loads)), loads, rtol=1e-9, atol=0
        ):
            yield "flows: a depot does not send on what it collects"
        received = np.bincount(trunk["plant_row"], trunk["volume"], len(wanted))
        if not np.allclose(received, wanted, rtol=1e-9, atol=1e-10 * self.supply):
            yield f"flows: the plants get {received}, not {wanted}"

    def _cost_faults(self):
        """A plant may miss its intake by 1e-10 of the supply, and the cost may be less by what that saves."""
        least, objective = least_cost(self.case, self.depots), self.plan.objective
        longest = straight(self.case, cells(self.case)[0][:, None], self.depots).max()
        saved = 1e-9 * self.supply * (longest + self.rate * self.hauls.max(initial=0.0))
        if not least - saved - self.noise <= objective <= least * (1 + 1e-6) + self.noise:
            yield f"dear flows: {objective!r}, but the least for these depots is {least!r}"
