"""The problem: markets, where storages may go, and how far apart things are."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from locopt.arrays import Bools, Floats
from locopt.errors import InputError, listing
from locopt.geometry.areas import allowed_area, repair
from locopt.geometry.sphere import EARTH_RADIUS_KM, unwrap
from locopt.solvers.metric import cost_table, embed, paired_costs

_AMOUNTS = ("fixed_cost", "capacity")  # optional, and blank where a site has none


@dataclass(frozen=True, eq=False)
class Problem:
    """A checked copy of a planner's inputs. `read_problem` builds one from files.

    Tables have the columns `x` and `y`, which are longitude and latitude if `geographic`, and optionally
    `name`. Markets also have `demand`. Other columns are carried along.
    """

    markets: pd.DataFrame
    _: KW_ONLY
    geographic: bool
    candidates: pd.DataFrame | None = None
    """Sites to choose among, optionally with a `fixed_cost`. Without them, the markets are the candidates."""
    forbidden: Sequence[BaseGeometry] = ()
    """Polygons that no storage may stand in. Their edges are allowed, and travel may cross them."""
    region: BaseGeometry | None = None
    """A polygon that every storage must stand in."""
    notes: Sequence[str] = ()
    """What was assumed in reading the inputs. Each plan repeats these among its warnings."""

    def __post_init__(self) -> None:
        checked: dict[str, object] = {"geographic": bool(self.geographic), "notes": tuple(self.notes)}
        checked["markets"] = markets = _places(self.markets, "Market", self.geographic, ("demand",))
        if not markets["demand"].any():
            raise InputError(
                f"Every market's demand is zero (rows 1 to {len(markets)}). Give at least one a demand."
            )
        if self.candidates is not None:
            checked["candidates"] = _places(self.candidates, "Candidate", self.geographic)
        shapes = [self.forbidden] if isinstance(self.forbidden, BaseGeometry) else self.forbidden
        checked["forbidden"] = tuple(
            _area(shape, f"Forbidden area {number}", self.geographic)
            for number, shape in enumerate(shapes, 1)
        )
        if self.region is not None:
            checked["region"] = _area(self.region, "The allowed region", self.geographic)
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @property
    def unit(self) -> str:
        """The name of the unit of distance."""
        return "km" if self.geographic else "units"

    @cached_property
    def allowed(self) -> BaseGeometry | None:
        """Where storages may stand, or None for everywhere."""
        places = [coordinates(table) for table in (self.markets, self.candidates) if table is not None]
        area = allowed_area(self.forbidden, self.region, np.vstack(places), geographic=self.geographic)
        shapely.prepare(area)
        return area

    def allows(self, sites: pd.DataFrame) -> Bools:
        """Whether a storage may stand on each of these markets or candidates."""
        if self.allowed is None:
            return np.ones(len(sites), dtype=np.bool_)
        inside: Bools = shapely.intersects_xy(self.allowed, coordinates(sites))
        return inside

    def distance_table(self, sites: pd.DataFrame) -> Floats:
        """The distance to each market (a row) from each site (a column)."""
        table = cost_table(self._points(self.markets), self._points(sites), self.geographic)
        table *= self.scale
        return table

    def trip_lengths(self, markets: pd.DataFrame, sites: pd.DataFrame) -> Floats:
        """The distance to each of these markets from the site in the same row."""
        return paired_costs(self._points(markets), self._points(sites), self.geographic) * self.scale

    @property
    def scale(self) -> float:
        """Units of distance in one unit of the solvers, which measure the sphere in radians."""
        return EARTH_RADIUS_KM if self.geographic else 1.0

    def _points(self, table: pd.DataFrame) -> Floats:
        return embed(coordinates(table), self.geographic)


def coordinates(table: pd.DataFrame) -> Floats:
    """Rows of (x, y)."""
    return np.column_stack([table["x"].to_numpy(np.float64), table["y"].to_numpy(np.float64)])


def _places(given: pd.DataFrame, kind: str, geographic: bool, required: tuple[str, ...] = ()) -> pd.DataFrame:
    """A copy with text names and float numbers, or one error with every fault."""
    table = pd.DataFrame(given).reset_index(drop=True)
    plural = f"{kind.lower()}s"
    if table.empty:
        raise InputError(f"There are no {plural}. Add at least one.")
    if missing := [column for column in ("x", "y", *required) if column not in table]:
        raise InputError(f"The {plural} have no column {' or '.join(missing)}. Add it, or use read_problem.")
    names = table.pop("name").astype("str") if "name" in table else pd.Series(index=table.index, dtype="str")
    if names.isna().any():
        names = names.fillna(f"{kind} " + pd.Series(table.index + 1).astype("str"))
    table.insert(0, "name", names)
    optional = [] if required else [column for column in _AMOUNTS if column in table]
    faults = []
    for column in ("x", "y", *required, *optional):
        numbers = pd.to_numeric(table[column], errors="coerce").astype(np.float64)
        faults += _faults(table, column, numbers, geographic, column in optional)
        table[column] = numbers
    if faults:
        raise InputError(listing(f"The {plural} cannot be used", faults))
    if geographic:
        table["x"] = unwrap(table["x"].to_numpy(), 0.0)
    return table


def _faults(
    table: pd.DataFrame, column: str, numbers: pd.Series, geographic: bool, optional: bool
) -> Iterator[str]:
    low, high, rule = 0.0, 1e100, "a number, zero or more"
    if column in ("x", "y"):
        low, rule = -high, "a number"
    if geographic and column in ("x", "y"):
        word, high = ("longitude", 720.0) if column == "x" else ("latitude", 90.0)
        low, rule = -high, f"a {word} in degrees"
    blank = table[column].isna()
    for row in np.flatnonzero(~numbers.between(low, high) & ~(blank & optional)):
        value = "blank" if blank[row] else table[column][row]
        yield f"row {row + 1} ({table['name'][row]}): {column} is {value}. Make it {rule}."


def _area(shape: BaseGeometry, name: str, geographic: bool) -> BaseGeometry:
    if not isinstance(shape, shapely.Polygon | shapely.MultiPolygon):
        raise InputError(f"{name} is a {type(shape).__name__}. Give a polygon.")
    corners = shapely.get_coordinates(shape)
    if not np.isfinite(corners).all() or (geographic and np.any(np.abs(corners) > [3600, 90])):
        wanted = "longitudes and latitudes, as the markets have" if geographic else "finite numbers"
        raise InputError(f"{name} has corners that are off the map. Give {wanted}.")
    repaired = repair(shape, geographic=geographic)
    if repaired.area == 0:
        raise InputError(
            f"{name} encloses no ground. Give it three corners that are not on one line, or delete it."
        )
    return repaired
