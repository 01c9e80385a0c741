"""The recheck of the goods' way from the suppliers."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from locopt.common.arrays import Bools, Floats, Ints
from locopt.plans.check.columns import figures, sums
from locopt.plans.check.tolerances import differ, load_slack
from locopt.plans.check.trips import ruler
from locopt.plans.plan import Plan

_BALANCE = 1e-9  # the share by which a storage's intake of a product may miss what it sends out
_NO_FLOWS = pd.DataFrame(
    dict.fromkeys(("supplier_row", "storage_row", "market_row", "volume", "distance"), ())
)


class Hauls:
    """The flows of one leg from the suppliers, with their lengths measured again."""

    def __init__(self, plan: Plan, table: pd.DataFrame | None, end: str, places: pd.DataFrame) -> None:
        table = _NO_FLOWS if table is None else table
        self.supplier: Ints = table["supplier_row"].to_numpy(np.int64)
        self.place: Ints = table[f"{end}_row"].to_numpy(np.int64)
        self.volume, self.stated = figures(table, "volume"), figures(table, "distance")
        self.lengths: Floats = np.zeros(0)
        self.error: Floats = np.zeros(0)
        if len(table) and plan.problem.suppliers is not None:
            measure = ruler(plan.problem, places, plan.problem.suppliers)
            self.lengths = measure.pairs(self.place, self.supplier)
            self.error = measure.error(self.lengths) * ((self.lengths > 0) | (self.stated > 0))


class Suppliers:
    """What the problem says of its suppliers and products. With none, the demand is the one product."""

    def __init__(self, plan: Plan) -> None:
        problem = plan.problem
        self.table = pd.DataFrame({"name": []}) if problem.suppliers is None else problem.suppliers
        self.products = problem.products or (None,)
        self.capacity = np.nan_to_num(figures(self.table, "capacity"), nan=np.inf)
        self.unit_cost = np.nan_to_num(figures(self.table, "unit_cost"))
        made = self.table["product"] if problem.products else pd.Series([None] * len(self.table))
        self.general: Bools = made.isna().to_numpy(np.bool_)
        self.makes: Bools = np.array([self.general | (made == name).to_numpy() for name in self.products])
        """For each product (a row) and each supplier."""
        wanted = np.array([figures(problem.markets, name or "demand") for name in self.products]).T
        self.mix: Floats = wanted / np.maximum(wanted.sum(axis=1), np.finfo(float).tiny)[:, None]
        """The share of each market's (a row) demand that is for each product."""


def supply_faults(
    plan: Plan, suppliers: Suppliers, inbound: Hauls, direct: Hauls, allows_direct: bool
) -> Iterator[str]:
    if (plan.inbound is None) != (plan.problem.suppliers is None):
        yield "its inbound flows are missing."
        return
    if len(direct.volume) and not (allows_direct and suppliers.general[direct.supplier].all()):
        yield "a supplier serves a market itself, and may not."
    if plan.inbound is None:
        return
    for hauls in (inbound, direct):
        if not (hauls.volume > 0).all():
            yield "a flow from a supplier has no volume."
        if (
            not np.isfinite(hauls.lengths).all()
            or differ(hauls.stated, hauls.lengths, 0.0, hauls.error).any()
        ):
            yield "a flow from a supplier has no route, or its distance is wrong."
    count = len(suppliers.table)
    sent = sums(inbound.supplier, inbound.volume, count) + sums(direct.supplier, direct.volume, count)
    for row in np.flatnonzero(sent > suppliers.capacity * (1 + load_slack(len(plan.problem.markets)))):
        name = suppliers.table["name"].iloc[row]
        yield f"{name} sends {sent[row]}, over its capacity of {suppliers.capacity[row]}."
    yield from _balance_faults(plan, plan.inbound["product"], suppliers, inbound)


def _balance_faults(plan: Plan, named: pd.Series, suppliers: Suppliers, inbound: Hauls) -> Iterator[str]:
    market, storage = (plan.flows[f"{end}_row"].to_numpy(np.int64) for end in ("market", "storage"))
    count, listed = len(plan.storages), np.zeros(len(named), np.bool_)
    for k, product in enumerate(suppliers.products):
        rows = (named.isna() if product is None else named == product).to_numpy(np.bool_)
        listed |= rows
        if not suppliers.makes[k, inbound.supplier[rows]].all():
            yield f"a supplier sends {product}, which it does not make."
        received = sums(inbound.place[rows], inbound.volume[rows], count)
        sent_out = sums(storage, figures(plan.flows, "volume") * suppliers.mix[market, k], count)
        for row in np.flatnonzero(differ(received, sent_out, _BALANCE)):
            name, what = plan.storages["name"].iloc[row], f" of {product}" if product else ""
            yield f"{name} receives {received[row]}{what}, and sends out {sent_out[row]}."
    if not listed.all():
        yield "a supplier sends a product that does not exist."
