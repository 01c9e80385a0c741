"""A plan as GIS layers."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely

from locopt.common.arrays import Floats, Shapes, coordinates
from locopt.errors import InputError
from locopt.exports import money, tables
from locopt.exports.columns import with_own_columns
from locopt.geometry.areas import repair
from locopt.geometry.sphere import cartesian, ground_distance
from locopt.maps.palette import storage_colours
from locopt.plans.legs import LEGS
from locopt.plans.lines import cut_at_date_line, drawn_leg, ferry_lines, flow_lines
from locopt.plans.plan import Plan, deliveries, legs_of
from locopt.plans.reach import reach_of
from locopt.problem.layers import LAYERS
from locopt.problem.tables import landmarks, tables_of

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

Features = tuple[str, pd.DataFrame, Shapes]


def layers(plan: Plan) -> dict[str, "GeoDataFrame"]:
    """Storages, markets, flows and zones; and any reach, ferries, candidates, other legs and other inputs.

    Shapes are valid, and are in WGS84 and cut at the date line, or have no CRS if the problem is planar.
    """
    from geopandas import GeoDataFrame

    plan = plan.as_solved()
    crs = "EPSG:4326" if plan.problem.geographic else None
    return {name: GeoDataFrame(table, geometry=shapes, crs=crs) for name, table, shapes in features(plan)}


def features(plan: Plan) -> Iterator[Features]:
    """Each layer's name, attributes and shapes."""
    if not plan.problem.mapped:
        raise InputError(tables.NO_COORDINATES)
    for name, table, shapes in (*_always(plan), *_optional(plan)):
        is_cut = plan.problem.geographic and name in (*LEGS, "ferries")
        yield name, table.reset_index(drop=True), cut_at_date_line(shapes) if is_cut else shapes


def _always(plan: Plan) -> Iterator[Features]:
    storages, geographic = plan.storages, plan.problem.geographic
    colours = storage_colours(coordinates(storages))
    facts = storages[["name"]].join(tables.storage_facts(plan)).assign(colour=colours)
    yield "storages", facts.join(money.storage_costs(plan)), _points(storages)
    yield "markets", _markets(plan), _points(plan.problem.markets)
    yield from _flows(plan, _with_units(legs_of(plan)["flows"].listed, plan))
    facts = storages[["name", "load"]].assign(colour=colours).rename(columns={"name": "storage"})
    yield _of_storages("zones", facts, plan.zones, geographic)
    if reach := reach_of(plan):
        facts = facts[["storage", "colour"]].assign(within=reach.limit, unit=plan.problem.unit)
        yield _of_storages("reach", facts, reach.shapes, geographic)


def _with_units(flows: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """And with the credit for their routes, if one is due."""
    flows, credit = flows.assign(unit=plan.problem.unit), plan.problem.distances.credit
    return flows.assign(credit=credit) if credit else flows


def _flows(plan: Plan, flows: pd.DataFrame) -> Iterator[Features]:
    """The flows and, if any go by ferry, those stretches of them."""
    rows, ferries = ferry_lines(plan)
    if len(rows) == 0:
        yield "flows", flows, flow_lines(plan)
        return
    km = np.array([_km(shapely.get_coordinates(line)) for line in ferries])
    yield "flows", flows.assign(ferry_km=np.bincount(rows, km, len(flows))), flow_lines(plan)
    yield "ferries", flows[["market", "storage", "volume"]].iloc[rows].assign(ferry_km=km), ferries


def _km(line: Floats) -> float:
    spots = cartesian(line, geographic=True)
    return float(ground_distance(spots[:-1], spots[1:], geographic=True).sum())


def _of_storages(name: str, facts: pd.DataFrame, shapes: Shapes, geographic: bool) -> Features:
    areas = _areas(shapes, geographic)
    return name, facts[~shapely.is_empty(areas)], areas[~shapely.is_empty(areas)]


def _optional(plan: Plan) -> Iterator[Features]:
    problem = plan.problem
    if (candidates := plan.candidates) is not None:
        facts = candidates[["name"]].join(tables.candidate_facts(candidates, problem))
        yield "candidates", tables.with_site_columns(facts, problem), _points(candidates)
    if len(closed := plan.closed):
        yield "closed", closed.filter(["name", "closing_cost"]), _points(closed)
    for name, places in landmarks(problem).items():
        facts = with_own_columns(places.filter(["name", "demand"]), places, problem.geographic)
        yield name, facts, _points(places)
    for name, leg in legs_of(plan).items():
        if name != "flows":
            drawn, lines = drawn_leg(plan, name)
            if len(drawn):
                yield name, _with_units(leg.listed.loc[drawn.index], plan), lines
    for name, areas in tables_of(problem).items():
        if (layer := LAYERS[name]).is_area:
            facts = _markets(plan)[["name", "demand"]] if layer.role == "demand" else areas[["name"]]
            facts = facts.assign(name=layer.noun) if name == "region" else facts
            yield name, facts, _areas(areas["geometry"].to_numpy(), False)


def _markets(plan: Plan) -> pd.DataFrame:
    """A row for each market. A split one names all its storages, and has the mean of their distances."""
    problem, flows = plan.problem, deliveries(plan).sort_values("storage_row").set_index("market_row")
    if "supplier" in flows:
        flows["storage"] = flows["storage"].fillna(flows["supplier"] + " (direct)")
    table = problem.markets[["name", "demand"]].copy()
    if problem.relative_supply:
        table["demand"] = np.bincount(flows.index, flows["volume"], len(table))
    is_split = flows.index.duplicated(keep=False)
    split = flows[is_split].assign(work=lambda part: part["volume"] * part["distance"]).groupby(level=0)
    table["storage"] = pd.concat([flows["storage"][~is_split], split["storage"].agg("; ".join).astype("str")])
    table["distance"] = pd.concat([flows["distance"][~is_split], split["work"].sum() / split["volume"].sum()])
    if plan.rules.radius is not None:
        table["covered"] = ~plan.uncovered
    return with_own_columns(table, problem.markets, problem.geographic)


def _points(places: pd.DataFrame) -> Shapes:
    return np.asarray(shapely.points(coordinates(places)))


def _areas(shapes: Shapes, wraps: bool) -> Shapes:
    """Valid polygons with nothing else in them, wound as GeoJSON asks."""
    areas = np.empty(len(shapes), dtype=object)
    for row, shape in enumerate(shapes):
        parts = shapely.get_parts(shapely.get_parts(shape))
        polygons = shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))
        whole = repair(polygons, geographic=wraps)
        areas[row] = shapely.get_geometry(whole, 0) if shapely.get_num_geometries(whole) == 1 else whole
    wound: Shapes = shapely.orient_polygons(areas)
    return wound
