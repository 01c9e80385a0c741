"""Giving out a plan: as text or JSON, and as files."""

import argparse
import json
import sys
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from locopt.exports import save
from locopt.plan import Plan
from locopt.projects.yardsticks import sentence
from locopt.summary import key_figures
from locopt.wording import figure

_MOST_ROWS = 40


def add_output_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument(
        "--out",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="repeatable: .xlsx .csv .gpkg .geojson .json .png .pdf .html, or the model as .lp .mps .nl",
    )
    group.add_argument(
        "--json", action="store_true", help="the plan on standard output, and nothing else there"
    )


def give(plan: Plan, files: list[Path], as_json: bool, yardsticks: Mapping[str, float]) -> None:
    """The plan is printed first, so that a file that cannot be written does not lose it."""
    if as_json:
        extra = {"compared_with": dict(yardsticks)} if yardsticks else {}
        print(json.dumps(plan.to_dict() | extra, allow_nan=False))
    else:
        print(_text(plan, yardsticks))
        for warning in plan.warnings:
            print(f"Note: {warning}", file=sys.stderr)
    for path in files:
        save(plan, path)


def table_text(table: pd.DataFrame) -> str:
    shown = table.head(_MOST_ROWS).to_string(
        index=False, na_rep="", float_format=lambda value: figure(value, 8)
    )
    rest = len(table) - _MOST_ROWS
    return shown + (f"\nand {rest:,} more; --out saves them all." if rest > 0 else "")


def _text(plan: Plan, yardsticks: Mapping[str, float]) -> str:
    first, *others = key_figures(plan)
    storages = plan.storages.drop(columns=["candidate", "price"], errors="ignore").dropna(axis=1, how="all")
    if "utilisation" in storages:
        storages["utilisation"] = storages["utilisation"].map("{:.0%}".format, na_action="ignore")
    if not storages["existing"].any():
        del storages["existing"]
    return "\n".join(
        [
            f"{first.label}: {figure(first.value, 10)} {first.unit}".rstrip(),
            f"{plan.verdict.capitalize()}, in {figure(plan.seconds, 2)} s.",
            *(sentence(plan, name, other) for name, other in yardsticks.items()),
            "",
            *(f"{other.label}: {other.text}" for other in others),
            "",
            table_text(storages),
        ]
    )
