import numpy as np
import pytest

from locopt.problem.layers import LAYERS
from tests.readers.files import CSV, assert_markets, read, refusal, said

BODY = CSV.partition("\n")[2]


@pytest.mark.parametrize(
    "header",
    [
        "Customer,Lng,Lat,Annual demand 2024",
        "Назва,Довгота,Широта,Попит",
        "Názov,Zemepisná dĺžka,Zemepisná šírka,Dopyt",
        "Název,Zeměpisná délka,Zeměpisná šířka,Poptávka",
        "Nazwa,Długość geograficzna,Szerokość geograficzna,Popyt",
        "Bezeichnung,Längengrad,Breitengrad,Bedarf",
        "Nom,Longitude,Latitude,Quantité",
        "Nombre,Longitud,Latitud,Demanda",
    ],
)
def test_usual_headings_are_known_in_each_language(header):
    assert_markets(read(f"{header}\n{BODY}"))


def test_a_second_possible_demand_is_reported_and_can_be_chosen():
    text = "name,x,y,population,weight\na,1,2,30,4\n"
    assert read(text).table["demand"][0] == 4
    assert '"population"' in read(text).report.doubts["demand"][0]
    assert read(text, columns={"demand": "Population"}).table["demand"][0] == 30


def test_a_guessed_demand_is_reported_where_other_amounts_exist():
    assert 'read from "beds"' in said(read("name,x,y,beds,staff\na,1,2,30,4\n"))


def test_a_density_is_not_taken_for_demand():
    reading = read("name,x,y,population density,crates\na,1,2,30,4\n")
    assert reading.table["demand"][0] == 1
    assert '"crates"' in reading.report.doubts["demand"][0]


def test_a_missing_column_is_refused_with_those_that_exist():
    assert '"longitude", "latitude"' in str(refusal(CSV, columns={"demand": "tonnes"}))


def test_a_file_without_a_header_is_read_or_asked_about_and_loses_no_row():
    assert_markets(read(BODY))
    assert "No row names the columns" in str(refusal("a,10,20,3\nb,30,40,5\n"))
    fields = ("name", "longitude", "latitude", "demand")
    assert_markets(read(BODY, columns={f: f"Column {c}" for f, c in zip(fields, "ABCD", strict=True)}))


@pytest.mark.parametrize("role", ["candidates", "existing"])
def test_sites_have_costs_and_limits_that_may_be_blank(role):
    table = read("site,x,y,Minimum capacity,Capacity,Fixkosten\na,1,2,5,50,900\nb,3,4,,,\n", role).table
    np.testing.assert_equal(
        table[["fixed_cost", "capacity", "min_load"]].to_numpy(), [[900, 50, 5], [np.nan] * 3]
    )


def test_existing_is_yes_or_no_in_any_language_and_nothing_else():
    text = "name,x,y,existing\na,1,2,Y\nb,2,2,nie\nc,3,2,так\nd,4,2,\n"
    assert list(read(text, "candidates").table["existing"]) == [True, False, True, False]
    assert list(refusal(text + "e,5,2,maybe\n", "candidates").report.bad_rows) == [6]


def test_unplaced_markets_are_named_by_their_first_distinct_column():
    reading = read("LSOA,demand\nHove 1,5\nHove 2,7\nTotal,12\n", placed=False)
    assert list(reading.table["name"]) == ["Hove 1", "Hove 2"]
    assert not reading.has_coordinates


def test_unplaced_towns_are_not_looked_up():
    assert not read("town,demand\nBrno,5\nNowhere at all,7\n", placed=False).has_coordinates


def test_places_that_need_no_coordinates_keep_those_they_have():
    assert_markets(read(CSV, placed=False))
    assert list(read(CSV + "Far,,,3\n", placed=False).table["x"].isna()) == [False, False, False, True]
    assert list(refusal(CSV + "Half,18,,3\n", placed=False).report.bad_rows) == [5]


