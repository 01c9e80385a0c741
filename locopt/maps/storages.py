"""What a map says of a plan's storages, open and closed."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from locopt.common.wording import figure
from locopt.maps.caption import marked
from locopt.plans.plan import Plan, is_priced
from locopt.plans.statement import PARTS, Statement
from locopt.report.money import money, periodic

_STATES = {"new": "New", "kept": "Existing, kept as it is", "resized": "Existing, resized"}


def storage_states(plan: Plan) -> list[str]:
    """How each is drawn: as `new`, `kept` or `resized`. Unless money is at stake, a pinned one is `kept`."""
    states = _states(plan)
    if not is_priced(plan):
        states = np.where(plan.storages["existing"] & (states == "new"), "kept", states)
    return list(map(str, states))


def storage_roles(plan: Plan) -> list[str]:
    """What a planner may do with each: `today` stands on a site of today, `pinned` stays, `free` moves."""
    others = np.where(plan.storages["existing"], "pinned", "free")
    return list(map(str, np.where(_states(plan) == "new", others, "today")))


def _states(plan: Plan) -> Any:
    return plan.statement.by_storage["state"].to_numpy(str)[: len(plan.storages)]


def storage_notes(plan: Plan) -> list[list[str]]:
    priced, accounts = is_priced(plan), plan.statement.by_storage.to_dict("records")
    has_today = any(account["state"] in ("kept", "resized", "closed") for account in accounts)
    notes = []
    for storage, account in zip(plan.storages.to_dict("records"), accounts, strict=False):
        said = [*_where(storage), _load(storage)]
        if pd.notna(storage.get("option")):
            said.append(f"Option: {storage['option']}")
        if storage["existing"] and account["state"] == "new":
            said.append("Pinned")
        elif account["state"] == "kept" and not priced:
            said.append("Existing")
        elif account["state"] != "new" or (priced and has_today):
            said.append(_STATES[account["state"]])
        notes.append([*said, *(_costs(account, plan.statement) if priced else ())])
    return notes


def closed_notes(plan: Plan) -> list[list[str]]:
    accounts = plan.statement.by_storage
    costs = accounts["total"][accounts["state"] == "closed"]
    return [["Closed in this plan", f"Closing cost {money(cost, plan.statement.currency)}"] for cost in costs]


def _where(storage: Mapping[Any, Any]) -> list[str]:
    if pd.notna(storage.get("place")):
        return [storage["place"]]
    return [f"near {storage['near']}"] if pd.notna(storage.get("near")) else []  # all that older plans have


def _load(storage: Mapping[Any, Any]) -> str:
    load = f"Load {figure(storage['load'])}"
    if pd.notna(storage.get("utilisation")):
        load += f" of {figure(storage['capacity'])} ({storage['utilisation']:.0%})"
    return load


def _costs(account: Mapping[Any, Any], statement: Statement) -> list[str]:
    parts = (part for part in PARTS if account.get(part))
    return [
        f"Costs {marked(periodic(account['total'], statement), statement)}",
        *(f"· {PARTS[part]} {money(account[part], statement.currency)}" for part in parts),
        *(["* Rests on a placeholder"] if statement.placeholders else ()),
    ]
