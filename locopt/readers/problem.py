"""A whole problem from files."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import shapely

from locopt.distances.base import Distances
from locopt.distances.straight import Straight
from locopt.errors import InputError
from locopt.problem import Problem
from locopt.readers.areas import holds_polygons, read_areas
from locopt.readers.choices import DETECT, PLANAR, Choices, Role, Source
from locopt.readers.formats import name_of
from locopt.readers.places import read_places


def read_problem(
    markets: Source,
    *,
    candidates: Source | None = None,
    existing: Source | None = None,
    plants: Source | None = None,
    forbidden: Source | None = None,
    region: Source | None = None,
    distances: Distances | None = None,
    spread: bool = False,
    choices: Choices | Mapping[str, Choices] = DETECT,
) -> Problem:
    """Read paths or data frames. What had to be assumed is in the problem's `notes`.

    `choices` overrule detection: one for the markets, or a mapping from these arguments' names. With
    `spread`, markets that are polygons have their supply spread over them.
    """
    chosen = {"markets": choices} if isinstance(choices, Choices) else dict(choices)
    own = chosen.get("markets", DETECT)
    spread = spread and holds_polygons(markets, own)
    first = (
        read_areas(markets, geographic=None, choices=own) if spread else read_places(markets, "markets", own)
    )
    notes = [f"{name_of(markets)}: {note}" for note in first.notes]
    parts: dict[str, Any] = {"geographic": first.geographic, "distances": distances or Straight()}
    shared = Choices(skip_bad_rows=own.skip_bad_rows, crs=None if first.geographic else PLANAR)
    tables: dict[Role, Source | None] = {"candidates": candidates, "existing": existing, "plants": plants}
    for role, source in tables.items():
        if source is not None:
            reading = read_places(source, role, chosen.get(role, shared))
            if not reading.geographic and own.crs and role not in chosen and first.geographic:
                reading = read_places(source, role, replace(shared, crs=own.crs))
            if reading.geographic != first.geographic:
                raise InputError(
                    f"{name_of(source)} and {name_of(markets)} do not share a coordinate system: one is on a map "
                    "of the Earth and one on a flat grid. Give both as longitude and latitude, or name the "
                    "system (--crs CODE)."
                )
            parts[role] = reading.table
            notes += [f"{name_of(source)}: {note}" for note in reading.notes]
    for name, source in {"forbidden": forbidden, "region": region}.items():
        if source is not None:
            areas = read_areas(source, geographic=first.geographic, choices=chosen.get(name, shared))
            valid = shapely.make_valid(areas.shapes, method="structure", keep_collapsed=False)
            parts[name] = areas.shapes if name == "forbidden" else shapely.union_all(valid)
            notes += [f"{name_of(source)}: {note}" for note in areas.notes]
    if hasattr(first, "shapes"):
        return Problem.spread(first.shapes, first.amounts, names=first.names, notes=notes, **parts)
    return Problem(first.table, notes=notes, **parts)
