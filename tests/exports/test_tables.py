import pandas as pd
import pytest

from locopt.exports import tables
from locopt.exports.columns import with_own_columns
from tests.exports import plans


def test_assignments_carry_the_users_columns_after_their_own():
    assert list(tables.assignments(plans.named())) == [
        *("name", "longitude", "latitude", "demand", "storage", "distance (km)", "split"),
        *("Contact name", "Margin", "Zip", "STORAGE (file)"),
    ]


def test_assignments_add_up_to_the_objective_and_mark_the_split_market():
    plan, table = plans.named(), tables.assignments(plans.named())
    assert table["demand"] @ table["distance (km)"] == pytest.approx(plan.objective)
    assert table["demand"][table["split"]].tolist() == pytest.approx([5, 5])


def test_a_storages_trips_leave_out_markets_without_demand():
    storage = tables.storages(plans.planar()).iloc[0]
    trips = [0, (9.5**2 + 0.25**2) ** 0.5, (4.5**2 + 6.75**2) ** 0.5]
    assert storage["mean trip"] == pytest.approx((1.234 * trips[1] + trips[2]) / 7.234)
    assert storage["longest trip"] == pytest.approx(trips[1])


@pytest.mark.parametrize(
    ("heading", "cells", "expected"),
    [
        ("Margin", ["-2.50", "3"], [-2.5, 3]),
        ("Marža", ["-2,5", ""], [-2.5]),
        ("Staff", ["12", ""], [12]),
        ("Stock", ["1.200", "15"], ["1.200", "15"]),
        ("Branch", ["007", "12"], ["007", "12"]),
        ("Customer id", ["7", "12"], ["7", "12"]),
        ("Card", ["1234567890123456", "1"], ["1234567890123456", "1"]),
        ("Call", ["+380441234567", "1"], ["+380441234567", "1"]),
        ("Opened", pd.to_datetime(["2024-05-01", None]), ["2024-05-01"]),
    ],
)
def test_a_carried_column_becomes_numbers_only_where_nothing_is_lost(heading, cells, expected):
    carried = with_own_columns(pd.DataFrame(index=[0, 1]), pd.DataFrame({heading: cells}), geographic=True)
    assert carried[heading].dropna().tolist() == expected


def test_a_market_that_nothing_serves_keeps_its_row():
    table = tables.assignments(plans.unmapped())
    assert list(table) == ["name", "demand", "storage", "distance (minutes)", "covered"]
    assert table.iloc[2].dropna().to_dict() == {"name": "Island", "demand": 5, "covered": False}


def test_storages_carry_the_users_columns_about_their_sites():
    table = tables.storages(plans.covering())
    assert table[["name", "existing", "Address"]].fillna("").to_numpy().tolist() == [
        ["Old", True, ""],
        ["{{ x }}", False, "3 High Street"],
    ]
