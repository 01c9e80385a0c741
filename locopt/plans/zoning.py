"""Service zones that follow a network: each place goes to the storage from which the trip is shortest."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from locopt.common.arrays import Floats, Ints, coordinates
from locopt.geometry.mesh import NOWHERE
from locopt.geometry.sphere import cartesian, unwrap_points
from locopt.geometry.zones import SPLIT, Judge
from locopt.problem import Problem

_RIVALS = 6  # for a place: the storages that are nearest in a straight line
_MOST_MARKETS = 5_000  # by which prices are set
_PRICE_ROUNDS = 100
_TIE = 1e-9  # of the longest trip
_MOST_MISPLACED = 0.2  # of the markets: beyond it, the roads do not explain the plan


def network_judge(problem: Problem, storages: pd.DataFrame, owners: Ints) -> Judge | None:
    """Which storage any place would go to. None if the markets mostly go by other things than their trips."""
    served = np.flatnonzero(owners != SPLIT)
    served = served[:: 1 + len(served) // _MOST_MARKETS]
    if len(served) == 0:
        return None
    contest = _Contest(
        problem, storages, coordinates(problem.markets)[served], owners[served], np.zeros(len(storages))
    )
    prices, misplaced = _prices(*contest.trips(contest.markets, contest.owners), len(storages))
    return replace(contest, prices=prices).judge if misplaced <= _MOST_MISPLACED * len(served) else None


def with_direct_sources(
    problem: Problem, storages: pd.DataFrame, owners: Ints, direct: pd.DataFrame | None
) -> tuple[pd.DataFrame, Ints]:
    """The storages and then the suppliers that alone serve a market; and each market's row among them.

    Such a supplier holds ground as a storage does, which keeps its markets out of every storage's zone.
    """
    if direct is None or problem.suppliers is None:
        return storages, owners
    demand = problem.markets["demand"].to_numpy()[direct["market_row"]]
    is_placed = problem.suppliers["x"].notna().to_numpy()[direct["supplier_row"]]
    whole = direct[is_placed & np.isclose(direct["volume"], demand, rtol=1e-9, atol=0)]
    suppliers, numbers = np.unique(whole["supplier_row"].to_numpy(np.int64), return_inverse=True)
    owners = owners.copy()
    owners[whole["market_row"]] = len(storages) + numbers
    return pd.concat(
        [storages, problem.suppliers.iloc[suppliers][["name", "x", "y"]]], ignore_index=True
    ), owners


def as_places(points: Floats) -> pd.DataFrame:
    return pd.DataFrame({"name": "", "x": points[:, 0], "y": points[:, 1]})


@dataclass(frozen=True, eq=False)
class _Contest:
    problem: Problem
    storages: pd.DataFrame
    markets: Floats
    owners: Ints
    prices: Floats
    """Added to each storage's trips, where capacities send markets past a nearer one."""

    def judge(self, points: Floats) -> tuple[Ints, Floats]:
        points = unwrap_points(points, 0.0) if self.problem.geographic else points
        label, margin = np.full(len(points), NOWHERE), np.full(len(points), np.nan)
        if len(asked := np.flatnonzero(self.problem.distances.covers(points))):
            neighbours = self.owners[self._nearest(self.markets, points[asked], 1)[:, 0]]
            rivals, trips = self.trips(points[asked], neighbours)
            trips += self.prices[rivals]
            winner, least = rivals[np.arange(len(asked)), trips.argmin(axis=1)], trips.min(axis=1)
            second = np.where(rivals == winner[:, None], np.inf, trips).min(axis=1)
            label[asked[least < np.inf]] = winner[least < np.inf]
            margin[asked[second < np.inf]] = second[second < np.inf] - least[second < np.inf]
        return label, margin

    def trips(self, points: Floats, favourite: Ints) -> tuple[Ints, Floats]:
        """For each point, some storages, of which the `favourite` is the first; and the trip from each."""
        rivals = np.column_stack([favourite, self._nearest(coordinates(self.storages), points, _RIVALS)])
        pairs, pair = np.unique(
            np.arange(len(points))[:, None] * len(self.storages) + rivals, return_inverse=True
        )
        point, storage = np.divmod(pairs, len(self.storages))
        return rivals, self.problem.trip_lengths(as_places(points[point]), self.storages.iloc[storage])[pair]

    def _nearest(self, among: Floats, points: Floats, count: int) -> Ints:
        from scipy.spatial import KDTree

        tree, ranks = KDTree(cartesian(among, self.problem.geographic)), range(1, min(count, len(among)) + 1)
        return np.asarray(tree.query(cartesian(points, self.problem.geographic), list(ranks))[1], np.int64)


def _prices(rivals: Ints, trips: Floats, count: int) -> tuple[Floats, int]:
    """Prices at which few markets prefer a rival to their own storage, the first; and how many still do.

    These are the duals of a transport problem, by the Bellman-Ford algorithm. With side constraints there may
    be none that suit every market, and the best round counts.
    """
    rivals, trips = rivals[trips[:, 0] < np.inf], trips[trips[:, 0] < np.inf]
    prices, tie = np.zeros(count), _TIE * trips[:, 0].max(initial=0.0)
    best = prices.copy(), len(trips)
    for _ in range(_PRICE_ROUNDS):
        needed = (trips[:, 0] + prices[rivals[:, 0]])[:, None] - trips
        misplaced = int((needed > prices[rivals] + tie).any(axis=1).sum())
        if misplaced < best[1]:
            best = prices.copy(), misplaced
        if misplaced == 0:
            break
        np.maximum.at(prices, rivals, needed)
    return best
