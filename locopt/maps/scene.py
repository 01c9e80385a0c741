"""What a map shows, as plain columns that the browser draws in one loop."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import shapely

from locopt.common.arrays import Floats, Ints, coordinates
from locopt.common.wording import figure
from locopt.distances.base import Distances
from locopt.distances.network import MappedNetwork
from locopt.maps.frame import Data, Frame, listed
from locopt.maps.palette import storage_colours
from locopt.maps.permitted import permitted_outline
from locopt.maps.places import site_places, supplier_places
from locopt.maps.spots import SITE_LAYERS
from locopt.maps.storages import closed_notes, storage_notes, storage_roles, storage_states
from locopt.maps.supply import drawn_owners, inbound_lanes
from locopt.maps.zones import drawn_zones
from locopt.plans.lines import drawn_leg, ferry_lines, flow_lines
from locopt.plans.plan import Plan, deliveries, is_priced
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
    all_may_close: bool | None = False
    """The model's setting, or None if the model closes nothing."""

    @classmethod
    def of(cls, plan: Plan) -> "Scene":
        problem = plan.problem
        return cls(
            tables_of(problem),
            problem.geographic,
            plan,
            flagged=problem.remarks,
            distances=problem.distances,
            all_may_close=vars(plan.model).get("may_close"),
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
        places = _places(self, fresh, frame)
        return {
            "geographic": self.geographic,
            "unit": self.plan.problem.unit if self.plan else "",
            "centre": frame.centre,
            "bounds": frame.bounds,
            "layers": {name: _described(layer) for name, layer in LAYERS.items() if name in places | areas},
            "places": places,
            "closing": {"possible": self.all_may_close is not None, "all": bool(self.all_may_close)},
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


def _places(scene: Scene, fresh: Plan | None, frame: Frame) -> Data:
    places = {
        name: supplier_places(table, frame, fresh) if name == "suppliers" else frame.places(table)
        for name, table in scene.tables.items()
        if not LAYERS[name].is_area and name not in SITE_LAYERS
    }
    places |= site_places(scene.tables, frame, fresh, scene.all_may_close)
    if "markets" in places:
        places["markets"] |= _market_states(fresh, scene.flagged)
    has_own = len(scene.tables.get("candidates", ())) > 0
    if fresh is not None and not has_own and (chosen := _markets_as_candidates(fresh)) is not None:
        barred = (chosen["state"] == "forbidden").tolist()
        places["candidates"] = frame.places(chosen) | {"barred": barred, "derived": True}
    return {name: places[name] for name in LAYERS if name in places}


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
    flows, count = deliveries(plan), len(plan.problem.markets)
    flags |= dict.fromkeys(np.flatnonzero(plan.uncovered).tolist(), "Not covered")
    trips = np.full(count, np.nan)
    np.fmax.at(trips, flows["market_row"], flows["distance"])
    digits = 4 - int(np.log10(plan.longest_trip or 1.0))
    states = {"flags": flags, "owner": drawn_owners(plan).tolist(), "trip": listed(trips.round(digits))}
    return states | ({} if plan.direct is None else {"source": _sources(flows, count)})


def _sources(flows: pd.DataFrame, count: int) -> list[str | None]:
    """In words, for each market that gets a direct delivery."""
    if "supplier" not in flows:
        return [None] * count
    flows = flows[flows["market_row"].isin(flows["market_row"][flows["supplier"].notna()])]
    named: dict[int, list[str]] = {}
    for row, storage, supplier in flows[["market_row", "storage", "supplier"]].itertuples(False):
        named.setdefault(row, []).append(storage if pd.isna(supplier) else f"{supplier} (direct)")
    return [" and ".join(named[row]) if row in named else None for row in range(count)]


def _plan(scene: Scene, plan: Plan, frame: Frame) -> Data:
    storages = frame.places(plan.storages) | {
        "colour": storage_colours(coordinates(plan.storages)),
        "state": storage_states(plan),
        "role": storage_roles(plan),
        "notes": storage_notes(plan),
    }
    reach, network = reach_of(plan), scene.distances if scene.routes else None
    lanes = inbound_lanes(plan, network)
    paths = frame.paths(np.array([lane.line for lane in lanes], dtype=object))
    return {
        "outdated": scene.outdated,
        "priced": is_priced(plan),
        "storages": storages,
        "closed": frame.places(plan.closed) | {"notes": closed_notes(plan)},
        "zones": frame.outlines(drawn_zones(plan)),
        "flows": [] if plan.problem.districts is not None else _flows(plan, scene.routes, frame),
        "direct": _direct(plan, network, frame),
        "ferries": _ferries(scene, plan, frame),
        "reach": reach and {"words": reach.words, "shapes": frame.outlines(reach.shapes)},
        "thinned": len(plan.flows) > _MOST_LINES,
        "trunk": _trunk(plan, frame),
        "inbound": [
            {"volume": lane.volume, "path": path, "notes": lane.notes}
            for lane, path in zip(lanes, paths, strict=True)
        ],
    }


def _sample(count: int) -> Ints:
    rows = np.arange(count)
    if count <= _MOST_LINES:
        return rows
    return np.random.default_rng(0).choice(rows, _MOST_LINES // 3, replace=False)


def _flows(plan: Plan, routes: Sequence[Floats] | None, frame: Frame) -> list[list[Any]]:
    """Rows of storage, volume and path."""
    rows = _sample(len(plan.flows))
    flows, paths = plan.flows.iloc[rows], frame.paths(flow_lines(plan, rows, routes))
    storages, volumes = flows["storage_row"].tolist(), flows["volume"].tolist()
    return [list(row) for row in zip(storages, volumes, paths, strict=True)]


def _direct(plan: Plan, network: Distances | None, frame: Frame) -> list[list[Any]]:
    """Rows of volume and path."""
    flows, lines = drawn_leg(plan, "direct", network)
    rows = _sample(len(flows))
    return [
        list(row) for row in zip(flows["volume"].iloc[rows].tolist(), frame.paths(lines[rows]), strict=True)
    ]


def _ferries(scene: Scene, plan: Plan, frame: Frame) -> list[list[Any]]:
    """Rows of the greatest volume and the path, for each stretch of the flows that goes by ferry."""
    rows, lines = ferry_lines(plan, scene.routes, scene.distances if scene.routes else None)
    heaviest: dict[tuple[float, ...], float] = {}
    for volume, path in zip(plan.flows["volume"].iloc[rows], map(tuple, frame.paths(lines)), strict=True):
        heaviest[path] = max(volume, heaviest.get(path, 0.0))
    return [[volume, path] for path, volume in heaviest.items()]


def _trunk(plan: Plan, frame: Frame) -> list[Data]:
    """Its flows are few, so each has a tooltip."""
    flows, lines = drawn_leg(plan, "trunk")
    drawn = []
    for flow, path in zip(flows.to_dict("records"), frame.paths(lines), strict=True):
        carried = f"{figure(flow['volume'])} over {figure(flow['distance'], 4)} {plan.problem.unit}"
        notes = [f"{flow['storage']} to {flow['plant']}", carried]
        drawn.append({"volume": flow["volume"], "path": path, "notes": notes})
    return drawn
