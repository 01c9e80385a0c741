"""How long large files take to read, and whether planners' own files read rightly."""

import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.report import isolated, table, timed
from locopt.geometry.sphere import km_between
from locopt.readers.choices import Choices
from locopt.readers.places import Reading, read_places
from locopt.readers.report import ReadError

_ROWS = (100_000, 1_000_000)


def run(data: Path) -> str:
    speeds = table(["Form", "Rows", "File, MB", "Seconds", "CPU seconds", "Peak memory, MB"], _speeds())
    files = table(["File", "Right reading", "Read so"], _planner_files(data / "planner-files"))
    return (
        "## Reading files\n\n"
        "Generated markets with a name, two coordinates and a demand, read once in a new process that has "
        "already read a small file of the same form. Names, positions and demands are compared with what "
        "was written. Seconds well above CPU seconds mean that the machine was busy with other work."
        f"\n\n{speeds}\n\nFiles as their authors saved them:\n\n{files}"
    )


def _markets(count: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "name": [f"Predajňa {number}" for number in range(count)],
            "longitude": random.uniform(17, 22, count).round(6),
            "latitude": random.uniform(48, 49.5, count).round(6),
            "demand": random.uniform(1, 5_000, count).round(2),
        }
    )


def _write_one_cell(markets: pd.DataFrame, path: Path) -> None:
    position = markets["latitude"].astype("str") + ", " + markets["longitude"].astype("str")
    markets[["name", "demand"]].assign(position=position).to_csv(path, index=False)


def _write_workbook(markets: pd.DataFrame, path: Path) -> None:
    import xlsxwriter

    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for column, (heading, values) in enumerate(markets.items()):
            sheet.write_column(0, column, [heading, *values.tolist()])


def _write_layer(markets: pd.DataFrame, path: Path) -> None:
    import geopandas

    points = geopandas.points_from_xy(markets["longitude"], markets["latitude"], crs=4326)
    geopandas.GeoDataFrame(markets[["name", "demand"]], geometry=points).to_file(path)


FORMS: dict[str, tuple[str, Callable[[pd.DataFrame, Path], None]]] = {
    "CSV": ("csv", lambda markets, path: markets.to_csv(path, index=False)),
    "CSV, Windows-1250, decimal commas": (
        "csv",
        lambda markets, path: markets.to_csv(path, index=False, sep=";", decimal=",", encoding="cp1250"),
    ),
    "CSV, both coordinates in one cell": ("csv", _write_one_cell),
    "xlsx": ("xlsx", _write_workbook),
    "Parquet": ("parquet", lambda markets, path: markets.to_parquet(path)),
    "GeoJSON": ("geojson", _write_layer),
    "GeoPackage": ("gpkg", _write_layer),
    "Shapefile": ("shp", _write_layer),
}


def _speeds() -> Iterator[list[object]]:
    for form, (suffix, _) in FORMS.items():
        for count in _ROWS:
            with tempfile.TemporaryDirectory() as folder:
                small, large = Path(folder, f"small.{suffix}"), Path(folder, f"large.{suffix}")
                # Written elsewhere, since a new process inherits this one's peak memory.
                isolated(_write, form, {small: 100, large: count})
                size = sum(file.stat().st_size for file in Path(folder).glob("large.*")) / 1e6
                times, memory = isolated(_seconds_to_read, small, large, count)
            yield [form, f"{count:,}", f"{size:.0f}", *(f"{t:.2f}" for t in times), f"{memory:,.0f}"]


def _write(form: str, counts: dict[Path, int]) -> None:
    for path, count in counts.items():
        FORMS[form][1](_markets(count), path)


def _seconds_to_read(small: Path, large: Path, count: int) -> tuple[float, float]:
    read_places(small)
    started = time.process_time()
    reading, seconds = timed(lambda: read_places(large))
    cpu_seconds = time.process_time() - started
    written = _markets(count).rename(columns={"longitude": "x", "latitude": "y"})
    pd.testing.assert_frame_equal(reading.table, written, rtol=1e-12)
    return seconds, cpu_seconds


