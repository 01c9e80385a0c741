"""Two stages: the exact cost of given depots, and good depots as an upper bound."""

from fractions import Fraction

import numpy as np

from tests.stress.oracles.decimals import exact, whole, whole_table
from tests.stress.oracles.discrete import Reference
from tests.stress.oracles.distances import coordinates, straight
from tests.stress.oracles.ground import Ground
from tests.stress.oracles.one_storage import Placer
from tests.stress.oracles.transport import cheapest_flows, total


def cells(case):
    """The places that supply something, and how much."""
    if case.square is None:
        served = [market for market in case.markets if market["demand"] > 0]
        return coordinates(served), [exact(market["demand"]) for market in served]
    (x, y, side), grid = case.square, case.settings["grid"]
    centres = (np.mgrid[:grid, :grid].reshape(2, -1).T + 0.5) * side / grid + [x, y]
    return centres, [exact(case.demand[0]) / grid**2] * grid**2


def intakes(case):
    """Each plant's share of the supply."""
    stated = [exact(plant["demand"]) for plant in case.plants or ()]
    return [intake * sum(map(exact, case.demand)) / sum(stated) for intake in stated]


def least_cost(case, depots):
    """A transport problem from cells to plants, each pair by way of its cheapest depot."""
    places, supply = cells(case)
    collection = straight(case, places[:, None], depots)
    if case.plants is None:
        return float(collection.min(axis=1) @ np.array(supply, float))
    trunk = case.settings["trunk_rate"] * straight(case, depots[:, None], coordinates(case.plants))
    cost, scale = whole_table((collection[:, :, None] + trunk).min(axis=1))
    volumes, denominator = whole([*supply, *intakes(case)])
    supply, intake = volumes[: len(supply)], volumes[len(supply) :]
    return float(Fraction(total(cost, cheapest_flows(cost, supply, intake, intake)), scale * denominator))


def good_depots(case):
    """The pinned depots with the best place for a single one, the plants, or random samples."""
    pinned, (places, supply) = coordinates(case.existing), cells(case)
    if (free := case.settings["p"] - len(pinned)) == 0:
        return Reference(least_cost(case, pinned), False)
    ground, plants = Ground(case), coordinates(case.plants or ())
    placer = Placer(case, ground, np.vstack([places, plants]))
    if len(placer.samples) == 0:
        return Reference(None, False)
    pulls = np.array([*supply, *(case.settings["trunk_rate"] * intake for intake in intakes(case))], float)
    likely = np.vstack([plants[ground.surely_allows(plants)], placer.best(pulls[None])[0]])
    samples = np.random.default_rng(0).choice(placer.samples, (3, free))
    layouts = [np.resize(likely, (free, 2)), np.resize(likely[::-1], (free, 2)), *samples]
    return Reference(min(least_cost(case, np.vstack([pinned, layout])) for layout in layouts), False)
