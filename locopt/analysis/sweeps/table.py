"""A sweep's figures, a row for each value."""

from collections.abc import Sequence

import pandas as pd

from locopt.analysis.service import total_demand
from locopt.plans.plan import Plan, is_priced
from locopt.plans.statement import PARTS


def sweep_table(setting: str, points: Sequence[tuple[float, Plan | None, str | None]]) -> pd.DataFrame:
    """Of points in rising order, each a value with its plan or else its reason."""
    plans = [plan for _, plan, _ in points]
    table = pd.DataFrame([{} if plan is None else _figures(plan) for plan in plans], dtype="float64")
    table = table.reindex(columns=list(dict.fromkeys([*table.columns, "storages", "objective"])))
    costs = table.columns.intersection([cost_column(part) for part in PARTS])
    table[costs] = table[costs].mask(table[costs].isna() & table[["objective"]].notna().to_numpy(), 0.0)
    table.insert(0, setting, [value for value, _, _ in points])
    if setting in ("p", "fixed_cost") and (example := next(filter(None, plans), None)):
        table.insert(3, "saving", _savings(table, setting, example))
    table["storages"] = table["storages"].astype("Int64")
    table["verdict"] = ["no plan" if plan is None else plan.verdict for plan in plans]
    table["reason"] = pd.array([reason for _, _, reason in points], dtype="str")
    return table


def cost_column(part: str) -> str:
    """The sum of the fixed costs must not take the name of the setting."""
    return "fixed_costs" if part == "fixed_cost" else part


def _figures(plan: Plan) -> dict[str, float | None]:
    figures: dict[str, float | None] = {"storages": len(plan.storages), "objective": plan.objective}
    costs = dict(plan.costs)
    if is_priced(plan):
        statement = plan.statement
        costs |= {part: cost for part, cost in statement.parts.items() if cost and part not in costs}
        costs |= {"total_cost": statement.total} | ({} if statement.co2 is None else {"co2": statement.co2})
    figures |= {cost_column(part): cost for part, cost in costs.items()}
    figures["mean_trip"] = plan.mean_trip
    if plan.problem.districts is None:  # a district's trips are known only by their mean
        figures["longest_trip"] = plan.longest_trip
    if plan.rules.objective.counts_cover:
        figures["share_covered"] = plan.objective / total_demand(plan)
    return figures | {"bound": plan.bound, "seconds": plan.seconds}


def _savings(table: pd.DataFrame, setting: str, example: Plan) -> pd.Series:
    """For each further storage, against the neighbouring row with fewer.

    Over fixed costs that is the next row, and the fixed costs are left out, as they have another price.
    """
    if setting == "p":
        change = table["objective"].diff() / table["storages"].diff()
        return -example.rules.objective.sign * change + 0.0  # the sum turns -0.0 into 0.0
    further = table["storages"].diff(-1)
    return -(table["objective"] - table["fixed_costs"]).diff(-1) / further.where(further > 0)
