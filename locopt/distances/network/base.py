"""What all networks share: tables, trips and routes between places that are attached to a graph."""

import time
from abc import abstractmethod
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from locopt.common.arrays import Floats, Ints
from locopt.common.budget import OutOfTimeError
from locopt.common.messages import with_flag
from locopt.common.run import Run
from locopt.distances.base import Distances
from locopt.distances.network.paths import Graph, Nodes, in_parallel
from locopt.distances.stored import Arrays
from locopt.errors import UndecidedError

T = TypeVar("T")

_SECONDS_BETWEEN_REPORTS = 0.2


@dataclass(frozen=True, eq=False)
class Attached:
    """A graph with a node for each of some places."""

    graph: Graph
    nodes: Ints
    approach: Floats
    """What it costs to get between each place and its node."""
    draw: Callable[[int, Nodes, int], Floats]
    """The line from one place, along the arcs with these labels, to another."""


@dataclass(frozen=True, eq=False)
class _CachedTable:
    """The last table, between distinct places. NaN where it was cut short."""

    markets: pd.Index
    sites: pd.Index
    table: Floats

    def look_up(self, markets: pd.Index, sites: pd.Index, *, paired: bool) -> Floats:
        rows, columns = self.markets.get_indexer(markets), self.sites.get_indexer(sites)
        rows = rows if paired else rows[:, None]
        known: Floats = self.table[rows, columns]
        known[(rows < 0) | (columns < 0)] = np.nan
        return known


