"""Parquet, and GeoParquet with its shapes as WKB or as GeoArrow points."""

import json
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from locopt.common.arrays import Shapes
from locopt.common.numerals import INVISIBLE
from locopt.errors import InputError
from locopt.readers import limits
from locopt.readers.positions.crs import WGS84
from locopt.readers.report import Format, Report, quoted
from locopt.readers.sheet import Sheet, check_size, distinct, sheet_of, with_shapes

SIGNATURE = b"PAR1"


def is_parquet(data: bytes) -> bool:
    return data.startswith(SIGNATURE) and (data.endswith(SIGNATURE) or b"\0" in data[:1_000])


def read(data: bytes, report: Report) -> Sheet:
    report.format = Format.PARQUET
    try:
        table = _table(data)
        column, about = _geometry_column(table)
        shapes = None if column is None else _shapes(table[column], about)
        others = [place for place, name in enumerate(table.column_names) if name != column]
        sheet = _cells(table.select(others).flatten(), len(table), report)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, TypeError, LookupError, AttributeError) as error:
        raise InputError("It cannot be opened as Parquet: it may be damaged. Export it again.") from error
    return sheet if shapes is None else with_shapes(sheet, shapes, _system(about))


def _table(data: bytes) -> pa.Table:
    """Parquet can pack a table that no memory holds into a few bytes, so its size is asked first."""
    import pyarrow.parquet as pq

    about = pq.read_metadata(pa.BufferReader(data))
    check_size(about.num_rows, about.num_columns)
    groups = [about.row_group(number) for number in range(about.num_row_groups)]
    limits.UNPACKED_SIZE.check(sum(group.total_byte_size for group in groups) / limits.MEGABYTE)
    chunks = [group.column(number) for group in groups for number in range(group.num_columns)]
    limits.CELLS.check(sum(chunk.num_values for chunk in chunks))
    texts = list({chunk.path_in_schema for chunk in chunks if chunk.physical_type == "BYTE_ARRAY"})
    table = pq.ParquetFile(pa.BufferReader(data), read_dictionary=texts).read()
    limits.UNPACKED_SIZE.check(sum(map(_unpacked_bytes, table.columns)) / limits.MEGABYTE)
    return table


def _unpacked_bytes(column: pa.ChunkedArray) -> int:
    """One long text may stand in every row."""
    coded = (chunk for chunk in column.chunks if pa.types.is_dictionary(chunk.type))
    return sum(pc.sum(pc.binary_length(each.dictionary).take(each.indices)).as_py() or 0 for each in coded)


def _geometry_column(table: pa.Table) -> tuple[str | None, dict[str, Any]]:
    if geo := (table.schema.metadata or {}).get(b"geo"):
        about = json.loads(geo)
        return about["primary_column"], about["columns"][about["primary_column"]]
    # Without GeoParquet's metadata, no coordinate system is known.
    binary = [each.name for each in table.schema if _is_binary(each.type)]
    return next((name for name in binary if name.lower() in ("geometry", "geom")), None), {"crs": None}


def _is_binary(kind: pa.DataType) -> bool:
    kind = kind.value_type if pa.types.is_dictionary(kind) else getattr(kind, "storage_type", kind)
    return bool(pa.types.is_binary(kind) or pa.types.is_large_binary(kind))


def _shapes(column: pa.ChunkedArray, about: dict[str, Any]) -> Shapes:
    shapes: Shapes
    if about.get("encoding", "WKB") == "WKB":
        shapes = shapely.from_wkb(np.array(column.to_pylist(), dtype=object), on_invalid="fix")
    elif about["encoding"] == "point":
        points = getattr(points := column.combine_chunks(), "storage", points)
        x, y = (pc.struct_field(points, axis).to_numpy(zero_copy_only=False) for axis in "xy")
        shapes = shapely.points(x, y)
    else:
        raise InputError("Its lines or polygons are stored as GeoArrow. Export it with them as WKB.")
    return shapes


def _system(about: dict[str, Any]) -> str | None:
    """By its code, or as WKT. PROJJSON itself is not handed on, since it may name a file."""
    import pyproj

    match about.get("crs", WGS84):
        case {"id": {"authority": str(authority), "code": code}}:
            return f"{authority}:{code}"
        case dict(definition) if "file" not in json.dumps(definition).lower():
            try:
                return pyproj.CRS.from_json_dict(definition).to_wkt()
            except pyproj.exceptions.CRSError:
                return None
        case str(name):
            return name
    return None


def _cells(table: pa.Table, rows: int, report: Report) -> Sheet:
    names = distinct(table.column_names)
    index, cells = pd.RangeIndex(1, rows + 1), {}
    numbers: dict[str, pd.Series] = {}
    for name, column in zip(names, table.columns, strict=True):
        if _is_binary(column.type):
            try:
                column = column.cast(pa.large_binary()).cast(pa.large_string())
            except pa.ArrowException:
                report.note(f"Left out {quoted(name)}: it is binary, and neither text nor numbers.")
                continue
        if pa.types.is_dictionary(column.type):
            cells[name] = pd.Series(pd.array(column.cast(pa.large_string()), dtype="str"), index)
            cells[name] = cells[name].fillna("").str.strip(INVISIBLE)
            continue
        if pa.types.is_float32(column.type):  # or 48.15 would become 48.150001525878906
            column = column.cast(pa.string()).cast(pa.float64())
        own = sheet_of({name: column.to_pylist()}, len(table))
        cells[name], numbers = own.cells[name], numbers | dict(own.numbers.items())
    return Sheet(pd.DataFrame(cells, index), pd.DataFrame(numbers, index))
