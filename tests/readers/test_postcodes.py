import zipfile

import numpy as np
import pytest

from locopt import Choices, read_problem
from locopt.world import postcodes
from scripts.postcodes import read_dump
from tests.readers.files import read, refusal, said, upload


def points(reading):
    return reading.table[["x", "y"]].to_numpy()


@pytest.mark.parametrize(
    ("code", "country", "near"),
    [
        ("10001", "US", (-74.0, 40.75)),
        ("2139", "USA", (-71.1, 42.36)),  # a spreadsheet took its zero
        ("94103-1234", "United States", (-122.41, 37.77)),
        ("D-10115", "Germany", (13.38, 52.53)),
        ("1067", "DE", (13.73, 51.06)),
        ("sw1a 1aa", "GB", (-0.14, 51.5)),
        ("M5V 3L9", "Canada", (-79.39, 43.64)),
        ("1012 AB", "NL", (4.9, 52.37)),
        ("31-008", "PL", (19.94, 50.06)),
        ("010 01", "SK", (18.74, 49.22)),
        ("100-0001", "JP", (139.75, 35.68)),
        ("2000", "AU", (151.21, -33.87)),
        ("2000", "BE", (4.4, 51.22)),
    ],
)
def test_a_postcode_alone_places_its_row(code, country, near):
    reading = read(f"customer,postcode,country,demand\nAsh,{code},{country},5\n")
    np.testing.assert_allclose(points(reading), [near], atol=0.12)
    assert reading.table["postcode"][0] == code
    assert reading.notes == ()


def test_the_codes_and_their_heading_tell_the_country_and_say_so():
    reading = read("Kunde;PLZ;Menge\na;10115;1\nb;80331;2\nc;20095;3\nd;50667;4\n")
    np.testing.assert_allclose(points(reading)[1], (11.57, 48.14), atol=0.05)
    assert "Germany" in said(reading)


def test_codes_that_many_countries_have_are_asked_about():
    text = "postcode,demand\n2000,1\n3000,2\n"
    assert "--country" in str(refusal(text))
    np.testing.assert_allclose(points(read(text, country="Australia"))[1], (144.96, -37.81), atol=0.05)
    assert "Atlantis" in str(refusal(text, country="Atlantis"))


def test_the_markets_country_serves_for_the_sites_codes():
    markets = upload("town,country,demand\nSydney,AU,1\nPerth,AU,2\nHobart,AU,3\n")
    problem = read_problem(markets, candidates=upload("site,postcode\na,2000\nb,3000\n"))
    np.testing.assert_allclose(problem.candidates["x"], [151.21, 144.96], atol=0.05)


def test_a_postcode_settles_a_town():
    reading = read("city,zip,country\nSpringfield,62701,US\nSpringfield,01103,US\n")
    np.testing.assert_allclose(points(reading), [(-89.64, 39.8), (-72.59, 42.1)], atol=0.05)
    assert not reading.report.towns


def test_a_postcode_stands_in_for_a_town_that_is_not_known():
    reading = read("city,zip,country,demand\nQwxzy,60601,US,1\n")
    np.testing.assert_allclose(points(reading), [(-87.62, 41.89)], atol=0.05)
    assert "placed by their postcodes" in said(reading)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("city,zip,country\nChicago,94103,US\n", "far from their postcodes"),
        ("city,state,country\nStuttgart,Hamburg,DE\n", "outside their states"),
        ("zip,country\n10002,DE\n", "not listed"),
    ],
)
def test_an_address_that_disagrees_with_itself_is_flagged(text, doubt):
    reading = read(text)
    assert doubt in said(reading)
    assert [question.rows for question in reading.report.towns] == [(2,)]


def test_a_town_outside_its_american_state_is_refused():
    assert "known only elsewhere" in str(refusal("city,state\nSeattle,FL\nMiami,FL\n"))


def test_a_state_settles_a_town_outside_the_usa():
    reading = read("city,state,country\nAurangabad,Bihar,IN\nAurangabad,Maharashtra,IN\n")
    np.testing.assert_allclose(points(reading), [(84.37, 24.75), (75.34, 19.88)], atol=0.05)


