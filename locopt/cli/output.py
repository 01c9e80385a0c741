"""Giving out a plan: as text or JSON, and as files."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TextIO

import pandas as pd

from locopt.analysis.recosting import recost
from locopt.cli.terminal import note, print_json
from locopt.common.wording import figure
from locopt.distances.base import Distances
from locopt.exports.catalogue import save
from locopt.plans.plan import Plan
from locopt.report.sentences import baseline_sentence, recosting_sentence
from locopt.report.summary import key_figures

_MOST_ROWS = 40


def give(
    plan: Plan,
    files: list[Path],
    json_to: TextIO | None,
    baselines: Mapping[str, float],
    network: Distances | None,
) -> None:
    """The plan is printed first, so that a file that cannot be written does not lose it."""
    again = None if network is None else recost(plan, network)
    if json_to:
        extra = {"compared_with": dict(baselines), "by_network": again and again.to_dict()}
        print_json(plan.to_dict() | {name: part for name, part in extra.items() if part}, json_to)
    else:
        comparisons = [baseline_sentence(plan, name, other) for name, other in baselines.items()]
        print(_text(plan, comparisons + ([] if again is None else [recosting_sentence(again)])))
        note(*plan.warnings, *(again.warnings if again else ()))
    for path in files:
        save(plan, path)


def table_text(table: pd.DataFrame, most: int = _MOST_ROWS) -> str:
    shown: str = table.head(most).to_string(index=False, na_rep="", float_format=partial(figure, digits=8))
    rest = len(table) - most
    return shown + (f"\nand {rest:,} more; --out saves them all." if rest > 0 else "")


def _text(plan: Plan, comparisons: list[str]) -> str:
    first, *others = key_figures(plan)
    storages = plan.storages.drop(columns=["candidate", "price", "near"], errors="ignore").dropna(
        axis=1, how="all"
    )
    if "utilisation" in storages:
        storages["utilisation"] = storages["utilisation"].map("{:.0%}".format, na_action="ignore")
    if not storages["existing"].any():
        del storages["existing"]
    return "\n".join(
        [
            f"{first.label}: {figure(first.value, 10)} {first.unit}".rstrip(),
            f"{plan.verdict.capitalize()}, in {figure(plan.seconds, 2)} s.",
            *comparisons,
            "",
            *(f"{other.label}: {other.text}" for other in others),
            "",
            table_text(storages),
        ]
    )
