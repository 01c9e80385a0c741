import io
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from locopt import Choices, InputError, Problem, read_problem
from locopt.distances.matrix import Matrix
from locopt.plans.check.trips import measured_again
from locopt.readers.choices import Upload
from locopt.readers.matrix import read_matrix

MARKETS = "name,demand\nAsh,1\nBirch,2\nCedar,3"
SITES = "name\nNorth\nSouth"
WIDE = "market,North,South\nAsh,1.5,4\nBirch,2,\nCedar,3,6"
TABLE = [[1.5, 4], [2, np.inf], [3, 6]]
FRAME = pd.DataFrame(TABLE, ["Ash", "Birch", "Cedar"], ["North", "South"])


def file(text, name="trips.csv"):
    return Upload(name, text.encode()) if isinstance(text, str) else text


def problem_of(matrix, markets=MARKETS, candidates=SITES, **others):
    return read_problem(
        file(markets, "m.csv"), candidates=file(candidates, "c.csv"), distances=file(matrix), **others
    )


def table_of(*arguments, **others):
    problem = problem_of(*arguments, **others)
    return problem.distance_table(problem.sites).tolist()


def long(header, row, trips=FRAME):
    rows = [(site, market, length) for (market, site), length in trips.stack().items()]
    return "\n".join([header, *(row.format(*trip, n=n) for n, trip in enumerate(rows))])


@pytest.mark.parametrize(
    "matrix",
    [
        WIDE,
        ",South,North\nCedar,6,3\nAsh,4,1.5\nBirch,inf,2",
        "site,Cedar,Birch,Ash\nSouth,6,-,4\nNorth,3,2,1.5",
        "Road distances\n\n;North;South\nAsh;1,5;4\nBirch;2;#N/A\nCedar;3;6\n\nSource: our own survey",
        "id,market,North,South\n1,Ash,1.5,4\n2,Birch,2,\n3,Cedar,3,6",
        ",market,North,South\n0,Ash,1.5,4\n1,Birch,2,\n2,Cedar,3,6",
        "market,region,North,South\nAsh,West,1.5,4\nBirch,West,2,\nCedar,East,3,6",
        "market,North,South,Total\nAsh,1.5,4,5.5\nBirch,2,,2\nCedar,3,6,9\nTotal,6.5,10,16.5",
        "market,North,South\nAsh,1.5 km,4 km\nBirch,2 km,\nCedar,3 km,6 km",
        "South,North,market\n4,1.5,Ash\n,2,Birch\n6,3,Cedar",
        long("from,to,distance", "{},{},{}"),
        long("from,to,distance", "{1},{0},{2}"),
        long("a,b,c", "{1},{0},{2}"),
        long("distance,name,DestinationName,demand", "{2},{0},{1},7"),
        long(",Origin,Destination,Rank,Total_Length", "{n},{0},{1},1,{2}"),
        long("Відстань;Звідки;Куди", "{2};{0};{1}"),
        "from,to,km\nNorth,Ash,1.5\nNorth,Birch,2\nNorth,Cedar,3\nSouth,Ash,4\nSouth,Cedar,6\nSouth,Ash,4",
        FRAME,
        FRAME.T,
        FRAME.stack().reset_index(),
        Matrix(FRAME),
    ],
)
def test_every_layout_gives_the_same_table(matrix):
    assert table_of(matrix) == TABLE


@settings(max_examples=20)
@given(
    st.integers(1, 5),
    st.integers(1, 5),
    st.integers(0, 999),
    st.sampled_from(["wide", "turned", "long"]),
    st.booleans(),
)
def test_names_decide_and_order_never_does(rows, columns, seed, layout, numbered):
    random = np.random.default_rng(seed)
    markets = [f"{'' if numbered else 'M'}{number + 1}" for number in range(rows)]
    sites = [f"{'' if numbered else 'S'}{number + 101}" for number in range(columns)]
    frame = pd.DataFrame(random.integers(4, size=(rows, columns)), markets, sites)
    mixed = frame.iloc[random.permutation(rows), random.permutation(columns)]
    text = (
        long("from,to,cost", "{},{},{}", mixed)
        if layout == "long"
        else (mixed if layout == "wide" else mixed.T).to_csv()
    )
    tables = pd.DataFrame({"name": markets}), pd.DataFrame({"name": sites})
    assert table_of(text, *tables) == frame.to_numpy().tolist()


