import json

import geopandas
import pytest
import shapely

from locopt import Choices, InputError, read_problem
from locopt.cli import main
from tests.readers.files import upload, workbook, zipped

MARKETS = [["Name", "Lat", "Lon", "Demand"], ["Ash", 48.15, 17.11, 10], ["Birch", 49.22, 18.74, 20]]
SITES = [["Name", "Lat", "Lon", "Fixed cost"], ["North", 49.1, 18.6, 500], ["South", 48.2, 17.3, 400]]
TODAY = [["Name", "Lat", "Lon"], ["Old", 48.7, 19.1]]
SUPPLIERS = [["Supplier", "Lat", "Lon", "Capacity"], ["Mill", 48.3, 18.1, 90]]
PARK = shapely.box(18.2, 48.4, 18.4, 48.6)
AREAS = [["Name", "WKT"], ["Park", PARK.wkt]]
LANES = [["From", "To", "km"], ["North", "Ash", 9], ["North", "Birch", 1], ["South", "Ash", 2]]


def whole(sheets, **more):
    return read_problem(upload(workbook(sheets)), all_sheets=True, **more)


def names(table):
    return list(table["name"])


def sites(problem):
    return names(problem.candidates), names(problem.existing)


@pytest.mark.parametrize(
    "titles",
    [
        ("Markets", "Candidates", "Existing storages", "Suppliers", "Forbidden areas"),
        ("Customers", "Potential sites", "Current DCs", "Factories", "Exclusion zones"),
        ("Kunden", "Kandidaten", "Bestehende Lager", "Lieferanten", "Sperrgebiete"),
        ("客户", "候选仓库", "现有仓库", "供应商", "禁区"),
    ],
)
def test_each_sheet_is_taken_for_what_its_name_says_in_any_order(titles):
    sheets = list(zip(titles, (MARKETS, SITES, TODAY, SUPPLIERS, AREAS), strict=True))
    problem = whole(dict(sheets[::-1]))
    assert names(problem.markets) == ["Ash", "Birch"]
    assert sites(problem) == (["North", "South"], ["Old"])
    assert names(problem.suppliers) == ["Mill"]
    assert problem.forbidden[0].equals(PARK)
    assert problem.notes == ()


def test_sheets_without_telling_names_go_by_their_columns_with_a_note():
    problem = whole(
        {"Cover": [["Study of 2025"], ["Draft"]], "Sheet1": SITES, "Sheet2": MARKETS, "Sheet3": LANES}
    )
    assert (names(problem.markets), names(problem.candidates)) == (["Ash", "Birch"], ["North", "South"])
    assert problem.distances.frame.loc["Ash", "South"] == 2
    notes = " ".join(problem.notes)
    assert '"Sheet1" for the candidates' in notes
    assert 'Not read: "Cover"' in notes


def test_a_sheet_can_be_chosen_barred_or_given_apart():
    sheets = {"Markets": MARKETS, "Candidates": SITES, "Other": TODAY, "Suppliers": SUPPLIERS}
    choices = {"existing": Choices(sheet="Other"), "suppliers": Choices(sheet="")}
    problem = whole(sheets, choices=choices, candidates=upload("name,lat,lon\nApart,48.5,18\n"))
    assert sites(problem) == (["Apart"], ["Old"])
    assert problem.suppliers is None
    assert any('"Candidates", "Suppliers"' in note for note in problem.notes)


def test_a_fault_names_its_sheet_and_row():
    with pytest.raises(InputError, match=r'"Candidates".*row 3.*"#REF!"'):
        whole({"Markets": MARKETS, "Candidates": [*SITES[:2], ["South", 48.2, 17.3, "#REF!"]]})


def test_a_workbook_without_markets_is_refused():
    with pytest.raises(InputError, match="No sheet was recognised as the markets"):
        whole({"Candidates": SITES, "Suppliers": SUPPLIERS})


def test_without_the_option_only_the_markets_are_read():
    problem = read_problem(upload(workbook({"Candidates": SITES, "Markets": MARKETS})))
    assert "North" not in set(problem.markets["name"])
    assert problem.candidates is None
    assert "--all-sheets" in problem.notes[0]


def as_layer(rows):
    north, east = ([row[place] for row in rows[1:]] for place in (1, 2))
    return geopandas.GeoDataFrame(
        {"name": [row[0] for row in rows[1:]]}, geometry=shapely.points(east, north), crs=4326
    )


def as_geopackage(folder):
    path = folder / "study.gpkg"
    as_layer(SITES).to_crs(3857).to_file(path, layer="candidates")
    geopandas.GeoDataFrame(geometry=[PARK], crs=4326).to_file(path, layer="no_go")
    as_layer(MARKETS).to_file(path, layer="customers")
    return path


