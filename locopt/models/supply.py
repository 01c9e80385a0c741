"""The suppliers as arrays: what they make, what it costs to bring it, and whether there is enough."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from locopt.common.arrays import Floats, Ints
from locopt.common.messages import with_flag
from locopt.common.run import Run
from locopt.common.wording import some_of, together, told_apart
from locopt.errors import NoPlanError
from locopt.problem import Problem
from locopt.solvers.network.flows import supply_sites
from locopt.solvers.network.task import ANY_PRODUCT, Shipments, Supply
from locopt.solvers.rounding import load_tolerance


def charge(trips: Floats, rate: float, least: float) -> Floats:
    """What a unit pays for each trip. Infinite where there is no route, even at a rate of zero."""
    with np.errstate(invalid="ignore"):
        return np.where(np.isfinite(trips), np.maximum(least, rate * trips), np.inf)


def amounts(table: pd.DataFrame | None, column: str, blank: float) -> Floats:
    if table is None or column not in table:
        return np.full(0 if table is None else len(table), blank)
    return np.array(table[column].fillna(blank), np.float64)


def product_demand(problem: Problem) -> Floats:
    """Of each market (a row) for each product. Without products, there is the one column of demand."""
    return np.array(problem.markets[list(problem.products) or ["demand"]], np.float64)


def products_made(problem: Problem) -> Ints:
    assert problem.suppliers is not None
    if not problem.products:
        return np.full(len(problem.suppliers), ANY_PRODUCT)
    made = pd.Index(problem.products).get_indexer(problem.suppliers["product"])
    return np.where(made < 0, ANY_PRODUCT, made)


def lengths_from_suppliers(problem: Problem, places: pd.DataFrame, run: Run) -> Floats:
    """The distance from each supplier (a row) to each of these places."""
    assert problem.suppliers is not None
    if places.empty:
        return np.empty((len(problem.suppliers), 0))
    (row, starts), (column, ends) = (_distinct(each, problem) for each in (problem.suppliers, places))
    return problem.distances.apart().table(ends, starts, problem.geographic, run).T[np.ix_(row, column)]


def _distinct(places: pd.DataFrame, problem: Problem) -> tuple[Ints, pd.DataFrame]:
    """A matrix refuses namesakes, but the sizes of a site and the products of a supplier share a name."""
    places = places[["name", "x", "y"]]
    if not problem.distances.by_name:
        return np.arange(len(places)), places
    return pd.factorize(places["name"])[0], places.drop_duplicates("name")


@dataclass(frozen=True, eq=False)
class Sources:
    """A problem's suppliers, with their trips to some sites."""

    product: Ints
    capacity: Floats
    """Infinite where it cannot bind."""
    unit_cost: Floats
    inbound_trips: Floats
    """From each supplier (a row) to each site."""

    @classmethod
    def of(cls, problem: Problem, inbound_trips: Floats) -> "Sources":
        made, wanted = products_made(problem), product_demand(problem).sum(axis=0)
        capacity = amounts(problem.suppliers, "capacity", math.inf)
        capacity[capacity >= np.where(made == ANY_PRODUCT, wanted.sum(), wanted[made])] = math.inf
        return cls(made, capacity, amounts(problem.suppliers, "unit_cost", 0.0), inbound_trips)

    @property
    def bind(self) -> bool:
        """Whether a supplier can send something, and not everything."""
        return bool(np.isfinite(self.capacity[self.capacity > 0]).any())

    def priced(self, rate: float, min_charge: float) -> Supply:
        inbound = self.unit_cost[:, None] + charge(self.inbound_trips, rate, min_charge)
        return Supply(self.capacity, self.product, inbound)


def cheapest_supply(supply: Supply, products: int) -> Floats:
    """Of a unit of each product (a row) at each site, from the cheapest supplier that can send any."""
    offers = ((supply.product == k) | (supply.product == ANY_PRODUCT) for k in range(products))
    return np.array(
        [supply.inbound[makes & (supply.capacity > 0)].min(axis=0, initial=np.inf) for makes in offers]
    )


def inbound_table(problem: Problem, sent: Shipments, lengths: Floats, storage: Ints) -> pd.DataFrame:
    """As `Solution.inbound`. `storage` gives the row among the storages of each site that `lengths` has."""
    names = np.array(problem.products or [None], dtype=object)
    table = {"supplier_row": sent.supplier, "storage_row": storage[sent.site], "volume": sent.volume}
    table |= {"distance": lengths[sent.supplier, sent.site], "product": pd.array(names[sent.product], "str")}
    return pd.DataFrame(table).sort_values(["supplier_row", "storage_row"], kind="stable", ignore_index=True)


def cheapest_inbound(
    problem: Problem, storages: pd.DataFrame, flows: pd.DataFrame, rate: float, min_charge: float
) -> pd.DataFrame | None:
    """The cheapest way to bring these storages what their flows send out. None if there is no way."""
    demand, market = product_demand(problem), flows["market_row"].to_numpy()
    shares = flows["volume"].to_numpy() / np.maximum(demand.sum(axis=1), np.finfo(float).tiny)[market]
    needs = [np.bincount(flows["storage_row"], shares * each[market], len(storages)) for each in demand.T]
    lengths = lengths_from_suppliers(problem, storages, Run())
    supply = Sources.of(problem, lengths).priced(rate, min_charge)
    sent = supply_sites(np.array(needs, np.float64).T, supply, Run())
    return None if sent is None else inbound_table(problem, sent, lengths, np.arange(len(storages)))


def refuse_short_supply(problem: Problem) -> None:
    """Raise `NoPlanError` if the suppliers cannot make what the markets need, wherever the storages are."""
    if problem.suppliers is not None and (found := next(_shortages(problem, problem.suppliers), None)):
        raise NoPlanError(found[0]).offering(found[1])


def _shortages(problem: Problem, suppliers: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """Causes and remedies. Suppliers of every product must make up what the others lack (Hall, 1935)."""
    made, wanted = products_made(problem), product_demand(problem).sum(axis=0)
    capacity, general = amounts(suppliers, "capacity", math.inf), made == ANY_PRODUCT
    own = np.array([capacity[made == k].sum() for k in range(len(wanted))])
    short = np.flatnonzero(own < wanted)
    if not general.any() and (unmade := [problem.products[k] for k in short if k not in made]):
        listed = together([f'"{product}"' for product in unmade], "or")
        fault = f"The markets need {listed}, which no supplier makes."
        yield fault, with_flag("Add a supplier of it", "suppliers") + ", or take it out of the demand."
    need, most = wanted[short].sum(), own[short].sum() + capacity[general].sum()
    if most < need * (1 - load_tolerance(len(problem.markets) + len(suppliers)) / 4):
        needed, held = told_apart(need, most)
        what = " of " + together([f'"{problem.products[k]}"' for k in short]) if problem.products else ""
        names = some_of(suppliers["name"][general | np.isin(made, short)].unique().tolist())
        fault = f"The markets need {needed}{what}, but the suppliers can send at most {held}: {names}."
        yield fault, "Raise their capacities, or " + with_flag("add a supplier", "suppliers") + "."
