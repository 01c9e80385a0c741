"""What every way of measuring distance provides."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import numpy as np
import pandas as pd

from locopt.common.arrays import Bools, Floats
from locopt.common.run import Run


class Distances(ABC):
    """Trips run from a site to a market. Where there is no route the distance is infinite."""

    unit: str
    by_name: ClassVar[bool] = False
    """Whether places are matched by name, and so need no coordinates."""
    notes: tuple[str, ...] = ()
    """What was assumed in reading them from a file."""
    credit: str = ""
    """Whose data they are, where a map or a report must say so."""

    def unit_name(self, geographic: bool) -> str:
        return self.unit

    @abstractmethod
    def table(self, markets: pd.DataFrame, sites: pd.DataFrame, geographic: bool, run: Run) -> Floats:
        """The distance to each market (a row) from each site (a column)."""

    @abstractmethod
    def trips(self, markets: pd.DataFrame, sites: pd.DataFrame, geographic: bool) -> Floats:
        """The distance to each market from the site in the same row."""

    def apart(self) -> "Distances":
        """The same distances for another leg, so that what is remembered of this one's trips is not lost."""
        return self

    def routes(self, markets: pd.DataFrame, sites: pd.DataFrame, geographic: bool) -> list[Floats] | None:
        """Each of those trips as rows of (x, y), from site to market. None if they are drawn straight."""
        return None

    def ferries(self, routes: Sequence[Floats]) -> list[list[Floats]]:
        """For each of its own `routes`, the stretches that are known to go by ferry, as rows of (x, y)."""
        return [[] for _ in routes]

    def covers(self, points: Floats) -> Bools:
        """At which points (x, y) it makes sense to ask for a trip, in order to draw an area."""
        return np.ones(len(points), np.bool_)

    def own_sites(self) -> pd.DataFrame | None:
        """The sites (`name`, `x`, `y`) to choose among when no candidates are given, if not the markets."""
        return None

    def remarks(self, places: pd.DataFrame, geographic: bool) -> dict[int, str]:
        """What is suspicious about any of these places, by row, such as "12 km from the nearest road"."""
        return {}

    def cautions(self, markets: pd.DataFrame, sites: pd.DataFrame, geographic: bool) -> list[str]:
        """What a planner should know of the trips to each market from the site in the same row."""
        return []