def _planner_files(folder: Path) -> Iterator[tuple[str, str, str]]:
    for name, claim, holds in _claims(folder):
        yield f"`{name}`", claim, "yes" if holds else "NO"


def _claims(folder: Path) -> Iterator[tuple[str, str, bool]]:
    def has(reading: Reading, rows: int, demand: float) -> bool:
        return len(reading.table) == rows and bool(reading.table["demand"].sum() == demand)

    tracts = read_places(folder / "spopt_sf" / "SF_demand_205_centroid_uniform_weight.csv")
    stores = read_places(folder / "spopt_sf" / "SF_store_site_16_longlat.csv", "candidates")
    holds = has(tracts, 205, 955_113) and "060750479.01" in set(tracts.table["name"])
    yield "spopt_sf", "205 tracts, demand 955,113, ids as text; 16 stores", holds and len(stores.table) == 16

    areas = read_places(folder / "lokigi" / "brighton_demand.csv", placed=False)
    sites = read_places(folder / "lokigi" / "brighton_sites_existing.geojson", "candidates")
    holds = has(areas, 165, 329_533) and areas.report.columns["name"] == "LSOA"
    yield "lokigi", "Named by LSOA, demand 329,533; `Y` exists", holds and sites.table["existing"].iloc[0]

    name = "valencia_hospitales.csv"
    cell, grid = (read_places(folder / name, choices=Choices(crs=crs)) for crs in (None, "EPSG:25830"))
    holds = has(cell, 62, 4_156) and (cell.table["demand"] == 0).sum() == 48
    alike = np.allclose(cell.table[["x", "y"]], grid.table[["x", "y"]], rtol=0, atol=1e-3)
    yield name, "62 rows, 4,156 beds, 48 zeros; the same places from X, Y in EPSG:25830", holds and alike

    cities = read_places(folder / (name := "2014_us_cities.csv"))
    holds = len(cities.table) == 3_228 and cities.report.columns["demand"] == "pop"
    warned = sum("repeated" in note for note in cities.notes) == 2
    yield name, "3,228 rows, demand `pop`; warns of repeated names and positions", holds and warned

    texas = read_places(folder / (name := "texas_cities.csv"))
    holds = has(texas, 3, 3) and texas.table["x"][0] == -95.3698 and "counts as 1" in " ".join(texas.notes)
    yield name, "West is negative; demand 1 each, and said so", holds

    counties = read_places(folder / (name := "georgia_shp"), choices=Choices(crs="EPSG:26916"))
    holds = "crs" in _refusal(folder / name).report.doubts and counties.table["x"].between(-86, -80).all()
    yield name, "Asks for the CRS; 159 rows, demand 6,478,216", holds and has(counties, 159, 6_478_216)

    twins = read_places(folder / (name := "COGSampleDataReverse.xlsx"))
    yield name, "100 rows, demand 34,697", has(twins, 100, 34_697)

    towns = read_places(folder / (name := "COGSampleDataAddresses.xlsx"))
    apart = km_between(*(each.table[["x", "y"]].to_numpy() for each in (towns, twins)))
    doubtful = [row for question in towns.report.towns for row in question.rows]
    assert towns.report.used is not None
    claim = (
        f"100 rows placed by town and postcode, a median of {np.median(apart):.0f} km and at most "
        f"{apart.max():.0f} km from the same rows above; {len(doubtful)} flagged as doubtful, and none "
        "over 60 km away is not"
    )
    yield name, claim, bool(towns.report.used[apart > 60].isin(doubtful).all())


def _refusal(path: Path) -> ReadError:
    try:
        read_places(path)
    except ReadError as error:
        return error
    raise AssertionError(f"{path.name} was read without a question.")
