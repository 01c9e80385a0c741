"""What a map shows, as plain columns that the browser draws in one loop."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import shapely

from locopt.common.arrays import Floats, coordinates
from locopt.common.wording import figure
from locopt.distances.base import Distances
from locopt.distances.network import MappedNetwork
from locopt.maps.frame import Data, Frame, listed
from locopt.maps.palette import storage_colours
from locopt.maps.permitted import permitted_outline
from locopt.maps.zones import drawn_zones
from locopt.plans.lines import ferry_lines, flow_lines, leg_lines
from locopt.plans.plan import Plan, legs_of
from locopt.plans.reach import reach_of
from locopt.problem.layers import LAYERS, Layer
from locopt.problem.tables import Tables, tables_of

_MOST_LINES = 6000  # more would merge into a blob, and the zones say the same


@dataclass(frozen=True, eq=False)
class Scene:
    """Tables of places and areas, and perhaps a plan."""

    tables: Tables
    geographic: bool
    plan: Plan | None = None
    outdated: bool = False
    """Whether the plan was made for other tables than these."""
    flagged: Mapping[int, str] = field(default_factory=dict)
    """Markets to point out, by row, each with the reason."""
    routes: Sequence[Floats] | None = None
    """A path for each flow, in place of the plan's own."""
    distances: Distances | None = None
    """A network is sketched under the rest."""
    surface: "Surface | None" = None

    @classmethod
    def of(cls, plan: Plan) -> "Scene":
        problem = plan.problem
        return cls(
            tables_of(problem), problem.geographic, plan, flagged=problem.remarks, distances=problem.distances
        )

    @property
    def roads(self) -> list[Floats]:
        return self.distances.outline() if isinstance(self.distances, MappedNetwork) else []

    @property
    def extract(self) -> MappedNetwork | None:
        """A network on the Earth with lines of its own. It goes with the basemap, and not in `data`."""
        if not isinstance(self.distances, MappedNetwork) or not self.roads:
            return None
        return self.distances if self.geographic and self.distances.geographic else None

    def data(self) -> Data:
        frame = Frame(_framed_points(self), self.geographic)
        fresh = None if self.outdated else self.plan
        areas = {name: frame.areas(table) for name, table in self.tables.items() if LAYERS[name].is_area}
        places = {name: frame.places(table) for name, table in self.tables.items() if name not in areas}
        if "markets" in places:
            places["markets"] |= _market_states(fresh, self.flagged)
        if fresh is not None and len(own := self.tables.get("candidates", ())):
            places["candidates"]["barred"] = (~fresh.problem.allows(own)).tolist()
            places["candidates"]["flags"] = fresh.problem.distances.remarks(own, self.geographic)
        elif fresh is not None and (chosen := _markets_as_candidates(fresh)) is not None:
            barred = (chosen["state"] == "forbidden").tolist()
            places["candidates"] = frame.places(chosen) | {"barred": barred, "derived": True}
        return {
            "geographic": self.geographic,
            "unit": self.plan.problem.unit if self.plan else "",
            "centre": frame.centre,
            "bounds": frame.bounds,
            "layers": {name: _described(layer) for name, layer in LAYERS.items() if name in self.tables},
            "places": places,
            "areas": areas,
            "plan": self.plan and _plan(self, self.plan, frame),
            "roads": [] if self.geographic else [frame.path(road) for road in self.roads],
            "permitted": permitted_outline(fresh.problem, frame) if fresh else [],
            "credit": self.distances.credit if self.distances else "",
            "surface": self.surface and vars(self.surface),
        }


@dataclass(frozen=True)
class Surface:
    """A quantity over the whole map, as bands between contour lines."""

    title: str
    bands: list[Data]
    """Each with a `label`, a `colour` and `polygons`."""


def _described(layer: Layer) -> Data:
    """The words of its legend entry, its tool and its cards."""
    if layer.is_area:
        label, hint = layer.tool or (layer.noun, "Click each corner, then the first one again.")
    else:
        label, hint = layer.tool or (f"+ {layer.noun}", f"Click the map to add {layer.title.lower()}.")
    tool = {"label": label, "hint": hint}
    return {"noun": layer.noun, "title": layer.title, "amount": layer.amount, "tool": tool}


def _framed_points(scene: Scene) -> Floats:
    points = _extent(scene.tables, ("forbidden",))
    if len(points) == 0:
        points = np.vstack([_extent(scene.tables, ()), *scene.roads])
    if scene.plan is not None and not scene.outdated:
        points = np.vstack([points, coordinates(scene.plan.storages)])
    return points


