import io
import json
from decimal import Decimal

import geopandas
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely

from locopt import read_matrix
from locopt.readers.areas import read_areas
from tests.readers.files import MARKETS, assert_markets, layer, read, refusal, said, upload


def parquet(table, **options):
    file = io.BytesIO()
    pq.write_table(table, file) if isinstance(table, pa.Table) else table.to_parquet(file, **options)
    return file.getvalue()


def esri(geometries, code=4326, **more):
    rows = MARKETS[["name", "demand"]].to_dict("records")
    features = [{"attributes": row, "geometry": each} for row, each in zip(rows, geometries, strict=False)]
    return json.dumps({"spatialReference": {"wkid": code}, "features": features, **more})


def test_parquet_is_a_table():
    assert_markets(read(parquet(MARKETS)))
    assert_markets(read(parquet(MARKETS.set_index("name"))))
    exact = pa.array([Decimal(str(each)) for each in MARKETS["demand"]])
    assert_markets(read(parquet(pa.table(MARKETS.iloc[:, :3]).append_column("demand", exact))))


@pytest.mark.parametrize("encoding", ["WKB", "geoarrow"])
@pytest.mark.parametrize("code", [4326, 32634])
def test_geoparquet_has_its_own_coordinate_system(encoding, code):
    assert_markets(read(parquet(layer().to_crs(code), geometry_encoding=encoding)), atol=1e-7)


def test_geoparquet_gives_areas_and_parquet_a_matrix():
    park = shapely.box(17, 48, 18, 49)
    content = parquet(geopandas.GeoDataFrame(geometry=[park], crs=4326))
    assert read_areas(upload(content), geographic=True).shapes[0].equals(park)
    trips = pa.table({"from": ["North", "North"], "to": ["Ash", "Birch"], "km": [1.5, 2.0]})
    assert read_matrix(upload(parquet(trips))).frame["North"].to_dict() == {"Ash": 1.5, "Birch": 2.0}


def test_damaged_parquet_is_refused():
    assert "damaged" in str(refusal(parquet(MARKETS)[:-40]))


def test_parquet_that_would_unpack_beyond_the_limit_is_refused():
    texts = pa.DictionaryArray.from_arrays(pa.array([0] * 20_000), pa.array(["x" * 100_000]))
    assert "1,000 MB" in str(refusal(parquet(pa.table({"name": texts}))))


@pytest.mark.parametrize(("code", "esris"), [(4326, 4326), (3857, 102100)])
def test_esri_points_are_read_in_their_coordinate_system(code, esris):
    points = [{"x": point.x, "y": point.y} for point in layer().to_crs(code).geometry]
    assert_markets(read(esri(points, esris)), atol=1e-7)


@pytest.mark.parametrize("turn", [1, -1])
def test_esri_rings_keep_their_holes_whichever_way_they_turn(turn):
    shell, hole, island = (
        shapely.box(17, 48, 19, 50),
        shapely.box(17.5, 48.5, 18, 49),
        shapely.box(20, 48, 21, 49),
    )
    rings = [list(each.exterior.coords)[::turn] for each in (hole, island, shell)]
    found = read_areas(upload(esri([{"rings": rings}])), geographic=True).shapes
    assert shapely.union_all(found).equals((shell - hole) | island)


def test_an_esri_feature_without_a_point_is_refused_by_its_number():
    error = refusal(esri([{"x": 17, "y": 48}, {"x": "NaN", "y": None}, None]))
    assert list(error.report.bad_rows) == [2, 3]


def test_a_layer_that_the_server_cut_short_is_flagged():
    assert "Others are missing" in said(read(esri([{"x": 17.1, "y": 48.1}], exceededTransferLimit=True)))


def test_esri_coordinates_that_are_a_screens_are_refused():
    assert "quantised" in str(refusal(esri([{"x": 3, "y": 4}], transform={"scale": [0.1, 0.1]})))


def test_an_esri_field_goes_by_its_alias_where_only_that_tells_its_role():
    features = [{"attributes": {"F7": 12}, "geometry": {"x": 17.1, "y": 48.1}}]
    content = esri([], features=features, fields=[{"name": "F7", "alias": "Demand"}])
    assert list(read(content).table["demand"]) == [12]
