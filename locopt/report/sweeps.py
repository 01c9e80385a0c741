"""The headings and notes of sweeps and robustness runs."""

from locopt.analysis.sweeps import Robustness, Sweep
from locopt.analysis.sweeps.table import cost_column
from locopt.common.messages import remedy
from locopt.plans.statement import PARTS
from locopt.report.money import caveats, money_unit, total_label
from locopt.report.tables import Heading, Quantity


def headings(found: Sweep) -> dict[str, str]:
    """For the columns of the table that a planner reads, in order. The sweep must have a plan."""
    plan = next(iter(found.plans.values()))
    model, unit = plan.model, plan.problem.unit
    objective, objective_unit = model.objective_name(plan.problem)
    goal = plan.rules.objective
    saving = "Transport saved" if found.setting == "fixed_cost" else "Gain" if goal.maximised else "Saving"
    money = money_unit(plan.statement)
    gained = money if model.minimises_money else objective_unit
    named = {
        found.setting: model.settings()[found.setting].label,
        "storages": "Storages",
        "objective": _with_unit(objective, gained if model.minimises_money or gained == unit else ""),
        "saving": _with_unit(f"{saving} per further storage", gained),
        "total_cost": _with_unit(total_label(plan.statement), money),
        "share_covered": Heading("Share covered", Quantity.SHARE),
        "mean_trip": Heading(f"Mean trip ({unit})", Quantity.LENGTH),
        "longest_trip": Heading(f"Longest trip ({unit})", Quantity.LENGTH),
        "verdict": "Verdict",
    }
    repeats = {
        goal.figure,
        "storages" if found.setting == "p" else "",
        "total_cost" if model.minimises_money else "",
    }
    return {name: heading for name, heading in named.items() if name in found.table and name not in repeats}


def _with_unit(heading: str, unit: str) -> str:
    return f"{heading} ({unit})" if unit else heading


def cost_headings(found: Sweep) -> dict[str, str]:
    """For the kinds of cost that any of its plans has, and for CO₂."""
    named = {cost_column(part): label for part, label in PARTS.items()} | {"co2": "CO₂, kg"}
    return {
        name: heading for name, heading in named.items() if name in found.table and found.table[name].any()
    }


def cost_caveats(found: Sweep) -> list[str]:
    """What a reader must know before relying on the cheapest number of storages."""
    if found.cheapest is None:
        return []
    plan = found.plans[found.cheapest]
    said = caveats(plan)
    if not any(each.statement.parts["fixed_cost"] for each in found.plans.values()):
        advice = "" if plan.model.fixed_cost is None else " " + remedy("Set one above zero", "fixed_cost")
        said.insert(0, "With no fixed cost, more storages tend to win." + advice)
    return said


def site_headings(found: Robustness) -> dict[str, str]:
    unit = found.plan.problem.unit
    named = {
        "name": "Site" if found.on_candidates else "Storage",
        "place": "Place",
        "in_plan": "In the plan",
        "chosen": Heading("Chosen", Quantity.SHARE),
        "median_move": Heading(f"Median move ({unit})", Quantity.LENGTH),
        "longest_move": Heading(f"Longest move ({unit})", Quantity.LENGTH),
    }
    return {name: heading for name, heading in named.items() if name in found.sites}


def shared_warnings(found: Sweep) -> dict[str, list[float]]:
    """Each warning once, with the values whose plans have it."""
    values: dict[str, list[float]] = {}
    for value, plan in found.plans.items():
        for warning in plan.warnings:
            values.setdefault(warning, []).append(value)
    return values