def test_a_workbook_with_numbers_for_names_is_read():
    book = io.BytesIO()
    FRAME.replace(np.inf, np.nan).set_axis([1, 2, 3]).set_axis([10, 20], axis=1).to_excel(
        book, index_label="id"
    )
    assert table_of(Upload("trips.xlsx", book.getvalue()), "id,demand\n1,5\n2,5\n3,5", "id\n10\n20") == TABLE


def test_the_column_that_the_matrix_knows_is_found_and_names_are_kept():
    problem = problem_of(WIDE, "name,code,demand\nThird,Cedar,3\nFirst,Ash,1\nSecond,Birch,2")
    assert list(problem.markets["name"]) == ["Third", "First", "Second"]
    assert problem.distance_table(problem.sites)[:, 0].tolist() == [3, 1.5, 2]
    assert 'The markets were matched to the matrix by their column "code".' in problem.notes


def test_namesakes_with_their_own_codes_are_told_apart():
    problem = problem_of(WIDE, "name,code\nLehota,Ash\nLehota,Birch\nNitra,Cedar")
    assert list(problem.markets["name"]) == ["Lehota (Ash)", "Lehota (Birch)", "Nitra"]
    assert problem.distance_table(problem.sites).tolist() == TABLE


def test_two_columns_that_fit_in_different_ways_need_a_choice():
    with pytest.raises(InputError, match='"code", "next" in different ways'):
        problem_of(WIDE, "name,code,next\nA,Ash,Birch\nB,Birch,Ash")


def test_case_and_zeros_lost_in_a_spreadsheet_are_forgiven_and_noted():
    problem = problem_of("id,NORTH,South\n601.1,1.5,4\n602,2,\n603,3,6", "name\n0601.10\n0602.00\n0603.00")
    assert problem.distance_table(problem.sites).tolist() == TABLE
    assert any('"0601.10" as "601.1"' in note for note in problem.notes)


def test_without_candidates_the_matrix_offers_its_own_sites():
    problem = problem_of(FRAME.T, candidates=None)
    assert list(problem.sites["name"]) == ["North", "South"]
    assert not problem.mapped


def test_a_markets_own_data_and_remarks_are_not_taken_for_sites():
    problem = problem_of("market,demand,lat,lon,North,remarks\nAsh,1,48,17,5,checked", "name\nAsh", None)
    assert list(problem.sites["name"]) == ["North"]
    assert any('"demand", "lat", "lon", "remarks" left out' in note for note in problem.notes)


def test_sites_that_are_markets_get_their_coordinates_and_an_existing_one_is_not_offered_twice():
    markets = "name,lon,lat\nA,17,48\nB,18,49"
    problem = problem_of(",A,B\nA,0,5\nB,5,0", markets, None, existing=file("name,lon,lat\nB,18,49"))
    assert problem.sites[["name", "x", "existing"]].to_numpy().tolist() == [["B", 18, True], ["A", 17, False]]


@pytest.mark.parametrize(
    ("matrix", "from_a_to_b"),
    [
        ("from/to,A,B\nA,0,1\nB,2,0", 1),
        ("market,A,B\nA,0,1\nB,2,0", 2),
        ("to,from,km\nB,A,1\nA,B,2\nA,A,0", 1),
    ],
)
def test_trips_run_from_site_to_market(matrix, from_a_to_b):
    assert table_of(matrix, "name\nA\nB", "name\nA\nB")[1][0] == from_a_to_b


