"""The headings and notes of sweeps and robustness runs."""

from locopt.analysis.sweeps import Robustness, Sweep
from locopt.report.tables import Heading, Quantity


def headings(found: Sweep) -> dict[str, str]:
    """For the columns of the table that a planner reads, in order. The sweep must have a plan."""
    plan = next(iter(found.plans.values()))
    model, unit = plan.model, plan.problem.unit
    objective, objective_unit = model.objective_name(plan.problem)
    goal = plan.rules.objective
    saving = "Transport saved" if found.setting == "fixed_cost" else "Gain" if goal.maximised else "Saving"
    named = {
        found.setting: model.settings()[found.setting].label,
        "storages": "Storages",
        "objective": f"{objective} ({unit})" if objective_unit == unit else objective,
        "saving": f"{saving} per further storage",
        "total_cost": "Total cost",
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
