"""A project's inputs as one workbook, which reads back as the same inputs; and the template, which is one."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from locopt.distances.matrix import Matrix
from locopt.errors import InputError
from locopt.exports.workbook import MOST_ROWS, workbook_bytes
from locopt.problem.layers import LAYERS, Column, Layer
from locopt.problem.products import named_products, product_columns
from locopt.problem.tables import Tables, area_table, flagged, is_placed
from locopt.readers.positions.shapes import CONTINUED
from locopt.readers.words.headings import SET_ASIDE, likeness

_SHAPE = "Geometry"
_LONGEST_CELL = 32_000
_TIMES = ("minutes", "seconds", "hours")
_TOWNS = (("Bratislava", 17.107, 48.148), ("Žilina", 18.739, 49.223), ("Košice", 21.258, 48.714))
_POINTS = (("North", 20.0, 80.0), ("Centre", 45.0, 50.0), ("East", 90.0, 40.0))
_ON_POSITIONS = "Or, in place of these two, a column Town or Postcode, with a Country if there are several."
_ON_SHAPES = "A polygon as WKT. It is easier to draw it on the map, or to upload a GIS file."
_ON_TRIPS = "your own distances, times or costs, one trip a row; leave it empty for straight lines or roads"


def inputs_workbook(tables: Tables, matrix: Matrix | None, *, geographic: bool) -> bytes:
    """A sheet for each layer that there is, and an empty one for the others that are usually wanted."""
    check_size(tables, matrix)
    sheets = {
        layer.title: _sheet(tables.get(name), layer, tables, geographic)
        for name, layer in LAYERS.items()
        if name in tables or name not in ("plants", "districts")
    }
    sheets["Distances"] = _trips(matrix)
    return workbook_bytes(sheets | {"Read me": _read_me(sheets)})


def check_size(tables: Tables, matrix: Matrix | None) -> None:
    trips = 0 if matrix is None else int(np.isfinite(matrix.frame.to_numpy()).sum())
    if max(trips, *map(len, tables.values()), 0) > MOST_ROWS:
        raise InputError(f"A sheet of Excel holds {MOST_ROWS:,} rows, and these inputs need more.")


def template(name: str, *, geographic: bool) -> bytes:
    """Three markets, and three rows of this input. The other sheets are empty."""
    places, tables = pd.DataFrame(_TOWNS if geographic else _POINTS, columns=["name", "x", "y"]), {}
    for layer in (LAYERS[each] for each in dict.fromkeys(["markets", name]) if each in LAYERS):
        half_side = 0.25 if geographic else 10
        boxes = [
            shapely.box(*np.round([x, y, x, y] + half_side * np.array([-1, -1, 1, 1]), 3))
            for _, x, y in places.to_numpy()
        ]
        table = area_table(layer.name, boxes, places["name"]) if layer.is_area else places
        tables[layer.name] = table.assign(**{own.name: _examples(own) for own in layer.file_columns})
    trips = pd.DataFrame([[0, 200, 400], [200, 0, 260], [400, 260, 0]], places["name"], places["name"])
    matrix = Matrix(trips, unit="km") if name == "distances" else None
    return inputs_workbook(tables, matrix, geographic=geographic)


def _examples(column: Column) -> list[object]:
    return [each == "yes" if column.is_switch else each or np.nan for each in column.examples]


def _sheet(table: pd.DataFrame | None, layer: Layer, tables: Tables, geographic: bool) -> pd.DataFrame:
    if table is None:
        table = area_table(layer.name, []) if layer.is_area else pd.DataFrame(columns=["name", "x", "y"])
    sheet = {"Name": table["name"]}
    if not layer.is_area and (table.empty or is_placed(table)):
        axes = {"Latitude": "y", "Longitude": "x"} if geographic else {"x": "x", "y": "y"}
        sheet |= {heading: table[axis] for heading, axis in axes.items()}
    products = (
        product_columns(named_products(tables.get("suppliers")), table) if layer.name == "markets" else []
    )
    for own in layer.columns:
        if own.name == "demand" and (products or (len(table) and table["demand"].isna().all())):
            continue  # it is the products' sum, or the region is one whole
        if own.name in table and own.is_switch and not pd.api.types.is_string_dtype(table[own.name]):
            sheet[own.label] = flagged(table, own.name)
        elif own.name in table or own.in_files:
            sheet[own.label] = table.get(own.name, pd.Series(np.nan, table.index))
    if layer.is_area:
        return pd.DataFrame(sheet).join(_outlines(table["geometry"]))
    own_names = {"name", "x", "y", *(own.name for own in layer.columns)}
    for name, cells in table.items():
        if name not in own_names:
            sheet[name if name in products else _carried(str(name), sheet, geographic)] = cells
    return pd.DataFrame(sheet)


def _carried(heading: str, taken: dict[str, pd.Series], geographic: bool) -> str:
    """So that it is only carried along again. On a grid, degrees would win over x and y."""
    is_position = any(likeness(heading, field) for field in ("longitude", "latitude", "position"))
    heading += SET_ASIDE if is_position and not geographic else ""
    while heading in taken:
        heading += SET_ASIDE
    return heading


def _outlines(shapes: pd.Series) -> pd.DataFrame:
    """As WKT, cut after a comma where it is too long for a cell."""
    texts = shapely.to_wkt(shapes.to_numpy(), rounding_precision=-1)
    parts = pd.DataFrame(
        [re.findall(rf".{{1,{_LONGEST_CELL}}}(?:$|,)", text) for text in texts], shapes.index
    )
    headings = [_SHAPE, *(CONTINUED.format(_SHAPE, part) for part in range(2, parts.shape[1] + 1))]
    return parts.reindex(columns=range(len(headings))).set_axis(headings, axis=1)


def _trips(matrix: Matrix | None) -> pd.DataFrame:
    """A trip with no route is left out. A place's own says "inf", or it would be read as 0."""
    if matrix is None:
        return pd.DataFrame(columns=["From", "To", "Distance"])
    trips = matrix.frame.T.stack().rename_axis(["From", "To"]).reset_index(name="length")
    measure = "Time" if matrix.unit in _TIMES else "Distance"
    heading = f"{measure} ({matrix.unit})" if matrix.unit in ("km", "m", "miles", *_TIMES) else "Cost"
    kept = trips[np.isfinite(trips["length"]) | (trips["From"] == trips["To"])]
    return kept.rename(columns={"length": heading})


def _read_me(sheets: dict[str, pd.DataFrame]) -> pd.DataFrame:
    def rows() -> Iterator[tuple[str, str, str]]:
        yield "Every sheet", "", "One row for each. Only the markets are needed: leave any other sheet empty."
        for layer in (layer for layer in LAYERS.values() if layer.title in sheets):
            yield layer.title, "", f"{layer.about.capitalize()}."
            if layer.is_area:
                yield "", _SHAPE, _ON_SHAPES
            elif "Latitude" in sheets[layer.title] and layer.name == "markets":
                yield "", "Latitude, Longitude", _ON_POSITIONS
            yield from (("", own.label, _about(own)) for own in layer.file_columns)
        yield "Distances", "", f"{_ON_TRIPS.capitalize()}."

    return pd.DataFrame(rows(), columns=["Sheet", "Column", "What it holds"])


def _about(column: Column) -> str:
    example = next((each for each in column.examples if each != ""), None)
    form = "Yes or no." if column.is_switch else "" if example is None else f"A number, such as {example}."
    return " ".join(filter(None, [column.help, form, "" if column.name == "demand" else "May be blank."]))
