"""The user's own table of distances, times or costs."""

from collections.abc import Sequence
from typing import Self

import numpy as np
import pandas as pd

from locopt.common.arrays import Floats, Ints
from locopt.common.messages import with_flag
from locopt.common.run import Run
from locopt.common.wording import counted
from locopt.distances.base import Distances
from locopt.distances.names import in_quotes, positions_in, refuse_namesakes, refuse_repeats
from locopt.distances.stored import Arrays, packed, packed_notes, stored, stored_notes, unpacked
from locopt.errors import InputError, listing

_LARGEST = 1e100
_LEAST_STAND_IN = 999
_MOST_FAULTS = 1_000


class Matrix(Distances):
    """Trips to the markets that name the frame's rows, from the sites that name its columns.

    A blank or infinite cell means that there is no route. `read_matrix` makes one from a file.
    """

    by_name = True

    def __init__(self, frame: pd.DataFrame, *, unit: str = "units", notes: Sequence[str] = ()) -> None:
        if not isinstance(frame, pd.DataFrame) or frame.empty:
            needed = "a data frame with a row for each market and a column for each site"
            raise InputError(f"A matrix needs {needed}.")
        if not isinstance(unit, str) or not unit.strip():
            rule = with_flag("The unit", "unit") + " must be a word such as km or minutes"
            raise InputError(rule + f", not {unit!r}.")
        self.unit, self.notes = unit.strip(), tuple(notes)
        self.markets = pd.Index([str(name) for name in frame.index], dtype="str")
        self.sites = pd.Index([str(name) for name in frame.columns], dtype="str")
        refuse_repeats(self.markets, "of its rows", "matrix")
        refuse_repeats(self.sites, "of its columns", "matrix")
        self._lengths = _checked_lengths(frame)

    def __str__(self) -> str:
        size = f"{counted(len(self.markets), 'market')} × {counted(len(self.sites), 'site')}"
        return f"Own matrix of {size}, in {self.unit}"

    def __repr__(self) -> str:
        return f"<{self}>"

    @property
    def frame(self) -> pd.DataFrame:
        """Markets by sites, infinite where there is no route."""
        return pd.DataFrame(self._lengths, self.markets, self.sites, copy=False)

    def table(self, markets: pd.DataFrame, sites: pd.DataFrame, geographic: bool, run: Run) -> Floats:
        refuse_namesakes(markets, sites, "matrix")
        return self._lengths[np.ix_(*self._positions(markets, sites))]

    def trips(self, markets: pd.DataFrame, sites: pd.DataFrame, geographic: bool) -> Floats:
        return self._lengths[self._positions(markets, sites)]

    def cautions(self, markets: pd.DataFrame, sites: pd.DataFrame, geographic: bool) -> list[str]:
        if (value := stand_in(self._lengths)) is None:
            return []
        if not (is_doubtful := self.trips(markets, sites, geographic) == value).any():
            return []
        served = in_quotes(markets["name"][is_doubtful])
        return [f'The plan uses a trip of {value:.15g}, which looks like "no route", to serve {served}.']

    def own_sites(self) -> pd.DataFrame:
        return pd.DataFrame({"name": self.sites, "x": np.nan, "y": np.nan})

    def to_arrays(self) -> Arrays:
        names = {"markets": packed(self.markets), "sites": packed(self.sites), "unit": packed([self.unit])}
        return {"lengths": self._lengths, "notes": packed_notes(self.notes), **names}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        markets, sites = unpacked(arrays, "markets"), unpacked(arrays, "sites")
        lengths = stored(arrays, "lengths", np.float64, len(markets), len(sites))
        (unit,) = unpacked(arrays, "unit", 1)
        return cls(pd.DataFrame(lengths, markets, sites), unit=unit, notes=stored_notes(arrays))

    def _positions(self, markets: pd.DataFrame, sites: pd.DataFrame) -> tuple[Ints, Ints]:
        rows = positions_in(self.markets, markets, "market", "matrix")
        return rows, positions_in(self.sites, sites, "site", "matrix")


def stand_in(lengths: Floats) -> float | None:
    """The longest trip, if it looks like a way to write "no route": 9999, or a million among hundreds."""
    finite = lengths[np.isfinite(lengths)]
    longest = float(finite.max(initial=0))
    digits, others = f"{longest:.0f}", float(finite[finite < longest].max(initial=0))
    if longest < _LEAST_STAND_IN or not others:
        return None
    if set(f"{longest:.15g}") <= {"9", "."}:
        return longest if (finite == longest).sum() > 1 or longest >= 2 * others else None
    is_round = longest.is_integer() and digits.rstrip("0") == "1"
    return longest if longest >= (10 if is_round else 1_000) * others else None


def _checked_lengths(frame: pd.DataFrame) -> Floats:
    is_numeric = all(dtype.kind in "fiu" for dtype in frame.dtypes)
    numbers = frame if is_numeric else frame.astype(object).apply(pd.to_numeric, errors="coerce")
    lengths: Floats = np.array(numbers.to_numpy(np.float64, na_value=np.nan), order="C")
    lengths[frame.isna().to_numpy()] = np.inf
    faulty = np.argwhere(~((lengths >= 0) & (lengths <= _LARGEST)) & (lengths != np.inf))
    if len(faulty):
        faults = [
            f"from {frame.columns[column]} to {frame.index[row]} it holds {frame.iloc[row, column]}. "
            "Make it a number, zero or more, or blank for no route."
            for row, column in faulty[:_MOST_FAULTS]
        ]
        raise InputError(listing("The matrix cannot be used", faults))
    lengths.flags.writeable = False
    return lengths
