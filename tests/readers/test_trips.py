"""What a matrix leaves unsaid, and the forms of its cells."""

import datetime
import io

import numpy as np
import openpyxl
import pytest

from locopt import Choices, InputError, read_matrix, read_problem
from tests.readers.files import upload, workbook

WHOLE = [[0, 10, 30], [10, 0, 20], [30, 20, 0]]
MARKETS = "name,demand\nAsh,1\nBirch,2\n"
LANES = "from,to,cost\nOld Mill,North,1\nOld Mill,South,2\nNorth,Ash,3\nNorth,Birch,4\nSouth,Ash,5\n"


def matrix(content, **more):
    return read_matrix(upload(content), **more)


def network(lanes):
    given = {"candidates": "name\nNorth\nSouth\n", "suppliers": "name\nOld Mill\n", "distances": lanes}
    return read_problem(upload(MARKETS), **{name: upload(text) for name, text in given.items()})


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,0,10,30\nb,,0,20\nc,,,0\n",
        ",a,b,c\na,-,,\nb,10,-,\nc,30,20,-\n",
        ",a,b,c\na,0,0,0\nb,10,0,0\nc,30,20,0\n",
        ",a,b\nb,10,\nc,30,20\n",
        ",a,b,c\na,,10,30\nb,10,,20\nc,30,20,\n",
        "from,to,km\na,b,10\na,c,30\nb,c,20\n",
    ],
)
def test_an_empty_half_and_a_blank_diagonal_are_filled_in_with_a_note(text):
    found = matrix(text)
    assert found.frame.loc[list("abc"), list("abc")].to_numpy().tolist() == WHOLE
    assert found.notes


def test_a_diagonal_that_says_no_route_is_believed():
    assert np.isinf(matrix(",a,b\na,inf,10\nb,10,inf\n").frame.loc["a", "a"])


@pytest.mark.parametrize("value", [9999, 99999, 1e9])
def test_a_stand_in_for_no_route_is_flagged_and_can_be_declared(value):
    text = f"market,North,South\nAsh,12,{value:.0f}\nBirch,{value:.0f},15\nCedar,40,31\n"
    assert f"--no-route {value:.0f}" in " ".join(matrix(text).notes)
    assert np.isinf(matrix(text, choices=Choices(no_route=value)).frame).sum(axis=None) == 2


def test_a_long_trip_among_long_trips_is_no_stand_in():
    assert matrix("market,North,South\nAsh,8100,9999\nBirch,12040,7015\n").notes == ()


@pytest.mark.parametrize("cells", [("1:30", "0:45"), ("01:30:00", "00:45:00"), ("1 h 30 min", "45 min")])
def test_times_are_read_in_minutes_or_the_unit_asked_for(cells):
    text = "market,North\nAsh,{}\nBirch,{}\n".format(*cells)
    assert (list(matrix(text).frame["North"]), matrix(text).unit) == ([90, 45], "minutes")
    assert list(matrix(text, unit="hours").frame["North"]) == [1.5, 0.75]


def test_a_workbooks_times_are_times():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (["market", "North"], ["Ash", datetime.time(1, 30)], ["Birch", datetime.timedelta(hours=26)]):
        book.active.append(row)
    book.save(file)
    assert list(matrix(file.getvalue()).frame["North"]) == [90, 26 * 60]


def test_a_bare_number_among_times_is_refused():
    with pytest.raises(InputError, match="row 3"):
        matrix("market,North\nAsh,1:30\nBirch,2\nCedar,0:10\n")


def test_a_workbooks_error_does_not_shut_a_lane():
    with pytest.raises(InputError, match=r"row 3.*#DIV/0!"):
        matrix(
            workbook({"Lanes": [["from", "to", "cost"], ["North", "Ash", 1], ["North", "Elm", "#DIV/0!"]]})
        )


@pytest.mark.parametrize("spelling", ["Old\u00a0Mill", "old mill", "Old  Mill"])
def test_a_lane_is_not_lost_to_its_spelling(spelling):
    frame = network(LANES.replace("Old Mill,South", f"{spelling},South")).distances.frame
    assert frame.loc[["North", "South"], "Old Mill"].tolist() == [1, 2]


def test_names_that_differ_in_capitals_and_have_the_same_trip_stay_apart():
    assert matrix("from,to,km\nNorth,a,1\nNorth,A,2\n").frame["North"].to_dict() == {"a": 1, "A": 2}


def test_lanes_from_nowhere_are_named():
    assert any('Lanes from "Nroth"' in note for note in network(LANES + "Nroth,Birch,1\n").notes)


def test_arcgis_ends_go_by_number_where_the_tables_do():
    text = "Name,OriginID,DestinationID,Total_Kilometers\nNorth - Ash,7,1,3\nNorth - Birch,7,2,4\n"
    by_number = read_problem(upload("id,demand\n1,1\n2,2\n"), distances=upload(text))
    assert by_number.distances.frame.loc["2", "7"] == 4
    assert read_problem(upload(MARKETS), distances=upload(text)).distances.frame.loc["Birch", "North"] == 4


def test_columns_that_sum_a_matrix_up_are_no_places():
    read = matrix(",North,South,Min,Average\nAsh,1,3,1,2\nBirch,6,4,4,5\n")
    assert read.frame.to_numpy().tolist() == [[1, 3], [6, 4]]
