"""Every file that a plan can be saved as."""

import json
import os
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from locopt.exports import tables
from locopt.exports.delimited import csv_bytes
from locopt.exports.destination import Export, export_for, write_whole
from locopt.exports.gis import geojson_bytes, geopackage_bytes
from locopt.exports.money import with_saving
from locopt.exports.picture import picture_bytes
from locopt.exports.report import report_html
from locopt.exports.workbook import workbook_bytes
from locopt.plans.plan import Plan
from locopt.problem import Problem
from locopt.report.facts import as_json

_to_json = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def _unmapped(problem: Problem) -> str | None:
    return None if problem.mapped else tables.NO_COORDINATES


def _no_plants(problem: Problem) -> str | None:
    if problem.plants is None:
        return 'There are no plants, and so no second stage. Take "trunk" out of the file\'s name.'
    return None


def _no_suppliers(problem: Problem) -> str | None:
    return "There are no suppliers." if problem.suppliers is None else None


def _csv(table: Callable[[Plan], pd.DataFrame]) -> Callable[[Plan], bytes]:
    return lambda plan: csv_bytes(with_saving(table(plan), plan))


def _interactive_map(plan: Plan) -> bytes:
    from locopt.maps.pages import map_html

    return map_html(plan).encode()


EXPORTS: list[Export[Plan]] = [
    Export("Report (HTML)", "report.html", lambda plan: report_html(plan).encode(), by_name=True),
    Export("Excel workbook", "plan.xlsx", lambda plan: workbook_bytes(tables.sheets(plan))),
    Export("Interactive map (HTML)", "map.html", _interactive_map, _unmapped),
    Export("Picture (PNG)", "map.png", lambda plan: picture_bytes(plan, "png"), _unmapped),
    Export("Picture (PDF)", "map.pdf", lambda plan: picture_bytes(plan, "pdf"), _unmapped),
    Export("Picture (SVG)", "map.svg", lambda plan: picture_bytes(plan, "svg"), _unmapped),
    Export("Assignments (CSV)", "assignments.csv", _csv(tables.assignments)),
    Export("Storages (CSV)", "storages.csv", _csv(tables.costed_storages), by_name=True),
    Export(
        "Inbound flows (CSV)",
        "inbound.csv",
        _csv(tables.inbound),
        _no_suppliers,
        by_name=True,
        gives_way=True,
    ),
    Export("Trunk flows (CSV)", "trunk.csv", _csv(tables.trunk), _no_plants, by_name=True),
    Export("GeoPackage", "plan.gpkg", geopackage_bytes, _unmapped),
    Export("GeoJSON", "plan.geojson", geojson_bytes, _unmapped),
    Export("JSON", "plan.json", lambda plan: _to_json(as_json(plan)).encode() + b"\n"),
]
"""In the order of the dashboard's menu."""


def save(plan: Plan, path: str | os.PathLike[str]) -> None:
    """Write the plan in the format of the extension. If that fails, a file already there stays as it was.

    A .csv holds the assignments, unless its name contains "storages", "trunk" or, with suppliers, "inbound".
    An .html is the interactive map, unless its name contains "report".
    """
    plan = plan.as_solved()
    write_whole(Path(path), export_for(EXPORTS, Path(path), plan.problem).render(plan))


def check_destination(path: str | os.PathLike[str], problem: Problem | None = None) -> None:
    """Raise the `InputError` that `save` would, without a plan. With the `problem`, more can be foreseen."""
    export_for(EXPORTS, Path(path), problem)