def test_a_doubtful_town_is_settled_once_and_its_choices_show_their_region():
    text = "town,country\nMühlhausen,DE\nKassel,DE\nMUHLHAUSEN,DE\n"
    error = refusal(text)
    (question,) = error.report.towns
    assert question.rows == (2, 4)
    assert str(error).count("could be") == 1
    assert "Thuringia;" in str(error)
    settled = read_problem(upload(text), choices=Choices(towns={question.label: (10.5, 51.2)}))
    assert list(settled.markets["x"][[0, 2]]) == [10.5, 10.5]


def test_a_city_with_only_tiny_namesakes_needs_no_remark():
    assert read("city,demand\nHamburg,1\n").notes == ()


def test_an_unknown_code_is_refused_by_its_row():
    error = refusal("zip,country\n10001,US\nABCDE1,US\n")
    assert list(error.report.bad_rows) == [3]


def test_the_bundled_codes_are_small_and_credited():
    assert postcodes.FILE.stat().st_size < 3_000_000
    with zipfile.ZipFile(postcodes.FILE) as file:
        assert b"GeoNames" in file.read("CREDIT.txt")


def test_the_script_keeps_the_dumps_codes_as_text(tmp_path):
    rows = [["NA", "01001", 'O"k', *[""] * 6, "-22.5", "17.1", "4"], ["NA", "01002", *[""] * 10]]
    (dump := tmp_path / "allCountries.txt").write_text("\n".join(map("\t".join, rows)))
    assert read_dump(dump).to_numpy().tolist() == [["NA", "01001", -22.5, 17.1]]


CHICAGO, BOSTON, SAN_JUAN, HOLTSVILLE = (-87.65, 41.85), (-71.07, 42.35), (-66.1, 18.4), (-73.05, 40.82)


@pytest.mark.parametrize(
    ("content", "near"),
    [
        ("ZIP3\n606\n21\n009\n", [CHICAGO, BOSTON, SAN_JUAN]),
        ("postcode,country\n606,US\n021,US\n", [CHICAGO, BOSTON]),
        ("ZIP\n606XX\n02116\n", [CHICAGO, BOSTON]),
        ("ZIP\n60601\n501\n901\n", [CHICAGO, HOLTSVILLE, SAN_JUAN]),
        ("ZIP,country\n101,Iceland\n600,Iceland\n", [(-21.9, 64.14), (-18.09, 65.68)]),
        ("postcode,state\n6000,WA\n2000,NSW\n", [(115.86, -31.95), (151.21, -33.87)]),
        ("postcode\nD-80331\nA-1010\nCH-8001\n", [(11.57, 48.13), (16.37, 48.21), (8.54, 47.37)]),
    ],
)
def test_the_rest_of_the_table_tells_what_a_code_means(content, near):
    reading = read(content)
    np.testing.assert_allclose(points(reading), near, atol=0.12)
    assert not reading.report.towns


def test_a_zip3_that_is_not_in_use_is_refused():
    assert list(refusal("ZIP3\n606\n213\n100\n").report.bad_rows) == [3]


def test_a_postcode_outside_its_state_is_pointed_out():
    assert 'outside their states, and were taken all the same: "10001, CA" (row 2).' in said(
        read("postcode,state\n10001,CA\n94103,CA\n")
    )


@pytest.mark.parametrize(("more", "demand"), [(",5", 5), ("", 1)])
def test_without_a_header_codes_that_lie_at_their_towns_are_no_demand(more, demand):
    rows = ["Acme,Denver,CO,80202", "Bolt,Austin,TX,73301", "Core,Boston,MA,2108"]
    reading = read("".join(f"{row}{more}\n" for row in rows))
    assert reading.report.columns["postcode"] == "Column D"
    assert set(reading.table["demand"]) == {demand}


def test_a_code_can_be_placed_and_a_position_that_places_nothing_is_told_of():
    choices = Choices(towns={"02116": (-71.0, 42.0), "Nowhere": (1.0, 2.0)})
    problem = read_problem(upload("postcode,country\n2116,US\n60601,US\n"), choices=choices)
    assert problem.markets[["x", "y"]].iloc[0].tolist() == [-71.0, 42.0]
    assert any('"Nowhere", so its position was not used' in note for note in problem.notes)


def test_a_listed_code_settles_a_town_though_it_resembles_those_of_a_namesake_abroad():
    reading = read("town,postcode\nFrankfurt,60311\n")  # Frankfort in Illinois has 60423
    np.testing.assert_allclose(points(reading), [(8.68, 50.12)], atol=0.02)
    assert not reading.report.towns
