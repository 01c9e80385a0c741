"""Match the names in a matrix or an edge table to tables of places that were read apart from it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from locopt.common.arrays import Ints
from locopt.common.wording import counted
from locopt.distances.base import Distances
from locopt.distances.matrix import Matrix
from locopt.distances.names import in_quotes, plainly, refuse_repeats, unknown_names
from locopt.distances.network import NamedNetwork
from locopt.errors import InputError
from locopt.problem.layers import LAYERS, Layer
from locopt.problem.sites import site_numbers
from locopt.readers.report import Report, named, quoted
from locopt.readers.trips.gaps import TO_ITSELF, no_own_trip

_NUMBER = re.compile(r"0*([0-9]+)(?:[.,]([0-9]*?)0*)?")


@dataclass(frozen=True, eq=False)
class Fitted:
    distances: Distances
    """Knows each place by its `name` in the tables."""
    tables: dict[str, pd.DataFrame]
    """As given, but with a code added to names that repeat, and perhaps with the matrix's own candidates."""
    notes: tuple[str, ...]
    """What was assumed, in reading the distances and in matching them."""


@dataclass(frozen=True, eq=False)
class Join:
    """Where each row's text in one column stands among the known names, or -1."""

    column: str
    texts: pd.Series
    positions: Ints

    @property
    def found(self) -> int:
        return len(np.unique(self.positions[self.positions >= 0]))

    @property
    def is_whole(self) -> bool:
        return self.found == len(self.positions)


def fit_distances(distances: Distances, tables: Mapping[str, pd.DataFrame | None]) -> Fitted:
    """Fit distances to the `markets`, and any sites and `suppliers`, or raise `InputError`.

    `Problem(**fitted.tables, distances=fitted.distances, ...)` then finds every place. Keep the distances as
    they were read, and fit them again whenever a table changes. Those that go by position need no fitting.
    """
    given = {layer: table for layer in LAYERS if (table := tables.get(layer)) is not None}
    places = {
        layer: table for layer, table in given.items() if LAYERS[layer].may_go_by_name and "name" in table
    }
    notes = list(distances.notes)
    if not distances.by_name:
        return Fitted(distances, given, tuple(notes))
    rows = {layer: _first_rows(table, LAYERS[layer]) for layer, table in places.items()}
    if "markets" in places:
        rows["markets"] = _rows_of_one_market(places["markets"], distances, notes)
    places = {layer: table.iloc[np.unique(rows[layer])] for layer, table in places.items()}
    if "markets" in places and isinstance(distances, Matrix):
        distances = _fit_matrix(distances, places, notes)
    elif isinstance(distances, NamedNetwork):
        distances = distances.renamed(_renaming(distances.names, places, "edge table", notes))
    for layer, first in rows.items():
        if len(places[layer]) < len(first):
            names = places[layer]["name"].array.take(np.unique(first, return_inverse=True)[1])
            places[layer] = given[layer].assign(name=names)
        elif places[layer]["name"].equals(given[layer]["name"]):
            places[layer] = given[layer]
    return Fitted(distances, given | places, tuple(notes))


def _first_rows(table: pd.DataFrame, layer: Layer) -> Ints:
    """For each row, the first of the same place: a site's sizes, and a supplier's products, share a name."""
    rows = table.reindex(columns=table.columns.union(["x", "y"])).reset_index(drop=True)
    if layer.role == "site":
        return site_numbers(rows)
    if not layer.has_lanes:
        return np.arange(len(rows))
    return _first_namesakes(rows)


def _first_namesakes(table: pd.DataFrame) -> Ints:
    rows = table.reindex(columns=["name", "x", "y"]).assign(row=np.arange(len(table)))
    return np.array(rows.groupby(["name", "x", "y"], dropna=False)["row"].transform("min"))


def _rows_of_one_market(markets: pd.DataFrame, distances: Distances, notes: list[str]) -> Ints:
    """Rows of one name at one place are a customer's orders, unless a column of codes tells them apart."""
    first, each = _first_namesakes(markets), np.arange(len(markets))
    sides = [distances.names] if isinstance(distances, NamedNetwork) else []
    sides += [distances.markets, distances.sites] if isinstance(distances, Matrix) else []
    if (first == each).all() or any(best_join(known, markets).is_whole for known in sides):
        return each
    names = named(list(markets["name"][first != each].unique()), most=3)
    notes.append(
        f"Rows that share a name, such as {names}, were taken for one place, and have the same trips."
    )
    return first