class Network(Distances):
    """Roads or railways, along which each trip takes the shortest way. `read_network` makes one."""

    _cache: _CachedTable | None = None
    _twin: "Network | None" = None

    def outline(self) -> list[Floats]:
        """Few enough lines, as rows of (x, y), to sketch the network on a map that has no tiles."""
        return []

    @abstractmethod
    def to_arrays(self) -> Arrays: ...

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "Network":
        """A network of either kind. The kind that goes by name stores its nodes' names."""
        kind = next(kind for kind in Network.__subclasses__() if kind.by_name == ("names" in arrays))
        return kind.from_arrays(arrays)

    @abstractmethod
    def _keys(self, places: pd.DataFrame, noun: str, geographic: bool) -> pd.Index:
        """What tells each place from others, as far as trips go. Refuses places that cannot be attached."""

    @abstractmethod
    def _attach(self, places: pd.DataFrame, run: Run) -> Attached:
        """May raise `OutOfTimeError`."""

    def __repr__(self) -> str:
        return f"<{self}>"

    def __reduce__(self) -> tuple[Callable[[Arrays], "Network"], tuple[Arrays]]:
        return type(self).from_arrays, (self.to_arrays(),)

    def apart(self) -> "Network":
        if self._twin is None:
            self._twin = object.__new__(type(self))
            vars(self._twin).update(vars(self) | {"_cache": None, "_twin": None})
        return self._twin

    def table(self, markets: pd.DataFrame, sites: pd.DataFrame, geographic: bool, run: Run) -> Floats:
        row, market_keys, markets = self._distinct(markets, "market", geographic)
        column, site_keys, sites = self._distinct(sites, "site", geographic)
        cache, table = self._cache, np.full((len(markets), len(sites)), np.nan)
        if cache is not None:
            table = cache.look_up(market_keys, site_keys, paired=False)
        if np.isnan(table).any():
            table[(same := market_keys.get_indexer(site_keys))[same >= 0], same >= 0] = 0.0
            try:
                self._fill(table, markets, sites, run)
            finally:
                self._cache = _CachedTable(market_keys, site_keys, table)
        return table[np.ix_(row, column)]

    def trips(self, markets: pd.DataFrame, sites: pd.DataFrame, geographic: bool) -> Floats:
        keys = self._keys(markets, "market", geographic), self._keys(sites, "site", geographic)
        cache = self._cache
        lengths = np.full(len(markets), np.nan) if cache is None else cache.look_up(*keys, paired=True)
        if np.isnan(lengths).any():
            attached = self._attach(stacked(markets, sites), Run())
            for rows, found in from_each_site(attached, attached.graph.lengths):
                lengths[rows] = found + attached.approach[rows] + attached.approach[rows + len(markets)]
        lengths[keys[0] == keys[1]] = 0.0
        return lengths

    def routes(self, markets: pd.DataFrame, sites: pd.DataFrame, geographic: bool) -> list[Floats] | None:
        """Each trip as rows of (x, y), from site to market; with no rows where there is no route."""
        stays = self._keys(markets, "market", geographic) == self._keys(sites, "site", geographic)
        places, count = stacked(markets, sites), len(markets)
        if places["x"].isna().any():
            return None
        attached, lines = self._attach(places, Run()), [np.empty((0, 2))] * count
        for rows, paths in from_each_site(attached, attached.graph.paths):
            for row, arcs in zip(rows, paths, strict=True):
                if arcs is not None:
                    line = attached.draw(count + row, arcs, row)
                    lines[row] = line[[0, -1]] if stays[row] else line
        return lines

    def _distinct(
        self, places: pd.DataFrame, noun: str, geographic: bool
    ) -> tuple[Ints, pd.Index, pd.DataFrame]:
        keys = self._keys(places, noun, geographic)
        is_first = ~keys.duplicated()
        return keys[is_first].get_indexer(keys), keys[is_first], places[is_first]

    def _fill(self, table: Floats, markets: pd.DataFrame, sites: pd.DataFrame, run: Run) -> None:
        """Fill in the NaNs, searching out from the sites or back from the markets, whichever are fewer."""
        run.report("Joining the places to the network")
        try:
            attached, is_missing = self._attach(stacked(markets, sites), run), np.isnan(table)
        except OutOfTimeError:
            raise _cut_short(run, 0.0) from None
        graph, ends, starts = attached.graph, np.arange(len(markets)), len(markets) + np.arange(len(sites))
        if is_missing.any(axis=1).sum() < is_missing.any(axis=0).sum():
            graph, table, is_missing, ends, starts = graph.reversed(), table.T, is_missing.T, starts, ends

        def search(column: int) -> None:
            start, wanted = starts[column], ends[is_missing[:, column]]
            lengths = graph.lengths(attached.nodes[start], attached.nodes[wanted])
            approaches = attached.approach[wanted] + attached.approach[start]
            table[is_missing[:, column], column] = lengths + approaches

        columns, reported = np.flatnonzero(is_missing.any(axis=0)), 0.0
        with closing(in_parallel(search, columns)) as searches:
            for done, _ in enumerate(searches, 1):
                if done < len(columns) and run.expired():
                    raise _cut_short(run, done / len(columns))
                if time.perf_counter() - reported > _SECONDS_BETWEEN_REPORTS:
                    reported = time.perf_counter()
                    run.report(f"Finding routes: {done:,} of {len(columns):,}")


def stacked(markets: pd.DataFrame, sites: pd.DataFrame) -> pd.DataFrame:
    columns = ["name", "x", "y"]
    return pd.concat([table.reindex(columns=columns) for table in (markets, sites)], ignore_index=True)


def from_each_site(attached: Attached, search: Callable[[int, Ints], T]) -> Iterator[tuple[Ints, T]]:
    """One search for all the trips that share a site. The places are the trips' markets, then their sites."""
    markets, sites = np.split(attached.nodes, 2)
    rows = pd.Series(sites).groupby(sites).indices
    return zip(rows.values(), in_parallel(lambda site: search(site, markets[rows[site]]), rows), strict=True)


def _cut_short(run: Run, share: float) -> UndecidedError:
    done = f"with {int(100 * share)}% of the routes found"
    if run.stop.is_set():
        return UndecidedError(f"The search was stopped {done}, before any plan was made.")
    advice = with_flag("Allow more time", "time_limit") + ", or give fewer candidates."
    return UndecidedError(f"The time ran out {done}. " + advice)