@pytest.mark.parametrize(
    ("matrix", "note"),
    [
        (",A,B\nA,0,1\nB,2,0", "Trips differ by direction"),
        (",A,B\nA,,1\nB,1,0", 'no trip from "A" to itself'),
        ("from,to,km,minutes\nA,B,1,2", 'If that is in "minutes"'),
        ("from,to,km\nA,X,1\nB,Y,2", "No row gives 2 of the 4 trips"),
        (',A,B\nX,1,2\nY,3,"1,234"', '"1,234" in "the matrix" (row 3) was read as 1234'),
    ],
)
def test_what_was_assumed_is_noted(matrix, note):
    assert any(note in found for found in read_matrix(file(matrix)).notes)


@pytest.mark.parametrize(
    ("matrix", "markets", "message"),
    [
        (WIDE, MARKETS + "\nElm,1\nFir,1", 'lacks 2 markets: "Elm", "Fir"'),
        (WIDE.replace("South", "East"), MARKETS, 'lacks 1 candidate: "South"'),
        (WIDE, "name,x,y\nAsh,1,1\nBirch,2,2\nCedar,3,3\nAsh,4,4", 'some markets share one: "Ash"'),
        (WIDE + "\nAsh,7,7", MARKETS, 'some of its rows share one: "Ash"'),
        (WIDE.replace("South", "North"), MARKETS, 'some of its columns share one: "North"'),
        (WIDE.replace("6", "far"), MARKETS, 'row 4: "South" holds "far", which is not a number'),
        (WIDE.replace("6", "-6"), MARKETS, 'row 4: "South" holds "-6", which is negative'),
        (WIDE.replace("1.5", "1,5"), MARKETS, "row 2: it has more cells"),
        (WIDE.replace("Birch", ""), MARKETS, 'row 3: "market" is empty'),
        (WIDE.replace("4", "4 km").replace("6", "6 mi"), MARKETS, "mix the units"),
        ("from,to,km\nNorth,Ash,1\nNorth,Ash,2", MARKETS, r'\(rows 2–3\): "North → Ash"'),
        (long("from,to,a,b", "{},{},{},1"), MARKETS, "which column holds the distances"),
        ("market,North,South", MARKETS, "no rows of data"),
        ("Ash\nBirch", MARKETS, "only one column"),
    ],
)
def test_faults_are_named(matrix, markets, message):
    with pytest.raises(InputError, match=message):
        problem_of(matrix, markets)


def test_columns_can_be_chosen():
    choices = {"distances": Choices(columns={"from": "p", "to": "q", "distance": "b"})}
    assert table_of(long("p,q,a,b", "{},{},9,{}"), choices=choices) == TABLE


def test_the_unit_is_the_one_given_or_else_the_one_in_the_heading():
    text = long("from,to,time_min", "{},{},{}")
    assert [problem_of(text).unit, problem_of(text, unit="€").unit, problem_of(WIDE).unit] == [
        "minutes",
        "€",
        "units",
    ]


def test_a_matrix_built_in_code_needs_no_coordinates_and_is_rechecked_by_name():
    markets = pd.DataFrame({"name": ["Cedar", "Ash"], "demand": 1})
    problem = Problem(markets, geographic=False, distances=Matrix(FRAME))
    assert problem.trip_lengths(problem.markets, problem.sites).tolist() == [3, 4]
    assert measured_again(problem, problem.sites, problem.markets).tolist() == [3, 4]


@pytest.mark.parametrize("cell", [-1, -np.inf, "far"])
def test_a_frame_with_a_faulty_cell_is_refused(cell):
    with pytest.raises(InputError, match=f"from South to Ash it holds {cell}"):
        Matrix(pd.DataFrame({"North": [1], "South": [cell]}, ["Ash"]))


def test_a_matrix_survives_storage_and_pickling():
    matrix = Matrix(FRAME, unit="км")
    for copy in Matrix.from_arrays(matrix.to_arrays()), pickle.loads(pickle.dumps(matrix)):
        assert copy.frame.equals(FRAME)
        assert str(copy) == "Own matrix of 3 markets × 2 sites, in км"
    with pytest.raises(InputError, match="damaged"):
        Matrix.from_arrays(matrix.to_arrays() | {"lengths": np.zeros((2, 2))})
