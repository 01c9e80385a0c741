import pytest

from locopt import Choices, read_problem
from locopt.readers.account import fates, roles
from tests.readers.files import read, refusal, said, upload, workbook

LINES = """Order,Customer,Lat,Lon,Product,Qty,Segment
1,Ash,48.15,17.11,Water,10,retail
2,Birch,49.22,18.74,Juice,4,trade
3,ASH,48.15,17.11,Juice,5,retail
4,Ash,48.15,17.11,Water,(3),retail
5,Ash,48.72,21.26,Water,7,retail
"""
SUPPLIERS = "name,lat,lon,product\nSpring,48.3,18.1,Water\nPress,48.7,19.1,Juice\n"
CUSTOMERS = [["Customer", "Lat", "Lon"], ["Ash", 48.15, 17.11], ["Birch", 49.22, 18.74], ["Elm", 48.7, 21.2]]
ORDERS = [["Customer", "Qty"], ["Birch", 4], ["Ash", 10], ["Birch", 2]]


def test_lines_are_kept_apart_until_their_sum_is_asked_for():
    reading = read(LINES.replace("(3)", "3"))
    assert len(reading.table) == 5
    assert "--sum-rows" in said(reading)


def test_a_customers_lines_at_one_place_are_summed_by_product_with_their_returns():
    reading = read(LINES, sum_rows=True)
    assert reading.table[
        ["name", "demand", "Water", "Juice", "order lines", "Segment"]
    ].to_numpy().tolist() == [
        ["Ash", 12, 7, 5, "3", "retail"],
        ["Birch", 4, 0, 4, "1", "trade"],
        ["Ash", 7, 7, 0, "1", "retail"],
    ]
    assert "5 rows were summed into 3 markets, with 2 products" in said(reading)
    assert roles(reading.report)["Order"].startswith("left out")
    assert fates(reading.report)["used"] == [2, 3, 4, 5, 6]


def test_returns_beyond_the_orders_are_refused_by_their_row():
    assert "row 5" in str(refusal(LINES.replace("(3)", "-30"), sum_rows=True))


def test_lines_named_only_by_their_orders_are_summed_by_place():
    text = "Order no,Ship to city,Ship to state,Weight\nA1,Denver,CO,1\nA2,Austin,TX,2\nA3,Denver,CO,4\n"
    assert list(read(text, sum_rows=True).table["demand"]) == [5, 2]


def test_suppliers_products_are_found_in_the_lines():
    problem = read_problem(upload(LINES), suppliers=upload(SUPPLIERS))
    assert problem.markets[["Water", "Juice"]].sum().to_dict() == {"Water": 14, "Juice": 9}


def test_another_sheet_gives_the_demand_by_name():
    problem = read_problem(upload(workbook({"Orders": ORDERS, "Customers": CUSTOMERS})), all_sheets=True)
    assert problem.markets.set_index("name")["demand"].to_dict() == {"Ash": 10, "Birch": 6, "Elm": 0}
    assert any('no demand for "Elm"' in note for note in problem.notes)


def test_an_order_of_no_known_customer_is_refused_by_its_row():
    book = upload(workbook({"Customers": CUSTOMERS, "Orders": [*ORDERS, ["Yew", 9]]}))
    with pytest.raises(ValueError, match='row 5: "Yew"'):
        read_problem(book, all_sheets=True)
    problem = read_problem(book, all_sheets=True, choices=Choices(skip_bad_rows=True))
    assert problem.markets["demand"].sum() == 16