def _fit_matrix(matrix: Matrix, places: dict[str, pd.DataFrame], notes: list[str]) -> Matrix:
    frame = max(matrix.frame, matrix.frame.T, key=lambda frame: _agreement(frame, places))
    markets = {"markets": places["markets"]}
    suppliers = {layer: table for layer, table in places.items() if LAYERS[layer].has_lanes}
    sites = {layer: table for layer, table in places.items() if LAYERS[layer].role == "site"}
    if suppliers:  # a site may have lanes that lead to it, and none that lead on
        named_sites = [name for table in sites.values() for name in table["name"]]
        frame = frame.reindex(columns=frame.columns.union(frame.index.intersection(named_sites), sort=False))
    rows = _renaming(frame.index, markets, "matrix", notes)
    columns = _renaming(frame.columns, sites, "matrix", notes)
    sources = _renaming(frame.columns, suppliers, "matrix", notes)
    places |= markets | sites | suppliers
    if "candidates" not in places:
        offered = {name: rows.get(name, name) for name in frame.columns if name not in columns | sources}
        if offered and (columns or sources or rows.keys() & offered.keys()):
            names = pd.DataFrame({"name": list(offered.values())})
            places["candidates"] = names.merge(places["markets"].filter(["name", "x", "y"]), how="left")
        columns = offered | columns
    ends = [*rows.items(), *(columns.items() if sources else ())]
    if unused := frame.index.difference([name for name, _ in ends], sort=False).tolist():
        notes.append(f"The matrix has {counted(len(unused), 'name')} that no market has: {named(unused)}.")
    if sources and (unused := frame.columns.difference([*columns, *sources], sort=False).tolist()):
        notes.append(f"Lanes from {named(unused)} were left out: no site or supplier is called so.")
    to, arrivals = _distinct(ends)
    start, departures = _distinct([*columns.items(), *sources.items()])
    frame = frame.reindex(index=to, columns=start).set_axis(arrivals).set_axis(departures, axis=1)
    fitted = Matrix(frame, unit=matrix.unit, notes=matrix.notes)
    if sources:  # a site is then both a start and an end of lanes, and need not be a market
        notes[:] = [note for note in notes if not note.endswith(TO_ITSELF)]
        own = ((name, fitted.frame.at[rows[known], name]) for known, name in columns.items() if known in rows)
        notes += [no_own_trip(blank)] if (blank := [name for name, trip in own if np.isinf(trip)]) else []
    return fitted


def _distinct(pairs: Sequence[tuple[str, str]]) -> tuple[list[str], list[str]]:
    """The matrix's names and the tables' names of some places. A market and a site may be one place."""
    distinct = dict.fromkeys(pairs)
    return [known for known, _ in distinct], [name for _, name in distinct]


def _agreement(frame: pd.DataFrame, places: Mapping[str, pd.DataFrame]) -> tuple[int, int]:
    """How many places a matrix with the markets down its side would find: in all, and by their own names."""
    joins = [
        best_join(frame.index if layer == "markets" else frame.columns, table)
        for layer, table in places.items()
    ]
    return sum(join.found for join in joins), sum(join.found for join in joins if join.column == "name")


def _renaming(
    known: pd.Index, places: dict[str, pd.DataFrame], holder: str, notes: list[str]
) -> dict[str, str]:
    """The name in the tables for each known name that they use. The tables' names are made to agree."""
    renaming: dict[str, str] = {}
    for layer, table in places.items():
        join = _sure_join(known, table, layer, holder, notes)
        keys, names = known[join.positions], table["name"].astype("str")
        clashes = names.duplicated(keep=False) | names.isin(list(renaming.values()))
        names = names.mask(clashes, names + " (" + keys.to_numpy() + ")")
        final = [renaming.setdefault(key, name) for key, name in zip(keys, names, strict=True)]
        if changed := [new for old, new in zip(table["name"], final, strict=True) if str(old) != new]:
            plural = LAYERS[layer].title.lower()
            notes.append(f"To match the {holder}, some {plural} were renamed: {named(changed)}.")
            places[layer] = table.assign(name=final)
    return renaming


def _sure_join(known: pd.Index, table: pd.DataFrame, layer: str, holder: str, notes: list[str]) -> Join:
    best, *others = _join(known, table)
    plural = LAYERS[layer].title.lower()
    if not best.is_whole:
        if (best.positions < 0).any():
            raise unknown_names(best.texts[best.positions < 0], known, LAYERS[layer].noun.lower(), holder)
        refuse_repeats(known[best.positions], plural, holder)
    if best.column != "name":
        if rivals := [o.column for o in others if o.is_whole and (o.positions != best.positions).any()]:
            raise InputError(
                f"The names in the {holder} fit the {plural}' columns {named([best.column, *rivals])} in "
                "different ways. " + Report("", layer).choose("Choose the right one as their name", "name")
            )
        notes.append(f"The {plural} were matched to the {holder} by their column {quoted(best.column)}.")
    if (is_loose := best.texts.to_numpy() != known[best.positions]).any():
        pairs = best.texts[is_loose] + '" as "' + known[best.positions[is_loose]].to_numpy()
        examples = in_quotes(pairs[:3])
        notes.append(f"Some {plural} are written a little differently in the {holder}: {examples}.")
    return best


def best_join(known: pd.Index, table: pd.DataFrame) -> Join:
    return _join(known, table)[0]


def _join(known: pd.Index, table: pd.DataFrame) -> list[Join]:
    """A join on the name and on each column of text, the best first."""
    joins = [_join_on(known, table, "name")]
    if not joins[0].is_whole:
        texts = [c for c in table if c != "name" and pd.api.types.is_string_dtype(table[c])]
        joins += [_join_on(known, table, column) for column in texts]
    # A code that matches as typed is surer than a row number that matches without its zeros.
    return sorted(joins, key=lambda join: (-join.found, -join.texts.isin(known).sum()))


def _join_on(known: pd.Index, table: pd.DataFrame, column: str) -> Join:
    texts = table[column].astype("str").fillna("")
    positions = known.get_indexer(texts).astype(np.int64)
    if (is_missing := positions < 0).any():
        spare = np.setdiff1d(np.arange(len(known)), positions)
        keys = pd.Series(spare, [_loosely(name) for name in known[spare]])
        keys = keys[~keys.index.duplicated(keep=False)]
        positions[is_missing] = keys.reindex([_loosely(text) for text in texts[is_missing]], fill_value=-1)
    return Join(column, texts, positions)


def _loosely(name: str) -> str:
    """The name apart from its case and spacing, or the zeros that a spreadsheet takes off a code."""
    if number := _NUMBER.fullmatch(name):
        return f"{number[1]}.{number[2] or ''}"
    return plainly(name)
