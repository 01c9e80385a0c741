"""A small network on a plane. Its best plan enlarges West, closes Middle, keeps North and opens East."""

from functools import cache

import numpy as np
import pandas as pd

import locopt
from locopt.projects.inputs import Inputs

COSTS = {"rate": 1.0, "inbound_rate": 0.1, "fixed_cost": 50.0, "currency": "$", "period": "year"}


def table(columns, *rows):
    return pd.DataFrame(rows, columns=columns.split()).astype({"x": float, "y": float})


def inputs(**settings):
    markets = table(
        "name x y tea jam", ("A", 0, 5, 20.0, 10.0), ("B", 100, 5, 10.0, 10.0), ("C", 50, 95, 5.0, 0.0)
    )
    tables = {
        "markets": markets.assign(demand=markets["tea"] + markets["jam"]),
        "existing": table(
            "name x y option capacity may_close closing_cost",
            ("West", 0, 0, "small", 10.0, False, np.nan),
            ("Middle", 50, 0, None, np.nan, True, 7.0),
            ("North", 50, 90, None, np.nan, False, np.nan),
        ),
        "candidates": table(
            "name x y option capacity fixed_cost",
            ("West", 0, 0, "large", 40.0, 60.0),
            ("East", 100, 0, "small", 5.0, 10.0),
            ("East", 100, 0, "large", 30.0, 40.0),
        ),
        "suppliers": table(
            "name x y product capacity unit_cost",
            ("Port", 50, -40, "tea", 100.0, 2.0),
            ("Port", 50, -40, "jam", np.nan, np.nan),
        ),
    }
    made = Inputs(geographic=False, tables=tables, model_name="fixed-charge", costs=COSTS)
    return made.with_settings(**settings)


def plan_for(given):
    return locopt.solve(given.problem, given.model)


@cache
def plan():
    return plan_for(inputs())


@cache
def direct(**settings):
    """A farm beside market C, which it serves itself."""
    farm = table("name x y", ("Farm", 50, 96))
    return plan_for(inputs(direct=True, **settings).with_table("suppliers", farm))


@cache
def by_lanes():
    """The supplier has no coordinates. It sends to North, and straight to B."""
    lanes = pd.DataFrame({"North": [1, 90, np.nan], "Mill": [90, 1, 1]}, ["A", "B", "North"])
    problem = locopt.Problem(
        table("name x y demand", ("A", 0, 0, 5), ("B", 9, 9, 5)),
        geographic=False,
        candidates=table("name x y", ("North", 1, 3)),
        suppliers=pd.DataFrame({"name": ["Mill"]}),
        distances=locopt.Matrix(lanes),
    )
    return locopt.solve(problem, locopt.FixedCharge(fixed_cost=1, direct=True))
