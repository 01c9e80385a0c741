"""Readers for the published instances and their values, and for the Slovak municipalities."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from locopt.common.arrays import Floats


@dataclass(frozen=True)
class Published:
    """A row of `instances/values.csv`. `seconds` is the time of the best published exact code.

    `proved` tells an optimum from a best-known value. `capacity` is given where the file leaves it open.
    """

    name: str
    path: Path
    p: int | None
    value: float
    proved: bool
    seconds: float | None
    capacity: float | None


def published(data: Path, family: str, model: str, prefix: str = "") -> list[Published]:
    """The values of one model on those of a family's instances whose names begin with `prefix`."""
    folder = data / "instances"
    with (folder / "values.csv").open(encoding="utf-8", newline="") as file:
        return [
            _published_row(folder / family, row)
            for row in csv.DictReader(file)
            if (row["set"], row["model"]) == (family, model) and row["instance"].startswith(prefix)
        ]


def holmberg(data: Path) -> list[Published]:
    """The single-source instances of Holmberg, Rönnqvist and Yuan, whose optima are in the file `os`."""
    folder = data / "instances" / "holmberg"
    optima = enumerate(_numbers(folder / "os").tolist(), 1)
    return [Published(f"p{n}", folder / f"p{n}", None, value, True, None, None) for n, value in optima]


def read_costs(path: Path) -> tuple[Floats, Floats]:
    """An instance's costs, markets by candidates, and its fixed costs. Its folder tells its format."""
    readers = {
        "orlib_pmed": _read_graph,
        "orlib_cap": _read_by_market,
        "orlib_pmedcap": _read_point_costs,
        "holmberg": _read_holmberg,
        "M": _read_by_market,
        "Euclid": _read_by_candidate,
        "tsplib": _read_point_costs,
    }
    cost, fixed = readers[path.parent.name](path)
    return np.ascontiguousarray(cost), np.ascontiguousarray(fixed)


def read_amounts(path: Path, capacity: float | None = None) -> tuple[Floats, Floats]:
    """The demands and the capacities of an `orlib_cap`, `orlib_pmedcap` or `holmberg` instance.

    capa, capb and capc need their `capacity`. In all of them a cost covers a market's whole demand.
    """
    if path.parent.name == "orlib_pmedcap":
        _, demand = read_points(path)
        return demand, np.full(len(demand), _numbers(path)[4])
    if path.parent.name == "holmberg":
        capacities, _, demand, _ = _holmberg_tables(path)
        return demand, capacities
    sites, markets = _orlib_tables(path)
    return markets[:, 0].copy(), sites[:, 0].copy() if capacity is None else np.full(len(sites), capacity)


def read_points(path: Path) -> tuple[Floats, Floats]:
    """The rows of (x, y) and the demands of a `tsplib`, `orlib_pmedcap` or `weber` instance."""
    if path.parent.name == "tsplib":
        words = path.read_text(encoding="utf-8").partition("NODE_COORD_SECTION")[2].replace("EOF", "").split()
        rows = np.array(words, dtype=np.float64).reshape(-1, 3)
        return rows[:, 1:].copy(), np.ones(len(rows))
    if path.parent.name == "orlib_pmedcap":
        rows = _numbers(path)[5:].reshape(-1, 4)[:, 1:]
    else:
        count, *words = path.read_text(encoding="utf-8", errors="replace").split()
        rows = np.array(words[: 3 * int(count)], dtype=np.float64).reshape(-1, 3)
    return rows[:, :2].copy(), rows[:, 2].copy()


def floored_distances(markets: Floats, candidates: Floats) -> Floats:
    """The distances that the values of `tsplib` and `orlib_pmedcap` rest on."""
    distances: Floats = cdist(markets, candidates)
    return np.floor(distances, out=distances)


def slovak_municipalities(data: Path) -> pd.DataFrame:
    """The municipalities that have a population, the most populous first, as `name, lon, lat, demand`."""
    table = pd.read_csv(data / "geo" / "slovakia_municipalities.csv").dropna(subset="population")
    table = table.sort_values(["population", "code"], ascending=[False, True], ignore_index=True)
    table["name"] += " " + table["code"].astype(str)  # names repeat across districts
    return table.rename(columns={"population": "demand"})[["name", "lon", "lat", "demand"]]


def _published_row(folder: Path, row: dict[str, str]) -> Published:
    file, _, capacity = row["instance"].partition("@capacity=")
    seconds = row["published_seconds"]
    return Published(
        name=Path(file).stem,
        path=folder / file,
        p=int(row["p"]) if row["p"] else None,
        value=float(row["value"]),
        proved=row["status"] == "optimal",
        seconds=None if seconds in ("", "TL") else float(seconds),
        capacity=float(capacity) if capacity else None,
    )


def _numbers(path: Path) -> Floats:
    return np.array(path.read_text(encoding="utf-8").replace("capacity", "nan").split(), dtype=np.float64)


def _orlib_tables(path: Path) -> tuple[Floats, Floats]:
    """Rows of (capacity, fixed cost) for the candidates, and of (demand, costs...) for the markets."""
    numbers = _numbers(path)
    candidates, markets = numbers[:2].astype(int)
    sites, rows = np.split(numbers[2:], [2 * candidates])
    return sites.reshape(candidates, 2), rows.reshape(markets, candidates + 1)


def _holmberg_tables(path: Path) -> list[Floats]:
    """The capacities, the fixed costs, the demands, and the costs market by market."""
    numbers = _numbers(path)
    sites, markets = numbers[:2].astype(int)
    return np.split(numbers[2:], np.cumsum([sites, sites, markets, sites * markets]))[:4]


def _read_holmberg(path: Path) -> tuple[Floats, Floats]:
    _, fixed, demand, cost = _holmberg_tables(path)
    return cost.reshape(len(demand), len(fixed)), fixed


def _read_graph(path: Path) -> tuple[Floats, Floats]:
    (count, _, _), *edges = _numbers(path).astype(int).reshape(-1, 3)
    lengths = np.zeros((count, count))
    for one, other, length in edges:  # in order, because the last of duplicate edges counts
        lengths[one - 1, other - 1] = lengths[other - 1, one - 1] = length
    return shortest_path(lengths, method="D"), np.zeros(count)


def _read_by_market(path: Path) -> tuple[Floats, Floats]:
    sites, markets = _orlib_tables(path)
    return markets[:, 1:], sites[:, 1]


def _read_by_candidate(path: Path) -> tuple[Floats, Floats]:
    numbers = np.array(path.read_text(encoding="utf-8").split()[2:], dtype=np.float64)
    rows = numbers[3:].reshape(int(numbers[0]), -1)
    return rows[:, 2:].T, rows[:, 1]


def _read_point_costs(path: Path) -> tuple[Floats, Floats]:
    points, _ = read_points(path)
    return floored_distances(points, points), np.zeros(len(points))


def knuth_miles(data: Path) -> tuple[pd.DataFrame, Floats]:
    """The 128 cities of the Stanford GraphBase as `name, x, y`, and the highway miles between them."""
    text = (data / "geo" / "knuth_miles.dat").read_text(encoding="utf-8")
    cities = re.findall(r"^([^*\n]+)\[(\d+),(\d+)\]\d+([\d\s]*)", text, flags=re.MULTILINE)
    miles = np.zeros((len(cities), len(cities)))
    for row, (*_, to_earlier) in enumerate(cities):
        miles[row, :row] = to_earlier.split()[::-1]
    places = [(name, -int(west) / 100, int(north) / 100) for name, north, west, _ in cities]
    return pd.DataFrame(places, columns=["name", "x", "y"]), miles + miles.T