def _extent(tables: Tables, without: Collection[str]) -> Floats:
    corners = [np.zeros((0, 2))]
    for name, table in tables.items():
        if name not in without:
            is_area = LAYERS[name].is_area
            corners += [shapely.get_coordinates(table["geometry"].array) if is_area else coordinates(table)]
    return np.vstack(corners)


def _markets_as_candidates(plan: Plan) -> pd.DataFrame | None:
    """Those worth a mark of their own: the few that were offered, or else the ones that were left out."""
    sites = plan.candidates
    if sites is None or len(sites) < len(plan.problem.markets):
        return sites
    return sites[sites["state"] == "forbidden"]


def _market_states(plan: Plan | None, flagged: Mapping[int, str]) -> Data:
    flags = dict(flagged)
    if plan is None:
        return {"flags": flags}
    flows, count = plan.flows, len(plan.problem.markets)
    flags |= dict.fromkeys(np.flatnonzero(plan.uncovered).tolist(), "Not covered")
    trips = np.full(count, np.nan)
    np.fmax.at(trips, flows["market_row"], flows["distance"])
    digits = 4 - int(np.log10(plan.longest_trip or 1.0))
    return {"flags": flags, "owner": plan.owners.tolist(), "trip": listed(trips.round(digits))}


def _plan(scene: Scene, plan: Plan, frame: Frame) -> Data:
    storages = frame.places(plan.storages) | {
        "colour": storage_colours(coordinates(plan.storages)),
        "existing": plan.storages["existing"].tolist(),
        "notes": [_storage_notes(row) for row in plan.storages.to_dict("records")],
    }
    reach = reach_of(plan)
    return {
        "outdated": scene.outdated,
        "storages": storages,
        "zones": frame.outlines(drawn_zones(plan)),
        "flows": [] if plan.problem.districts is not None else _flows(plan, scene.routes, frame),
        "ferries": _ferries(scene, plan, frame),
        "reach": reach and {"words": reach.words, "shapes": frame.outlines(reach.shapes)},
        "thinned": len(plan.flows) > _MOST_LINES,
        "trunk": _other_legs(plan, frame),
    }


def _flows(plan: Plan, routes: Sequence[Floats] | None, frame: Frame) -> list[list[Any]]:
    """Rows of storage, volume and path."""
    rows = np.arange(len(plan.flows))
    if len(rows) > _MOST_LINES:
        rows = np.random.default_rng(0).choice(rows, _MOST_LINES // 3, replace=False)
    flows, paths = plan.flows.iloc[rows], frame.paths(flow_lines(plan, rows, routes))
    storages, volumes = flows["storage_row"].tolist(), flows["volume"].tolist()
    return [list(row) for row in zip(storages, volumes, paths, strict=True)]


def _ferries(scene: Scene, plan: Plan, frame: Frame) -> list[list[Any]]:
    """Rows of the greatest volume and the path, for each stretch of the flows that goes by ferry."""
    rows, lines = ferry_lines(plan, scene.routes, scene.distances if scene.routes else None)
    heaviest: dict[tuple[float, ...], float] = {}
    for volume, path in zip(plan.flows["volume"].iloc[rows], map(tuple, frame.paths(lines)), strict=True):
        heaviest[path] = max(volume, heaviest.get(path, 0.0))
    return [[volume, path] for path, volume in heaviest.items()]


def _other_legs(plan: Plan, frame: Frame) -> list[Data]:
    """Their flows are few, so each has a tooltip."""
    flows = []
    for leg in (leg for name, leg in legs_of(plan).items() if name != "flows"):
        paths = frame.paths(leg_lines(leg, plan.problem.geographic))
        for (start, end, volume, distance), path in zip(leg.listed.itertuples(False), paths, strict=True):
            notes = [f"{start} to {end}", f"{figure(volume)} over {figure(distance, 4)} {plan.problem.unit}"]
            flows.append({"volume": volume, "path": path, "notes": notes})
    return flows


def _storage_notes(storage: Mapping[Any, Any]) -> list[str]:
    load = f"Load {figure(storage['load'])}"
    if pd.notna(storage.get("utilisation")):
        load += f" of {figure(storage['capacity'])} ({storage['utilisation']:.0%})"
    where = [f"near {storage['near']}"] if pd.notna(storage.get("near")) else []  # all that older plans have
    if pd.notna(storage.get("place")):
        where = [storage["place"]]
    return [*where, load, *(["Existing"] if storage["existing"] else [])]