def as_kml(_):
    def marks(rows):
        point = "<Placemark><name>{0}</name><Point><coordinates>{2},{1}</coordinates></Point></Placemark>"
        return "".join(point.format(*row) for row in rows[1:])

    ring = " ".join(f"{x},{y}" for x, y in PARK.exterior.coords)
    park = f"<outerBoundaryIs><LinearRing><coordinates>{ring}</coordinates></LinearRing></outerBoundaryIs>"
    folders = {
        "Candidates": marks(SITES),
        "Forbidden": f"<Placemark><Polygon>{park}</Polygon></Placemark>",
        "Customers": marks(MARKETS),
    }
    body = "".join(f"<Folder><name>{name}</name>{inside}</Folder>" for name, inside in folders.items())
    return upload(f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>')


def as_zip(_):
    tables = {"candidates.csv": SITES, "forbidden.csv": AREAS, "markets.csv": MARKETS}
    return upload(
        zipped({name: "\n".join(";".join(map(str, row)) for row in rows) for name, rows in tables.items()})
    )


@pytest.mark.parametrize("write", [as_geopackage, as_kml, as_zip])
def test_layers_folders_and_files_are_sheets_too(write, tmp_path):
    problem = read_problem(write(tmp_path), all_sheets=True)
    assert names(problem.markets) == ["Ash", "Birch"]
    assert list(problem.candidates["x"]) == pytest.approx([18.6, 17.3])
    assert problem.forbidden[0].equals(PARK)


@pytest.fixture
def solve(tmp_path, capsys):
    def solved(sheets, *words):
        (path := tmp_path / "study.xlsx").write_bytes(workbook(sheets))
        status = main(["solve", words[0], str(path), "--all-sheets", "--json", *words[1:]])
        return status, *capsys.readouterr()

    return solved


def test_the_command_line_solves_a_workbook_and_explains_it_on_request(solve):
    sheets = {"Markets": [["Plan"], *MARKETS, ["Total", None, None, 30]], "Candidates": SITES, "Lanes": LANES}
    status, out, err = solve(sheets, "fixed-charge", "--rate", "1")
    assert (status, json.loads(out)["objective"]) == (0, 500 + 10 * 9 + 20 * 1)
    assert "Columns" not in err
    _, same, err = solve(sheets, "fixed-charge", "--rate", "1", "--explain")
    assert json.loads(same)["objective"] == 610
    lines = {" ".join(line.split()) for line in err.splitlines()}
    assert {'"Fixed cost" fixed cost', '"km" length', "rows 3–4 used (2)", "row 5 a total"} <= lines


def test_the_account_is_given_of_a_refused_file_too(solve):
    status, _, err = solve({"Markets": [*MARKETS, ["Elm", 48, 17, "lots"]]}, "weber", "-p", "1", "--explain")
    assert status == 2
    assert 'row 4 cannot be used: "Demand" holds "lots"' in " ".join(err.split())


def test_a_sheet_that_the_model_cannot_use_is_named(solve):
    status, out, _ = solve({"Markets": MARKETS, "Lanes": LANES}, "weber", "-p", "1")
    assert status == 0
    assert any('no use for it: "Lanes"' in warning for warning in json.loads(out)["warnings"])


SOUTH = [MARKETS[0], ["Cedar", 47.9, 18.2, 30]]


def test_several_sheets_of_one_layer_are_joined_with_a_note():
    other = [AREAS[0], ["Marsh", shapely.box(19, 48, 19.1, 48.1).wkt]]
    problem = whole(
        {"Customers North": MARKETS, "Customers South": SOUTH, "No go": AREAS, "Not allowed": other}
    )
    assert list(problem.markets["demand"]) == [10, 20, 30]
    assert (len(problem.forbidden), problem.region) == (2, None)
    assert '"Customers North" and "Customers South" for the markets' in problem.notes[0]


@pytest.mark.parametrize(
    ("sheets", "unread"),
    [
        ({"Customers (old)": SOUTH, "Customers": MARKETS}, "Customers (old)"),
        ({"Customers": MARKETS, "Customers 2023": MARKETS[:2]}, "Customers 2023"),
        ({"Competitor sites": SITES, "Customers": MARKETS}, "Competitor sites"),
        (
            {"Customers": MARKETS, "Tariff": [["From km", "To km", "Cost"], [0, 50, 9], [50, 99, 12]]},
            "Tariff",
        ),
    ],
)
def test_what_is_not_to_be_planned_with_is_left_and_named(sheets, unread):
    problem = whole(sheets)
    assert names(problem.markets) == ["Ash", "Birch"]
    assert problem.candidates is None
    assert any(f'Not read: "{unread}"' in note for note in problem.notes)
