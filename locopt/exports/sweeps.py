"""Sweeps and robustness runs as files."""

import pandas as pd

from locopt.analysis.sweeps import Robustness, Sweep
from locopt.exports.delimited import csv_bytes
from locopt.exports.destination import Export
from locopt.exports.tables import settings_table, with_axis_names
from locopt.exports.workbook import workbook_bytes
from locopt.report import summary
from locopt.report.money import cheapest_sentence
from locopt.report.sentences import conclusions
from locopt.report.sweeps import headings, shared_warnings


def sheets(found: Sweep | Robustness) -> dict[str, pd.DataFrame]:
    """A workbook's sheets. The first is the one for a CSV file. A sweep must have a plan."""
    if isinstance(found, Robustness):
        said = summary.settings(found.plan)
        said["Demand varied by"] = f"up to ±{100 * found.variation:g}%"
        said["Findings"] = " ".join(conclusions(found))
        sites = with_axis_names(found.sites, found.plan.problem)
        return {"Sites": sites, "Trials": found.table, "Settings": settings_table(said)}
    example = next(iter(found.plans.values()))
    columns = ["name", "x", "y", "near", "place", "load", "capacity", "existing"]
    storages = pd.concat({value: plan.storages.filter(columns) for value, plan in found.plans.items()})
    storages = storages.droplevel(1).rename_axis(f"swept {found.setting}").reset_index()
    said = summary.settings(example) | {
        example.model.settings()[found.setting].label: "swept",
        "Objective": headings(found)["objective"],
        **({} if found.cheapest is None else {"Findings": cheapest_sentence(found) or ""}),
        "Warnings": " ".join(shared_warnings(found)) or "none",
    }
    storages = with_axis_names(storages, example.problem)
    return {"Sweep": found.table, "Storages": storages, "Settings": settings_table(said)}


SWEEP_EXPORTS: list[Export[Sweep | Robustness]] = [
    Export("Excel workbook", "sweep.xlsx", lambda found: workbook_bytes(sheets(found))),
    Export("Table as CSV", "sweep.csv", lambda found: csv_bytes(next(iter(sheets(found).values())))),
]
