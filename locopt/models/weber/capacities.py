"""Whether freely placed storages can hold the markets, and what would be enough where they cannot.

Any storage may serve any market, so this is a question of sums or, with a single source, of packing. A
shortage counts only beyond a quarter of `load_tolerance`, which is more than the rounding of the sums.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from locopt.common.arrays import Floats, Ints
from locopt.common.messages import aside, flag, with_flag
from locopt.common.run import Run
from locopt.common.wording import figure, rounded_safely, some_of, told_apart, typed
from locopt.errors import NoPlanError, UndecidedError
from locopt.models.advice import either, nearest_that_works
from locopt.problem import Problem
from locopt.solvers.rounding import load_tolerance
from locopt.solvers.weber.single_source import best_fit, pack

_SPLIT = "let markets be split" + aside(f"leave out {flag('single_source')}")


@dataclass(frozen=True)
class Capacities:
    problem: Problem
    existing: pd.DataFrame
    """Those that stay."""
    capacity: Floats
    """One for each storage, the existing ones first."""
    single_source: bool

    @cached_property
    def _demand(self) -> Floats:
        demand = self.problem.markets["demand"].to_numpy()
        served: Floats = demand[demand > 0]
        return served

    @property
    def _slack(self) -> float:
        return load_tolerance(len(self._demand)) / 4

    def refuse_too_small(self, run: Run) -> None:
        markets, total, most = self.problem.markets, self._demand.sum(), self.capacity.max()
        if not self._holds_total(self.capacity):
            held, needed = told_apart(self.capacity.sum(), total)
            more = f"add {typed(rounded_safely(total - self.capacity.sum(), up=True))} of capacity"
            offered = [*([] if self.single_source else [more]), self._enough(run), "add storages"]
            cause = f"The storages can hold {held} in all, but the markets need {needed}. "
            raise NoPlanError(cause + either(offered))
        if self.single_source and len(large := markets[markets["demand"] > most * (1 + self._slack)]):
            needs = large[["name", "demand"]].values
            named = some_of([f"{name} ({told_apart(need, most)[0]})" for name, need in needs])
            held = told_apart(most, large["demand"].min())[0]
            cause = f"No storage holds more than {held}, which is too little to serve {named} alone. "
            raise NoPlanError(cause + either([self._enough(run), _SPLIT]), markets=large.index)

    def packed(self, run: Run) -> tuple[Floats, Ints]:
        """The capacities that whole markets can use, and a storage for each market such that all fit."""
        usable = self._usable(self.capacity)
        owner, certain = pack(self._demand, usable, run) if self._holds_total(usable) else (None, True)
        if owner is not None:
            return usable, owner
        aim = f"fit whole markets into the capacities, which must hold {figure(self._demand.sum())} in all"
        offered = either([self._enough(run), "add storages", _SPLIT])
        if certain:
            raise NoPlanError(f"There is no way to {aim}. " + offered)
        raise UndecidedError(f"No way was found in time to {aim}. " + offered)

    def _holds_total(self, capacity: Floats) -> bool:
        return bool(capacity.sum() >= self._demand.sum() * (1 - self._slack))

    def _usable(self, capacity: Floats) -> Floats:
        """Where all markets are alike, what is left over holds none, and would only weaken the bound."""
        if np.ptp(self._demand) > 0:
            return capacity
        usable: Floats = np.floor(capacity * (1 + self._slack) / self._demand[0]) * self._demand[0]
        return usable

    def _fits(self, capacity: Floats) -> bool:
        """By the very tests with which a solve begins, so that it is sure to find a plan."""
        if not self.single_source:
            return self._holds_total(capacity)
        roomy = self._demand.max() <= capacity.max() * (1 + self._slack)
        usable = self._usable(capacity)
        return roomy and self._holds_total(usable) and best_fit(self._demand, usable)[1]

    def _enough(self, run: Run) -> str:
        """One figure for the capacity setting or, if every storage has its own, for the largest of them."""
        existing, total = self.existing, float(self._demand.sum())
        own = np.zeros(len(self.capacity), np.bool_)
        if "capacity" in existing:
            own[: len(existing)] = existing["capacity"].notna()
        raised = np.arange(len(own)) == self.capacity.argmax() if own.all() else ~own
        needed = (total - self.capacity[~raised].sum()) / raised.sum()
        if self.single_source and self._demand.max() > self.capacity[~raised].max(initial=0.0):
            needed = max(needed, self._demand.max())

        def works(each: float) -> bool:
            hurried = self.single_source and run.expired() and len(self._demand) * len(own) > 1_000_000
            return each >= ample or (not hurried and self._fits(np.where(raised, each, self.capacity)))

        ample = rounded_safely(total, up=True)  # one such storage holds everything
        each = typed(nearest_that_works(min(max(needed, 0.0), ample), ample, works) or ample)
        if own.all():
            return f"raise the capacity of {existing['name'].iloc[raised.argmax()]} to {each}"
        others = " that has none of its own" if own.any() else ""
        return with_flag(f"give a capacity of {each} each", "capacity") + f" to every storage{others}"
