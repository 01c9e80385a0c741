"""The recheck of a plan of two stages."""

from collections.abc import Iterator

import pandas as pd

from locopt.models.base import Rules
from locopt.plan import Plan


def stage_faults(plan: Plan, rules: Rules, cells: pd.DataFrame | None) -> Iterator[str]:
    yield "no model of two stages is known."
