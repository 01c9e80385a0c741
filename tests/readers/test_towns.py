import numpy as np

from tests.readers.files import MARKETS, assert_markets, read, refusal


def test_towns_are_placed_by_name():
    assert_markets(read(MARKETS[["name", "demand"]].to_csv(index=False)), atol=0.02)


def test_local_spellings_and_qualifiers_count():
    reading = read('city\nм. Київ\nWien\nZILINA\n"Paris, TX"\n"48.5, 17.5"\n')
    expected = [(30.52, 50.45), (16.37, 48.21), (18.74, 49.22), (-95.56, 33.66), (17.5, 48.5)]
    np.testing.assert_allclose(reading.table[["x", "y"]], expected, atol=0.02)


def test_unknown_and_ambiguous_towns_are_listed_and_can_be_settled():
    text = "town,country\nChicago,USA\nSpringfield,USA\nXyzzyville,USA\n"
    report = refusal(text).report
    ambiguous, unknown = (question for question in report.towns if not question.taken)
    assert (ambiguous.rows, unknown.rows, unknown.options) == ((3,), (4,), ())
    assert {"IL", "MO", "MA"} <= {town.state for town in ambiguous.options}
    settled = read(text, towns={ambiguous.label: (-89.6, 39.8), unknown.label: (-88, 41)})
    assert list(settled.table["x"][1:]) == [-89.6, -88]


def test_a_far_larger_namesake_is_taken_and_that_is_said():
    reading = read("town,demand\nParis,1\n")
    assert round(reading.table["x"][0]) == 2
    assert "Paris, FR" in reading.report.doubts["towns"][0]


def test_a_typed_position_off_the_globe_is_a_bad_row():
    assert list(refusal('town\nBrno\nPraha\n"98.5, 17.5"\n').report.bad_rows) == [4]


def test_a_city_owns_the_first_word_of_its_name():
    reading = read("town,country\nNewcastle,UK\nLeeds,UK\n")
    np.testing.assert_allclose(reading.table[["x", "y"]].iloc[0], (-1.61, 54.97), atol=0.02)