@pytest.mark.parametrize(
    "layer", [layer for layer in LAYERS.values() if not layer.is_area], ids=lambda layer: layer.name
)
def test_columns_headed_as_the_dashboard_calls_them_are_found(layer):
    columns = layer.file_columns
    headings, cells = (
        ",".join(texts)
        for texts in zip(*((c.label, "yes" if c.is_switch else "7") for c in columns), strict=True)
    )
    found = read(f"name,lon,lat,{headings}\nA,17,48,{cells}\n", layer.name).report.columns
    assert {column.name: found.get(column.name) for column in columns} == {c.name: c.label for c in columns}


def sites(heading, first=5, second=7):
    return f"name;lat;lon;{heading}\nA;48.1;17.1;{first}\nB;49.2;18.7;{second}\n"


@pytest.mark.parametrize("heading", ["Lease term", "Cost center", "Parking capacity", "Rent review"])
def test_a_heading_that_only_has_the_word_is_no_cost_or_limit(heading):
    reading = read(sites(heading), "candidates")
    assert not {"fixed_cost", "capacity"} & set(reading.table)
    assert f'"{heading}" is only carried along' in said(reading)


@pytest.mark.parametrize(
    ("content", "role", "note"),
    [
        (sites("Rent of the annex"), "candidates", '"Rent of the annex" was read as "fixed cost"'),
        (sites("Fixed cost (k€)"), "candidates", "not multiplied"),
        (sites("Include", "yes", "no"), "candidates", "every row is used whatever it says"),
        (sites("Qty;UoM", "1;kg", "5;t"), "markets", 'several units ("kg", "t")'),
    ],
)
def test_what_a_column_may_mean_beyond_its_reading_is_said(content, role, note):
    assert note in said(read(content, role))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (("1.300,-", "900,-"), [1300, 900]),
        (("€ 5", "7 EUR"), [5, 7]),
        (("€1.500", "€7.000"), [1500, 7000]),
        (("$1,500", "$7,000"), [1500, 7000]),
    ],
)
def test_money_is_read_as_it_is_written(cells, expected):
    assert list(read(sites("Fixed cost", *cells), "candidates").table["fixed_cost"]) == expected


def test_only_a_capacity_may_be_unlimited():
    capacities = read(sites("Capacity", "unlimited"), "candidates").table["capacity"]
    np.testing.assert_array_equal(capacities, [np.nan, 7])
    assert list(refusal(sites("Fixed cost", "unlimited"), "candidates").report.bad_rows) == [2]


def test_amounts_in_shorthand_are_refused_and_not_ignored():
    assert list(refusal(sites("Revenue", "$1.2M", "$3.4M")).report.bad_rows) == [2, 3]


def test_a_column_that_is_the_sum_of_its_rivals_is_their_total():
    reading = read(sites("Demand H1;Demand H2;Demand FY", "1;2;3", "5;6;11"))
    assert list(reading.table["demand"]) == [3, 11]


@pytest.mark.parametrize(
    "header",
    ["Origin,Lat,Lon,Destination,Lat,Lon,Qty", "Origin,,,Destination,,,\nName,Lat,Lon,Name,Lat,Lon,Qty"],
)
def test_repeated_headings_go_with_their_own_end_of_a_shipment(header):
    table = read(f"{header}\nDC,48.1,17.1,A,49.2,18.7,1\nDC,48.1,17.1,B,48.7,21.2,2\n").table
    assert table[["name", "x", "y", "demand"]].to_numpy().tolist() == [
        ["A", 18.7, 49.2, 1],
        ["B", 21.2, 48.7, 2],
    ]


def test_goods_go_where_they_are_shipped_and_not_where_they_are_billed():
    reading = read("Bill-to city,Ship-to city,Qty\nBerlin,Hamburg,1\nBremen,Leipzig,2\n")
    assert list(reading.table["name"]) == ["Hamburg", "Leipzig"]
